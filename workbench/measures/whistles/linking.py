"""From points to fragments, and from fragments to tracks that run through crossings and gaps."""

from collections.abc import Iterator

import numpy as np

from workbench.arrays import Floats, Integers
from workbench.measures.whistles.ridges import Points

_STRAY = 300.0  # Hz by which a point may miss the place that its neighbour's slope foretells
_FEWEST = 4  # points in a fragment
_NEAR = 700.0  # Hz within which a fragment that ends has run into another
_KNOT = 14  # frames for which two crossing whistles may be one line
_END = 14  # points that give the direction of a track's end
_OVERLAP = 8  # frames by which an echo may outlast the start of the next fragment
_STEP, _STEP_GAP = 0.25, 8  # the largest jump in frequency, and the frames that it may take
_ROUNDS = (1.0, 1.7, 2.5)  # sure joins come first, as they give the others better directions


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


def _joins(tracks: list[Points], longest_gap: int) -> Iterator[tuple[float, int, int]]:
    """The cost of each join that is possible, and its two tracks, which are in order of start."""
    starts = [int(track["frame"][0]) for track in tracks]
    heads = [_line(track[:_END], 0) for track in tracks]
    for earlier, track in enumerate(tracks):
        end = int(track["frame"][-1])
        hertz, slope = _line(track[-_END:], -1)
        soonest = max(end - _OVERLAP, (starts[earlier] + end) // 2 + 1)
        for later in range(*np.searchsorted(starts, (soonest, end + longest_gap + 2))):
            gap, shorter = starts[later] - end, min(len(track), len(tracks[later]))
            if gap > 2 * shorter or -2 * gap >= shorter:
                continue
            next_hertz, next_slope = heads[later]
            miss = abs(next_hertz - hertz - gap * (slope + next_slope) / 2)
            steepest = max(abs(slope), abs(next_slope))
            leeway = 350 + (20 + steepest / 3) * (abs(gap) + 3)
            cost = miss / leeway + abs(next_slope - slope) / (100 + steepest)
            cost += abs(gap) / (longest_gap + _END) + _FEWEST / shorter / 2
            if abs(gap) <= _STEP_GAP and shorter >= _END and miss <= _STEP * hertz:
                cost = min(cost, _ROUNDS[-1] - 0.1 + 0.1 * miss / hertz)
            yield cost, earlier, later


def _line(points: Points, end: int) -> tuple[float, float]:
    """The frequency at one end of the straight line through the points, and its slope."""
    frames = points["frame"] - points["frame"][end]
    if len(points) < _FEWEST:
        return float(points["hertz"][end]), float(points["slope"][end])
    centre = frames.sum() / len(points)
    centred = frames - centre
    slope = float(centred @ points["hertz"] / (centred @ centred))
    return float(points["hertz"].sum() / len(points) - slope * centre), slope
