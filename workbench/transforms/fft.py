"""Fourier transforms in the forms that NumPy computes quickly.

It transforms several rows at once with SIMD, but only if it need not pad them, and it stays in
single precision only if it has a factor to scale by.
"""

from functools import lru_cache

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


class LongFft:
    """The FFT of one long real signal, as many short ones: Bailey's four-step algorithm.

    The spectrum is left as a matrix, whose cells are the `bins` of the whole. The half that follows
    from symmetry is left out.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self._rows = min(size & -size, 64)
        down, along = np.ogrid[: self._rows // 2 + 1, : size // self._rows]
        self.bins = down + self._rows * along
        self._twiddles = np.exp(-2j * np.pi / size * (down * along)).astype(np.complex64)

    def forward(self, samples: Floats) -> Complexes:
        """Divided by `size`."""
        columns = np.fft.rfft(samples.reshape(self._rows, -1), axis=0, norm="forward")
        columns *= self._twiddles
        return np.fft.fft(columns, norm="forward")

    def inverse(self, spectrum: Complexes) -> Floats:
        """Divided by `size` too."""
        columns = np.fft.ifft(spectrum)
        columns *= self._twiddles.conj()
        return np.fft.irfft(columns, self._rows, axis=0).ravel()


long_fft = lru_cache(4)(LongFft)
