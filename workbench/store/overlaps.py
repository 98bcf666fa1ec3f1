"""Time at one recorder that was measured twice: in files that overlap, or on several channels.

It counts for the first file. What another finds there too is an other sound, of the kind `REPEAT`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import PurePosixPath, PureWindowsPath
from typing import NamedTuple

import numpy as np

from workbench.audio.clock.continuity import follows, series_of, site_of, without_time
from workbench.calls.call import Call, Calls
from workbench.calls.matching import lies_on, same_call
from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Flags
from workbench.measuring.record import MeasuredFile

REPEAT = "repeat"

_TRAVEL = 0.05  # s by which a call may reach two channels apart: 75 m of water
_ROUNDED = 1.0  # s by which two start times in whole seconds may be out against each other
_LEAST = 0.002  # s of overlap, below which files only abut


class Overlap(NamedTuple):
    """Seconds `begin` to `end` of a file were measured before, in the one at the place `earlier`.

    There the same moment lies `shift` seconds later, give or take `slack`.
    """

    earlier: int
    begin: float
    end: float
    shift: float
    slack: float


class _Span(NamedTuple):
    """Measured without a pause, from `first` to `last` by the clock, from second `begin` on."""

    first: float
    last: float
    begin: float
    place: int


def find_overlaps(files: Sequence[MeasuredFile]) -> dict[int, list[Overlap]]:
    """Those of each file that has any, by its place."""
    spans = [span for place, file in enumerate(files) for span in _spans(file, place)]
    spans.sort(key=lambda span: (span.first, files[span.place].channel))
    found, running = defaultdict[int, list[Overlap]](list), defaultdict[object, list[_Span]](list)
    for span in _touching(spans):
        file = files[span.place]
        earlier = running[_recorder(file)]
        earlier[:] = [one for one in earlier if one.last > span.first + _LEAST]
        for one in earlier:
            seconds = min(one.last, span.last) - span.first
            if one.place != span.place and (slack := _slack(files[one.place], file, seconds)):
                shift = one.begin + span.first - one.first - span.begin
                found[span.place].append(
                    Overlap(one.place, span.begin, span.begin + seconds, shift, slack)
                )
        earlier.append(span)
    return dict(found)


def new_spans(begin: float, end: float, overlaps: Sequence[Overlap]) -> list[tuple[float, float]]:
    """What is left of seconds `begin` to `end` of a file without its overlaps."""
    spans = []
    for one in sorted(overlaps, key=lambda one: one.begin):
        spans.append((begin, one.begin))
        begin = max(begin, one.end)
    spans.append((begin, end))
    return [span for span in spans if not overlaps or span[1] - span[0] > _LEAST]


def without_repeats(
    calls: Calls, overlap: Overlap, earlier: Callable[[], Calls], name: str
) -> Calls:
    """The calls that the file `name` has too become other sounds, and such clicks are left out."""
    begin, end = overlap.begin - overlap.slack, overlap.end + overlap.slack
    inside = [call for call in calls.every if call.counts and begin <= call.start < end]
    shared = (begin <= calls.clicks.time) & (calls.clicks.time < end)
    if not (inside or shared.any()):
        return calls
    before = earlier()
    known = [call for call in before.every if call.counts]
    starts, ends = (
        np.array([(one.start, one.end) for one in known]).reshape(-1, 2).T - overlap.shift
    )
    number, repeats = max((call.number for call in calls.others), default=0), {}
    for call in inside:
        near = np.flatnonzero(
            (starts < call.end + overlap.slack) & (ends > call.start - overlap.slack)
        )
        if _is_repeat(call, [known[place] for place in near], overlap):
            number += 1
            repeats[call] = replace(call, kind=REPEAT, reason=f"counted in {name}", number=number)
    clicks = calls.clicks.only(~(shared & _heard_before(calls, before, overlap)))
    every = [repeats.get(call, call) for call in calls.every]
    return replace(calls, clicks=clicks).holding(every, renumber=False)


def _spans(file: MeasuredFile, place: int) -> Iterator[_Span]:
    if not file.timeline:
        yield _Span(file.begin, file.end, file.begin, place)
        return
    runs = file.timeline.runs_within(file.begin, file.end)
    for run, (first, last) in zip(runs, file.effort(0, file.begin, file.end), strict=True):
        yield _Span(first, last, run.begin, place)


def _touching(spans: Sequence[_Span]) -> Iterator[_Span]:
    """Those that overlap any other. Only their names need be read, which is slow."""
    latest = -np.inf
    for span, following in zip(spans, [*(one.first for one in spans[1:]), np.inf], strict=False):
        if latest > span.first + _LEAST or span.last > following + _LEAST:
            yield span
        latest = max(latest, span.last)


def _recorder(file: MeasuredFile) -> object:
    """What the files of one recorder share. Its gain, after the comma, may change."""
    if not file.timeline:
        return file.sha256
    path = PurePosixPath(file.name).with_name(file.recording)
    return series_of(path), (file.recorder or "").partition(",")[0], file.utc_offset is None


def _slack(earlier: MeasuredFile, later: MeasuredFile, seconds: float) -> float | None:
    """How well two files' times agree, or None if they may be of two recorders after all.

    A number after the time in a name may count files, or name a site.
    """
    if not (earlier.timeline and later.timeline):
        return _TRAVEL
    a, b = (PurePosixPath(file.recording) for file in (earlier, later))
    sites = {site_of(PureWindowsPath(file.path)) for file in (earlier, later) if file.path}
    if len(sites) > 1 and earlier.sha256 != later.sha256:  # measured into one folder of results
        return None
    same_name = without_time(a.stem) == without_time(b.stem)
    if earlier.timeline.start == later.timeline.start:
        are_channels = same_name and a.stem != b.stem
        return _TRAVEL if earlier.sha256 == later.sha256 or are_channels else None
    if not same_name and 2 * seconds > min(earlier.timeline.duration, later.timeline.duration):
        return None
    exact = earlier.timeline.start.microsecond != later.timeline.start.microsecond
    # Files that seem to follow each other probably do, so only an exact match is a repeat.
    return _TRAVEL if exact or follows(earlier.timeline, later.timeline) else _ROUNDED


def _is_repeat(call: Call, known: Sequence[Call], overlap: Overlap) -> bool:
    """A whistle may be cut short, or up, in either file. A train must lie mostly in a known one."""
    start, end, slack = call.start + overlap.shift, call.end + overlap.shift, overlap.slack
    if not call.contour:
        alike = (one for one in known if one.kind == call.kind)
        shared = (min(end, one.end + slack) - max(start, one.start - slack) for one in alike)
        return 2 * max(shared, default=-1) >= end - start
    contours = [one.contour for one in known if one.contour]
    aligning = (lag for one in contours for lag in (one.start - start, one.end - end))
    lags = *np.linspace(-_TRAVEL, _TRAVEL, 11).tolist(), *(a for a in aligning if abs(a) <= slack)
    return any(
        lies_on(moved, contours) or any(same_call(one, [moved]) for one in contours)
        for moved in (_moved(call.contour, overlap.shift + lag) for lag in lags if contours)
    )


def _moved(contour: Whistle, seconds: float) -> Whistle:
    return replace(contour, times=contour.times + seconds, overtones=())


def _heard_before(calls: Calls, before: Calls, overlap: Overlap) -> Flags:
    times = calls.clicks.time + overlap.shift
    first, last = before.clicks.time.searchsorted([times - overlap.slack, times + overlap.slack])
    return np.asarray(last > first)
