"""Mending contours and judging calls. Each edit reaches the sound and the tables in one step."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.calls.annotations import Edits, Span
from workbench.calls.call import DRAWN
from workbench.calls.matching import best_match
from workbench.calls.whistles.contour import Contour, Whistle, cropped
from workbench.core.errors import WorkbenchError
from workbench.document.calls.listed import ListedCall
from workbench.document.document import Document
from workbench.document.measurements import Measurements
from workbench.measuring.result import Measurement
from workbench.separation.model.result import Separation
from workbench.separation.running.editing import editable_contours, with_edits

_MEETING = 0.08  # two contours meet where their frequencies differ by less than this share
_SECONDS_PER_SHARE = 10  # in choosing a crossing, a gap of 1% counts as 0.1 s further away


def replayed(document: Document, separation: Separation) -> Separation:
    """A new separation, with the edits that have been made to its channel."""
    edits = document.work.value.edits.get(separation.excerpt.channel.number)
    return with_edits(separation, edits) if edits else separation


def log_of(document: Document) -> Edits:
    """The edits to the channel in view."""
    return document.work.value.edits.get(document.excerpt.channel.number, ())


def annotate(document: Document, name: str, edits: Edits) -> list[Whistle]:
    """Append to the channel's log, as one step of undo. Returns the contours that were drawn."""
    new = [e.geometry for e in edits if e.verdict == DRAWN and isinstance(e.geometry, Whistle)]
    _set_log(document, name, log_of(document) + edits, new)
    return new


def discard(document: Document) -> None:
    """Empty the channel's log, as one step of undo."""
    _set_log(document, "Discard corrections", (), ())


def _set_log(document: Document, name: str, log: Edits, new: Sequence[Whistle]) -> None:
    work, channel = document.work.value, document.excerpt.channel.number
    work = replace(work, edits={**work.edits, channel: log})
    before, grouped = document.separation, document.grouped
    in_components = False
    if before and grouped:
        if in_components := bool(before.calls or grouped.calls or editable_contours(grouped)):
            _check_inside(new, grouped.excerpt.seconds, grouped.excerpt.band, "separate")
        after = before.with_level(document.level.value, with_edits(grouped, log))
        work = work.revised(with_edits(after, log))
    measured = work.measurements
    if new and not in_components:
        measured = measured or Measurements.of(Measurement(channel, 0, 0), {})
        if measured.found.channel != channel:
            raise WorkbenchError(
                f"The measurements are of channel {measured.found.channel}. Show that channel, or "
                "measure this one first."
            )
        _check_inside(new, measured.span(document.rate), measured.band, "measure")
    if measured and measured.found.channel == channel:
        work = replace(work, measurements=measured.corrected(log, document.rate))
    document.edit(name, work)
    if before and document.separation:
        document.notice_lost_parts(before, document.separation)


def call_along(document: Document, contour: Contour) -> ListedCall | None:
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
) -> tuple[Whistle, float] | None:
    """The one of the `others` that meets the whistle nearest to a time, and when; or None."""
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
        return None
    _, time, other = min(found, key=lambda one: one[0])
    return other, time


def _check_inside(contours: Sequence[Whistle], span: Span, band: Span, verb: str) -> None:
    if not all(cropped(one, span, band) for one in contours):
        raise WorkbenchError(f"That lies outside what was {verb}d. {verb.title()} that part first.")
