"""The lines that the ridge network finds, as evidence for pitches."""

from collections.abc import Sequence

import numpy as np

from workbench.audio.sound import Clip
from workbench.core.arrays import Floats, Samples
from workbench.core.progress import Progress
from workbench.separation.methods.velocity.grid import DENSITY, Grid
from workbench.separation.methods.velocity.settings import VelocitySettings
from workbench.separation.methods.velocity.stretches import END, Stretch

_WIDTH = 0.6  # σ of a line, in bandwidths
_UNTRACED = 0.3  # what is left of the scalogram's own evidence away from any line
_TRACED = 0.3  # the evidence that a sure line adds
_ON_LINE = 0.025  # as a share of its frequency
_REACH = 0.15  # s by which a stretch is carried on


class Lines:
    """Each line's confidence, and its hertz in the frames that it spans."""

    def __init__(
        self, grid: Grid, samples: Samples, settings: VelocitySettings, progress: Progress
    ) -> None:
        # Slow to import, and start-up does not need them.
        from workbench.calls.whistles.judging.verdicts import judge
        from workbench.calls.whistles.settings import WhistleSettings
        from workbench.calls.whistles.tracing import trace

        sound, self._grid = Clip(samples, grid.wavelets.rate), grid
        lowest = max(0.75 * settings.lowest_pitch, 200)
        band = WhistleSettings(lowest=lowest, highest=max(settings.highest_pitch, 2 * lowest, 500))
        traced = trace(sound, 0, sound.stop, band, progress)
        times = grid.middles(np.arange(grid.frames)) / sound.rate
        self._lines: list[tuple[float, Stretch]] = []
        for one, _, _ in judge(traced, np.zeros(0), sound.rate):
            first, stop = times.searchsorted([one.start, one.end]).tolist()
            self._lines.append((one.confidence, Stretch(first, one.at(times[first:stop]))))

    def weighed(self, evidence: Floats) -> Floats:
        """The scalogram's `evidence`, raised along the lines and lowered away from them."""
        wavelets = self._grid.wavelets
        bands = np.arange(len(evidence))[:, None] / DENSITY
        lines, harmonics = np.zeros((2, *evidence.shape), np.float32)
        for confidence, line in self._lines:
            span = np.s_[:, line.first : line.stop]
            away = (bands - wavelets.position(line.hertz)) / _WIDTH
            lines[span] = np.maximum(
                lines[span], confidence * np.exp(-0.5 * np.minimum(away**2, 30))
            )
            near = abs(self._grid.nearest_harmonics(line.hertz)[1]) < 2
            harmonics[span] = np.maximum(harmonics[span], confidence * near)
        trust = np.where(evidence > 0, np.minimum(_UNTRACED + harmonics, 1), 1)
        return np.asarray(evidence * trust + _TRACED * lines, np.float32)

    def extended(self, lane: Sequence[Stretch]) -> list[Stretch]:
        """A lane's stretches, each carried on along the lines that its ends follow."""
        grown: list[Stretch] = []
        reach = round(_REACH / self._grid.step)
        for stretch, stop in zip(
            lane, [*(one.first for one in lane[1:]), self._grid.frames], strict=False
        ):
            head = tail = stretch.hertz[:0]
            if line := self._followed(stretch, slice(END)):
                first = max(grown[-1].stop if grown else 0, stretch.first - reach, line.first)
                head = line.hertz[first - line.first : max(stretch.first - line.first, 0)]
            if line := self._followed(stretch, slice(-END, None)):
                stop = min(stop, stretch.stop + reach)
                tail = line.hertz[stretch.stop - line.first : stop - line.first]
            grown.append(Stretch(stretch.first - len(head), np.r_[head, stretch.hertz, tail]))
        return grown

    def _followed(self, stretch: Stretch, end: slice) -> Stretch | None:
        """The line that is nearest to one end of the stretch, if that end lies on it."""
        frames, best, least = stretch.frames[end], None, _ON_LINE
        for _, line in self._lines:
            if line.first <= frames[0] and frames[-1] < line.stop:
                miss = abs(line.hertz[frames - line.first] / stretch.hertz[end] - 1).mean()
                best, least = (line, miss) if miss < least else (best, least)
        return best
