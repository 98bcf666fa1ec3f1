"""Many tracks of ridge points in one array, so that they can be worked on all at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workbench.calls.whistles.tracer.points import Points
from workbench.core.arrays import Flags, Floats, Integers

_STRAY = 170.0  # Hz by which a point may miss the place that its neighbour's slope foretells
_TURN = 150.0  # Hz a frame by which their slopes may differ


@dataclass(frozen=True, eq=False)
class Tracks:
    """`points` lie track after track, each in order of frame. `labels` number the tracks from 0."""

    points: Points
    labels: Integers

    @classmethod
    def labelled(cls, points: Points, labels: Integers) -> "Tracks":
        """From points in any order, with any labels."""
        order = np.lexsort((points["frame"], labels))
        return cls.numbered(points.take(order), labels[order])

    @classmethod
    def numbered(cls, points: Points, labels: Integers) -> "Tracks":
        """From points in order, with labels that may skip numbers."""
        return cls(points, np.cumsum(np.diff(labels, prepend=labels[:1]) != 0))

    @cached_property
    def sizes(self) -> Integers:
        return np.bincount(self.labels)

    @cached_property
    def lasts(self) -> Integers:
        """The index of each track's last point."""
        return np.cumsum(self.sizes) - 1

    @cached_property
    def firsts(self) -> Integers:
        return self.lasts - self.sizes + 1

    @cached_property
    def since(self) -> Integers:
        """For each point, how many come before it in its track."""
        return np.arange(len(self.points)) - self.firsts[self.labels]

    @cached_property
    def until(self) -> Integers:
        """For each point, how many come after it in its track."""
        return self.lasts[self.labels] - np.arange(len(self.points))

    def __len__(self) -> int:
        return len(self.sizes)

    def __add__(self, other: "Tracks") -> "Tracks":
        points = np.concatenate([self.points, other.points])
        return Tracks(points, np.concatenate([self.labels, other.labels + len(self)]))

    def only(self, kept: Flags) -> "Tracks":
        """The tracks that are flagged."""
        inside = kept[self.labels]
        return Tracks(self.points.compress(inside), (np.cumsum(kept) - 1)[self.labels[inside]])

    def totals(self, values: Floats | Flags) -> Floats:
        """The sum over each track of a value for each point."""
        return np.asarray(np.bincount(self.labels, values), float)

    def means(self, values: Floats) -> Floats:
        return self.totals(values) / self.sizes

    def joined(self, earlier: Integers, later: Integers, doubts: Floats) -> "Tracks":
        """With each `earlier` track continued by a `later` one, which holds where they overlap."""
        ends = np.full(len(self), np.iinfo(int).max)
        ends[earlier] = self.points["frame"][self.firsts[later]]
        kept = np.flatnonzero(self.points["frame"] < ends[self.labels])
        labels = _chains(len(self), earlier, later)[self.labels]
        kept = kept[np.lexsort((self.points["frame"][kept], labels[kept]))]
        every, points = self.points["doubt"].copy(), self.points.take(kept)
        every[self.firsts[later]] = doubts
        points["doubt"] = every[kept]
        return Tracks.numbered(points, labels[kept])


def fragments(points: Points) -> Tracks:
    """Runs of points in consecutive frames, in which neighbours are each other's best match."""
    if not len(points):
        return Tracks(points, np.zeros(0, int))
    frames, hertz, slopes = points["frame"], points["hertz"], points["slope"]
    ahead, behind = _places(frames + 1, hertz + slopes / 2), _places(frames, hertz - slopes / 2)
    later, earlier = _nearest(behind, ahead), _nearest(ahead, behind)
    steepness = np.minimum(abs(slopes), abs(slopes[later]))
    linked = abs(behind[later] - ahead) < _STRAY + 0.4 * steepness
    linked &= abs(slopes[later] - slopes) < _TURN + 0.5 * steepness
    linked &= earlier[later] == np.arange(len(points))
    return Tracks.labelled(points, _chains(len(points), np.flatnonzero(linked), later[linked]))


def probabilities(points: Points) -> Floats:
    """That each point lies on a tone."""
    return np.asarray(0.5 + 0.5 * np.tanh(points["score"] / 2))


def _places(frames: Integers, hertz: Floats) -> Floats:
    """One axis for time and frequency, on which frames lie too far apart to be confused."""
    return np.asarray(frames * 1e6 + hertz)


def _nearest(values: Floats, wanted: Floats) -> Integers:
    order = np.argsort(values, kind="stable")
    return order[np.searchsorted((values[order][1:] + values[order][:-1]) / 2, wanted)]


def _chains(count: int, earlier: Integers, later: Integers) -> Integers:
    """For each item, the first of the chain that these links put it in (pointer jumping)."""
    first = np.arange(count)
    first[later] = earlier
    while ((further := first[first]) != first).any():
        first = further
    return first
