"""Laying the stretches out in two lanes, and carrying them through crossings and dropouts."""

from itertools import pairwise

import numpy as np

from workbench.core.arrays import Floats, Integers
from workbench.separation.methods.velocity.stretches import Stretch

_LONGEST_BRIDGE = 0.06  # seconds
_LONGEST_CROSSING = 0.2
_ON_COURSE = 0.03  # in log pitch
_OVERHANG = 2  # frames


def lanes_of(stretches: list[Stretch], sides: Integers) -> Integers:
    """A lane for each stretch, in which nothing else sounds: that of its side, where it can be."""
    lanes, free_from = sides.copy(), [0, 0]
    for index, stretch in enumerate(stretches):
        if free_from[lanes[index]] > stretch.first:
            lanes[index] = 1 - lanes[index]
        free_from[lanes[index]] = stretch.stop
    return lanes


def bridged(lane: list[Stretch], frames: int, step: float) -> list[Stretch]:
    """A lane's stretches, grown to meet halfway across each gap that a pitch could have crossed."""
    if not lane:
        return []
    heads = [np.full(min(_OVERHANG, lane[0].first), lane[0].hertz[0])]
    tails = []
    for earlier, later in pairwise(lane):
        tail, head = _bridge(earlier, later, step)
        tails.append(tail)
        heads.append(head)
    tails.append(np.full(min(_OVERHANG, frames - lane[-1].stop), lane[-1].hertz[-1]))
    return [
        Stretch(stretch.first - len(head), np.r_[head, stretch.hertz, tail])
        for head, stretch, tail in zip(heads, lane, tails, strict=True)
    ]


def _bridge(earlier: Stretch, later: Stretch, step: float) -> tuple[Floats, Floats]:
    gap, start, end = later.first - earlier.stop, earlier.hertz[-1], later.hertz[0]
    rise = np.log(end / start)
    # A slow crossing hides both pitches for longer, but each comes out where it was heading.
    swerve = max(abs(rise - gap * slope) for slope in (earlier.slopes()[1], later.slopes()[0]))
    longest = _LONGEST_CROSSING if swerve < _ON_COURSE else _LONGEST_BRIDGE
    if gap * step > longest or abs(rise) > 0.1 + 0.02 * gap:
        reach = min(_OVERHANG, gap // 2)
        return np.full(reach, start), np.full(reach, end)
    path = np.geomspace(start, end, gap + 2)[1:-1]
    return path[: gap // 2], path[gap // 2 :]
