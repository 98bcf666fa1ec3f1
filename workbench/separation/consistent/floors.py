"""What a whistle or a click must stand out from. Arrays are indexed [frame, bin]."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.arrays import Complexes, Floats
from workbench.transforms.stft import Stft

TINY = 1e-18  # far below any sound at a peak of 1, yet safe to divide by in single precision
TIME, FREQUENCY = 0, 1


def bins_within(band: tuple[float, float], stft: Stft, rate: int) -> slice:
    """The bins that cover `band`: at least two, however narrow it is."""
    low, high = (round(edge * stft.fft_size / rate) for edge in band)
    low = min(low, stft.fft_size // 2 - 1)
    return slice(low, max(high, low + 1) + 1)


def power(coefficients: Complexes) -> Floats:
    return np.square(np.abs(coefficients)) + TINY


def smoothed(values: Floats, axis: int) -> Floats:
    """Each value averaged with its two neighbours, weighted 1, 2, 1."""
    values = values.swapaxes(0, axis)
    total = values * 2
    total[1:] += values[:-1]
    total[:-1] += values[1:]
    total[[0]] += values[[0]]
    total[[-1]] += values[[-1]]
    total *= 0.25
    return total.swapaxes(0, axis)


def usual(values: Floats, share: float = 0.5) -> Floats:
    """Each bin's quantile over time, from a few hundred frames."""
    sample = values[:: max(1, len(values) // 400)]
    return np.sort(sample.T)[:, int(share * len(sample))]


def running_quantile(values: Floats, width: float, axis: int, share: float = 0.5) -> Floats:
    """A quantile of `width` neighbours, found every third of that width and interpolated."""
    values = values.swapaxes(axis, -1)
    count = values.shape[-1]
    reach = max(1, round(width / 2))
    stride = max(1, 2 * reach // 3)
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(reach, reach + stride)], "reflect")
    windows = sliding_window_view(padded, 2 * reach + 1, -1)[..., ::stride, :]
    knots = np.sort(windows)[..., int(share * (2 * reach + 1))].copy()
    along = np.arange(stride, dtype=values.dtype) / stride
    lines = knots[..., :-1, None] * (1 - along) + knots[..., 1:, None] * along
    return lines.reshape(*values.shape[:-1], -1)[..., :count].swapaxes(axis, -1)
