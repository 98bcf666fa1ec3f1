"""The spectra that are kept of a recording, which depend on neither its clock nor its calibration.

A year of spectra fits on a laptop only at one a minute, but a corrected clock moves the minutes.
So each block of a minute also keeps how its energy was spread over its seconds, in each decidecade,
and is shared out by that. Decidecades and broadband levels then hold to the second at any clock.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.audio.clock.timeline import Timeline
from workbench.audio.sound import CHUNK, Sound
from workbench.core.arrays import Floats, Integers, Samples, ragged
from workbench.core.parallel import parallel_map
from workbench.core.progress import Progress, no_progress
from workbench.soundscape.bands import band_power, decidecade_edges, millidecade_edges
from workbench.soundscape.clock import minute_spans, runs_of
from workbench.transforms.fft import hann, padded_rfft

_ROUNDING = 1e-4  # seconds by which two reckonings of one moment may differ
_TINY = 1e-30
_FEWEST_FRAMES = 4  # that are transformed at once, since NumPy is slower on fewer


@dataclass(frozen=True, eq=False)
class Spectra:
    """Blocks between `edges`, in seconds into a recording. Each is cut into steps of a second.

    `density` is each block's mean, [block, millidecade], in full scale squared per hertz.
    `envelope` is each step's power over its block's greatest, [step, group]; the groups are what
    lies below the decidecades, and then each of those. `recorded` is the seconds of each step that
    the recorder kept, which on a trigger are not all.
    """

    rate: int
    edges: Floats
    density: Floats
    envelope: Floats
    recorded: Floats

    def check(self) -> None:
        """Raise `ValueError` unless the arrays, as read from a file, fit each other."""
        lengths, bands = np.diff(self.edges), len(millidecade_edges(self.rate)) - 1
        steps, groups = _step_counts(lengths).sum(), len(decidecade_edges(self.rate))
        shapes = self.density.shape, self.envelope.shape, self.recorded.shape
        if lengths.min() < 0 or shapes != ((len(lengths), bands), (steps, groups), (steps,)):
            raise ValueError("the spectra do not fit their times")

    @cached_property
    def step_edges(self) -> Floats:
        blocks, places = self._steps
        return np.append(self.edges[blocks] + places, self.edges[-1])

    def recorded_in(self, begins: Floats, ends: Floats) -> Floats:
        """The seconds that were kept of each span."""
        before, after = np.interp([begins, ends], self.step_edges, _so_far(self.recorded))
        return np.asarray(after - before)

    def energy_in(self, begins: Floats, ends: Floats) -> Floats:
        """The integral of the density over each span, [span, millidecade]."""
        firsts = self.edges[1:-1].searchsorted(begins + _ROUNDING)
        counts = np.maximum(self.edges[1:-1].searchsorted(ends - _ROUNDING) - firsts, 0) + 1
        spans, places = ragged(counts)
        blocks = firsts[spans] + places
        before, after = (
            self._shares_until(times[spans].clip(self.edges[blocks], self.edges[blocks + 1]))
            for times in (begins, ends)
        )
        seconds = ((after - before) * np.diff(self.edges)[blocks, None]).astype(np.float32)
        parts = self.density[blocks] * seconds.take(self._groups, axis=1)
        return parts if counts.max() == 1 else np.add.reduceat(parts, counts.cumsum() - counts)

    def power_by_step(self, weights: Floats) -> Floats:
        """Of each step's recorded sound, the sum of the millidecades' densities times `weights`."""
        in_group = self._groups[:, None] == np.arange(self.envelope.shape[1])
        energy = self.density @ (weights[:, None] * in_group) * np.diff(self.edges)[:, None]
        by_step = (energy[self._steps[0]] * self._shares).sum(axis=1)
        return np.asarray(by_step / np.where(self.recorded > 0, self.recorded, np.nan))

    @cached_property
    def _steps(self) -> tuple[Integers, Integers]:
        """Each step's block, and its place in that."""
        return ragged(_step_counts(np.diff(self.edges)))

    @cached_property
    def _groups(self) -> Integers:
        """Each millidecade's column in the `envelope`."""
        edges = millidecade_edges(self.rate)
        return decidecade_edges(self.rate).searchsorted((edges[:-1] + edges[1:]) / 2)

    @cached_property
    def _shares(self) -> Floats:
        """Of its block's energy, [step, group]."""
        (blocks, places), lengths = self._steps, np.diff(self.step_edges)[:, None]
        energy = self.envelope * lengths + _TINY
        return np.asarray(energy / np.add.reduceat(energy, np.flatnonzero(places == 0))[blocks])

    @cached_property
    def _summed_shares(self) -> Floats:
        return _so_far(self._shares)

    def _shares_until(self, times: Floats) -> Floats:
        places = np.interp(times, self.step_edges, np.arange(len(self.step_edges)))
        steps = places.astype(int).clip(0, len(self._shares) - 1)
        part = (places - steps)[:, None] * self._shares[steps]
        return np.asarray(self._summed_shares[steps] + part)


