"""Clustering from a square matrix of distances. Groups are numbered from 0."""

import numpy as np
import scipy

from workbench.core.arrays import Floats, Integers

MOST_SUGGESTED = 5
STARTS = 24


def hierarchical(distances: Floats, count: int, linkage: str) -> Integers:
    """The dendrogram cut into `count` branches, or into single components if there are fewer."""
    if count >= len(distances):
        return np.arange(len(distances))
    tree = _tree(distances, linkage)
    tree[:, 2] = np.arange(len(tree))  # Tied heights would give too few branches.
    return np.asarray(scipy.cluster.hierarchy.fcluster(tree, count, "maxclust") - 1, int)


def k_means(distances: Floats, weights: Floats, start: Integers, seed: int) -> Integers:
    """Weighted kernel k-means: the best from `start` and from random centres, run side by side.

    scikit-learn's k-means needs points, and most of the measures give only distances.
    """
    count, squares = start.max() + 1, distances**2
    random = np.random.default_rng(seed)
    centres = np.argsort(random.exponential(size=(STARTS, len(start))) / weights)[:, :count]
    labels = np.vstack([start, squares[centres].argmin(axis=1)])
    for _ in range(30):
        members = (labels[:, None, :] == np.arange(count)[:, None]) * weights
        totals = members.sum(axis=2, keepdims=True)
        shares = members / np.maximum(totals, 1e-300)
        means = np.tensordot(shares, squares, 1)
        to_centres = means - (means * shares).sum(axis=2, keepdims=True) / 2
        to_centres[totals[..., 0] == 0] = np.inf
        labels, before = to_centres.argmin(axis=1), labels
        if np.array_equal(labels, before):
            break
    return np.asarray(labels[(to_centres.min(axis=1) @ weights).argmin()])


def natural_count(distances: Floats) -> int:
    """The number of branches at the widest gap in Ward's dendrogram."""
    if len(distances) < 4:
        return min(len(distances), 2)
    heights = _tree(distances, "ward")[::-1, 2][:MOST_SUGGESTED]
    return int(np.argmax(heights[:-1] - heights[1:])) + 2


def _tree(distances: Floats, linkage: str) -> Floats:
    pairs = distances[np.triu_indices(len(distances), 1)]
    return np.asarray(scipy.cluster.hierarchy.linkage(pairs, linkage))
