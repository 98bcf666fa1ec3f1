"""The layers that Sonic Visualiser exports. They look like Audacity's labels, but are not."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from workbench.core.errors import WorkbenchError
from workbench.tables.reading import Record, TextTable, read_table
from workbench.tables.selections.cells import band_of, one_line, seconds_of, span_of
from workbench.tables.selections.table import MOST_SECONDS, MOST_SELECTIONS, Selection, Selections

_START, _END, _DURATION, _LABEL = "the start", "the end", "the duration", "the label"
_LOW, _HIGH, _VALUE, _LEVEL = "the low frequency", "the high frequency", "Value", "Level"

_INSTANTS = _START, _LABEL
_VALUES = _START, _VALUE, _LABEL
_REGIONS = _START, _VALUE, _DURATION, _LABEL
_NOTES = _START, _VALUE, _DURATION, _LEVEL, _LABEL
_BOXES = _START, _END, _LOW, _HIGH, _LABEL
_DURATIONS = _START, _DURATION, _LABEL

_HEADINGS = {
    **dict.fromkeys(("time", "start", "frame", "startframe"), _START),
    **dict.fromkeys(("end", "endframe"), _END),
    **dict.fromkeys(("value", "pitch"), _VALUE),
    "duration": _DURATION,
    "level": _LEVEL,
    "label": _LABEL,
    "extentstart": _LOW,
    "extentend": _HIGH,
}

_TIME = re.compile(r"\d+[.,]\d{9}")  # Audacity writes six decimals
_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,]*([eE][+-]?\d+)?")
_FROM_0_TO_1 = re.compile(r"0([.,]\d+)?|1([.,]0+)?")
_GUESSED = "{} has no header, and was read as a layer from Sonic Visualiser: {}."


def layer_headings(line: str) -> dict[str, str]:
    """The column that each known heading stands for, if the line is the header of a layer."""
    cells = (cell.strip('" ') for cell in re.split(r"[\t;,]", line))
    words = {cell: re.sub(r"\(.*|[\W_]", "", cell.casefold()) for cell in cells}
    known = {cell: _HEADINGS[word] for cell, word in words.items() if word in _HEADINGS}
    columns = {*known.values()}
    # Audacity's labels may have been given a header, with a start and an end in seconds.
    is_audacitys = _END in columns and _LOW not in columns and "endframe" not in words.values()
    return known if _START in columns and len(columns) > 1 and not is_audacitys else {}


def read_headed_layer(path: Path, headings: Mapping[str, str], rate: int | None) -> Selections:
    """One that is timed in samples needs its recording's `rate`."""
    in_samples = any("frame" in heading.casefold() for heading in headings)
    if in_samples and not rate:
        raise WorkbenchError(
            f"{path} gives its times in samples, which need the sample rate. Use it with its one "
            "recording (for 'selections', --recording FILE), or export it with times in seconds."
        )
    table = read_table(path, [*headings.values()], spellings=headings, most_rows=MOST_SELECTIONS)
    return _selections(table, rate if in_samples and rate else 1)


def read_layer(
    path: Path, separator: str, heading: str, records: Sequence[Record]
) -> Selections | None:
    """The layer in `records`, or None if they are not one. `heading` is the line above them."""
    headings = [cell.strip('" ') for cell in heading.casefold().split(separator)]
    columns, certain = _layout(headings, [cells for _, cells in records])
    if not columns:
        return None
    last = len(columns) - 1
    padded = [
        (line, [*(cells + [""] * last)[:last], " ".join(cells[last:]).strip()])
        for line, cells in records
    ]
    notices = () if certain else (_GUESSED.format(path.name, ", ".join(columns).lower()),)
    layer = _selections(TextTable(path, separator, columns, padded), 1)
    return layer.model_copy(update={"notices": notices})


def _selections(table: TextTable, per_second: int) -> Selections:
    carried, rows = tuple(filter(table.has, (_VALUE, _LEVEL))), []
    for number, row in enumerate(table.rows, 1):
        (begin, end), (low, high) = span_of(row, _START, _END), band_of(row, _LOW, _HIGH)
        if table.has(_DURATION):
            end = begin + seconds_of(row, _DURATION)
        begin, end = round(begin / per_second, 9), min(round(end / per_second, 9), MOST_SECONDS)
        label = one_line(row.text(_LABEL))
        cells = tuple(row.text(column).replace(",", ".") for column in carried)
        box = Selection(number=number, begin=begin, end=end, low=low, high=high, label=label)
        rows.append(box.model_copy(update={"cells": cells}))
    return Selections(rows=tuple(rows), columns=carried)


def _are_numbered(labels: list[str]) -> bool:
    """Whether they count as Sonic Visualiser numbers instants: 1, 2, 3, or 1.1, 1.2, 2.1."""
    if len(labels) < 2 or not all(re.fullmatch(r"\d{1,6}(\.\d{1,3})?", one) for one in labels):
        return False
    counts = [[*map(int, label.split("."))] for label in labels]
    return all(b in ([*a[:-1], a[-1] + 1], [a[0] + 1, 1]) for a, b in pairwise(counts))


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
        # An empty label is left out, so only a level tells an unlabelled note from a region.
        levels = all(matches(_FROM_0_TO_1, 3))
        certain = labelled[4] or not numbers[3]
        return (_NOTES if numbers[3] and (labelled[4] or levels) else _REGIONS), certain
    if times[0] and labelled[1] and not labelled[2] and not any(matches(_TIME, 1)):
        if not numbers[1] and (not any(matches(_NUMBER, 1)) or rows[0][0].endswith("00")):
            return _INSTANTS, True
        if numbers[1] and _are_numbered([row[1] for row in rows]):
            return _INSTANTS, False
    # Our own labels may have nine decimals too, but never end in a needless zero.
    if times[0] and numbers[1] and any(row[0].endswith("0") or row[1].isdigit() for row in rows):
        return (() if any(matches(_TIME, 1)) else _VALUES), True
    # A spreadsheet drops the zeros. Whole numbers may be decimals that a comma has split.
    fractions = any(not cell.isdigit() for row in rows for cell in row[:3])
    if all(numbers[:3]) and labelled[3] and not labelled[4] and not numbers[3] and fractions:
        return _REGIONS, False
    return (), True
