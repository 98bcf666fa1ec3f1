"""The impulse detector: peaks of the envelope that are brief and above the noise."""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.audio.sound import Sound
from workbench.calls.clicks.echoes import echo_delays
from workbench.calls.clicks.filtering import analytic, noise_power
from workbench.calls.clicks.impulses import Impulses
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.spectra import half_window, measure
from workbench.core.arrays import Complexes, Flags, Floats, Integers
from workbench.core.parallel import parallel_map
from workbench.core.progress import Progress, no_progress

BLOCK = 1 << 18
"""About as many samples are searched at once."""

_TICK = 0.0001  # seconds of envelope that are reduced to their maximum
_NOISE_TICKS = 2500  # in a cell, within which the noise is taken as steady
_SURROUNDINGS = 0.003  # seconds on either side, which a click must stand out from
_NEARBY = 0.25  # seconds within which clicks are compared
_HIGHEST = 30.0  # dB above the threshold, beyond which noise no longer matters

# Ratios of power
_PROMINENCE = 10 ** (8 / 10)
_SHRINKAGE = 10 ** (6 / 10)  # what separation may take from a faint click
_COVERED = 10 ** (3 / 10)
_FAINTER = 10 ** (6 / 10)
_EQUAL = 1 + 1e-5  # two blocks round differently, and must agree on which of two ticks is higher
_ROUNDING = 10 ** (-100 / 10)  # what lies so far under the loudest sound is the FFT's own error


class _Pulses(NamedTuple):
    """Candidate impulses. `covered` ones are barely louder than the mixture around them."""

    peaks: Integers
    powers: Floats
    covered: Flags
    measures: Floats
    heights: Floats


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
    if start >= stop:
        return Impulses.none()
    search = _BlockDetector(stem, mixture or stem, settings)
    block, found = search.cell * max(1, BLOCK // search.cell), []
    # Cells lie on the recording's own grid, so the noise is judged alike in any span.
    firsts, end = range(start - start % search.cell, stop, block), stop + -stop % search.tick
    progress(0)
    for part in parallel_map(lambda first: search.pulses(first, min(first + block, end)), firsts):
        found.append(part)
        progress(len(found) / len(firsts))
    pulses = _Pulses(*map(np.concatenate, zip(*found, strict=True)))
    times = pulses.peaks / stem.rate
    kept = ~_glitches(times, pulses)
    delays = np.zeros(len(times))
    delays[kept] = echo_delays(times[kept], pulses.powers[kept], settings.echo_time)
    kept &= (start <= pulses.peaks) & (pulses.peaks < stop)
    progress(1)
    return Impulses(times, pulses.measures, pulses.heights, delays).only(kept)


class _BlockDetector:
    """Detects impulses in one block. `tick` and `cell` are in samples, other lengths in ticks."""

    def __init__(self, stem: Sound, mixture: Sound, settings: ClickSettings) -> None:
        rate = stem.rate
        self.tick = max(1, round(_TICK * rate))
        self.cell = self.tick * _NOISE_TICKS
        self._stem, self._mixture, self._cutoff = stem, mixture, settings.cutoff(rate)
        self._threshold = 10 ** (settings.threshold / 10)
        self._apart = max(1, int(settings.shortest_interval * rate / self.tick))
        self._around = round(_SURROUNDINGS * rate / self.tick)
        self._margin = max(self._apart, self._around, half_window(rate) // self.tick + 1)
        self._noise = lru_cache(256)(
            partial(noise_power, mixture, length=self.cell, cutoff=self._cutoff)
        )

    def pulses(self, start: int, stop: int) -> _Pulses:
        origin, end = start - self._margin * self.tick, stop + self._margin * self.tick
        signal = analytic(self._stem, origin, end, self._cutoff)
        power = mixed = self._peak_power(signal)
        if self._mixture is not self._stem:
            mixed = self._peak_power(analytic(self._mixture, origin, end, self._cutoff))

        ticks = self._local_maxima(power)
        least = self._thresholds(start, stop)[(ticks - self._margin) // _NOISE_TICKS]
        least = np.maximum(least, power.max() * _ROUNDING)
        possible = power[ticks] * _SHRINKAGE > least
        ticks, least = ticks[possible], least[possible]
        brief = power[ticks] > _PROMINENCE * self._surrounding_power(power, ticks)
        cover = self._surrounding_power(mixed, ticks)
        plain_in_mixture = mixed[ticks] > np.maximum(least, _PROMINENCE * cover)
        chosen = brief & ((power[ticks] > least) | plain_in_mixture)

        ticks, cover, least = ticks[chosen], cover[chosen], least[chosen]
        peaks = ticks * self.tick + abs(signal.reshape(-1, self.tick)[ticks]).argmax(axis=1)
        measures = measure(signal.real, peaks, self._stem.rate)
        powers = power[ticks]
        heights = np.minimum(10 * np.log10(powers / least), _HIGHEST)
        return _Pulses(origin + peaks, powers, powers < _COVERED * cover, measures, heights)

    def _peak_power(self, signal: Complexes) -> Floats:
        """The highest power of the envelope in each tick."""
        # numpy reduces a short last axis slowly.
        envelope = np.ascontiguousarray(abs(signal).reshape(-1, self.tick).T)
        power: Floats = np.square(envelope.max(axis=0), dtype=float)
        return power

    def _thresholds(self, start: int, stop: int) -> Floats:
        """The threshold power of each cell, from the highest noise in it and its two neighbours."""
        firsts = range(start - self.cell, stop + self.cell, self.cell)
        noise: Floats = sliding_window_view([self._noise(at) for at in firsts], 3).max(axis=1)
        return noise * self._threshold

    def _local_maxima(self, power: Floats) -> Integers:
        """The ticks with none higher within the shortest interval. The first wins a tie."""
        ticks = np.arange(self._margin, len(power) - self._margin)
        for step in range(1, self._apart + 1):
            height = power[ticks]
            before, after = power[ticks - step], power[ticks + step]
            ticks = ticks[(height > before * _EQUAL) & (height * _EQUAL >= after)]
        return ticks

    def _surrounding_power(self, power: Floats, ticks: Integers) -> Floats:
        """The median power on each tick's louder side: a whistle's onset has one quiet side."""
        spans = sliding_window_view(power, self._around)
        sides = np.sort(spans[np.stack([ticks - self._around, ticks + 1])])
        louder: Floats = sides[..., self._around // 2].max(axis=0)
        return louder


def _glitches(times: Floats, pulses: _Pulses) -> Flags:
    """Which pulses are steps or dropped samples in a whistle, rather than clicks.

    A covered pulse counts as a glitch if it is much weaker than the clear clicks on either side.
    """
    clear = ~pulses.covered
    clear_times = np.concatenate([[-np.inf], times[clear], [np.inf]])
    clear_powers = np.concatenate([[0], pulses.powers[clear], [0]])
    after = np.searchsorted(clear_times, times)
    sides = np.stack([after - 1, after])
    near = abs(clear_times[sides] - times) < _NEARBY
    weaker = np.where(near, clear_powers[sides], np.inf).min(axis=0)
    flaws: Flags = pulses.covered & near.any(axis=0) & (weaker > _FAINTER * pulses.powers)
    return flaws
