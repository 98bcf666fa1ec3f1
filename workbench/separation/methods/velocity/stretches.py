"""Cutting the tracked pitches into stretches, each of which surely belongs to one source."""

from dataclasses import dataclass

import numpy as np

from workbench.core.arrays import Flags, Floats, Integers
from workbench.separation.methods.velocity.grid import DENSITY, Grid
from workbench.separation.methods.velocity.settings import VelocitySettings

_JUMP = 0.06  # in log pitch
_NEAR = 2.0  # bandwidths, within which two pitches cannot be told apart
_SHORTEST = 4  # frames
END = 12  # frames that describe a stretch's end
_SILENCE = 1e-7  # fainter magnitudes are rounding errors
_DROPOUT = 12  # the longest gap that is bridged, in frames: longer risks joining two sources
_HIDDEN = 15  # frames by which a stretch is extrapolated to look for crossings


@dataclass(frozen=True, eq=False)
class Stretch:
    """A pitch in each frame from `first`."""

    first: int
    hertz: Floats

    @property
    def stop(self) -> int:
        return self.first + len(self.hertz)

    @property
    def frames(self) -> Integers:
        return np.arange(self.first, self.stop)

    def slopes(self) -> tuple[float, float]:
        """The change of log pitch in a frame, at the start and at the end."""
        pitch = np.log(self.hertz)
        lag = min(3, len(pitch) - 1)
        changes = (pitch[lag:] - pitch[:-lag]) / lag
        return float(np.median(changes[:END])), float(np.median(changes[-END:]))

    def energy(self, grid: Grid, magnitudes: Floats) -> float:
        """The energy of the first three harmonics."""
        return float(np.square([self.ridge(grid, magnitudes, harmonic=k) for k in (1, 2, 3)]).sum())

    def ridge(self, grid: Grid, magnitudes: Floats, offset: float = 0, harmonic: int = 1) -> Floats:
        """The magnitudes along a harmonic, or `offset` bandwidths above it."""
        bands = np.rint((grid.wavelets.position(harmonic * self.hertz) + offset) * DENSITY)
        return np.asarray(magnitudes[bands.astype(int).clip(0, len(magnitudes) - 1), self.frames])


def cut(
    grid: Grid, hertz: Floats, glide: Floats, magnitudes: Floats, settings: VelocitySettings
) -> list[Stretch]:
    """Stretches in order of time. They end at pauses and leaps, and if need be at crossings."""
    swerves = np.diff(np.log(hertz)) - (glide[:, 1:] + glide[:, :-1]) * grid.step / 2
    rows = list(map(_runs, hertz, np.abs(swerves) < _JUMP))
    if least := settings.tracker.least_prominence / settings.sensitivity**0.5:
        rows = [[s for s in row if _prominence(grid, s, magnitudes) > least] for row in rows]
    if settings.link_by == "continuity":
        rows = [_join_dropouts(row) for row in rows]
        hertz = np.array([laid_out(row, grid.frames) for row in rows])
        doubt = _crossing_frames(grid, rows[0], hertz[1]) | _crossing_frames(
            grid, rows[1], hertz[0]
        )
        hertz[:, doubt] = np.nan
        rows = list(map(_runs, hertz, np.abs(np.diff(np.log(hertz))) < 2 * _JUMP))
    return sorted(rows[0] + rows[1], key=lambda stretch: stretch.first)


def laid_out(stretches: list[Stretch], frames: int) -> Floats:
    """The pitch in every frame, and NaN between the stretches."""
    hertz = np.full(frames, np.nan)
    for stretch in stretches:
        hertz[stretch.first : stretch.stop] = stretch.hertz
    return hertz


def _runs(hertz: Floats, joined: Flags) -> list[Stretch]:
    edges = np.r_[0, np.flatnonzero(~joined) + 1, len(hertz)]
    long = np.flatnonzero(np.diff(edges) >= _SHORTEST)
    return [Stretch(int(edges[i]), hertz[edges[i] : edges[i + 1]]) for i in long]


def _join_dropouts(stretches: list[Stretch]) -> list[Stretch]:
    """Join stretches between which the pitch was only lost for a moment."""
    joined = stretches[:1]
    for later in stretches[1:]:
        earlier = joined[-1]
        steps, rise = later.first - earlier.stop + 1, np.log(later.hertz[0] / earlier.hertz[-1])
        expected = steps * (earlier.slopes()[1] + later.slopes()[0]) / 2
        if steps <= _DROPOUT and abs(rise - expected) < _JUMP / 2:
            path = np.geomspace(earlier.hertz[-1], later.hertz[0], steps + 1)[1:-1]
            joined[-1] = Stretch(earlier.first, np.r_[earlier.hertz, path, later.hertz])
        else:
            joined.append(later)
    return joined


def _prominence(grid: Grid, stretch: Stretch, magnitudes: Floats) -> float:
    """Decibels by which the fundamental stands above the sound on either side of it."""
    beside = np.median([stretch.ridge(grid, magnitudes, u) for u in (-6, -4, -3, 3, 4, 6)], axis=0)
    return float(
        20 * np.log10((stretch.ridge(grid, magnitudes) + _SILENCE) / (beside + _SILENCE)).mean()
    )


def _crossing_frames(grid: Grid, stretches: list[Stretch], other: Floats) -> Flags:
    """Frames in which a stretch, or its continuation from either end, meets the other pitch."""
    doubt = np.zeros(grid.frames, bool)
    others = grid.wavelets.position(other)
    beyond = np.arange(1, _HIDDEN + 1)
    for stretch in stretches:
        rise, fall = stretch.slopes()
        before, after = np.exp(-rise * beyond[::-1]), np.exp(fall * beyond)
        hertz = np.r_[stretch.hertz[0] * before, stretch.hertz, stretch.hertz[-1] * after]
        frames = np.arange(stretch.first - _HIDDEN, stretch.stop + _HIDDEN).clip(0, len(other) - 1)
        doubt[frames[np.abs(grid.wavelets.position(hertz) - others[frames]) < _NEAR]] = True
    return doubt
