"""From fragments to tracks that run on through crossings, gaps and steps."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.calls.whistles.ridges import Points

_END = 14  # points that give the direction of a track's end
_OVERLAP = 20  # frames by which an echo may outlast the start of the next fragment
_BRIEF = 8  # frames: the gap that a step or a sharp turn may leave
_STEP, _STEP_COST = 0.25, 1.6  # the largest jump, as a share of the frequency
_FADE = 30.0  # dB of difference in level that make a join doubtful
_ROUNDS = ((1.2, True), (2.0, True), (1.6, False), (2.8, True), (2.6, False))
"""The highest cost, and whether gaps must be brief. Sure joins give the rest better directions."""


class End(NamedTuple):
    """Where a track is at one of its ends, and where it is heading."""

    frame: int
    hertz: float
    slope: float
    level: float
    overtone: float


def bridged(tracks: list[Points], longest_gap: int) -> list[Points]:
    """Join each track to the one that continues it most smoothly, within so many frames."""
    for most, brief in _ROUNDS:
        tracks = sorted(tracks, key=lambda track: track["frame"][0])
        onward: dict[int, int] = {}
        taken = set()
        joins = _joins(tracks, min(_BRIEF, longest_gap) if brief else longest_gap)
        for _, earlier, later in sorted(join for join in joins if join[0] <= most):
            if earlier not in onward and later not in taken:
                onward[earlier] = later
                taken.add(later)
        for earlier in sorted(onward, reverse=True):
            rest = tracks[onward[earlier]]
            tracks[earlier] = np.concatenate([before(tracks[earlier], rest["frame"][0]), rest])
        tracks = [track for index, track in enumerate(tracks) if index not in taken]
    return tracks


def before(track: Points, frame: int) -> Points:
    return track[: np.searchsorted(track["frame"], frame)]


def _joins(tracks: list[Points], longest_gap: int) -> Iterator[tuple[float, int, int]]:
    """The cost of each join that is possible, and its two tracks, which are in order of start."""
    heads = [end_of(track[:_END], 0) for track in tracks]
    starts = [head.frame for head in heads]
    for earlier, track in enumerate(tracks):
        tail = end_of(track[-_END:], -1)
        soonest = max(tail.frame - _OVERLAP, starts[earlier] + 1)
        latest = tail.frame + longest_gap + 1
        for later in range(bisect_left(starts, soonest), bisect_right(starts, latest)):
            head, shorter = heads[later], min(len(track), len(tracks[later]))
            gap = head.frame - tail.frame
            if not -shorter < 1.5 * gap <= 4 * shorter:
                continue
            cost = _cost(tail, head, shorter)
            if gap < 0 and abs(head.hertz - tail.hertz) < _STEP * tail.hertz:
                without_echo = end_of(before(track, head.frame)[-_END:], -1)
                cost = min(cost, _cost(without_echo, head, shorter))
            yield cost + abs(gap) / (longest_gap + 2 * _END), earlier, later


def _cost(tail: End, head: End, shorter: int) -> float:
    """Short tracks are less to be trusted: `shorter` counts the points of the shorter one."""
    sturdy = shorter >= 2 * _END and min(head.overtone, tail.overtone) < 0.5
    return doubt(tail, head, may_step=sturdy) + 2 / shorter


def doubt(tail: End, head: End, *, may_step: bool = False) -> float:
    """About 1 for each way in which a join is doubtful.

    Slopes are in Hz a frame. The steeper a track and the longer a gap, the further it may miss.
    """
    gap = head.frame - tail.frame
    miss = abs(head.hertz - tail.hertz - gap * (tail.slope + head.slope) / 2)
    steepest = max(abs(tail.slope), abs(head.slope))
    turn = abs(head.slope - tail.slope) / (120 + steepest)
    course = turn + miss / (350 + (20 + steepest / 3) * (abs(gap) + 3))
    if may_step and abs(gap) <= _BRIEF and miss <= _STEP * tail.hertz:
        course = min(course, _STEP_COST + turn / 2 + miss / tail.hertz)
    return course + abs(head.level - tail.level) / _FADE + 1.5 * abs(head.overtone - tail.overtone)


def end_of(points: Points, which: int) -> End:
    """From the straight line through the points."""
    count, frames, hertz = len(points), points["frame"], points["hertz"]
    centre = frames.sum() / count
    centred = frames - centre
    slope = centred @ hertz / (centred @ centred) if count > 3 else points["slope"][which]
    return End(
        int(frames[which]),
        float(hertz.sum() / count + slope * (frames[which] - centre)),
        float(slope),
        float(points["level"].max()),
        int(np.count_nonzero(points["overtone"])) / count,
    )
