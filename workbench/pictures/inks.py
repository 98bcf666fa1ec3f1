"""Colours for contours, such that neighbours differ. They are drawn with a dark edge."""

import heapq
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from workbench.core.arrays import Floats

INKS = ("#ffffff", "#7dff5a", "#ff7ae6", "#ffa23a", "#3df5e0", "#b9a0ff", "#ff7d7d")
_PAUSE = 0.15  # s after a contour's end for which its colour stays taken


class Curve(Protocol):
    @property
    def times(self) -> Floats: ...

    @property
    def hertz(self) -> Floats: ...


def ink_numbers(
    curves: Sequence[Curve], count: int = len(INKS), *, varied: bool = True
) -> list[int]:
    """For each curve one of `count` colours that none beside it has, or else that of the farthest.

    If `varied`, a curve prefers a colour that follows from its start, so that an edit recolours
    few others. Otherwise all prefer the first.
    """
    starts = [float(curve.times[0]) for curve in curves]
    numbers, sounding = [0] * len(curves), list[tuple[float, int]]()
    for index in sorted(range(len(curves)), key=starts.__getitem__):
        while sounding and sounding[0][0] < starts[index]:
            heapq.heappop(sounding)
        taken, liked = (
            {numbers[other] for _, other in sounding},
            round(200 * starts[index]) * varied,
        )
        turns = ((liked + turn) % count for turn in range(count))
        if (free := next((number for number in turns if number not in taken), None)) is None:
            nearest = [np.inf] * count
            for _, other in sounding:
                gap = _gap(curves[index], curves[other])
                nearest[numbers[other]] = min(nearest[numbers[other]], gap)
            free = nearest.index(max(nearest))
        numbers[index] = free
        heapq.heappush(sounding, (float(curves[index].times[-1]) + _PAUSE, index))
    return numbers


def _gap(one: Curve, other: Curve) -> float:
    """The hertz between them where they are closest. The `other` began first."""
    shared = slice(0, max(int(one.times.searchsorted(other.times[-1] + _PAUSE)), 1), 4)
    beside = np.interp(one.times[shared], other.times, other.hertz)
    return float(abs(beside - one.hertz[shared]).min())
