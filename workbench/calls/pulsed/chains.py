"""Relinking the parts of two passes, each of which changes caller wherever the other is louder."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product

import numpy as np

from workbench.calls.pulsed.tracking import Part

_JUMP = 0.12  # of log rate from one frame to the next
_NEAR = 0.12  # of log rate, within which two parts meet, and by which a link may miss
_GAPS = range(-2, 9)  # frames between linked parts
_ARM = 8  # frames of an end that give its slope
_TURN = 5.0  # frames, by which a change of slope is weighed against a miss


def chained(louder: Sequence[Part], fainter: Sequence[Part]) -> list[list[Part]]:
    """Chains along which the rate does not jump, in order of start. The smoothest links win."""
    pieces = [piece for part in louder for piece in _pieces(part, fainter)]
    pieces += [piece for part in fainter for piece in _pieces(part, ())]
    pieces.sort(key=lambda piece: piece.first)
    links = sorted(
        (cost, a, b)
        for a, b in product(range(len(pieces)), repeat=2)
        if a < b and (cost := _link_cost(pieces[a], pieces[b])) < 2 * _NEAR
    )
    following: dict[int, int] = {}
    for _, a, b in links:
        if a not in following and b not in following.values():
            following[a] = b
    chains = []
    for place in sorted(set(range(len(pieces))) - set(following.values())):
        chains.append([pieces[place]])
        while (place := following.get(place, -1)) >= 0:
            chains[-1].append(pieces[place])
    return chains


def _pieces(part: Part, others: Sequence[Part]) -> Iterator[Part]:
    """Cut where it jumps, and where an end of one of the others runs into it."""
    logs = np.log(part.rates)
    cuts = {0, len(logs), *(np.flatnonzero(abs(np.diff(logs)) > _JUMP) + 1).tolist()}
    for other in others:
        for frame, rate in ((other.first, other.rates[0]), (other.stop, other.rates[-1])):
            place = frame - part.first
            if 2 < place < len(logs) - 2 and abs(logs[place] - np.log(rate)) < _NEAR:
                cuts.add(place)
    for first, stop in pairwise(sorted(cuts)):
        rates, scores = part.rates[first:stop], part.scores[first:stop]
        yield part._replace(first=part.first + first, rates=rates, scores=scores)


def _link_cost(before: Part, after: Part) -> float:
    if (gap := after.first - before.stop) not in _GAPS or after.stop <= before.stop:
        return np.inf
    tail, head = np.log(before.rates[-_ARM:]), np.log(after.rates[:_ARM])
    slopes = [(end[-1] - end[0]) / max(len(end) - 1, 3) for end in (tail, head)]
    miss = abs(head[0] - tail[-1] - (gap + 1) * np.mean(slopes))
    return float(miss + _TURN * abs(slopes[0] - slopes[1])) if miss < _NEAR else np.inf
