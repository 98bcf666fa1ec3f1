"""Sorting calls by the direction from which they came. A direction is not an animal."""

from collections.abc import Collection, Sequence
from itertools import count

import numpy as np

from workbench.arrays.plane_waves import mean_angle, turn
from workbench.calls.call import Call
from workbench.core.arrays import Floats, Integers
from workbench.core.exemplars import exemplars, nearest_exemplar

LINKAGE = "average"
NO_DIRECTION = "no direction"
NAME_PATTERN = rf"direction \d+°( \(\d+\))?|{NO_DIRECTION}"

_APART = 12.0  # degrees between the means of two directions that are suggested apart
_ONE_WAY = 30.0  # degrees about their mean, within which calls are named by it


def angles_of(calls: Sequence[Call]) -> Floats:
    return np.array([call.direction for call in calls], float)


def dissimilarities(angles: Floats, columns: Integers) -> Floats:
    """From each angle to those of `columns`: the chord of a circle of diameter 1, as the map draws.

    An unknown angle lies at its centre.
    """
    apart = abs(np.sin(np.radians(angles[:, None] - angles[columns]) / 2))
    apart = np.nan_to_num(apart, nan=0.5).astype(np.float32)
    apart[columns, np.arange(len(columns))] = 0
    return np.asarray(apart)


def clusters(angles: Floats, wanted: int | None, most: int) -> Integers:
    """For each angle its cluster, from 0 in order of angle: as many as `wanted`, or stand apart."""
    if len(angles) < 2:
        return np.zeros(len(angles), int)
    from scipy.cluster import hierarchy  # slow to import, and start-up does not need it

    unlabelled = np.zeros(len(angles), int)
    apart = abs(turn(angles[:, None] - angles[columns := exemplars(unlabelled)]))
    merges = hierarchy.linkage(apart[columns][np.triu_indices(len(columns), 1)], LINKAGE)
    number = wanted or min(1 + np.count_nonzero(merges[:, 2] > _APART), most)
    found = hierarchy.fcluster(merges, number, "maxclust")
    _, found = np.unique(found[nearest_exemplar(apart, columns, unlabelled)], return_inverse=True)
    means = [mean_angle(angles[found == n]) % 360 for n in range(found.max() + 1)]
    return np.asarray(np.argsort(means).argsort()[found])


def direction_name(angles: Floats, taken: Collection[str] = ()) -> str:
    """Such as "direction 135°", after their mean, and not one that is `taken`."""
    name = f"direction {round(mean_angle(angles)) % 360}°"
    names = (name if n == 1 else f"{name} ({n})" for n in count(1))
    return next(one for one in names if one not in taken)


def come_one_way(angles: Floats) -> bool:
    """Whether all are known, and near their mean."""
    return bool(len(angles)) and bool(np.all(abs(turn(angles - mean_angle(angles))) <= _ONE_WAY))
