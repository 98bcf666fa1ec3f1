"""Sorting calls into a stem for each direction, whatever their kind."""

import numpy as np

from workbench.calls.directions import sorting
from workbench.core.arrays import Floats, Integers
from workbench.separation.model.grouping import BACKGROUND, PALETTE
from workbench.separation.model.method import Decomposition, Suggestion


def suggest_directions(found: Decomposition, sources: int | None) -> Suggestion | None:
    """None if no call has a direction. Those that lack one share a stem, and so still count."""
    calls = {n: one.call for n, one in enumerate(found.components) if one.call and one.call.counts}
    rows, angles = np.array(list(calls), int), sorting.angles_of(list(calls.values()))
    known = np.isfinite(angles)
    if not known.any():
        return None
    rest = int(not known.all() and sources != 1)
    numbers = sorting.clusters(angles[known], sources and sources - rest, len(PALETTE) - rest)
    names: list[str] = []
    for number in range(numbers.max() + 1):
        names.append(sorting.direction_name(angles[known][numbers == number], names))
    labels = np.full(len(found.components), BACKGROUND)
    labels[rows] = len(names) + rest
    labels[rows[known]] = 1 + numbers
    every = np.full(len(labels), np.nan)
    every[rows] = angles

    def distances(columns: Integers) -> Floats:
        apart, unknown = sorting.dissimilarities(every, columns), np.isnan(every)
        neither = unknown[:, None] & unknown[columns]
        return np.where(neither, (labels[:, None] != labels[columns]) / 4, apart).astype(np.float32)

    stems = *names, *[sorting.NO_DIRECTION] * rest
    return Suggestion(stems, tuple(labels.tolist()), (), distances, sorting.LINKAGE)
