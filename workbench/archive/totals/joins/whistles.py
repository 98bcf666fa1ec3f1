"""Joining the parts of a whistle that lie in consecutive files."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from workbench.archive.totals.joins.chains import Link, Loaded, best_pairs, put_whole
from workbench.arrays.directions import is_direction_column
from workbench.calls.call import SNR, WHISTLE, Call
from workbench.calls.whistles.contour import Whistle, joined
from workbench.calls.whistles.settings import WhistleSettings

_FITTED = 16  # points that give the course of a contour's end
_MISS_HZ, _MISS_SHARE = 200.0, 0.03  # by which two courses may miss: so much, plus this share
_TIMING = 0.01  # seconds by which an end may be misplaced, which counts on a steep course


class _Part(NamedTuple):
    """A contour near an edge of its file, in seconds into the chain. A fragment is no `call`."""

    link: Link
    call: Call | None
    contour: Whistle
    overtones: int


class WhistleJoiner:
    """Is given the files of a chain in turn, and amends their links."""

    def __init__(self) -> None:
        self._running: list[list[_Part]] = []  # the groups that reach the end of the file before
        self._settings = WhistleSettings()

    def add(self, link: Link, loaded: Loaded) -> None:
        self._settings = settings = loaded.results.settings.whistles
        parts, tails = _parts(link, loaded, settings), [group[-1] for group in self._running]
        pairs = best_pairs(tails, parts, partial(_cost, settings))
        onward = [
            [*(self._running[pairs[place]] if place in pairs else ()), part]
            for place, part in enumerate(parts)
        ]
        self._running = [one for n, one in enumerate(self._running) if n not in pairs.values()]
        self.finish()
        self._running = onward

    def finish(self) -> None:
        for group in self._running:
            if len(group) > 1 and _is_call(group, self._settings):
                put_whole([part[:2] for part in group], _whole(group))


def _parts(link: Link, loaded: Loaded, settings: WhistleSettings) -> list[_Part]:
    reach, duration = settings.longest_gap, link.end - link.offset
    parts = [
        _Part(link, call, _later(call.contour, link.offset), call.measures["overtones"])
        for call in loaded.calls.whistles
        if call.contour and (call.start <= reach or call.end >= duration - reach)
    ]
    for fragment in loaded.results.record["fragments"]:
        times, hertz = (np.array(fragment[name], float) for name in ("time_s", "frequency_hz"))
        levels = np.full(len(times), fragment["level_db"])
        contour = Whistle(times + link.offset, hertz, levels, confidence=math.nan)
        parts.append(_Part(link, None, contour, fragment["overtones"]))
    return parts


def _cost(settings: WhistleSettings, before: _Part, after: _Part) -> float:
    """By how much the two contours miss each other at the join, as a share of what is allowed."""
    tail, head, join = before.contour, after.contour, after.link.offset
    if not 0 <= (gap := head.start - tail.end) <= settings.longest_gap:
        return math.inf
    slope_a, a = np.polyfit(tail.times[-_FITTED:] - join, tail.hertz[-_FITTED:], 1)
    slope_b, b = np.polyfit(head.times[:_FITTED] - join, head.hertz[:_FITTED], 1)
    steepest = max(abs(slope_a), abs(slope_b))
    return float(abs(a - b) / (_MISS_HZ + _MISS_SHARE * abs(a) + steepest * (_TIMING + gap / 2)))


def _is_call(group: Sequence[_Part], settings: WhistleSettings) -> bool:
    """Fragments alone make one only if none was long enough to have been judged and rejected."""
    if any(part.call for part in group):
        return True
    unjudged = all(part.contour.duration < settings.shortest + _TIMING for part in group)
    return unjudged and group[-1].contour.end - group[0].contour.start >= settings.shortest


def _whole(group: Sequence[_Part]) -> Call:
    """The joined whistle, in seconds from the start of its first file."""
    first = group[0]
    contour = _later(reduce(joined, (part.contour for part in group)), -first.link.offset)
    confidence = float(np.fmax.reduce([part.contour.confidence for part in group]))
    counted = next((part.call for part in group if part.call), Call(WHISTLE, contour))
    kept = {n: x for n, x in counted.known.items() if n == SNR or is_direction_column(n)}
    return replace(
        counted,
        geometry=replace(contour, confidence=confidence),
        number=first.call.number if first.call else 0,
        known={**kept, "overtones": max(part.overtones for part in group)},
    )


def _later(contour: Whistle, seconds: float) -> Whistle:
    return replace(contour, times=contour.times + seconds, overtones=(), doubts=())
