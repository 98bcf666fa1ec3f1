"""What the pulse-rate network sees: for each frame and rate, several measures of periodicity.

They are the spectrum at and between the rate's first harmonics (harmonic stacking), the cepstrum of
each of some bands, and the periodicity of the envelope, in which slow pulses show.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.calls.ridges.inputs import RATE
from workbench.core.arrays import Floats, Samples

HOP = 0.0125
"""Seconds from frame to frame."""

PER_OCTAVE = 24
RATES = 18.5 * 2 ** (np.arange(8 * PER_OCTAVE) / PER_OCTAVE)
"""The pulse rates that are tried, up to 4.6 kHz. Slower pulses are a train, faster a whistle."""

ENVELOPE_RATE = 2000
"""Points a second. Pulses at nearly this rate show in the envelope as a slow alias."""

CHANNELS = 54

_HOP = round(HOP * RATE)
_LOWEST = 350.0  # Hz
_BANDS = 0, 2500, 6000, 12_000, 24_000  # Hz
_RANGE = 1e-5  # of a frame's loudest cell, under which nothing counts
_FINER = 4  # rates at which the cepstrum is taken, for each of `RATES`
_PERIODS, _TEETH = 2.2, 60  # that a window must hold; and up to which a comb keeps its phase
_ENVELOPE_SIZE = 64


class Spectrogram(NamedTuple):
    """The mean square in each cell [bin, frame], and that of the noise."""

    power: Floats
    noise: Floats

    @property
    def hertz(self) -> Floats:
        return np.arange(len(self.power)) * (RATE / 2 / len(self.power))

    @property
    def heights(self) -> Floats:
        """The log of the power against the noise, from 0 to about 3."""
        return np.asarray(np.log(self.power / self.noise + 1) / 4)


def spectrogram(samples: Samples, size: int) -> Spectrogram:
    """Frame k is at k × `HOP`. The noise is told from the lowest fifth of the frames that sound."""
    power = _power(samples, size, _HOP)
    power[: round(_LOWEST / RATE * size)] = 0
    loudest = power.max(axis=0)
    live = power[:, loudest > 0] if loudest.any() else power
    noise = 4.5 * np.sort(live[:, ::2])[:, live.shape[1] // 10, None]
    return Spectrogram(power, np.maximum(noise, _RANGE * loudest + 1e-20))


def network_input(samples: Samples) -> tuple[Floats, Spectrogram]:
    """The input [channel, rate, frame] for samples at `RATE`, and the middle spectrogram."""
    # The shortest window follows a sweep, and the longest parts the sidebands of slow pulses.
    spectrograms = [spectrogram(samples, size) for size in (512, 1536, 4096)]
    short, middle, long = (one.heights for one in spectrograms)
    channels = [*_harmonics(short, 4), *_harmonics(middle, 8), *_envelope_periods(samples)]
    for heights in (short, long, middle):
        cepstra = _cepstra(heights)
        total = cepstra.sum(axis=0) / 2
        channels += [*cepstra.max(axis=1), total.max(axis=0)]
    channels += [*total]  # which tells the rate between two of `RATES`
    channels += [middle[_bins(middle, band)].mean(axis=0) for band in range(len(_BANDS) - 1)]
    channels.append(np.log2(RATES[:, None] / 500, dtype=np.float32) / 3)
    return np.stack(np.broadcast_arrays(*channels)), spectrograms[1]


def _power(samples: Samples, size: int, hop: int) -> Floats:
    frames = sliding_window_view(np.pad(samples, size // 2), size)[::hop][: len(samples) // hop]
    window = (np.hanning(size) * np.sqrt(16 / 3)).astype(np.float32)  # keeps the power
    return np.square(abs(np.fft.rfft(frames * window, norm="forward")[:, :-1].T), order="C")


def _bins(heights: Floats, band: int) -> slice:
    return slice(*(round(2 * hertz / RATE * len(heights)) for hertz in _BANDS[band : band + 2]))


def _pooled(rows: Floats, edges: Floats) -> Floats:
    """The maximum of the rows between each two rising `edges`, or 0 beyond the last row."""
    padded = np.pad(rows, [(0, 1), (0, 0)])
    return np.maximum.reduceat(padded, np.rint(edges).astype(int).clip(max=len(rows)))[:-1]


def _harmonics(heights: Floats, count: int) -> Iterator[Floats]:
    """The heights at a half, one, one and a half times each rate, and so on up to `count` times."""
    steps = np.arange(2 * len(RATES) + 2 * PER_OCTAVE * 5) - 0.5
    hertz = RATES[0] / 2 * 2 ** (steps / (2 * PER_OCTAVE))
    logarithmic = _pooled(heights, hertz * 2 * len(heights) / RATE)
    for halves in range(1, 2 * count + 1):
        first = round(2 * PER_OCTAVE * np.log2(halves))
        yield logarithmic[first::2][: len(RATES)]


def _cepstra(heights: Floats) -> Floats:
    """Indexed [band, finer rate, rate, frame]."""
    cepstra = np.zeros((len(_BANDS) - 1, _FINER, len(RATES), heights.shape[1]), np.float32)
    for band, (rates, cosines) in enumerate(_cosines(len(heights))):
        products = cosines @ heights[_bins(heights, band)]
        cepstra[band, :, rates] = products.reshape(_FINER, -1, heights.shape[1])
    return cepstra


@cache
def _cosines(bins: int) -> list[tuple[slice, Floats]]:
    """For each band, the rates that suit it and the window, and a row for each finer rate."""
    hertz, spacing = np.arange(bins) * RATE / 2 / bins, RATE / 2 / bins
    finer = 2 ** (((np.arange(_FINER) + 0.5) / _FINER - 0.5) / PER_OCTAVE)
    matrices = []
    for band, low in enumerate(_BANDS[:-1]):
        suited = max(_PERIODS * spacing, low / _TEETH), 100 * spacing
        rates = slice(*RATES.searchsorted(suited))
        teeth = hertz[_bins(hertz, band)] / np.outer(finer, RATES[rates]).reshape(-1, 1)
        taper = np.sin(np.linspace(0.1, np.pi - 0.1, teeth.shape[1])) ** 0.5 * (teeth > 0.5)
        cosines = np.cos(2 * np.pi * teeth)
        cosines -= np.average(cosines, 1, taper + 1e-9, keepdims=True)  # deaf to a flat spectrum
        matrices.append((rates, (16 * cosines * taper / teeth.shape[1]).astype(np.float32)))
    return matrices


def _envelope_periods(samples: Samples) -> Iterator[Floats]:
    """Under and over 9 kHz: the envelope's autocorrelation in two windows, and its spectrum."""
    power = _power(samples, _ENVELOPE_SIZE, RATE // ENVELOPE_RATE)
    usual = power.mean(axis=1, keepdims=True)
    power /= usual + _RANGE * usual[2:].max() + 1e-20
    edges = np.append(RATES, RATES[0] * 2**8) * 2 ** (-0.5 / PER_OCTAVE)
    hop = round(HOP * ENVELOPE_RATE)
    for band in (power[2:12], power[12:]):
        envelope = np.sqrt(np.sqrt(band.mean(axis=0)))
        for size in (80, 320):
            frames = sliding_window_view(np.pad(envelope, size // 2, "reflect"), size)[::hop]
            frames = frames[: len(samples) // _HOP]
            frames = (frames - frames.mean(axis=1, keepdims=True)) * np.hanning(size).astype("f4")
            spectra = np.square(abs(np.fft.rfft(frames, 2 * size, norm="forward"))).T
            spectra /= spectra.mean(axis=0) + 1e-12
            products = np.fft.irfft(spectra, 4 * size, axis=0)[:size]
            yield 5 * _pooled(products, 2 * ENVELOPE_RATE / edges[::-1])[::-1]
        yield np.sqrt(_pooled(spectra, edges * 2 * size / ENVELOPE_RATE)) / 3
