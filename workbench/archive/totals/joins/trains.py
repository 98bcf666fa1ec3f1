"""Joining the parts of a train, burst pulse or stretch of clicking in consecutive files."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from workbench.archive.totals.joins.chains import TRAIN_FILE, Link, Loaded, best_pairs, put_whole
from workbench.calls.call import BURST_PULSE, CLICKING, TRAIN, Call
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.table import buzz_numbers, rows_by_number
from workbench.calls.clicks.train import Train
from workbench.core.arrays import Floats, Integers
from workbench.measuring.levels import CALIBRATED, call_levels, click_levels

_MISSED = 3.5  # intervals that the gap at a join may span, since a click on the cut is lost
_RATE_CHANGE = 2.5  # the ratio of the intervals on the two sides, at most
_BURST_GAP = 0.03  # seconds; a burst pulse's ends are known only to a frame
_EDGE_CLICKS = 6  # that give the interval at an end
_JITTER, _LEVEL_STEP = 0.2, 6.0  # between loose clicks: share of the interval, and dB


class _Click(NamedTuple):
    """`time` is in seconds into the chain. `calibrated` is its level in dB re 1 µPa, or NaN."""

    row: int
    time: float
    level: float
    calibrated: float
    peak_hz: float
    stem: str


@dataclass(eq=False)
class _Part:
    """What one file holds of a train. Clicks too few to be a train by themselves are no `call`."""

    file: "_File"
    kind: str
    begin: float
    end: float
    clicks: list[_Click]
    call: Call | None = None
    calibrated: float = math.nan

    def interval(self, clicks: Sequence[_Click]) -> float:
        """Among these of its clicks, or else as its row gives it."""
        if self.kind == BURST_PULSE or len(clicks) < 2:
            return self.measure("median_interval_s")
        return float(np.median(np.diff([click.time for click in clicks])))

    def measure(self, name: str) -> float:
        return float(self.call.measures.get(name, math.nan)) if self.call else math.nan


class _File:
    """The trains at the edges of a file, and the loose clicks there, outermost first."""

    def __init__(self, link: Link, loaded: Loaded) -> None:
        calls, clicks, results = loaded.calls, loaded.calls.clicks, loaded.results
        self.link, self.settings = link, calls.settings
        self.buzzes = [call for call in calls.trains_and_buzzes if call.kind == "buzz"]
        self.highest_number = max((call.number for call in calls.trains), default=0)
        calibration = math.nan if results.file.calibration is None else results.file.calibration
        levels = click_levels(clicks, calibration, results.response)
        columns = (
            clicks.time + link.offset,
            clicks.level,
            levels,
            clicks.peak_frequency,
            clicks.stem,
        )

        def listed(rows: Integers) -> list[_Click]:
            return list(map(_Click, rows.tolist(), *(column[rows].tolist() for column in columns)))

        reach, duration, self.parts = self.settings.train_gap, link.end - link.offset, []
        for call in calls.trains:
            if min(call.start, duration - call.end) <= reach and (train := call.pulses):
                span = call.start + link.offset, call.end + link.offset
                (level,) = call_levels([call], clicks, calibration, results.response)
                own = listed(clicks.rows_of(train))
                self.parts.append(_Part(self, call.label, *span, own, call, level))
        reach *= self.settings.train_clicks + 1
        loose = np.flatnonzero(clicks.train == 0)
        self.opening = listed(loose[clicks.time[loose] < reach])
        self.closing = listed(loose[clicks.time[loose] > duration - reach][::-1])


class TrainJoiner:
    """Is given the files of a chain in turn, and amends their links."""

    def __init__(self) -> None:
        self._running: list[list[_Part]] = []
        self._before: _File | None = None

    def add(self, link: Link, loaded: Loaded) -> None:
        file = _File(link, loaded)
        onward = list(_continue(self._running, self._before, file))
        self._running = [one for one in self._running if not any(one is it for it in onward)]
        self.finish()
        self._running, self._before = onward, file

    def finish(self) -> None:
        for group in (group for group in self._running if len(group) > 1):
            first = group[0]
            if not (named := first.call):
                first.file.highest_number += 1
                named = _new_train(group, first.file.highest_number)
            put_whole([(part.file.link, part.call) for part in group], _whole(group, named))
            _renumber(group, named.number)
            if first.kind == TRAIN:
                _join_buzzes(group, named)


def _continue(
    running: Sequence[list[_Part]], before: _File | None, file: _File
) -> Iterator[list[_Part]]:
    """The group of each part in `file`: one of `running` with the part added, or a new one."""
    settings = file.settings
    pairs = best_pairs([group[-1] for group in running], file.parts, partial(_cost, settings))
    opening, closing = file.opening, before.closing if before else []
    for place, part in enumerate(file.parts):
        group = running[pairs[place]] if place in pairs else []
        if before and not group and part.kind == TRAIN and part.clicks:
            interval = part.interval(part.clicks[:_EDGE_CLICKS])
            if lead := _in_step(part.clicks[0], interval, closing):
                group, closing = [_loose(before, lead)], []
        group.append(part)
        yield group
    for place, group in enumerate(running):
        tail = group[-1]
        if place not in pairs.values() and tail.kind == TRAIN and tail.clicks:
            interval = tail.interval(tail.clicks[-_EDGE_CLICKS:])
            if rest := _in_step(tail.clicks[-1], interval, opening):
                group.append(_loose(file, rest))
                opening = []
                yield group
    if before and closing and opening and opening[0].time - closing[0].time < settings.train_gap:
        interval = opening[0].time - closing[0].time
        halves = _in_step(opening[0], interval, closing), _in_step(closing[0], interval, opening)
        # A half that was long enough to be a train has been judged, and rejected.
        if max(map(len, halves)) <= settings.train_clicks <= sum(map(len, halves)):
            yield [_loose(before, halves[0]), _loose(file, halves[1])]


def _cost(settings: ClickSettings, tail: _Part, head: _Part) -> float:
    """Under 1 if the gap and the change of rate at the join are those of one train."""
    gap = head.begin - tail.end
    intervals = (
        tail.interval(tail.clicks[-_EDGE_CLICKS:]),
        head.interval(head.clicks[:_EDGE_CLICKS]),
    )
    if tail.kind == head.kind == CLICKING:
        return gap / settings.train_gap
    if tail.kind != head.kind or gap >= settings.train_gap or not all(one > 0 for one in intervals):
        return math.inf
    allowed = max(_MISSED * max(intervals), _BURST_GAP)
    return max(gap / allowed, math.log(max(intervals) / min(intervals), _RATE_CHANGE))


def _in_step(last: _Click, interval: float, loose: Sequence[_Click]) -> list[_Click]:
    """The first of the `loose` clicks, for as long as they keep the rhythm and level of `last`."""
    kept: list[_Click] = []
    for click in loose:
        gap, step = abs(click.time - last.time), abs(click.level - last.level)
        beats = 2 if not kept and gap > 1.5 * interval else 1  # A click on the cut is lost.
        if not (abs(gap - beats * interval) <= _JITTER * interval and step <= _LEVEL_STEP):
            break
        kept.append(click)
        last, interval = click, gap / beats
    return kept


def _loose(file: _File, clicks: Sequence[_Click]) -> _Part:
    ordered = sorted(clicks, key=lambda click: click.time)
    return _Part(file, TRAIN, ordered[0].time, ordered[-1].time, ordered)


def _new_train(group: Sequence[_Part], number: int) -> Call:
    """For a group whose first part is no call. `_whole` gives it its measures."""
    if judged := next((part.call for part in group if part.call), None):
        return replace(judged, number=number)
    none = np.zeros(0)
    train = Train("train", 0, 0, 0, 0, math.nan, math.nan, math.nan, none, none)
    return Call(TRAIN, train, number, stem=group[0].clicks[0].stem)


def _intervals(group: Sequence[_Part]) -> Floats:
    """For each click of the group, the time since the one before."""
    times = np.array([click.time for part in group for click in part.clicks])
    return np.nan * times if group[0].kind == CLICKING else np.diff(times, prepend=np.nan)


def _renumber(group: Sequence[_Part], number: int) -> None:
    """Give the group's clicks the number of the whole, and their intervals and buzzes within it."""
    first, intervals = group[0], _intervals(group)
    fast = (buzz_numbers(intervals, first.file.settings) > 0) | (first.kind == BURST_PULSE)
    values = zip(intervals.round(7).tolist(), fast.tolist(), strict=True)
    for part in group:
        listed_in = "" if part is first else first.file.link.name
        for click in part.clicks:
            part.file.link.amendments.clicks[click.row] = number, listed_in, *next(values)


