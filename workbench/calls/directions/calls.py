"""A direction for every call of a table, kept among its measures."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.arrays.boxes import Box
from workbench.arrays.directions import Directions, Peaks, resolved, summary
from workbench.arrays.hydrophones import Hydrophones
from workbench.calls.call import BURST_PULSE, Call, Calls
from workbench.calls.directions.checks import deaf_channels, fits_no_direction, too_long
from workbench.calls.directions.locating import courses_of, locate_clicks, whistle_peaks
from workbench.calls.matching import SpanIndex
from workbench.calls.whistles.contour import Whistle
from workbench.core.parallel import parallel_map
from workbench.core.progress import Progress, no_progress

_LIKELY = 0.2  # the confidence from which an other sound is located, in case it is accepted later


def with_directions(
    found: Calls, hydrophones: Hydrophones | None, progress: Progress = no_progress
) -> Calls:
    """The calls and clicks as they were just found, with their directions and any notices."""
    if not hydrophones:
        return found
    directions = locate_clicks(
        hydrophones, found.clicks.time, found.settings.cutoff(hydrophones.rate)
    )
    located = replace(found, clicks=replace(found.clicks, directions=directions))
    located = _completed(located, hydrophones, progress)
    if deaf := deaf_channels(located, hydrophones):
        return with_directions(found, hydrophones.without(deaf))
    limits = hydrophones.in_use.limits if hydrophones.in_use else ""
    notices = *hydrophones.notices, fits_no_direction(located, hydrophones), limits
    return replace(located, notices=(*found.notices, *filter(None, notices)))


def completed(calls: Calls, hydrophones: Hydrophones | None) -> Calls:
    """With directions for the calls that were made by hand since the others got theirs."""
    if not (hydrophones and _lacking(calls)):
        return calls
    has_angles = any(call.direction is not None for call in calls.every)
    if not has_angles and too_long(calls, hydrophones):
        hydrophones = hydrophones.unsurveyed()
    return _completed(calls, hydrophones, no_progress)


def _lacking(calls: Calls) -> list[Call]:
    names = calls.direction_columns
    wanted = (call for call in calls.every if call.counts or call.confidence >= _LIKELY)
    return [call for call in wanted if names and names[-1] not in call.known]


def _completed(calls: Calls, hydrophones: Hydrophones, progress: Progress) -> Calls:
    whistles = [call.contour for call in calls.whistles if call.contour]
    index, lacking = SpanIndex(whistles), _lacking(calls)

    in_trains = calls.clicks.time[calls.clicks.train > 0]

    def near(call: Call) -> list[Whistle]:
        during = (whistles[place] for place in index.during(call.geometry))
        return [one for one in during if one is not call.geometry]

    def tonal(call: Call) -> Peaks:
        assert call.contour
        return whistle_peaks(hydrophones, call.contour, near(call))

    def pulsed(call: Call) -> Directions:
        if call.train and call.kind != BURST_PULSE:
            return summary(calls.clicks.directions_of(call.train))
        span, band = (call.start, call.end), (call.low, call.high)
        reach = float(hydrophones.reach.max())
        return Box(
            hydrophones,
            span,
            band,
            reach,
            courses_of(near(call)),
            None if call.train else in_trains,
        ).direction()

    known = {call: dict.fromkeys(calls.direction_columns, np.nan) for call in lacking}
    if len(hydrophones) > 1:
        contours, peaks = [call for call in lacking if not call.pulses], list[Peaks]()
        for one in parallel_map(tonal, contours):
            peaks.append(one)
            progress(len(peaks) / len(lacking))
        _fill(known, contours, resolved(hydrophones, peaks))
        rest = [call for call in lacking if call.pulses]
        for done, record in enumerate(parallel_map(pulsed, rest)):
            _fill(known, [rest[done]], record)
            progress((len(peaks) + done) / len(lacking))
    every = (replace(c, known={**c.known, **known[c]}) if c in known else c for c in calls.every)
    return replace(calls, every=tuple(every))


def _fill(known: dict[Call, dict[str, float]], calls: Sequence[Call], found: Directions) -> None:
    for call, values in zip(calls, found.tolist(), strict=True):
        known[call].update(zip(found.dtype.names or (), values, strict=True))
