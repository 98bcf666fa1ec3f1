"""The short-time Fourier transform and its exact inverse."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.core.arrays import Complexes, Flags, Floats, Integers

ALL = slice(None)
_BATCH_SAMPLES = 1 << 16  # transformed at once, which keeps the work in the processor's cache
SPARSE = 0.5
"""The share of frames that sound, below which it pays to pick them out."""


def picked(sounding: Flags) -> Integers | slice:
    """The frames to be worked on. In a stem of empty sea nearly all are silent."""
    return np.flatnonzero(sounding) if sounding.mean() < SPARSE else ALL


def fast_size(least: float) -> int:
    """The smallest even length from `least` up whose FFT is quick: 2ⁿ times 1, 3, 5, 9 or 15."""
    whole = max(2, int(np.ceil(least)))
    return min(odd << max(1, (-(-whole // odd) - 1).bit_length()) for odd in (1, 3, 5, 9, 15))


@dataclass(frozen=True)
class Stft:
    """A Hann window of `size` samples moved by `hop`, and padded to `padding` times its length.

    Coefficients are indexed [frame, bin]. Frame k is centred on sample k × hop. They are divided
    by the window's sum, so a sine of amplitude A peaks at A/2 whatever the window.
    Single precision in gives single precision out.
    """

    size: int
    hop: int
    padding: int = 1

    @classmethod
    @lru_cache(32)
    def lasting(cls, seconds: float, rate: int, overlap: int = 4) -> "Stft":
        """A window of about `seconds`, with `overlap` frames over each sample."""
        hop = fast_size(seconds * rate / overlap * 0.94)
        return cls(hop * overlap, hop)

    @cached_property
    def window(self) -> Floats:
        return np.hanning(self.size + 1)[:-1]

    @property
    def fft_size(self) -> int:
        return self.size * self.padding

    def frequencies(self, rate: int) -> Floats:
        return np.fft.rfftfreq(self.fft_size, 1 / rate)

    def frame_count(self, length: int) -> int:
        return -(-length // self.hop) + 1

    def forward(self, samples: Floats) -> Complexes:
        return self.unpadded(self.padded(samples))

    def padded(self, samples: Floats) -> Floats:
        """With the silence before and after that `forward` takes them to have."""
        length, start = (self.frame_count(len(samples)) - 1) * self.hop + self.size, self.size // 2
        padded = np.empty(length, samples.dtype)
        padded[:start] = padded[start + len(samples) :] = 0
        padded[start : start + len(samples)] = samples
        return padded

    def sounding(self, samples: Floats) -> Integers | slice:
        """The frames of `unpadded` that are not silent, if few enough to be `picked`."""
        hops = np.logical_or.reduceat(samples != 0, np.arange(0, len(samples), self.hop))
        reach, count = -(-self.size // self.hop), self._fitting(len(samples))
        return picked(np.convolve(hops, np.ones(reach, bool))[reach - 1 :][:count])

    def unpadded(self, samples: Floats, only: Integers | slice = ALL) -> Complexes:
        """The frames that fit, or `only` some of them. The first begins at the first sample."""
        # norm="forward" keeps numpy in single precision, which is three times as fast.
        windows, count = _windows(self, samples.dtype)[0], self._fitting(len(samples))
        if not (only is ALL and self._is_tiled(count)):
            frames = sliding_window_view(samples, self.size)[:: self.hop][only]
            return np.fft.rfft(frames * windows[: self.size], self.fft_size, norm="forward")
        cells = np.empty((count, self.size // 2 + 1), np.result_type(windows, np.complex64))
        for rows, span in self._tiles(count, self.size // self.hop):
            windowed = samples[span] * windows[: span.stop - span.start]
            np.fft.rfft(windowed.reshape(-1, self.size), norm="forward", out=cells[rows])
        return cells

    def inverse(self, coefficients: Complexes, length: int, only: Integers | slice = ALL) -> Floats:
        """The sound whose transform is nearest to `coefficients`, in least squares.

        They may be those of `only` some frames, given by number. The others are then silent.
        """
        windows = _windows(self, coefficients.real.dtype)[1]
        count, ends = len(coefficients), -(-self.size // self.hop)
        if isinstance(only, slice) and self._is_tiled(count):
            total = np.zeros((count + ends, self.hop), windows.dtype)
            flat = total.ravel()
            for rows, span in self._tiles(count, ends):
                frames = np.fft.irfft(coefficients[rows], self.size).ravel()
                frames *= windows[: len(frames)]
                flat[span] += frames
        else:
            frames = np.fft.irfft(coefficients, self.fft_size)[:, : self.size]
            frames *= windows[: self.size]
            count = count if isinstance(only, slice) else self.frame_count(length)
            total = self._overlap_add(frames, count, only)
        # The windows' sum repeats with every hop, except near the ends.
        squares = (self.window**2).astype(windows.dtype)
        weights = self._overlap_add(squares[None], min(count, 2 * ends))
        weights[weights == 0] = 1
        repeats = len(total) - len(weights)
        total[:ends] /= weights[:ends]
        total[ends : ends + repeats] /= weights[ends]
        total[ends + repeats :] /= weights[ends:]
        return total.ravel()[self.size // 2 : self.size // 2 + length]

    def _fitting(self, length: int) -> int:
        return (length - self.size) // self.hop + 1

    @cached_property
    def _batch(self) -> int:
        return max(_BATCH_SAMPLES // self.size // 8 * 8, 8)

    def _is_tiled(self, count: int) -> bool:
        return self.padding == 1 and self.size % self.hop == 0 and count > 2 * self._batch

    def _tiles(self, count: int, overlap: int) -> Iterator[tuple[slice, slice]]:
        """Batches of frames that lie end to end, and their samples, which need no gathering."""
        for batch in range(0, count, overlap * self._batch):
            stop = min(batch + overlap * self._batch, count)
            for first in range(batch, min(batch + overlap, stop)):
                start, frames = first * self.hop, len(range(first, stop, overlap))
                yield slice(first, stop, overlap), slice(start, start + frames * self.size)

    def _overlap_add(self, frames: Floats, count: int, only: Integers | slice = ALL) -> Floats:
        shifts = -(-self.size // self.hop)
        total = np.zeros((count + shifts, self.hop), frames.dtype)
        for shift in range(shifts):
            part = frames[:, shift * self.hop : (shift + 1) * self.hop]
            total[shift : shift + count][only, : part.shape[1]] += part
        return total


@lru_cache(16)
def _windows(stft: Stft, kind: np.dtype[Any]) -> tuple[Floats, Floats]:
    """Those of the transform and of its inverse, each scaled, and repeated for a whole batch."""
    window, total = stft.window, stft.window.sum()
    forward, inverse = window * stft.fft_size / total, window * total
    return np.tile(forward.astype(kind), stft._batch), np.tile(inverse.astype(kind), stft._batch)
