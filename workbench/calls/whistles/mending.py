"""Mending in one stroke: a line takes its points from other contours, and their rests are relinked.

Also tracing a single line that has no contour yet.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import scipy

from workbench.audio.sound import Sound
from workbench.calls.matching import along, runs, without_crossings
from workbench.calls.whistles.contour import STEP, Contour, Whistle, cropped, joined
from workbench.calls.whistles.settings import WhistleSettings
from workbench.core.arrays import Flags

_HOLDS = 0.02  # a contour may hold the line's point if within this share of its frequency
_LAG = 0.006  # s by which two tracings of a steep sweep may differ besides
_STEADY = 0.06  # s over which the holders' distances are averaged, so that they seldom alternate
_CROSSING = 0.06  # s. A contour that holds the line for less, between its ends, only crosses it
_SHORTEST_REST = 0.12  # s. A shorter rest that links to nothing is dropped
_SLIVER = 0.05  # s. A shorter one has no direction, and links to nothing
_AGAIN = 0.6  # the share of a line that lies on an earlier stroke, if it is to replace that
_ARM = 0.05  # s of an end from which its direction is taken
_LONGEST_GAP, _MOST_OVERLAP = 0.3, 0.03  # s between two rests that are linked
_MISS, _MISS_A_SECOND = 350.0, 4000.0  # Hz by which a link may miss, and more for a longer gap
_HIDDEN = 700.0  # Hz from the line within which another whistle may have gone unseen
_TURN = 40_000.0  # Hz/s: a change of slope that alone rules a link out
_TRACED = 2.5  # s on either side of a click in which its line is sought
_LENIENT = WhistleSettings(threshold=3, shortest=0.04, lowest=200, longest_gap=0.15)
_ANY = (0, np.inf)


@dataclass(frozen=True, eq=False)
class _Piece:
    """A part of the contour `parent`. Each end is flagged if it was cut there."""

    contour: Whistle
    parent: Whistle
    head_cut: bool = False
    tail_cut: bool = False


def mended(
    line: Whistle, whistles: Sequence[Whistle], stroked: Collection[Whistle] = ()
) -> tuple[list[Whistle], list[Whistle]]:
    """The `whistles` that give way to the line, and what takes their place, the line first.

    Those that were `stroked` before stay whole, unless the line is mostly one of them again.
    """
    near = [
        one
        for one in whistles
        if one.start < line.end + _LONGEST_GAP and one.end > line.start - _LONGEST_GAP
    ]
    near = [one for one in near if one not in stroked or along(line, [one]).mean() > _AGAIN]
    pieces, taken = list[_Piece](), list[Whistle]()
    for whistle, held in zip(near, _held(line, near), strict=True):
        taken += _parts(whistle, held)
        pieces += [
            _Piece(part, whistle, part.start > whistle.start, part.end < whistle.end)
            for part in _parts(whistle, ~held)
        ]
    line = replace(line, overtones=tuple(one for part in taken for one in part.overtones))
    results = []
    for chain in _chains(pieces, line):
        contour = _strung(chain)
        if contour is chain[0].parent or contour.duration >= _SHORTEST_REST:
            results.append(contour)
        elif min(abs(contour.start - line.end), abs(line.start - contour.end)) < 4 * STEP:
            line = _extended(line, contour)  # the hand stopped a little short
    old = [one for one in near if one not in results]
    return old, [line, *(one for one in results if one not in near)]


def line_through(
    sound: Sound, seconds: float, hertz: float, reach: float, whistles: Sequence[Whistle]
) -> Whistle | None:
    """The line that passes within `reach` hertz of a point, as far as no whistle holds it."""
    from workbench.calls.whistles.tracing import trace  # slow to import

    start, stop = (round((seconds + side * _TRACED) * sound.rate) for side in (-1, 1))
    lines = (line.contour for line in trace(sound, start, stop, _LENIENT))
    free = (_parts(one, ~without_crossings(one, along(one, whistles))) for one in lines)
    gaps = {one: abs(one.at(seconds) - hertz) for parts in free for one in parts}
    return min((one for one in gaps if gaps[one] <= reach), key=gaps.__getitem__, default=None)


def _held(line: Contour, whistles: Sequence[Whistle]) -> Iterator[Flags]:
    """For each whistle, its points that the line takes. At any time, only the nearest gives any."""
    scale = line.hertz + _LAG / _HOLDS * abs(np.gradient(line.hertz, line.times))
    gaps = np.array([abs(one.at(line.times) - line.hertz) / scale for one in whistles])
    gaps = np.nan_to_num(gaps, nan=1).reshape(-1, len(line.times))
    steady = scipy.ndimage.uniform_filter1d(gaps.clip(max=2 * _HOLDS), round(_STEADY / STEP))
    steady[gaps > _HOLDS] = np.inf
    for own, whistle in zip(steady, whistles, strict=True):
        holds = np.isfinite(own) & (own == steady.min(axis=0))
        held = np.interp(whistle.times, line.times, holds, 0, 0) > 0.5
        for run in runs(~held):  # a wobble within a stretch that it holds
            if run.start and run.stop < len(held) and (run.stop - run.start) * STEP < _CROSSING / 2:
                held[run] = True
        for run in runs(held):
            if (run.stop - run.start) * STEP < _CROSSING and held.mean() < 0.5:
                held[run] = False
        yield held


def _parts(whistle: Whistle, kept: Flags) -> list[Whistle]:
    spans = (whistle.times[[run.start, run.stop - 1]].tolist() for run in runs(kept))
    return [part for start, end in spans for part in cropped(whistle, (start, end), _ANY)]


def _chains(pieces: Sequence[_Piece], line: Contour) -> Iterator[list[_Piece]]:
    """The pieces, linked end to end by the assignment of least cost."""
    count = len(pieces)
    costs = [_cost(earlier, later, line) for earlier in pieces for later in pieces]
    gains = (1 - np.reshape(costs, (count, count))).clip(0)
    links = zip(*scipy.optimize.linear_sum_assignment(gains, maximize=True), strict=True)
    following = {int(a): int(b) for a, b in links if gains[a, b] > 0}
    for first in sorted(set(range(count)) - set(following.values())):
        chain = [first]
        while chain[-1] in following:
            chain.append(following[chain[-1]])
        yield [pieces[index] for index in chain]


def _cost(earlier: _Piece, later: _Piece, line: Contour) -> float:
    """Below 1 if one may continue the other. Ends that the line has not cut stay as they were."""
    one, other = earlier.contour, later.contour
    gap = other.start - one.end
    onward = one.start < other.start and one.end < other.end - STEP and gap > -_MOST_OVERLAP
    if not (onward and gap < _LONGEST_GAP and (earlier.tail_cut or later.head_cut)):
        return np.inf
    if min(one.duration, other.duration) < _SLIVER:
        return np.inf
    before = _slope(one, max(one.end - _ARM, one.start), one.end)
    after = _slope(other, other.start, min(other.start + _ARM, other.end))
    rise, slack = other.hertz[0] - one.hertz[-1], _MISS + _MISS_A_SECOND * abs(gap)
    # Any slope between those of the two ends is a smooth way from one to the other.
    low, high = sorted((gap * before, gap * after))
    miss = max(low - rise, rise - high, 0) / slack
    cost = np.hypot(miss, (before - after) / _TURN) + 0.3 * abs(gap) / _LONGEST_GAP
    if earlier.parent is later.parent:  # one that only touched the line stays whole, if unclaimed
        return float(min(cost / 3, 0.6 if gap < line.duration / 3 else np.inf))
    times = np.linspace(one.end, other.start, 7)[1:-1]
    bridge = np.linspace(one.hertz[-1], other.hertz[0], 7)[1:-1]
    hidden = (abs(line.at(times) - bridge) < _HIDDEN).all()
    return float(cost if hidden or gap < _CROSSING else np.inf)


def _slope(contour: Contour, start: float, end: float) -> float:
    first, last = contour.at([start, end])
    return float((last - first) / (end - start))


def _strung(chain: Sequence[_Piece]) -> Whistle:
    """Pieces of one contour that are linked again get back what lay between them."""
    spans: list[tuple[Whistle, float, float]] = []
    for piece in chain:
        again = spans and spans[-1][0] is piece.parent
        start = spans.pop()[1] if again else piece.contour.start
        spans.append((piece.parent, start, piece.contour.end))
    return reduce(joined, (cropped(parent, (start, end), _ANY)[0] for parent, start, end in spans))


def _extended(line: Whistle, rest: Whistle) -> Whistle:
    """With a rest that goes on from one of its ends, if it does so at the same frequency."""
    first, second = sorted((line, rest), key=lambda one: one.start)
    meets = abs(second.hertz[0] - first.hertz[-1]) < _MISS and second.end > first.end + STEP
    return joined(line, rest) if meets else line
