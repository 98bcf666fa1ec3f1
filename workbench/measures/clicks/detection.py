"""Finding clicks: peaks of the envelope that are brief, above the noise, and no echo."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.arrays import Flags, Floats, Integers
from workbench.audio.sound import Sound
from workbench.measures.clicks.echoes import echoes
from workbench.measures.clicks.filtering import analytic, noise_power
from workbench.measures.clicks.settings import ClickSettings
from workbench.measures.clicks.spectra import half_window, measure
from workbench.measures.clicks.table import MEASURES, Clicks
from workbench.progress import Progress, unwatched

BLOCK = 1 << 17
"""About as many samples are searched at once."""

_TICK = 0.0001  # seconds of envelope that are reduced to their maximum
_NOISE_TICKS = 2500  # for which the noise is taken as steady
_SURROUNDINGS = 0.003  # seconds on either side, which a click must stand out from
_PROMINENCE = 10 ** (8 / 10)
_ROUNDING = 10 ** (-100 / 10)  # what lies so far under the loudest sound is the FFT's own error


def detect(
    stem: Sound,
    start: int,
    stop: int,
    settings: ClickSettings,
    mixture: Sound | None = None,
    progress: Progress = unwatched,
) -> Clicks:
    """The clicks that peak in samples `start` to `stop`.

    A clean stem has no noise to set a threshold by, so give the `mixture` that it came from.
    """
    tick = max(1, round(_TICK * stem.rate))
    cell = tick * _NOISE_TICKS
    block = cell * max(1, BLOCK // cell)
    start, stop = max(start, stem.start), min(stop, stem.stop)
    noise_at = lru_cache(4)(
        partial(noise_power, mixture or stem, length=cell, cutoff=settings.cutoff(stem.rate))
    )
    found = [(np.zeros(0, int), np.zeros(0), np.zeros((0, MEASURES)))]
    # Cells lie on the recording's own grid, so a click is judged alike in any span.
    for first in range(start - start % cell, stop, block):
        progress(max(first - start, 0) / max(stop - start, 1))
        last = min(first + block, stop + -stop % tick)
        found.append(_search(stem, noise_at, first, last, tick, settings))
    peaks, heights, measures = (np.concatenate(column) for column in zip(*found, strict=True))
    times = peaks / stem.rate
    kept = ~echoes(times, heights, settings.echo_time) & (peaks >= start) & (peaks < stop)
    progress(1)
    return Clicks.of(times[kept], measures[kept], settings)


def _search(
    stem: Sound,
    noise_at: Callable[[int], float],
    start: int,
    stop: int,
    tick: int,
    settings: ClickSettings,
) -> tuple[Integers, Floats, Floats]:
    """The sample, height and measures of each pulse in one block."""
    rate, cutoff = stem.rate, settings.cutoff(stem.rate)
    apart = max(1, int(settings.shortest_interval * rate / tick))
    around = max(8, round(_SURROUNDINGS * rate / tick))
    margin = max(apart, around, half_window(rate) // tick + 1)
    origin = start - margin * tick
    signal = analytic(stem, origin, stop + margin * tick, cutoff)
    envelope = np.abs(signal).reshape(-1, tick)
    power = np.square(envelope.max(axis=1), dtype=float)

    ticks = _summits(power, apart, margin)
    cell = _NOISE_TICKS * tick
    noise = np.array([noise_at(first) for first in range(start - cell, stop + cell, cell)])
    # Where the noise steps up or down within a cell, its neighbour knows the louder side.
    noise = sliding_window_view(noise, 3).max(axis=1)
    least = np.maximum(noise * 10 ** (settings.threshold / 10), power.max() * _ROUNDING)
    ticks = ticks[power[ticks] > least[(ticks - margin) // _NOISE_TICKS]]
    ticks = ticks[_brief(power, ticks, around)]

    peaks = ticks * tick + envelope[ticks].argmax(axis=1)
    return origin + peaks, power[ticks], measure(signal.real, peaks, rate)


def _summits(power: Floats, apart: int, margin: int) -> Integers:
    """Ticks that are the highest within `apart` on either side. The first of equals counts."""
    inner = np.arange(margin, len(power) - margin)
    ticks = inner[(power[inner] > power[inner - 1]) & (power[inner] >= power[inner + 1])]
    for step in range(2, apart + 1):
        height = power[ticks]
        ticks = ticks[(height > power[ticks - step]) & (height >= power[ticks + step])]
    return ticks


def _brief(power: Floats, ticks: Integers, around: int) -> Flags:
    """A whistle's start or a bump in a click's reverberation is loud on one side at least."""
    spans = sliding_window_view(power, around)
    before, after = (np.median(spans[first], axis=1) for first in (ticks - around, ticks + 1))
    brief: Flags = power[ticks] > _PROMINENCE * np.maximum(before, after)
    return brief
