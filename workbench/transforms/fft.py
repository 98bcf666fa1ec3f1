"""Fourier transforms in the forms that NumPy computes quickly.

It transforms several rows at once with SIMD, but only if it need not pad them, and it stays in
single precision only if it has a factor to scale by.
"""

import numpy as np

from workbench.core.arrays import Complexes, Floats


def hann(size: int) -> Floats:
    """`np.hanning` in single precision, for two samples or more."""
    angles = np.arange(size, dtype=np.float32) * np.float32(np.pi / (size - 1))
    return np.asarray(np.square(np.sin(angles)))


def padded_rfft(rows: Floats, size: int) -> Complexes:
    """`np.fft.rfft(rows, size, norm="forward")`, of rows that are no longer than `size`."""
    return np.fft.rfft(zero_padded(rows, size), norm="forward")


def zero_padded(rows: np.ndarray, size: int) -> np.ndarray:
    padded = np.zeros((*rows.shape[:-1], size), rows.dtype)
    padded[..., : rows.shape[-1]] = rows
    return padded
