"""From points to fragments, and from fragments to tracks that run through crossings and gaps."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.arrays import Floats, Integers
from workbench.measures.whistles.ridges import Points

_STRAY = 300.0  # Hz by which a point may miss the place that its neighbour's slope foretells
_FEWEST = 4  # points in a fragment
_NEAR = 700.0  # Hz within which a fragment that ends has run into another
_KNOT = 14  # frames for which two crossing whistles may be one line
_END = 14  # points that give the direction of a track's end
_OVERLAP = 20  # frames by which an echo may outlast the start of the next fragment
_STEP, _STEP_GAP = 0.25, 8  # the largest jump in frequency, and the frames that it may take
_STEP_COST = 1.7
_FADE = 30.0  # dB of difference in level that make a join doubtful
_ROUNDS = (1.2, 2.0, 2.8)  # sure joins come first, as they give the others better directions


def fragments(points: Points) -> list[Points]:
    """Unbroken runs of points, cut wherever two of them meet."""
    following = _following(points)
    runs = []
    for first in np.setdiff1d(np.flatnonzero(following >= 0), following).tolist():
        run = [first]
        while (later := following[run[-1]]) >= 0:
            run.append(later)
        if len(run) >= _FEWEST:
            runs.append(points[run])
    return list(_untangled(runs))


def bridged(tracks: list[Points], longest_gap: int) -> list[Points]:
    """Join each track to the one that continues it most smoothly, within so many frames."""
    for most in _ROUNDS:
        tracks = sorted(tracks, key=lambda track: track["frame"][0])
        onward: dict[int, int] = {}
        taken = set()
        for cost, earlier, later in sorted(_joins(tracks, longest_gap)):
            if cost <= most and earlier not in onward and later not in taken:
                onward[earlier] = later
                taken.add(later)
        for earlier in sorted(onward, reverse=True):
            head, tail = tracks[earlier], tracks[onward[earlier]]
            tracks[earlier] = np.concatenate([head[head["frame"] < tail["frame"][0]], tail])
        tracks = [track for index, track in enumerate(tracks) if index not in taken]
    return tracks


def _following(points: Points) -> Integers:
    """For each point, the one in the next frame such that each is the other's best match, or -1."""
    following = np.full(len(points), -1)
    if not len(points):
        return following
    # One axis for time and frequency, on which frames lie too far apart to be confused.
    frame = 1e7
    place = (points["frame"] - points["frame"][0]) * frame + points["hertz"]
    ahead, behind = place + (frame + points["slope"]) / 2, place - (frame + points["slope"]) / 2
    later, earlier = _nearest(behind, ahead), _nearest(ahead, behind)
    close = abs(behind[later] - ahead) < _STRAY + abs(points["slope"]) / 2
    return np.where(close & (earlier[later] == np.arange(len(points))), later, following)


def _nearest(values: Floats, wanted: Floats) -> Integers:
    order = np.argsort(values)
    return order[np.searchsorted((values[order][1:] + values[order][:-1]) / 2, wanted)]


def _untangled(runs: list[Points]) -> Iterator[Points]:
    """Where whistles cross, one run ends and the other may go on along either whistle."""
    ends = np.array([run[end] for run in runs if len(run) >= 2 * _FEWEST for end in (0, -1)])
    if not len(ends):
        yield from runs
        return
    for run in runs:
        places = ends["frame"] - run["frame"][0]
        inside = (places >= _FEWEST) & (places < len(run) - _FEWEST)
        places = places[inside]
        cuts = np.unique(places[abs(run["hertz"][places] - ends["hertz"][inside]) < _NEAR])
        for index, piece in enumerate(np.split(run, cuts)):
            if index in (0, len(cuts)) or len(piece) > _KNOT:
                yield piece


class _End(NamedTuple):
    """Where a track is at one of its ends, and where it is heading."""

    frame: int
    hertz: float
    slope: float
    level: float


def _joins(tracks: list[Points], longest_gap: int) -> Iterator[tuple[float, int, int]]:
    """The cost of each join that is possible, and its two tracks, which are in order of start."""
    heads = [_end(track[:_END], 0) for track in tracks]
    starts = [head.frame for head in heads]
    for earlier, track in enumerate(tracks):
        tail = _end(track[-_END:], -1)
        soonest = max(tail.frame - _OVERLAP, starts[earlier] + 1)
        latest = tail.frame + longest_gap + 1
        for later in range(bisect_left(starts, soonest), bisect_right(starts, latest)):
            gap, shorter = starts[later] - tail.frame, min(len(track), len(tracks[later]))
            if -shorter < 1.5 * gap <= 4 * shorter:
                cost = _cost(tail, heads[later], shorter) + abs(gap) / (longest_gap + _END)
                yield cost, earlier, later


def _cost(tail: _End, head: _End, shorter: int) -> float:
    """About 1 for each way in which a join is doubtful. `shorter` counts the points of a track."""
    gap = head.frame - tail.frame
    miss = abs(head.hertz - tail.hertz - gap * (tail.slope + head.slope) / 2)
    steepest = max(abs(tail.slope), abs(head.slope))
    turn = abs(head.slope - tail.slope) / (120 + steepest)
    doubt = turn + abs(head.level - tail.level) / _FADE + _FEWEST / shorter / 2
    leeway = 350 + (20 + steepest / 3) * (abs(gap) + 3)
    if abs(gap) <= _STEP_GAP and shorter >= 2 * _END and miss <= _STEP * tail.hertz:
        return doubt + min(miss / leeway, _STEP_COST + miss / tail.hertz)
    return doubt + miss / leeway


def _end(points: Points, which: int) -> _End:
    """From the straight line through the points."""
    frame, level = int(points["frame"][which]), float(points["level"].max())
    if len(points) < _FEWEST:
        return _End(frame, float(points["hertz"][which]), float(points["slope"][which]), level)
    centre = points["frame"].sum() / len(points)
    centred = points["frame"] - centre
    slope = float(centred @ points["hertz"] / (centred @ centred))
    hertz = points["hertz"].sum() / len(points) + slope * (frame - centre)
    return _End(frame, float(hertz), slope, level)
