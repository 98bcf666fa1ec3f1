"""The shape of an impulse's spectrum, by which echolocation differs from other sounds.

A dolphin's click grows stronger up to 40 kHz and beyond, so even the edge of it that a recorder
catches at 48 kHz rises. Snaps, rain and ships are mostly flat or fall, and a ping is narrow.
"""

from itertools import pairwise

import numpy as np

from workbench.core.arrays import Floats
from workbench.transforms.fft import hann

_REACH = 0.0005  # seconds on either side of the peak
_LOW = (4000, 10_000)
_HIGH = (16_000, 22_000, 32_000, 45_000, 64_000, 90_000, 128_000, 180_000)  # the edges of bands
_EMPTY = 10 ** (-15 / 10)  # A band whose noise is so far under the rest has been filtered away.
_TINY = 1e-20


def tilts(waveforms: Floats, noise: Floats, rate: int) -> tuple[Floats, Floats]:
    """The dB by which each waveform's clearest high band exceeds its low band, twice over.

    The first is by power density, which depends on the recorder. The second is by the ratio to
    `noise`, which depends on the sea. `noise` is the density in equal bands up to half the sample
    rate. Both are 0 if the recording lacks either band.
    """
    edges = [edge for edge in _HIGH if edge <= rate / 2]
    if len(edges) < 2:
        return np.zeros(len(waveforms)), np.zeros(len(waveforms))
    hertz, power = _spectra(waveforms, rate)
    bands = np.array([_LOW, *pairwise(edges)])
    inside = (bands[:, :1] <= hertz) & (hertz < bands[:, 1:])
    averaging = (inside / inside.sum(axis=1, keepdims=True)).T
    floors = np.interp(hertz, (np.arange(len(noise)) + 0.5) * rate / 2 / len(noise), noise)
    floors = floors @ averaging + _TINY
    if floors[0] < _EMPTY * floors.max():
        return np.zeros(len(waveforms)), np.zeros(len(waveforms))
    floors = np.maximum(floors, _EMPTY * floors[0])
    densities = np.maximum(power @ averaging, floors)
    clearest = 1 + (densities / floors)[:, 1:].argmax(axis=1)
    slopes = 10 * np.log10(densities[np.arange(len(clearest)), clearest] / densities[:, 0])
    return slopes, slopes - 10 * np.log10(floors[clearest] / floors[0])


def breadths(waveforms: Floats, rate: int) -> Floats:
    """The statistical bandwidth of each waveform, in dB re 1 kHz. Ripple hardly narrows it."""
    hertz, power = _spectra(waveforms, rate)
    shares = power / power.sum(axis=1, keepdims=True)
    return np.asarray(10 * np.log10(hertz[1] / 1000 / np.square(shares).sum(axis=1)))


def _spectra(waveforms: Floats, rate: int) -> tuple[Floats, Floats]:
    """The frequencies, and the power density around the middle of each waveform."""
    middle, reach = waveforms.shape[1] // 2, round(_REACH * rate)
    window = hann(2 * reach + 1)[:-1]
    spectra = np.fft.rfft(waveforms[:, middle - reach : middle + reach] * window, norm="ortho")
    power = np.square(abs(spectra)) / np.mean(window**2) + _TINY
    return np.fft.rfftfreq(2 * reach, 1 / rate), power
