"""Clustering more items than a square matrix of their distances could hold."""

import numpy as np

from workbench.core.arrays import Floats, Integers

MOST_EXEMPLARS = 1000  # more make a finer tree
_MOST_DISTANCES = 3_000_000  # time and memory grow with items times exemplars
_FEWEST = 200


def exemplars(labels: Integers) -> Integers:
    """The indices of all the items, or of an even sample of many, with one of every label."""
    count = len(labels)
    wanted = min(count, MOST_EXEMPLARS, max(_MOST_DISTANCES // max(count, 1), _FEWEST))
    even = np.linspace(0, count - 1, wanted).round().astype(int)
    return np.union1d(even, np.unique(labels, return_index=True)[1])


def nearest_exemplar(distances: Floats, columns: Integers, labels: Integers) -> Integers:
    """For each item, the column of the nearest exemplar with its label. An exemplar is its own.

    `distances` are indexed [item, column], and `columns` are the exemplars' indices.
    """
    nearest = np.where(labels[:, None] == labels[columns], distances, np.inf).argmin(axis=1)
    nearest[columns] = np.arange(len(columns))
    return np.asarray(nearest)
