"""Whistles that cross at a shallow angle are one line for a while. Which is which?"""

import itertools

import numpy as np

from workbench.calls.whistles.bridging import before, doubt, end_of
from workbench.calls.whistles.linking import NEAR
from workbench.calls.whistles.ridges import Points
from workbench.core.arrays import Floats, Integers

LONGEST_KNOT = 100
"""Frames for which one whistle may hide another."""

_ARM = 24  # points on either side of a knot that show where a whistle is heading
_PLAUSIBLE = 1.2
_CLEARLY = 0.7  # tracks swap only if that leaves this share of the doubt


def through_crossings(tracks: list[Points]) -> list[Points]:
    long = _resurfaced([track for track in tracks if len(track) >= _ARM])
    for one, other in itertools.combinations(range(len(long)), 2):
        for start, stop in _knots(long[one], long[other]):
            long[one], long[other] = _straighter(long[one], long[other], start, stop)
    return long + [track for track in tracks if len(track) < _ARM]


def _resurfaced(tracks: list[Points]) -> list[Points]:
    """Join a track that runs into another to the one that leaves it on the same course."""
    tracks = sorted(tracks, key=lambda track: track["frame"][0])
    ends = np.array([(track["frame"][0], track["frame"][-1]) for track in tracks]).reshape(-1, 2)
    gaps = ends[None, :, 0] - ends[:, None, 1]
    taken = set()
    for earlier, later in np.argwhere((gaps > 0) & (gaps <= LONGEST_KNOT))[::-1].tolist():
        arrives, leaves = tracks[earlier], tracks[later]
        if later in taken or arrives["frame"][-1] >= leaves["frame"][0]:
            continue
        tips = np.concatenate([arrives[-1:], leaves[:1]])
        start, stop = tips["frame"]
        for host in (
            tracks[at] for at in np.flatnonzero((ends[:, 0] < start) & (ends[:, 1] > stop))
        ):
            if (abs(_hertz_at(host, tips["frame"]) - tips["hertz"]) < NEAR).all():
                ways = (arrives, leaves), (arrives, host[host["frame"] >= stop])
                if min(_doubt(*way) for way in ways) < _PLAUSIBLE:
                    tracks[earlier] = np.concatenate([arrives, leaves])
                    taken.add(later)
                    break
    return [track for index, track in enumerate(tracks) if index not in taken]


def _knots(one: Points, other: Points) -> list[list[int]]:
    """The spans of frames in which two tracks come together and part again."""
    start = max(one["frame"][0], other["frame"][0])
    stop = min(one["frame"][-1], other["frame"][-1])
    if stop - start < _ARM:
        return []
    frames = np.arange(start, stop)
    near = abs(_hertz_at(one, frames) - _hertz_at(other, frames)) < NEAR
    edges = start + np.flatnonzero(np.diff(near, prepend=False, append=False))
    return [span for span in edges.reshape(-1, 2).tolist() if span[1] - span[0] <= LONGEST_KNOT]


def _straighter(one: Points, other: Points, start: int, stop: int) -> tuple[Points, Points]:
    a, b = (before(track, start) for track in (one, other))
    c, d = (track[track["frame"] >= stop] for track in (one, other))
    if min(map(len, (a, b, c, d))) < _ARM // 2:
        return one, other
    if _doubt(a, d) + _doubt(b, c) < _CLEARLY * (_doubt(a, c) + _doubt(b, d)):
        return np.concatenate([a, d]), np.concatenate([b, c])
    return one, other


def _doubt(earlier: Points, later: Points) -> float:
    return doubt(end_of(earlier[-_ARM:], -1), end_of(later[:_ARM], 0))


def _hertz_at(track: Points, frames: Integers) -> Floats:
    hertz: Floats = np.interp(frames, track["frame"], track["hertz"])
    return hertz
