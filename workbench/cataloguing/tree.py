"""A dendrogram of whistles that falls into their types at one height."""

from collections.abc import Sequence

import numpy as np
import scipy

from workbench.cataloguing.catalogue import UNTYPED
from workbench.core.arrays import Floats, Integers
from workbench.separation.model.tree import Branch

_WITHIN, _BETWEEN = (0.0, 0.55), (0.65, 0.95)  # heights, with the untyped joined at 1


def tree_of_types(distances: Floats, labels: Integers) -> Branch:
    """Ward's linkage within each type, and average linkage between types.

    So a lower cut splits the most varied type, and a higher one merges the two most alike.
    """
    members = {id: np.flatnonzero(labels == id) for id in np.unique(labels).tolist()}
    merges = {id: _linkage(distances[np.ix_(own, own)], "ward") for id, own in members.items()}
    tallest = {id: float(own[:, 2].max(initial=1e-9)) for id, own in merges.items()}
    shared = max((height for id, height in tallest.items() if id != UNTYPED), default=1)
    branches = {}
    for id, own in members.items():
        heights = np.interp(merges[id][:, 2], (0, max(shared, tallest[id])), _WITHIN)
        branches[id] = _joined([Branch((leaf,)) for leaf in own.tolist()], merges[id], heights)
    untyped = branches.pop(UNTYPED, None)
    if not branches:
        return untyped or Branch(())
    shares = np.array([(labels == id) / len(members[id]) for id in branches], np.float32)
    between = _linkage(shares @ distances @ shares.T, "average")
    heights = np.interp(between[:, 2], (0, between[:, 2].max(initial=1e-9)), _BETWEEN)
    typed = _joined(list(branches.values()), between, heights + 1e-6 * np.arange(len(heights)))
    return Branch(typed.leaves + untyped.leaves, 1, (typed, untyped)) if untyped else typed


def _linkage(distances: Floats, method: str) -> Floats:
    if len(distances) < 2:
        return np.zeros((0, 4))
    condensed = scipy.spatial.distance.squareform(distances, checks=False)
    return np.asarray(scipy.cluster.hierarchy.linkage(condensed, method))


def _joined(parts: Sequence[Branch], merges: Floats, heights: Floats) -> Branch:
    branches = list(parts)
    for (left, right), height in zip(merges[:, :2].astype(int), heights.tolist(), strict=True):
        branches.append(Branch.joining((branches[left], branches[right]), height))
    return branches[-1]