def measure_spectra(
    sound: Sound,
    start: int,
    stop: int,
    timeline: Timeline | None,
    progress: Progress = no_progress,
) -> Spectra:
    """Of samples `start` to `stop`, with a block for each minute of the timeline's clock."""
    rate, runs = sound.rate, runs_of(timeline, start / sound.rate, stop / sound.rate)
    edges = np.array([*(begin for _, begin, _ in minute_spans(runs)), stop / rate])
    bounds, counts = np.rint(edges * rate).astype(int).tolist(), _step_counts(np.diff(edges))

    def block(place: int) -> tuple[Floats, Floats]:
        density, frames = _welch(sound, bounds[place], bounds[place + 1])
        return density, _by_step(frames, counts[place])

    densities, envelopes = list[Floats](), list[Floats]()
    for density, envelope in parallel_map(block, range(len(counts))):
        densities.append(density)
        envelopes.append(envelope)
        progress(len(densities) / len(counts))
    blocks, places = ragged(counts)
    recorded = _recorded(timeline, np.append(edges[blocks] + places, edges[-1]))
    return Spectra(rate, edges, np.array(densities), np.concatenate(envelopes), recorded)


def _welch(sound: Sound, start: int, stop: int) -> tuple[Floats, Floats]:
    """Welch's density in millidecades, and each frame's relative power in each group.

    Frames last a second, or as long as there is sound, and overlap by half.
    """
    rate, size = sound.rate, max(min(sound.rate, stop - start), 2)
    window, hop = hann(size + 1)[:-1], size - size // 2
    count, at_once = max((stop - start - size) // hop, 0) + 1, CHUNK // 2 // rate // 4 * 4
    at_once = max(at_once, _FEWEST_FRAMES)
    bins = np.append((np.arange(rate // 2 + 1) - 0.5).clip(0), rate / 2)
    groups = np.append(0, np.ceil(decidecade_edges(rate)[:-1]).astype(int).clip(0, rate // 2))
    total, by_frame = np.zeros(len(bins) - 1), []
    for first in range(0, count, at_once):
        begin = start + first * hop
        samples = sound.read(begin, begin + (min(at_once, count - first) - 1) * hop + size)
        power = _power(sliding_window_view(samples, size)[::hop], window, rate)
        total += power.sum(axis=0)
        by_frame.append(np.add.reduceat(power, groups, axis=1))
    total *= rate / count / float(np.square(window, dtype=float).sum())
    total[1:] *= 2  # the negative frequencies. The last bin has none, but is half as wide
    edges = millidecade_edges(rate)
    density = band_power(total, bins, edges) / np.diff(edges)
    return density.astype(np.float32), np.concatenate(by_frame)


def _power(frames: Samples, window: Floats, size: int) -> Floats:
    """The squared FFT over `size` squared, of each frame less its mean."""
    centred = frames - frames.mean(axis=1, keepdims=True)
    centred *= window
    whole = centred.shape[1] == size
    spectra = np.fft.rfft(centred, norm="forward") if whole else padded_rfft(centred, size)
    return np.asarray(np.square(spectra.real) + np.square(spectra.imag))


def _by_step(frames: Floats, count: int) -> Floats:
    """Each second's power over the greatest, from its own frame and the two astride its ends.

    One that lies astride is shared as its neighbours' power is, so that the onset of a loud sound
    does not leak into the quiet second before it.
    """
    own = frames[np.minimum(2 * np.arange(count), len(frames) - 1)].astype(float)
    astride = frames[np.minimum(2 * np.arange(count - 1) + 1, len(frames) - 1)]
    ratio = astride / (own[:-1] + own[1:] + _TINY)
    weights, shares = np.ones((count, 1)), np.ones_like(own)
    for side in (slice(None, -1), slice(1, None)):
        shares[side] += ratio
        weights[side] += 0.5
    power = own * shares / weights
    return np.asarray(power / (power.max(axis=0) + _TINY), np.float32)


def _recorded(timeline: Timeline | None, edges: Floats) -> Floats:
    """The seconds between each two edges that lie in the timeline's segments."""
    if not timeline:
        return np.diff(edges)
    spans = np.array([segment[:2] for segment in timeline.segments])
    so_far = np.repeat(_so_far(spans[:, 1] - spans[:, 0]), 2)[1:-1]
    return np.diff(np.interp(edges, spans.ravel(), so_far))


def _step_counts(lengths: Floats) -> Integers:
    """The last step of a block takes in what is left of a second."""
    return np.asarray(np.maximum(lengths + _ROUNDING, 1), int)


def _so_far(values: Floats) -> Floats:
    """Cumulative sums down the first axis, beginning with 0."""
    return np.concatenate([np.zeros((1, *values.shape[1:])), values.cumsum(axis=0, dtype=float)])
