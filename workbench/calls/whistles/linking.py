"""From points to fragments, each of which surely belongs to one whistle."""

from collections.abc import Iterator

import numpy as np

from workbench.calls.whistles.ridges import Points
from workbench.core.arrays import Floats, Integers

NEAR = 700.0
"""Hz within which one whistle has run into another."""

_STRAY = 300.0  # Hz by which a point may miss the place that its neighbour's slope foretells
_FEWEST = 4  # points in a fragment
_KNOT = 14  # frames for which two crossing whistles may be one line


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
        cuts = np.unique(places[abs(run["hertz"][places] - ends["hertz"][inside]) < NEAR])
        for index, piece in enumerate(np.split(run, cuts)):
            if index in (0, len(cuts)) or len(piece) > _KNOT:
                yield piece
