"""The spectrum of a box, as Raven's selection spectrum."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.audio.sound import CHUNK, Sound
from workbench.core.arrays import Floats
from workbench.core.progress import Progress, no_progress
from workbench.transforms.fft import hann, padded_rfft
from workbench.transforms.stft import fast_size

_BINS = 256  # across the box, if it is long enough
_OVERLAP = 4  # frames over each sample, so that Hann windows weigh all of a long box alike


def box_spectrum(
    sound: Sound, start: int, stop: int, band: tuple[float, float], progress: Progress = no_progress
) -> tuple[Floats, Floats]:
    """Hertz within the band, and Welch's density there in full scale squared per hertz."""
    rate, (low, high) = sound.rate, band
    padded = min(fast_size(_BINS * rate / max(high - low, 1)), CHUNK)
    size = max(min(padded, stop - start), 2)
    window, hop = hann(size + 1)[:-1], max(size // _OVERLAP, 1)
    count, at_once = max(stop - start - size, 0) // hop + 1, CHUNK // padded
    total = np.zeros(padded // 2 + 1)
    for first in range(0, count, at_once):
        progress(first / count)
        begin = start + first * hop
        samples = sound.read(begin, begin + (min(at_once, count - first) - 1) * hop + size)
        spectra = padded_rfft(sliding_window_view(samples, size)[::hop] * window, padded)
        total += np.square(abs(spectra)).sum(axis=0)
    total[1:-1] *= 2  # the negative frequencies
    hertz = np.fft.rfftfreq(padded, 1 / rate)
    inside = (low <= hertz) & (hertz <= high)
    return hertz[inside], total[inside] * padded**2 / (count * rate * float(window @ window))
