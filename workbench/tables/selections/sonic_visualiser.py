"""The layers that Sonic Visualiser exports. They look like Audacity's labels, but are not."""

import re
from collections.abc import Sequence
from pathlib import Path

from workbench.core.errors import WorkbenchError
from workbench.tables.reading import Record, TextTable
from workbench.tables.selections.cells import band_of, one_line, seconds_of, span_of
from workbench.tables.selections.table import MOST_SECONDS, Selection, Selections

_START, _END, _DURATION, _LABEL = "the start", "the end", "the duration", "the label"
_LOW, _HIGH, _VALUE, _LEVEL = "the low frequency", "the high frequency", "Value", "Level"

_INSTANTS = _START, _LABEL
_VALUES = _START, _VALUE, _LABEL
_REGIONS = _START, _VALUE, _DURATION, _LABEL
_NOTES = _START, _VALUE, _DURATION, _LEVEL, _LABEL
_BOXES = _START, _END, _LOW, _HIGH, _LABEL
_DURATIONS = _START, _DURATION, _LABEL

_TIME = re.compile(r"\d+[.,]\d{9}")  # Audacity writes six decimals
_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,]*([eE][+-]?\d+)?")
_GUESSED = (
    "{} has three numbers and a label on each line, and was read as Sonic Visualiser's regions: "
    "start, value, duration and label."
)


def read_layer(
    path: Path, separator: str, heading: str, records: Sequence[Record]
) -> Selections | None:
    """The layer in `records`, or None if they are not one. `heading` is the line above them."""
    headings = [cell.strip('" ') for cell in heading.casefold().split(separator)]
    if headings[0] in ("frame", "start_frame") and len(headings) > 1:
        raise WorkbenchError(f"{path} gives its times in samples. Export it with times in seconds.")
    columns, certain = _layout(headings, [cells for _, cells in records])
    if not columns:
        return None
    last = len(columns) - 1
    padded = [
        (line, [*(cells + [""] * last)[:last], " ".join(cells[last:]).strip()])
        for line, cells in records
    ]
    carried = tuple(column for column in columns if column in (_VALUE, _LEVEL))
    rows = []
    for number, row in enumerate(TextTable(path, separator, columns, padded).rows, 1):
        (begin, end), (low, high) = span_of(row, _START, _END), band_of(row, _LOW, _HIGH)
        if _DURATION in columns:
            end = min(round(begin + seconds_of(row, _DURATION), 9), MOST_SECONDS)
        label = one_line(row.text(_LABEL))
        cells = tuple(row.text(column).replace(",", ".") for column in carried)
        box = Selection(number=number, begin=begin, end=end, low=low, high=high, label=label)
        rows.append(box.model_copy(update={"cells": cells}))
    notices = () if certain else (_GUESSED.format(path.name),)
    return Selections(rows=tuple(rows), columns=carried, notices=notices)


def _layout(headings: list[str], rows: list[list[str]]) -> tuple[tuple[str, ...], bool]:
    """The columns, by their headings or else by which hold times; and whether that is certain."""

    def matches(pattern: re.Pattern[str], place: int) -> list[bool]:
        return [place < len(row) and bool(pattern.fullmatch(row[place])) for row in rows]

    if not rows or any(row[0] == "\\" for row in rows):
        return (), True
    times, numbers = ([all(matches(p, place)) for place in range(4)] for p in (_TIME, _NUMBER))
    if headings[1:2] == ["value"]:
        named = _NOTES if "level" in headings else _REGIONS if "duration" in headings else _VALUES
        return named, True
    if len(headings) > 1 and re.match(r"dur|length", headings[1]) and numbers[1]:
        return _DURATIONS, True
    labelled = [any(any(row[place:]) for row in rows) for place in range(5)]
    if times[0] and times[1]:
        return (_BOXES if all(numbers) else ()), True
    if times[0] and times[2] and numbers[1]:
        return (_NOTES if numbers[3] and all(len(row) > 4 for row in rows) else _REGIONS), True
    if times[0] and labelled[1] and not labelled[2] and not any(matches(_NUMBER, 1)):
        return _INSTANTS, True
    # Our own labels may have nine decimals too, but never end in a needless zero.
    if times[0] and numbers[1] and any(row[0].endswith("0") or row[1].isdigit() for row in rows):
        return (() if any(matches(_TIME, 1)) else _VALUES), True
    # A spreadsheet drops the zeros. Whole numbers may be decimals that a comma has split.
    fractions = any(not cell.isdigit() for row in rows for cell in row[:3])
    if all(numbers[:3]) and labelled[3] and not labelled[4] and not numbers[3] and fractions:
        return _REGIONS, False
    return (), True
