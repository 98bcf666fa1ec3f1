"""Clicks and pulsed calls from all the channels, starting from what the chosen one gave.

That estimate says how the power in each cell is shared between the call and the rest. The other
channels, brought into step, are further noisy views of the call, and a multichannel Wiener filter
weighs each by how well it agrees.
"""

import numpy as np
import scipy

from workbench.arrays.correlation import tukey
from workbench.arrays.hydrophones import Hydrophones
from workbench.audio.sound import Sound, derived_key
from workbench.core.arrays import Complexes, Floats, Integers, Samples
from workbench.transforms.stft import Stft, fast_size

_CLICK = 0.0013  # seconds about a click's peak. What rings on comes from other directions
_WINDOW = 0.02  # seconds, for a pulsed call
_LEAST_RESIDUE = 0.03  # of the call's power, which another channel is never taken to explain
_TONE = 2.5  # times the usual magnitude of what is not the click
_BATCH = 1 << 18  # samples
_TINY = 1e-30


class RefinedClicks(Sound):
    """A train's `sound`, with the first arrival of each click taken from all the channels.

    `delays` are in seconds, indexed [click, other channel], for the clicks at `times`.
    """

    def __init__(
        self, sound: Sound, hydrophones: Hydrophones, times: Floats, delays: Floats
    ) -> None:
        key = derived_key("refined", sound.key, hydrophones.key, np.nansum(delays).item())
        super().__init__(sound.rate, sound.start, sound.stop, key)
        self._sound, self._hydrophones = sound, hydrophones
        self._size = fast_size(max(_CLICK * sound.rate, 32))
        firsts = np.rint(times * sound.rate).astype(int) - self._size // 2
        alone = np.diff(firsts, prepend=-np.inf) >= self._size
        kept = alone & np.isfinite(delays).any(axis=1)
        self._firsts, self._lags = firsts[kept], np.nan_to_num(delays[kept]) * sound.rate

    def _read(self, start: int, stop: int) -> Samples:
        size = self._size
        samples = self._sound.read(start - 2 * size, stop + 2 * size)
        rows = np.arange(*self._firsts.searchsorted([start - size, stop]))
        ends = np.flatnonzero(np.diff(self._firsts[rows] // _BATCH)) + 1
        for batch in filter(len, np.split(rows, ends)):
            places = (self._firsts[batch] - start + 2 * size)[:, None] + np.arange(size)
            samples[places] += self._corrections(samples[places], batch)
        return samples[2 * size : -2 * size]

    def _corrections(self, cuts: Samples, rows: Integers) -> Floats:
        size, lags = self._size, np.vstack([np.zeros(len(rows)), self._lags[rows].T])
        firsts, taper = self._firsts[rows] + np.rint(lags).astype(int), tukey(size, size // 4)
        samples = self._hydrophones.read(firsts.min(), firsts.max() + size)
        places = (firsts - firsts.min())[..., None] + np.arange(size)
        heard = samples[np.arange(len(samples))[:, None, None], places]
        turns = 2j * np.pi * np.fft.rfftfreq(size) * (lags - np.rint(lags))[..., None]
        observed, alone = np.fft.rfft(heard * taper) * np.exp(turns), np.fft.rfft(cuts * taper)
        better = _posterior_mean(alone, observed, (1, max(size // 12, 3)), (1, 2 * size))
        # A whistle is gone from the chosen channel alone, and the others would bring it back.
        rest = scipy.ndimage.maximum_filter1d(abs(observed[0] - alone), 5)
        clear = rest < _TONE * np.quantile(rest, 0.3, axis=1, keepdims=True)
        return np.asarray(np.fft.irfft((better - alone) * clear, size) * taper)


def refined(samples: Samples, hydrophones: Hydrophones, start: int, delays: Floats) -> Samples:
    """Of a call's `samples` from sample `start` on, whose `delays` in seconds hardly change."""
    rate, stft = hydrophones.rate, Stft.lasting(_WINDOW, hydrophones.rate)
    lags = np.append(0, delays * rate)
    shifts, stop = np.rint(lags).astype(int).tolist(), start + len(samples)
    pairs = zip(hydrophones.channels, shifts, strict=True)
    observed = np.array([stft.forward(one.read(start + n, stop + n)) for one, n in pairs])
    turns = 2j * np.pi * np.fft.rfftfreq(stft.size) * (lags - shifts)[:, None, None]
    observed *= np.exp(turns).astype(np.complex64)
    better = _posterior_mean(stft.forward(samples), observed, (9, 1), (80, 40))
    return stft.inverse(better, len(samples)).astype(np.float32)


def _posterior_mean(
    alone: Complexes, observed: Complexes, fine: tuple[int, int], broad: tuple[int, int]
) -> Complexes:
    """`observed` is indexed [channel, frame, bin], and `alone` is the call in the first of them.

    Powers are smoothed over `fine` frames and bins, and each channel's gain over `broad` ones.
    """

    def mean(values: np.ndarray, size: tuple[int, int]) -> np.ndarray:
        return np.asarray(scipy.ndimage.uniform_filter(values, size, axes=(-2, -1)))

    def power(values: Complexes) -> Floats:
        return np.asarray(mean(np.square(abs(values), dtype=float), fine).clip(min=0) + _TINY)

    chosen, others = observed[0], observed[1:]
    # A Wiener filter's output has its gain squared, and the call's power has it once.
    own, rest = (np.sqrt(power(one) * power(chosen)) for one in (alone, chosen - alone))
    weighted = alone.conj() * np.square(own / (own + rest))
    gains = mean(others * weighted, broad) / (mean((alone * weighted).real, broad).clip(0) + _TINY)
    reached, surprise = np.square(abs(gains)), others - gains * alone
    noise = np.maximum(power(surprise), _LEAST_RESIDUE * reached * own)
    precision = 1 / own + 1 / rest + (reached / noise).sum(axis=0)
    return np.asarray(alone + (gains.conj() * surprise / noise).sum(axis=0) / precision)