def _join_buzzes(group: Sequence[_Part], train: Call) -> None:
    """Give the joined train's buzzes its number, and one row to each that crosses a join."""
    owned = [(part, click) for part in group for click in part.clicks]
    for rows in rows_by_number(buzz_numbers(_intervals(group), group[0].file.settings)):
        pieces = [
            _buzz_part(part, [click for _, click in own])
            for part, own in groupby((owned[row] for row in rows), key=lambda pair: pair[0])
        ]
        link, call = pieces[0].file.link, pieces[0].call
        known = {TRAIN_FILE: "" if link is group[0].file.link else group[0].file.link.name}
        named = replace(call or train, kind="buzz", number=train.number, known=known)
        if len(pieces) > 1:
            put_whole([(one.file.link, one.call) for one in pieces], _whole(pieces, named))
        elif call:
            link.amendments.calls["buzz", call.id] = named


def _buzz_part(train: _Part, clicks: list[_Click]) -> _Part:
    """These clicks of a train's part, with the buzz that their own file lists there, if any."""
    begin, end, offset = clicks[0].time, clicks[-1].time, train.file.link.offset
    own = (one for one in train.file.buzzes if train.call and one.number == train.call.number)
    call = next((one for one in own if one.start + offset < end and begin < one.end + offset), None)
    return _Part(train.file, "buzz", begin, end, clicks, call)


