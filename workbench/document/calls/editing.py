"""Mending contours and judging calls. Each edit reaches the sound and the tables in one step."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.calls.edits import NO_EDITS, Edits, best_match
from workbench.calls.settings import DetectorSettings
from workbench.calls.whistles.contour import Contour, Whistle
from workbench.core.errors import WorkbenchError
from workbench.document.calls.call import Call
from workbench.document.document import Document
from workbench.document.measurements import Measurements
from workbench.measuring.result import Measurement
from workbench.separation.model.result import Separation
from workbench.separation.running.editing import editable_contours, with_edits

_MEETING = 0.08  # two contours meet where their frequencies differ by less than this share
_SECONDS_PER_SHARE = 10  # in choosing a crossing, a gap of 1% counts as 0.1 s further away


def edits_of(document: Document) -> Edits:
    """Those of the channel in view."""
    channel = document.channel
    return document.work.value.edits.get(channel.number, NO_EDITS) if channel else NO_EDITS


def replayed(document: Document, separation: Separation) -> Separation:
    """A new separation, with the edits that have been made to its channel."""
    edits = document.work.value.edits.get(separation.excerpt.channel.number)
    return with_edits(separation, edits) if edits else separation


def apply(document: Document, name: str, edits: Edits) -> list[Whistle]:
    """Put these edits in place of the channel's, as one step of undo. Returns the new contours."""
    work, channel = document.work.value, document.excerpt.channel.number
    earlier = set(map(id, edits_of(document).added))
    new = [line.whistle for line in edits.added if id(line) not in earlier]
    work = replace(work, edits={**work.edits, channel: edits})
    before, grouped = document.separation, document.grouped
    in_components = bool(grouped and (grouped.calls or editable_contours(grouped)))
    if before and grouped:
        if in_components or before.calls:
            _check_inside(new, grouped)
        after = before.with_level(document.level.value, with_edits(grouped, edits))
        work = work.revised(with_edits(after, edits))
    measured = work.measurements
    if measured and measured.found.channel == channel:
        work = replace(work, measurements=measured.corrected(edits, document.rate, new))
    elif new and not (in_components or document.measurements):
        if measured:
            raise WorkbenchError(
                f"The measurements are of channel {measured.found.channel}. Show that channel, or "
                "measure this one first."
            )
        blank = Measurements.of(Measurement(channel, 0, 0, settings=DetectorSettings()), {})
        work = replace(work, measurements=blank.corrected(edits, document.rate, new))
    document.edit(name, work)
    if before and document.separation:
        document.notice_lost_parts(before, document.separation)
    return new


def call_along(document: Document, contour: Contour) -> Call | None:
    """The call or other sound that follows a contour most closely."""
    near = {
        call.contour: call
        for call in document.calls.every
        if call.contour and call.start < contour.end and call.end > contour.start
    }
    contours = sorted(near, key=lambda one: abs(one.duration - contour.duration))
    match = best_match(contour, contours)
    return None if match is None else near[contours[match]]


def nearest_crossing(
    whistle: Whistle, others: Sequence[Whistle], seconds: float
) -> tuple[Whistle, float]:
    """The one of the `others` that meets the whistle nearest to a time, and when it does."""
    found = []
    for other in others:
        if other is whistle or other.start >= whistle.end or other.end <= whistle.start:
            continue
        first, last = max(whistle.times[1], other.times[1]), min(whistle.times[-2], other.times[-2])
        times = whistle.times[(whistle.times > first) & (whistle.times < last)]
        gaps = np.pad(abs(other.at(times) / whistle.at(times) - 1), 1, constant_values=np.inf)
        closest = (gaps[1:-1] <= gaps[:-2]) & (gaps[1:-1] <= gaps[2:]) & (gaps[1:-1] < _MEETING)
        for time, gap in zip(times[closest], gaps[1:-1][closest], strict=True):
            found.append((abs(time - seconds) + _SECONDS_PER_SHARE * gap, float(time), other))
    if not found:
        raise WorkbenchError(
            "No other whistle crosses this one. To hand over its tail, split it and then join."
        )
    _, time, other = min(found, key=lambda one: one[0])
    return other, time


def _check_inside(contours: Sequence[Whistle], separation: Separation) -> None:
    (start, end), (low, high) = separation.excerpt.seconds, separation.excerpt.band
    for one in contours:
        inside = (start < one.times) & (one.times < end) & (low < one.hertz) & (one.hertz < high)
        if inside.sum() < 2:
            raise WorkbenchError("That lies outside what was separated. Separate that part first.")
