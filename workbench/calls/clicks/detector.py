"""The impulse detector: peaks of the envelope that are brief and above the noise."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.audio.sound import Sound
from workbench.calls.clicks.echoes import echo_delays
from workbench.calls.clicks.envelope import Envelope, envelope_of
from workbench.calls.clicks.filtering import waveforms_around
from workbench.calls.clicks.impulses import Impulses
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.spectra import half_window, measure
from workbench.calls.clicks.timbre import breadths, tilts
from workbench.core.arrays import Flags, Floats, Integers
from workbench.core.parallel import parallel_map
from workbench.core.progress import Progress, no_progress

CELLS = 20
"""That are searched at once, as one block."""

_FEWEST_SAMPLES = 32  # in a sound whose noise can be judged
_TICK = 0.0001  # seconds of envelope that are reduced to their maximum
# In ticks
_CELL = 1000  # within which the noise is taken as steady
_SURROUNDINGS = 30  # on either side, which a click must stand out from
_LEAD = 60  # before a click, in which a propeller's noise swells and an animal is silent
_SLOT = 50  # over which the power of a reverberant click is averaged
_RINGING = 19  # slots on either side, which such a click must stand out from

# Ratios of power
_QUARTILE = 0.2877  # the lower quartile of the power of Gaussian noise, over its mean
_PROMINENCE = 10 ** (8 / 10)
_COVERED = 10 ** (3 / 10)
_FLAW, _CLEAR = 10 ** (6 / 10), 10 ** (8 / 10)  # over the tone, and over the threshold
_ONSET = 10 ** (10 / 10)
_EQUAL = 1 + 1e-3  # two blocks are filtered apart, and must agree on which of two ticks is higher
_ROUNDING = 10 ** (-70 / 10)  # what lies so far under the loudest sound is the filter's own error
_HIGHEST = 10 ** (30 / 10)  # beyond which noise no longer matters
_TINY = 1e-30


def find_impulses(
    stem: Sound,
    start: int,
    stop: int,
    settings: ClickSettings,
    mixture: Sound | None = None,
    progress: Progress = no_progress,
) -> Impulses:
    """The impulses that peak in samples `start` to `stop`.

    A clean stem has no noise to set a threshold by, so give the `mixture` that it came from.
    """
    start, stop = max(start, stem.start), min(stop, stem.stop)
    if start >= stop or stem.stop - stem.start < _FEWEST_SAMPLES:
        return Impulses.none()
    search = _BlockDetector(stem, mixture or stem, settings)
    # Blocks lie on the recording's own grid, so the noise is judged alike in any span.
    firsts, found = range(start - start % search.block, stop, search.block), []
    progress(0)
    for part in parallel_map(search.detected, firsts):
        found.append(part)
        progress(len(found) / len(firsts))
    every = Impulses.joined(found)
    every.delay[:] = echo_delays(every.time, 10 ** (every.level / 10), settings.echo_time)
    return every.only((start / stem.rate <= every.time) & (every.time < stop / stem.rate))


def impulses_at(sound: Sound, times: Floats, within: float, settings: ClickSettings) -> Impulses:
    """The envelope's highest peak `within` so many seconds of each time, however faint."""
    search = _BlockDetector(sound, sound, settings)
    samples = np.rint(np.sort(times) * sound.rate).astype(int)
    blocks = filter(len, np.split(samples, np.flatnonzero(np.diff(samples // search.block)) + 1))
    found = parallel_map(lambda near: search.nearest(near, within), list(blocks))
    every = Impulses.joined([Impulses.none(), *found])
    return every.only(np.unique(every.time, return_index=True)[1])


class _Block(NamedTuple):
    """From sample `origin` on. `power` has a value for each tick, and `least` for each cell."""

    origin: int
    envelope: Envelope
    mixed: Envelope
    power: Floats
    least: Floats


class _BlockDetector:
    """Detects the impulses of one `block` of samples, with a cell on either side as margin."""

    def __init__(self, stem: Sound, mixture: Sound, settings: ClickSettings) -> None:
        self._tick = max(1, round(_TICK * stem.rate))
        self._cell = self._tick * _CELL
        self.block = self._cell * CELLS
        self._stem, self._mixture, self._cutoff = stem, mixture, settings.cutoff(stem.rate)
        self._threshold = 10 ** (settings.threshold / 10)
        self._apart = min(max(1, int(settings.shortest_interval * stem.rate / self._tick)), _CELL)

    def detected(self, start: int) -> Impulses:
        block = self._block_at(start)
        power = block.power
        above = power[_CELL:-_CELL].reshape(-1, _CELL) > block.least[:, None]
        ticks = _local_maxima(power, _CELL + np.flatnonzero(above), self._apart)
        chosen = (_prominence(power, ticks) > _PROMINENCE) | _is_reverberant(power, ticks)
        faint = power[ticks] < _CLEAR * block.least[ticks // _CELL - 1]
        chosen &= ~_is_flaw(block.mixed, ticks * self._tick, power[ticks], faint)
        return self._described(block, ticks[chosen])

    def nearest(self, samples: Integers, within: float) -> Impulses:
        """For `samples` that lie in one block."""
        block = self._block_at(int(samples[0] - samples[0] % self.block))
        reach = round(within * self._stem.rate / self._tick)
        firsts = (samples - block.origin) // self._tick - reach
        ticks = firsts + sliding_window_view(block.power, 2 * reach + 1)[firsts].argmax(axis=1)
        return self._described(block, np.unique(ticks.clip(_CELL, len(block.power) - _CELL - 1)))

    def _block_at(self, start: int) -> _Block:
        cells = min(CELLS, (self._stem.stop - start) // self._cell + 1) + 2
        span = start - self._cell, start + (cells - 1) * self._cell
        envelope = mixed = envelope_of(self._mixture, *span, self._cutoff)
        if self._stem.key != self._mixture.key:
            envelope = envelope_of(self._stem, *span, self._cutoff, like=mixed)
        power = envelope.peaks(self._tick)
        least = np.maximum(self._thresholds(mixed, span[0]), power.max() * _ROUNDING + _TINY)
        return _Block(span[0], envelope, mixed, power, least)

    def _described(self, block: _Block, ticks: Integers) -> Impulses:
        """The impulses that peak in these ticks, with their measures and `TRAITS`."""
        if not len(ticks):
            return Impulses.none()
        (origin, envelope, mixed, power, least), rate = block, self._stem.rate
        offsets = envelope.power.reshape(-1, self._tick)[ticks].argmax(axis=1)
        peaks, least = origin + ticks * self._tick + offsets, least[ticks // _CELL - 1]
        passed, whole = waveforms_around(self._stem, peaks, half_window(rate), self._cutoff)
        swell = sliding_window_view(power, _LEAD)[ticks - _LEAD - _SURROUNDINGS // 3].mean(axis=1)
        ratios = power[ticks] / least, _prominence(power, ticks), swell / least * self._threshold
        decibels = 10 * np.log10(np.clip(ratios, 1 / _HIGHEST, _HIGHEST))
        timbre = (
            *tilts(whole / mixed.scale, mixed.noise, rate),
            breadths(passed / mixed.scale, rate),
        )
        traits = np.column_stack([*decibels, *timbre])
        return Impulses(peaks / rate, measure(passed, rate), traits, np.zeros(len(peaks)))

    def _thresholds(self, mixed: Envelope, origin: int) -> Floats:
        """For each cell but the margins, from the median noise of it and its two neighbours."""
        sample = mixed.power[:: self._tick].copy()
        first, last = ((at - origin) // self._tick for at in (self._stem.start, self._stem.stop))
        sample[: max(first, 0)] = sample[last + 1 :] = np.inf
        cells = np.sort(sample.reshape(-1, _CELL))
        heard = np.isfinite(cells).sum(axis=1)
        noise = np.where(heard, cells[np.arange(len(cells)), heard // 4], 0) / _QUARTILE
        thresholds: Floats = np.median(sliding_window_view(noise, 3), axis=1) * self._threshold
        return thresholds


def _local_maxima(power: Floats, ticks: Integers, apart: int) -> Integers:
    """Those of the `ticks` with none higher within `apart`. The first wins a tie."""
    for step in range(1, apart + 1):
        height, before, after = power[ticks], power[ticks - step], power[ticks + step]
        ticks = ticks[(height > before * _EQUAL) & (height * _EQUAL >= after)]
    return ticks


def _louder_side(power: Floats, places: Integers, reach: int, share: float) -> Floats:
    """The greater quantile within `reach` before and after: an onset has one quiet side."""
    sides = np.sort(sliding_window_view(power, reach)[np.stack([places - reach, places + 1])])
    return np.asarray(sides[..., int(share * reach)].max(axis=0) + _TINY)


def _prominence(power: Floats, ticks: Integers) -> Floats:
    return np.asarray(power[ticks] / _louder_side(power, ticks, _SURROUNDINGS, 0.5))


def _is_reverberant(power: Floats, ticks: Integers) -> Flags:
    """Which ticks are the peak of a pulse that rings for milliseconds, as a distant click does."""
    slots, own = power.reshape(-1, _SLOT), ticks // _SLOT
    means, highest = slots.mean(axis=1), slots.max(axis=1)
    around = sliding_window_view(highest, _RINGING)[own - _RINGING // 2].max(axis=1)
    stands_out = means[own] > _PROMINENCE * _louder_side(means, own, _RINGING, 0.2)
    return np.asarray((power[ticks] >= around) & stands_out)


def _is_flaw(mixed: Envelope, peaks: Integers, powers: Floats, faint: Flags) -> Flags:
    """Which impulses are only a loud tone's edge, or a `faint` step or dropped sample in it."""
    frames = np.rint(peaks / mixed.hop).astype(int)
    quiet, loud = np.sort(mixed.tonal.take(frames + np.array([[-2], [2]]), mode="clip"), axis=0)
    is_edge = (powers < _COVERED * loud) & (loud > _ONSET * quiet)
    return np.asarray(is_edge | (faint & (powers < _FLAW * loud)))
