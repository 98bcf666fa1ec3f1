"""The waveform and spectrum of a click, and what is measured on them."""

from dataclasses import dataclass

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.clicks.filtering import waveforms_around
from workbench.calls.clicks.settings import ClickSettings
from workbench.core.arrays import Floats, Integers
from workbench.transforms.fft import padded_rfft
from workbench.transforms.stft import fast_size

WINDOW = 0.0025
"""Seconds around a click's peak that are measured."""

_TINY = 1e-30


@dataclass(frozen=True, eq=False)
class CloseUp:
    """`times` are seconds from the click's peak. `spectrum` is in dB re its own maximum."""

    times: Floats
    waveform: Floats
    frequencies: Floats
    spectrum: Floats


def close_up(stem: Sound, seconds: float, settings: ClickSettings) -> CloseUp:
    """The click at `seconds`, as it was measured."""
    rate = stem.rate
    peak, half = round(seconds * rate), half_window(rate)
    waveform = waveforms_around(stem, np.array([peak]), half, settings.cutoff(rate))[0, 0]
    frequencies, power = _spectra(waveform[None], rate)
    return CloseUp(np.arange(-half, half + 1) / rate, waveform, frequencies, _decibels(power)[0])


def half_window(rate: int) -> int:
    return round(WINDOW / 2 * rate)


def measure(waveforms: Floats, rate: int) -> Floats:
    """Level, peak and centroid frequency, and the two bandwidths: a row for each waveform."""
    frequencies, power = _spectra(waveforms, rate)
    spectra, top = _decibels(power), power.argmax(axis=1)
    level = 20 * np.log10(np.ptp(waveforms, axis=1) + _TINY)
    centroid = power @ frequencies / (power.sum(axis=1) + _TINY)
    widths = [_bandwidth(spectra, top, drop) * frequencies[1] for drop in (3, 10)]
    return np.column_stack([level, frequencies[top], centroid, *widths])


def _spectra(waveforms: Floats, rate: int) -> tuple[Floats, Floats]:
    """The power spectrum of each waveform under a Hann window, unscaled."""
    length = waveforms.shape[1]
    size = fast_size(max(2 * length, 256))
    scaled = waveforms / (np.abs(waveforms).max(axis=1, keepdims=True) + _TINY)
    spectra = padded_rfft(scaled * np.hanning(length).astype(np.float32), size)
    return np.fft.rfftfreq(size, 1 / rate), np.abs(spectra) ** 2


def _decibels(power: Floats) -> Floats:
    share = power / (power.max(axis=1, keepdims=True) + _TINY)
    decibels: Floats = 10 * np.log10(share + 1e-12)
    return decibels


def _bandwidth(spectra: Floats, top: Integers, drop: float) -> Floats:
    """The width of each peak in bins, between the first crossings on either side of it."""
    last = spectra.shape[1] - 1
    upper, lower = _crossing(spectra, top, drop), _crossing(spectra[:, ::-1], last - top, drop)
    width: Floats = upper - (last - lower)
    return width


def _crossing(spectra: Floats, top: Integers, drop: float) -> Floats:
    """Where each spectrum first falls by `drop` after its peak, or else its last bin."""
    count, bins = spectra.shape
    below = (spectra < -drop) & (np.arange(bins) > top[:, None])
    rows, after = np.arange(count), below.argmax(axis=1)
    high, low = spectra[rows, after - 1], spectra[rows, after]
    crossed = after - 1 + (high + drop) / np.maximum(high - low, 1e-9)
    crossing: Floats = np.where(below[rows, after], crossed, bins - 1)
    return crossing
