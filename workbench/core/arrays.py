"""Names for the kinds of array that pass between modules, and quick forms of common operations."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]
"""One channel of sound; full scale is ±1."""

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def energy_of(samples: Floats) -> float:
    """The sum of squares, in double precision, without a copy of the samples."""
    return float(np.einsum("i,i", samples, samples, dtype=float))


def at_least(values: Floats, least: float) -> Floats:
    """`np.maximum` with a number, for which NumPy has no SIMD loop, whereas `clip` has one."""
    return values.clip(least, np.inf)


def arcsinh(values: Floats) -> Floats:
    """`np.arcsinh` to within rounding, from functions that have SIMD loops."""
    return np.asarray(np.copysign(np.log(abs(values) + np.sqrt(np.square(values) + 1)), values))


def ragged(counts: Integers) -> tuple[Integers, Integers]:
    """For rows of these lengths laid end to end, each item's row and its place in that row."""
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]


def neighbourhoods(count: int, reach: int) -> Integers:
    """Indexed [offset, place]: the places within `reach` of each. The ends are repeated."""
    return (np.arange(-reach, reach + 1)[:, None] + np.arange(count)).clip(0, count - 1)
