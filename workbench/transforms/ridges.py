"""A ridge filter: sums of a spectrogram along short straight lines of many slopes."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.core.arrays import Floats, Integers


class RidgeFilter:
    """Lines that reach `reach` frames either way: level, and up and down by `rises` bins a frame.

    The methods take a spectrogram, [frame, bin], padded by `reach` + 1 frames and `margin` bins on
    each side. It is flattened, so that a line is a set of offsets and each sum is contiguous.
    """

    def __init__(self, reach: int, rises: Sequence[float]) -> None:
        self.slopes: Floats = np.array([0, *rises, *(-rise for rise in rises)])
        self.margin = round(reach * max(rises))
        self._reach = reach

    def sums(self, padded: NDArray[Any]) -> Iterator[NDArray[Any]]:
        """For each slope, the sum along the line through each cell. Flat, margins included."""
        cells, width = padded.ravel(), padded.shape[1]
        count = len(cells) - 2 * (self._reach + 1) * width
        for first, *others in self._offsets(width).tolist():
            total = cells[first : first + count].copy()
            for offset in others:
                total += cells[offset : offset + count]
            yield total

    def cropped(self, flat: NDArray[Any], width: int) -> NDArray[Any]:
        """One of the `sums` as [frame, bin], without its margins. `width` includes them."""
        return flat.reshape(-1, width)[:, self.margin : -self.margin]

    def _offsets(self, width: int) -> Integers:
        """Indexed [slope, step along the line]."""
        steps = np.arange(-self._reach, self._reach + 1)
        shifts = np.rint(np.outer(self.slopes, steps)).astype(int)
        return np.asarray((self._reach + 1 + steps) * width + shifts)
