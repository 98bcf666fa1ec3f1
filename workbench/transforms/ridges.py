"""A ridge filter: sums of a spectrogram along short straight lines of many slopes."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations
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
        for offsets in self._offsets(width).tolist():
            yield _shifted_sum(cells, tuple(offsets), count)

    def cropped(self, flat: NDArray[Any], width: int) -> NDArray[Any]:
        """One of the `sums` as [frame, bin], without its margins. `width` includes them."""
        return flat.reshape(-1, width)[:, self.margin : -self.margin]

    def _offsets(self, width: int) -> Integers:
        """Indexed [slope, step along the line]."""
        steps = np.arange(-self._reach, self._reach + 1)
        shifts = np.rint(np.outer(self.slopes, steps)).astype(int)
        return np.asarray((self._reach + 1 + steps) * width + shifts)


def _shifted_sum(cells: NDArray[Any], offsets: tuple[int, ...], count: int) -> NDArray[Any]:
    """The sum of `count` cells from each offset on, of which there are two or more.

    Pairs that are equally far apart share one addition, which halves the work for a line.
    """
    step, firsts, singles = _paired(offsets)
    if len(firsts) > 1:
        total = _shifted_sum(cells[:-step] + cells[step:], firsts, count)
    else:
        total = cells[firsts[0] :][:count] + cells[firsts[0] + step :][:count]
    for offset in singles:
        total += cells[offset:][:count]
    return total


@lru_cache(1024)
def _paired(offsets: tuple[int, ...]) -> tuple[int, tuple[int, ...], tuple[int, ...]]:
    """The step that pairs most of the rising offsets, the first of each pair, and the unpaired."""

    def by(step: int) -> tuple[int, tuple[int, ...], tuple[int, ...]]:
        firsts, free = [], set(offsets)
        for offset in offsets:
            if {offset, offset + step} <= free:
                free -= {offset, offset + step}
                firsts.append(offset)
        return step, tuple(firsts), tuple(sorted(free))

    steps = sorted({later - first for first, later in combinations(offsets, 2)})
    return max(map(by, steps), key=lambda pairing: len(pairing[1]))
