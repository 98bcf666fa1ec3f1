"""Audacity's label files: start, end and text, then perhaps a line with the frequencies."""

import itertools
import math
import re
from pathlib import Path

from workbench.core.errors import WorkbenchError
from workbench.tables.reading import LINES_ABOVE_HEADER, Record, TextTable, headless_rows
from workbench.tables.selections.cells import band_of, decimal, line_of, one_line, span_of
from workbench.tables.selections.sonic_visualiser import read_layer
from workbench.tables.selections.table import MOST_SELECTIONS, Selection, Selections

LABEL_LINE = re.compile(
    r'^ *"?(?:[+-]?[.,]?\d[\d.,eE+-]*"? *(?:[\t;,]|$)|\d+:\d[\d:.,]*"? *[\t;,] *"?\d+:)',
    re.MULTILINE,
)
# A label whose start is mistyped must not be skipped as a title.
_FIRST_LABEL = re.compile(
    rf"{LABEL_LINE.pattern}|^[^\t\n]*\t(?:[\d.,]+\t)?\d+[.,]\d+(?:\t|$)|^.*[,;]\d+[.,]\d{{6}}"
    r"|^.*\d[.,]\d{9}",
    re.MULTILINE,
)
_COLUMNS = ("the start", "the end", "the text", "the low frequency", "the high frequency")
_START, _END, _TEXT, _LOW, _HIGH = _COLUMNS
_UNSET = -1.0


def read_audacity(path: Path, text: str) -> Selections:
    """Read Audacity's labels, or a layer from Sonic Visualiser, which has no header either."""
    separator, heading, lines = _lines(path, text)
    if layer := read_layer(path, separator, heading, lines):
        return layer
    rows = []
    for number, row in enumerate(_table(path, separator, lines).rows, 1):
        (begin, end), (low, high) = span_of(row, _START, _END), band_of(row, _LOW, _HIGH)
        label = one_line(row.text(_TEXT))
        rows.append(Selection(number=number, begin=begin, end=end, low=low, high=high, label=label))
    return Selections(rows=tuple(rows))


def audacity_text(selections: Selections, nyquist: float = math.inf) -> str:
    """The labels, with no frequency above `nyquist`."""
    lines = []
    for row in selections.rows:
        span = row.file_start + row.begin, row.file_start + row.end
        lines.append(line_of((*map(decimal, span), row.label)))
        if row.low or row.high:
            band = min(row.low, nyquist), min(row.high or _UNSET, nyquist)
            lines.append(line_of(("\\", *map(decimal, band))))
    return "".join(lines)


def _lines(path: Path, text: str) -> tuple[str, str, list[Record]]:
    """The separator, the last line of any title above the labels, and the cells of the rest."""
    first = _FIRST_LABEL.search(text)
    above = text.count("\n", 0, first.start()) if first else 0
    if (not first and text.strip()) or above > LINES_ABOVE_HEADER:
        raise WorkbenchError(
            f"{path} is neither a Raven table, with the columns Begin Time (s) and End Time (s), "
            "nor Audacity labels, with a start, an end and a text on each line, nor a layer from "
            "Sonic Visualiser."
        )
    body = text[first.start() :] if first else ""
    separator = _separator(body.partition("\n")[0])
    rows = headless_rows(path, "\n" * above + body, separator)
    lines = list(itertools.islice(rows, 4 * MOST_SELECTIONS))
    if sum(cells[0] != "\\" for _, cells in lines) > MOST_SELECTIONS or next(rows, None):
        raise WorkbenchError(f"{path} has more than {MOST_SELECTIONS} labels, the limit. Split it.")
    return separator, text[: len(text) - len(body)].strip().rpartition("\n")[2], lines


def _table(path: Path, separator: str, lines: list[Record]) -> TextTable:
    """One row for each label, with its frequencies beside it."""
    records: list[Record] = []
    for line, cells in lines:
        if cells[0] != "\\":
            start, end, *words = (*cells, "", "")
            if separator != "\t" and any(words[1:]):
                raise WorkbenchError(
                    f"{path}, line {line}: there is more than a start, an end and a text. "
                    f"Put quotes around any cell that holds “{separator}”."
                )
            records.append((line, [start, end, " ".join(words).strip(), "", ""]))
        elif records and not any(records[-1][1][3:]):
            records[-1][1][3:] = (*cells, "", "")[1:3]
    return TextTable(path, separator, _COLUMNS, records)


def _separator(line: str) -> str:
    """The cell separator: a tab, unless a spreadsheet has saved the file."""
    if re.match(r"[^\t;]*\t", line):
        return "\t"
    if re.match(r' *"?[\d:.,eE+-]+"? *; *"?[\d:.,eE+-]*"? *(;|$)', line):
        return ";"
    return "," if "," in line else "\t"
