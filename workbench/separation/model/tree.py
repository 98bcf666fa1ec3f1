"""A dendrogram: its branches, its building from distances, and its shape as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from workbench.core.arrays import Flags, Floats, Integers


@dataclass(frozen=True, eq=False)
class Branch:
    """A component, or branches that join at `height`. `leaves` are in drawing order."""

    leaves: tuple[int, ...]
    height: float = 0.0
    children: tuple["Branch", ...] = ()

    @classmethod
    def joining(cls, children: Sequence["Branch"], height: float) -> "Branch":
        """The children in order of their first leaves. A single one is returned as it is."""
        ordered = tuple(sorted(children, key=lambda one: one.leaves[0]))
        leaves = tuple(leaf for child in ordered for leaf in child.leaves)
        return cls(leaves, height, ordered) if len(ordered) != 1 else ordered[0]

    def cut(self, height: float) -> list["Branch"]:
        """The clusters of the dendrogram cut at `height`."""
        found, waiting = [], [self]
        while waiting:
            branch = waiting.pop()
            if branch.height <= height or not branch.children:
                found.append(branch)
            else:
                waiting += branch.children[::-1]
        return found

    def clusters(self, height: float) -> list[int]:
        """For each component, the number of its cluster when cut at `height`."""
        found = {leaf: n for n, branch in enumerate(self.cut(height)) for leaf in branch.leaves}
        return [found[leaf] for leaf in sorted(found)]

    def branches(self) -> list["Branch"]:
        """This branch and all below it, in post-order."""
        found, waiting = [], [self]
        while waiting:
            found.append(waiting.pop())
            waiting += found[-1].children
        return found[::-1]

    @cached_property
    def table(self) -> "BranchTable":
        return BranchTable(self)


class BranchTable:
    """A tree's `branches` as arrays, so that thousands can be drawn and searched at once.

    `order` lists the leaves from left to right, and `places` is its inverse. Each branch has a
    height, a parent (the root is its own), and a centre and two ends, counted in places.
    """

    def __init__(self, tree: Branch) -> None:
        self.branches, self.order = tree.branches(), np.array(tree.leaves, int)
        self.places = np.argsort(self.order)
        numbers = {branch: number for number, branch in enumerate(self.branches)}
        places, parents = self.places.tolist(), list(range(len(numbers)))
        centres: list[float] = []
        ends = []
        for number, branch in enumerate(self.branches):
            below = [numbers[child] for child in branch.children]
            for child in below:
                parents[child] = number
            feet = [centres[child] for child in below] or [places[branch.leaves[0]]]
            ends.append((feet[0], feet[-1]))
            centres.append((feet[0] + feet[-1]) / 2)
        self.parents, self.centres, self.ends = map(np.array, (parents, centres, ends))
        self.heights = np.array([branch.height for branch in self.branches])
        self._first = self.places[[branch.leaves[0] for branch in self.branches]]
        self.sizes = np.array([len(branch.leaves) for branch in self.branches])

    def count_of(self, leaves: Flags) -> Integers:
        """For each branch, how many of its leaves are among these."""
        counts = np.cumsum(np.append(0, leaves[self.order]))
        return np.asarray(counts[self._first + self.sizes] - counts[self._first])

    def partings(self, leaves: Flags) -> Floats:
        """The heights below which a cut gives one more cluster of these leaves, highest first."""
        holding = np.flatnonzero(self.count_of(leaves)[:-1])
        forks = np.bincount(self.parents[holding], minlength=len(self.heights))
        return np.sort(np.repeat(self.heights, np.maximum(forks - 1, 0)))[::-1]


def constrained_dendrogram(
    distances: Floats, labels: Integers, linkage: str, tips: Sequence[Branch] | None = None
) -> Branch:
    """A dendrogram with a height at which it falls into the groups that `labels` give.

    Each group is completed before any two are joined, whatever way the groups were found. `tips`
    are what hangs from it for each row of the square `distances`: by default, that row's leaf.
    """
    rows = [[index] for index in range(len(labels))]
    branches = list(tips or (Branch((index,)) for index in range(len(labels))))
    if len(branches) < 2:
        return branches[0] if branches else Branch(())
    apart = distances + 100 * len(labels) * (labels[:, None] != labels)
    condensed = scipy.spatial.distance.squareform(apart, checks=False)
    mixed = [False] * len(labels)  # whether each branch holds more than one group
    highest = 0.0
    for first, second, height, _ in scipy.cluster.hierarchy.linkage(condensed, linkage):
        left, right = int(first), int(second)
        differ = labels[rows[left][0]] != labels[rows[right][0]]
        mixed.append(bool(differ) or mixed[left] or mixed[right])
        if mixed[-1]:
            height = max(distances[np.ix_(rows[left], rows[right])].mean(), 1.15 * highest + 0.01)
        highest = max(highest, float(height))
        rows.append(rows[left] + rows[right])
        branches.append(Branch.joining((branches[left], branches[right]), highest))
    return branches[-1]
