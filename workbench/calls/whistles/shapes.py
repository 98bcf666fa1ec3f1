"""How much whistles differ in the shape of their contours, and sorting them into types."""

from collections.abc import Sequence

import numpy as np
import scipy

from workbench.calls.whistles.contour import Contour
from workbench.core.arrays import Floats, Integers

LINKAGE = "ward"
ALIKE = 0.1


def embedding(contours: Sequence[Contour]) -> Floats:
    """A row for each contour: its log frequency at evenly spaced times."""
    rows = [np.log(one.at(np.linspace(one.start, one.end, 24))) for one in contours]
    return np.array(rows).reshape(-1, 24) / np.sqrt(24)


def distances(contours: Sequence[Contour]) -> Floats:
    points = embedding(contours)
    return np.asarray(scipy.spatial.distance.cdist(points, points))


def similar(contour: Contour, contours: Sequence[Contour]) -> list[int]:
    """The indices of the contours that resemble this one, the nearest first."""
    apart = np.linalg.norm(embedding(contours) - embedding([contour]), axis=1)
    return [int(index) for index in apart.argsort() if apart[index] < 0.1]


def types(apart: Floats, count: int) -> Integers:
    """For each contour its type, from 0 in order of first appearance, given their `distances`."""
    if len(apart) <= count:
        return np.arange(len(apart))
    merges = scipy.cluster.hierarchy.linkage(apart[np.triu_indices(len(apart), 1)], LINKAGE)
    clusters = scipy.cluster.hierarchy.fcluster(merges, count, "maxclust")
    _, firsts, numbers = np.unique(clusters, return_index=True, return_inverse=True)
    return np.asarray(firsts.argsort().argsort()[numbers])
