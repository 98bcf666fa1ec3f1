"""The signal-to-noise ratio of a call, measured on the recording itself and so on no stem."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.audio.sound import CHUNK, Sound
from workbench.calls.call import SNR, Call, Calls, Geometry
from workbench.calls.clicks.train import Train
from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Floats, Integers
from workbench.core.progress import Progress, no_progress
from workbench.transforms.fft import hann
from workbench.transforms.quantiles import median
from workbench.transforms.stft import fast_size

LEAST_SNR = -20.0
"""In dB. A call that does not stand out from the noise at all is given this."""

_FRAME = 0.01  # seconds
_CLICK_FRAME = 0.001 * 8 / 3  # a Hann window of this length takes in as much noise as 1 ms does
_BINS = 5  # around a contour, and the fewest across a box
_CALL_FRAMES = 48  # at most, spread over the call
_NOISE_FRAMES = 48  # on each side, one for each `_FRAME`
_FEWEST_NOISE_FRAMES = 8
_TILE = 128  # frames transformed at once


def with_snr(calls: Calls, mixture: Sound, progress: Progress = no_progress) -> Calls:
    """The same table, in which every call knows its `SNR`. Other sounds are left as they are."""

    every, grids = list(calls.every), cache(partial(_Grid, mixture))
    for place, call in enumerate(every):
        if place % 100 == 0:
            progress(place / len(every))
        if call.counts and SNR not in call.known:
            every[place] = knowing_snr(call, _snr(call.geometry, mixture, grids))
    return replace(calls, every=tuple(every))


def knowing_snr(call: Call, snr: float | None) -> Call:
    return call if snr is None else replace(call, known={**call.known, SNR: snr})


def snr_of(geometry: Geometry, mixture: Sound) -> float:
    """10 log10(power / noise − 1), both in the call's band. NaN if all around it is silent.

    A contour's band is the 500 Hz around each point, and it has the ratio of its median point. A
    train has that of its median click. Anything else has the mean over its box.
    """
    return _snr(geometry, mixture, partial(_Grid, mixture))


class _Grid:
    """Frames of `size` samples at fixed places, which the calls of a chorus share."""

    def __init__(self, sound: Sound, size: int) -> None:
        self.size, self.step = size, max(round(_FRAME * sound.rate), size)
        starts = self.step * np.arange(_TILE)
        self._tile = lru_cache(8)(lambda n: _power(sound, n * _TILE * self.step + starts, size))

    def power(self, frames: Integers, band: slice) -> Floats:
        """Of these rising frames. Frame k begins at sample k × `step`."""
        tiles, rows = np.divmod(frames, _TILE)
        used = np.unique(tiles)
        parts = np.concatenate([self._tile(number)[:, band] for number in used.tolist()])
        return parts.take(used.searchsorted(tiles) * _TILE + rows, axis=0)


def _snr(geometry: Geometry, mixture: Sound, grids: Callable[[int], _Grid]) -> float:
    rate, is_contour = mixture.rate, type(geometry) is Whistle  # and no pulse rate
    clicks = geometry.times if isinstance(geometry, Train) and geometry.has_clicks else None
    if clicks is not None:
        seconds, times = _CLICK_FRAME, clicks[:: len(clicks) // _CALL_FRAMES + 1]
    else:
        length = geometry.end - geometry.start
        resolving = _BINS / max(geometry.high if is_contour else geometry.high - geometry.low, 1)
        seconds = max(_FRAME, min(resolving, length, 1))
        count = min(math.ceil(2 * length / seconds) + 1, _CALL_FRAMES)
        times = geometry.start + length * (np.arange(count) + 0.5) / count
    size = fast_size(max(seconds * rate, 16))
    grid, starts = grids(size), np.rint(times * rate).astype(int) - size // 2
    if type(geometry) is Whistle:
        frames = np.rint(starts / grid.step).astype(int)
        hertz = np.interp((frames * grid.step + size / 2) / rate, geometry.times, geometry.hertz)
        bins = np.rint(hertz * size / rate).astype(int)[:, None] + np.arange(_BINS) - _BINS // 2
        bins = bins.clip(0, size // 2)
        band = slice(bins.min(), bins.max() + 1)
        power = grid.power(frames, band)
    else:
        low, high = (min(round(f * size / rate), size // 2) for f in (geometry.low, geometry.high))
        bins, band = np.arange(low, high + 1)[None], slice(low, high + 1)
        power = _power(mixture, starts, size)[:, band]
    bins -= band.start
    noise = _noise(mixture, geometry, grid, band)[bins].sum(axis=1)
    if not (noise > 0).all():
        return math.nan
    ratios = power[np.arange(len(power))[:, None], bins].sum(axis=1) / noise
    ratio = median(ratios) if is_contour or clicks is not None else ratios.mean()
    return round(10 * math.log10(max(ratio - 1, 10 ** (LEAST_SNR / 10))), 1) + 0.0  # not −0


def _noise(mixture: Sound, geometry: Geometry, grid: _Grid, band: slice) -> Floats:
    """The mean power of the noise in these bins, from its median before and after the call.

    In a clip that the call fills, the median is taken over all of it.
    """
    size, step, rate = grid.size, grid.step, mixture.rate
    first, last = -(-mixture.start // step), (mixture.stop - size) // step
    before, after = round((geometry.start * rate - size) / step), round(geometry.end * rate / step)
    away = np.arange(1, _NOISE_FRAMES + 1)
    frames = np.concatenate([before - away[::-1], after + away])
    frames = frames[(first <= frames) & (frames <= last)]
    if len(frames) < _FEWEST_NOISE_FRAMES:
        starts = np.linspace(mixture.start, mixture.stop - size, 2 * _NOISE_FRAMES).astype(int)
        power = _power(mixture, np.sort(starts), size)[:, band]
    else:
        power = grid.power(frames, band)
    heard = np.sort(power[power.any(axis=1)].T)
    if not (count := heard.shape[1]):
        return np.zeros(len(heard))
    # The power of Gaussian noise is exponential, so this is its expected value at that rank.
    rank = (count - 1) // 2
    return np.asarray(heard[:, rank] / (1 / (count - np.arange(rank + 1))).sum())


def _power(sound: Sound, starts: Integers, size: int) -> Floats:
    """Unscaled, [frame, bin], of frames that begin at these rising samples."""
    parts = []
    for own in np.split(starts, np.flatnonzero(np.diff((starts - starts[0]) // CHUNK)) + 1):
        samples = sound.read(int(own[0]), int(own[-1]) + size)
        frames = sliding_window_view(samples, size)[own - own[0]]
        frames *= hann(size + 1)[:-1]
        parts.append(np.square(abs(np.fft.rfft(frames, norm="forward"))))
    return np.concatenate(parts)
