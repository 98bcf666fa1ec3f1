"""Clustering more items than a square matrix of their distances could hold."""

import numpy as np

from workbench.core.arrays import Floats, Integers

MOST_EXEMPLARS = 1000  # more make a finer tree; time and memory grow with items times exemplars


def exemplars(labels: Integers) -> Integers:
    """The indices of all the items, or of an even sample of many, with one of every label."""
    count = len(labels)
    even = np.linspace(0, count - 1, min(count, MOST_EXEMPLARS)).round().astype(int)
    return np.union1d(even, np.unique(labels, return_index=True)[1])


def nearest_exemplar(distances: Floats, columns: Integers, labels: Integers) -> Integers:
    """For each item, the column of the nearest exemplar with its label. An exemplar is its own.

    `distances` are indexed [item, column], and `columns` are the exemplars' indices.
    """
    nearest = np.where(labels[:, None] == labels[columns], distances, np.inf).argmin(axis=1)
    nearest[columns] = np.arange(len(columns))
    return np.asarray(nearest)
