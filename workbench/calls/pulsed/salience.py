"""How plainly a sound pulses at each rate: the cepstrum of its spectrogram above the noise."""

from functools import cache
from typing import NamedTuple

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from workbench.audio.sound import Sound
from workbench.core.arrays import Floats, Integers

HOP = 0.01
"""Seconds from frame to frame."""

_PER_OCTAVE = 48
RATES = 40 * 2 ** (np.arange(round(6.8 * _PER_OCTAVE)) / _PER_OCTAVE)
"""The pulse rates that are tried, up to 4.4 kHz. Slower pulses are a train, faster a whistle."""

# Seconds, and the hertz over which the spectrum is flattened. The shortest window follows a
# sweep, and the longest parts the sidebands of slow pulses.
_WINDOWS = {0.0107: 1500, 0.0267: 1500, 0.08: 1000}
_PERIODS = 3.2, 40  # that a window must hold, and that the longest may
_CONTEXT = 30  # frames on either side, which help to tell the noise
_LOWEST = 400.0  # Hz
_RANGE = 1e-5  # of a frame's loudest cell, under which nothing counts
_CLEAR = 1.5  # times the noise, from which a cell counts
_NEIGHBOURLY = 0.3  # the correlation across frequency at which a comb counts in full
_SUBHARMONIC = 0.6  # of the score at a multiple of a rate, which is taken off its own
_FINER = 2  # lags to a sample


class _Spectrogram(NamedTuple):
    """Indexed [frame, bin]: log power less its trend across frequency, and power above noise."""

    ripple: Floats
    excess: Floats
    spacing: float


