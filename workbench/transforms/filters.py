"""Zero-phase filters and fades."""

import numpy as np

from workbench.core.arrays import Floats
from workbench.transforms.stft import fast_size


def ramp(length: int) -> Floats:
    """A raised cosine from 0 to 1. It and its reverse add up to 1."""
    return (np.sin(np.pi / 2 * (np.arange(length) + 0.5) / max(length, 1)) ** 2).astype(np.float32)


def band_pass(samples: Floats, rate: int, low: float, high: float) -> Floats:
    """Keep `low` to `high` hertz. The slopes lie inside the band, so nothing outside it passes."""
    if low <= 0 and high >= rate / 2:
        return samples
    size = fast_size(len(samples) + rate // 10)  # room for the filter to ring without wrapping
    frequencies = np.fft.rfftfreq(size, 1 / rate)
    gain = np.ones(len(frequencies))
    for edge, inward, open_ended in ((low, 1, low <= 0), (high, -1, high >= rate / 2)):
        if not open_ended:
            slope = min(max(0.01 * edge, 30.0), (high - low) / 4)
            gain *= np.sin(np.pi / 2 * np.clip(inward * (frequencies - edge) / slope, 0, 1)) ** 2
    spectrum = np.fft.rfft(samples, size, norm="ortho") * gain.astype(samples.dtype)
    return np.fft.irfft(spectrum, size, norm="ortho")[: len(samples)]