def _whole(group: Sequence[_Part], named: Call) -> Call:
    """The joined train, in seconds from the start of its first file."""
    first, clicks = group[0], [click for part in group for click in part.clicks]

    def each(name: str) -> list[float]:
        return [part.measure(name) for part in group if part.call]

    if first.kind == BURST_PULSE or len(clicks) < 2:  # its pulses are not listed one by one
        count, typical = round(sum(each("clicks"))), each("median_interval_s")
        intervals = each("shortest_interval_s") + each("longest_interval_s")
        levels, peaks, calibrated = each("level_db"), each("peak_hz"), [p.calibrated for p in group]
    else:
        _, _, levels, calibrated, peaks, _ = map(list, zip(*clicks, strict=True))
        count, intervals = len(clicks), _intervals(group)[1:].tolist()
        typical = intervals
    begin, end = first.begin - first.file.link.offset, group[-1].end - first.file.link.offset
    measures = {
        "start_s": begin,
        "end_s": end,
        "clicks": count,
        "median_interval_s": round(float(np.median(typical)), 7),
        "shortest_interval_s": round(min(intervals), 7),
        "longest_interval_s": round(max(intervals), 7),
        "level_db": round(max(levels), 2),
        CALIBRATED: max(calibrated),
        "peak_hz": float(np.median(peaks).round()),
    }
    assert named.pulses
    confidence = max((part.call.confidence for part in group if part.call), default=math.nan)
    train = replace(named.pulses, begin=begin, end=end, confidence=confidence)
    return replace(named, geometry=train, known={**named.known, **measures})