class Salience:
    """Of the sound from `start` to `end` seconds and up to `top` Hz, in frames at `times`."""

    def __init__(self, sound: Sound, start: float, end: float, top: float) -> None:
        self.times = np.arange(np.ceil(start / HOP), np.ceil(end / HOP)) * HOP
        self._rate = rate = 24_000 * int(np.ceil(min(top, sound.rate / 2) / 12_000))
        edge = max(_WINDOWS) + _CONTEXT * HOP
        span = (round(at * sound.rate) for at in (self.times[0] - edge, self.times[-1] + edge))
        samples = sound.read(*span)
        self._peak = float(abs(samples).max()) or 1.0
        samples = soxr.resample(samples / self._peak, sound.rate, rate)
        self._spectrograms = []
        for window, flattening in _WINDOWS.items():
            size = 64 * round(window * rate / 64)
            frames = sliding_window_view(samples[round(max(_WINDOWS) * rate) - size // 2 :], size)
            frames = frames[:: round(HOP * rate)][: len(self.times) + 2 * _CONTEXT]
            self._spectrograms.append(_spectrogram(frames, rate / size, top, flattening))

    def scores(self) -> tuple[Floats, Floats]:
        """Indexed [frame, rate]: the score, which is about 1 in noise, and the exact rate."""
        scores = np.zeros((len(self.times), len(RATES)), np.float32)
        exact = np.tile(RATES.astype(np.float32), (len(self.times), 1))
        for ripple, _, spacing in self._spectrograms:
            size = 2 * (ripple.shape[1] - 1)
            states, lags = _lags(self._rate, size)
            cepstra = np.fft.irfft(ripple.astype(np.complex64), _FINER * size, norm="forward")
            near = cepstra[:, lags]
            spread = 2 * np.sqrt(np.square(ripple).sum(axis=1, keepdims=True) + 0.02 * size)
            own = near.max(axis=2) / spread * _neighbourliness(ripple, RATES[states] / spacing)
            rates = _FINER * self._rate / _vertices(cepstra, lags[:, 0] + near.argmax(axis=2))
            exact[:, states] = np.where(own > scores[:, states], rates, exact[:, states])
            scores[:, states] = np.maximum(own, scores[:, states])
        return _less_subharmonics(scores), exact

    @property
    def levels(self) -> Floats:
        """Each frame's rms above the noise, in dB re full scale."""
        power = self._spectrograms[1].excess.sum(axis=1, dtype=float)
        return np.asarray(10 * np.log10(power + 1e-15) + 20 * np.log10(self._peak))

    def peak_frequency(self, frames: Integers) -> float:
        """Where those frames have the most power above the noise."""
        _, excess, spacing = self._spectrograms[1]
        return float(excess[frames].sum(axis=0).argmax() * spacing)


def _spectrogram(frames: Floats, spacing: float, top: float, flattening: float) -> _Spectrogram:
    """The noise is what lasts through the frames, of which the context is then dropped."""
    window = (np.hanning(frames.shape[1]) * np.sqrt(16 / 3)).astype(np.float32)  # keeps the power
    power = np.square(abs(np.fft.rfft(frames * window, norm="forward")))
    live = power[power.any(axis=1)] if power.any() else power
    noise = 4.5 * np.sort(live.T.copy())[:, len(live) // 5]  # the mean, from the lowest fifth
    hertz = spacing * np.arange(power.shape[1])
    band = slice(*hertz.searchsorted((_LOWEST, top)))
    power = power[_CONTEXT:-_CONTEXT] * ((hertz >= _LOWEST) & (hertz < top))
    floor = _CLEAR * np.maximum(noise, _RANGE * power.max(axis=1, keepdims=True) + 1e-20)
    heights, width = np.log(np.maximum(power / floor, 1)), 2 * round(flattening / spacing / 2) + 1
    excess = (power - noise) * (power > 3 * floor)
    heights[:, band] -= _running_mean(heights[:, band], width)
    return _Spectrogram(heights, excess, spacing)


def _running_mean(rows: Floats, width: int) -> Floats:
    sums = np.pad(rows, [(0, 0), (width // 2 + 1, width // 2)], "symmetric").cumsum(axis=1)
    return np.asarray((sums[:, width:] - sums[:, :-width]) / width)


def _vertices(rows: Floats, places: Integers) -> Floats:
    """The peaks at these places in each row, refined by parabolic interpolation."""
    before, at, after = (np.take_along_axis(rows, places + step, axis=1) for step in (-1, 0, 1))
    shifts = (after - before) / (4 * at - 2 * (before + after)).clip(1e-6)
    return np.asarray(places + shifts.clip(-1, 1))


def _neighbourliness(ripple: Floats, shifts: Floats) -> Floats:
    """Indexed [frame, shift], from 0 to 1: whether lines have neighbours so many bins away.

    The cepstrum alone takes a lone tone for a tooth of any comb that it fits.
    """
    size = 2 * (ripple.shape[1] - 1)
    energies = np.square(abs(np.fft.rfft(ripple, size, norm="forward")))
    products = np.fft.irfft(energies.astype(np.complex64), 2 * size)
    shares = products[:, np.rint(2 * shifts).astype(int)] / (products[:, :1] + 1e-20)
    return np.asarray(np.sqrt(np.clip(shares / _NEIGHBOURLY, 0, 1)))


@cache
def _lags(rate: int, size: int) -> tuple[slice, Integers]:
    """The `RATES` that suit a window, and a row of the lags that are nearest to each."""
    first, last = RATES.searchsorted(np.multiply(_PERIODS, rate / size))
    states = slice(first, last if size / rate > max(_WINDOWS) / 2 else None)
    lags = _FINER * rate / RATES[states, None]
    low, high = (np.rint(lags * 2 ** (side / _PER_OCTAVE)).astype(int) for side in (-0.5, 0.5))
    return states, np.minimum(low + np.arange((high - low).max() + 1), high)


def _less_subharmonics(scores: Floats) -> Floats:
    """A comb also scores at a half and a third of its rate.

    After Tolonen and Karjalainen, "A computationally efficient multipitch analysis model".
    """
    padded = np.pad(scores, [(0, 0), (1, 1)])
    wide = np.maximum(np.maximum(padded[:, :-2], padded[:, 2:]), scores)
    higher = np.zeros_like(scores)
    for multiple in (2, 3, 5, 7):
        shift = round(_PER_OCTAVE * np.log2(multiple))
        np.maximum(higher[:, :-shift], wide[:, shift:], out=higher[:, :-shift])
    return np.asarray(scores - _SUBHARMONIC * higher)
