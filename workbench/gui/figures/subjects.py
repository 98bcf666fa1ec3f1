"""What a figure could be of, given what is selected, soloed and in view."""

from collections.abc import Sequence
from dataclasses import dataclass

from workbench.audio.sound import Sound
from workbench.document.calls.listed import ListedCall
from workbench.document.document import Document
from workbench.document.navigation import within
from workbench.pictures.figure_options import Label, Line
from workbench.pictures.region import Region
from workbench.separation.model.result import Separation, StemPath
from workbench.tables.selections.table import Selection

_MARGIN = 0.12  # of the calls' length, shown on either side
_HEADROOM = 1.2  # times their highest frequency


@dataclass(frozen=True)
class Subject:
    """A region of a sound, with the stems that are muted in it and the marks that it could have."""

    sound: Sound
    region: Region
    separation: Separation | None
    left_out: frozenset[StemPath]
    lines: tuple[Line, ...]
    labels: tuple[Label, ...]


def subjects_of(document: Document, rows: Sequence[Selection]) -> dict[str, Subject]:
    """By their names in the dialog, the likeliest first. `rows` are the Selections table's."""
    separation = document.shown if document.scene.layers else None
    heard = document.heard_stems
    left_out = frozenset(stem.path for stem in document.stems if stem not in heard)
    calls = [call for call in document.shown_calls if _stem_of(document, call) not in left_out]
    channel, nyquist = document.excerpt.channel.number, document.rate / 2
    boxes = [_box_label(row, nyquist) for row in rows if row.channel == channel]

    def in_the_mix(region: Region, marked: Sequence[ListedCall]) -> Subject:
        lines, labels = _marks(marked, boxes, region, document.rate)
        return Subject(document.sound, region, separation, left_out, lines, labels)

    subjects = {}
    if (picked := document.picked_calls) and (alone := document.audition):
        name = f"The selected call{'s' * (len(picked) > 1)}"
        region = within(_around(picked, document.rate), document.whole)
        marks = _marks(picked, (), region, document.rate)
        subjects[f"{name}, alone"] = Subject(alone, region, None, frozenset(), *marks)
        subjects[f"{name}, in place"] = Subject(document.sound, region, None, frozenset(), *marks)
    elif box := document.selection.value:
        subjects["The box"] = in_the_mix(within(box, document.whole), calls)
    subjects["What is in view"] = in_the_mix(document.view.value, calls)
    return subjects


def _stem_of(document: Document, call: ListedCall) -> StemPath | None:
    if call.component is None or not document.grouped:
        return None
    return (*document.level.value, document.grouped.grouping.labels[call.component])


def _around(calls: Sequence[ListedCall], rate: int) -> Region:
    """The calls and their overtones, with a margin, from 0 Hz up."""
    start, end = min(call.start for call in calls), max(call.end for call in calls)
    overtones = (one for call in calls if call.contour for one in call.contour.overtones)
    high = max(*(call.high for call in calls), *(float(one.hertz.max()) for one in overtones), 0)
    margin = _MARGIN * (end - start)
    return Region(round((start - margin) * rate), round((end + margin) * rate), 0, _HEADROOM * high)


def _box_label(row: Selection, nyquist: float) -> Label:
    flat = row.high is None or row.low == row.high
    band = (0 if row.low == row.high else row.low, nyquist if flat else row.high or nyquist)
    return Label(row.label or str(row.number), row.begin, row.end, *band, boxed=True)


def _call_label(call: ListedCall) -> Label:
    """A whistle's name stands on its highest point."""
    start = float(call.contour.times[call.contour.hertz.argmax()]) if call.contour else call.start
    return Label(call.name, start, call.end, call.low, call.high)


def _marks(
    calls: Sequence[ListedCall], boxes: Sequence[Label], region: Region, rate: int
) -> tuple[tuple[Line, ...], tuple[Label, ...]]:
    """The contours and labels that reach into the region."""
    first, last = region.start / rate, region.stop / rate
    calls = [call for call in calls if call.end > first and call.start < last]
    lines = [Line(call.contour.times, call.contour.hertz) for call in calls if call.contour]
    names = [_call_label(call) for call in calls]
    return tuple(lines), (*(box for box in boxes if box.end > first and box.start < last), *names)
