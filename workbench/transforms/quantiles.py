"""Quantiles of many short windows, as running medians need them."""

import math
from functools import cache

import numpy as np

from workbench.core.arrays import Floats, Integers

_MANY = 12_000  # windows, from which a selection network is quicker than sorting each
_BATCH = 40_000  # windows at once, which keeps the work in the processor's cache


def mirrored(values: Floats, before: int, after: int) -> Floats:
    """Extended along the last axis, as by `np.pad` with "reflect", whose overhead is large."""
    if max(before, after) >= values.shape[-1]:
        return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(before, after)], "reflect")
    return np.concatenate([values[..., before:0:-1], values, values[..., -2 : -2 - after : -1]], -1)


def ranked(values: Floats, offsets: Integers, stride: int, count: int, rank: int) -> Floats:
    """In each of `count` windows along the last axis, the value with that `rank`, counted from 0.

    Window k holds the values at `offsets` + k × `stride`.
    """
    if count * values[..., 0].size < _MANY:
        windows = values.take(stride * np.arange(count)[:, None] + offsets, -1, mode="clip")
        windows.sort()
        return windows[..., rank].copy()
    columns, step = np.ascontiguousarray(values.T), max(_BATCH // values[..., 0].size, 1)
    found = np.empty((*values.shape[:-1], count), values.dtype)
    for first in range(0, count, step):
        batch = found.T[first : first + step]
        wires = [columns[first * stride + at :: stride][: len(batch)] for at in offsets.tolist()]
        batch[:] = _selected(wires, rank)
    return found


def _selected(wires: list[Floats], rank: int) -> Floats:
    for low, high, wants_low, wants_high in _selection_network(len(wires), rank):
        pair = wires[low], wires[high]
        if wants_low:
            wires[low] = np.minimum(*pair)
        if wants_high:
            wires[high] = np.maximum(*pair)
    return wires[rank]


@cache
def _selection_network(size: int, rank: int) -> list[tuple[int, int, bool, bool]]:
    """The comparators of Batcher's merge exchange sort on which one output depends.

    Each is its two wires, and whether each of their results is used. See Knuth, "The Art of
    Computer Programming", algorithm 5.2.2M.
    """
    pairs, top = [], 1 << (size - 1).bit_length() >> 1
    bit = top
    while bit:
        limit, wanted, distance = top, 0, bit
        while distance:
            pairs += [(n, n + distance) for n in range(size - distance) if n & bit == wanted]
            limit, wanted, distance = limit >> 1, bit, limit - bit
        bit >>= 1
    used, network = {rank}, []
    for low, high in reversed(pairs):
        if low in used or high in used:
            network.append((low, high, low in used, high in used))
            used |= {low, high}
    return network[::-1]


def percentile(values: Floats, percent: float) -> Floats:
    """`np.percentile` along the last axis, by sorting, which is several times as quick."""
    ordered, place = np.sort(values), percent / 100 * (values.shape[-1] - 1)
    below, above = ordered[..., math.floor(place)], ordered[..., math.ceil(place)]
    return np.asarray(below + (above - below) * (place % 1))


def median(values: Floats) -> float:
    """Of finite values in one dimension, without the overhead of `np.median`."""
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2


def running_median(values: Floats, reach: int) -> Floats:
    """Of the values within `reach` of each, in one dimension. The ends are repeated."""
    windows = values.take(
        np.arange(len(values))[:, None] + np.arange(-reach, reach + 1), mode="clip"
    )
    windows.sort()
    return windows[:, reach]
