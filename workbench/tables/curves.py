"""Tables of decibels against frequency, as makers' sheets, spreadsheets and scripts give them."""

import re
import unicodedata
from pathlib import Path
from typing import Literal, NamedTuple

from workbench.core.errors import WorkbenchError
from workbench.tables.reading import TextTable, headless_rows
from workbench.tables.text import read_text

MOST_BYTES = 10_000_000

_FREQUENCY = re.compile(r"(?i)fr[eé][qck]|hz(?![a-z])|^f$")
_SENSITIVITY = re.compile(r"(?i)sens|resp|rvs|ocv|ocrr|empf")
_DECIBELS = re.compile(r"(?i)db|level|gain|value|cal|magn|ampl")
_NOT_A_LEVEL = re.compile(r"(?i)uncert|error|phase|toler|tvr|transmit|±")
_NUMERIC = re.compile(r"[+−–-]? ?[.,]?\d[\d.,'’\s]*(?:[eE][+-]?\d+)?")
_UNIT_IN_CELL = re.compile(r"(?i)(?<=\d)\s*(k?hz|db\b.*)$")
_COLUMN_GAP = re.compile(r"(?<![,;\s])\s++(?![,;(\[]|(?i:k?hz|db)\b)")
_LEAST_TOP_HZ = 1000  # a curve with no unit that ends below this may be in kHz

_RTSYS_GAIN = re.compile(r"(?i)\bG: *(?=[+−-]?\d)")
_TWO_NUMBERS = re.compile(r"[\d.,]*\d[\s;,]+[+−–-]?\d[\d.,]*")
_PER_PASCAL = re.compile(r"(?i)(v|volts?|counts?|fs) *(/|per) *[μu]?pa")
_INVERSE = re.compile(r"(?i)invers|[μu]pa(\^?2)? *(/|per) *(v|count)|full.?scale|end.to.end")
_RELATIVE = re.compile(r"(?i)relative|\brel\b|normali[sz]|deviation|\bre\.? *[\d.]+ *k?hz")

Meaning = Literal["sensitivity", "relative", "inverse"]
"""In dB re 1 V/µPa; in dB against the calibration; or in dB re 1 µPa for a unit of signal."""

_Record = tuple[int, list[str]]


class Curve(NamedTuple):
    """`points` are hertz and dB. `meaning` is the one that its format or its heading states."""

    points: list[tuple[float, float]]
    meaning: Meaning | None
    unread_lines: tuple[int, ...]


def read_curve(path: Path) -> Curve:
    """A table, which needs no header if it has two columns; a HARP's `.tf`; or an RTSys's curve."""
    text = unicodedata.normalize("NFKC", read_text(path, MOST_BYTES))
    text, is_rtsys = _RTSYS_GAIN.subn("", text)
    is_harp = path.suffix.lower() == ".tf"
    separator, records = _split(path, text)
    records = _aligned(records)
    first = _first_row([cells for _, cells in records])
    width = max(len(cells) for _, cells in records[first:])
    above, body = [cells for _, cells in records[:first]], records[first:]
    body = [(line, cells + [""] * (width - len(cells))) for line, cells in body]
    headings = _headings(above, width)
    places = _columns(path, headings, next(cells for _, cells in body if _is_data(cells)))
    # Notes, and a header that is repeated, have no digit first in either column.
    picked = [(line, [cells[place] for place in places]) for line, cells in body]
    picked = [(line, cells) for line, cells in picked if any(map(_is_number, cells))]
    bare = [(line, [_bare(cell) for cell in cells]) for line, cells in picked]
    headed = len(above[-1]) if above and sum(map(bool, above[-1])) > 1 else width
    if separator == "," and any(any(cells[headed:]) for _, cells in body):
        raise WorkbenchError(
            f"{path} has more cells than headings. Put quotes around numbers with a decimal comma."
        )
    table = TextTable(path, separator, ("Frequency", "Sensitivity"), bare)
    heading = headings[places[0]] or " ".join(above[-1] if above else ()).partition("dB")[0]
    points, stated, read = [], False, set[int]()
    for row, (_, cells) in zip(table.rows, picked, strict=True):
        unit = re.search(r"(?i)(k?)hz", f"{cells[0]} {heading}")
        stated = stated or bool(unit)
        if (decibels := row.optional_number("Sensitivity")) is not None:
            points.append((row.number("Frequency") * (1000 if unit and unit[1] else 1), decibels))
            read.add(row.line)
    if points and not stated and max(points)[0] < _LEAST_TOP_HZ:
        raise WorkbenchError(
            f"{path} does not say whether its frequencies are in Hz or kHz. "
            "Head their column Frequency (Hz) or Frequency (kHz)."
        )
    meaning: Meaning | None = "inverse" if is_harp else "sensitivity" if is_rtsys else None
    title = headings[places[1]] or " ".join(above[-1] if above else ())
    unread = _unread_lines(path, records, first, read)
    return Curve(points, meaning or _stated_meaning(path, title, points), unread)


def _stated_meaning(path: Path, heading: str, points: list[tuple[float, float]]) -> Meaning | None:
    if _INVERSE.search(heading):
        return "inverse"
    if not _PER_PASCAL.search(heading):
        return "relative" if _RELATIVE.search(heading) and "pa" not in heading.lower() else None
    if any(decibels > 0 for _, decibels in points):
        raise WorkbenchError(f"{path}: a sensitivity is above 0 dB. Is a minus sign missing?")
    return "sensitivity"


def _unread_lines(
    path: Path, records: list[_Record], first: int, read: set[int]
) -> tuple[int, ...]:
    """Those with a number that gave no point. Raises at one that holds a point nonetheless."""
    lines = []
    for place, (line, cells) in enumerate(records):
        filled = [cell for cell in cells if cell]
        if line in read:
            continue
        if len(filled) == 1 and _TWO_NUMBERS.fullmatch(filled[0]) and place >= first:
            raise WorkbenchError(
                f"{path}, line {line}: “{filled[0]}” is not in columns as the other rows are."
            )
        if any(map(_is_number, filled)) if place >= first else all(map(_is_number, filled)):
            lines.append(line)
    return tuple(lines)


def _aligned(records: list[_Record]) -> list[_Record]:
    """Without blank cells, if rows of two numbers have been lined up by more or fewer tabs."""
    data = [cells for _, cells in records if _is_data(cells)]
    filled = {tuple(place for place, cell in enumerate(cells) if cell) for cells in data}
    if len(filled) > 1 and {len(places) for places in filled} == {2}:
        return [(line, [cell for cell in cells if cell]) for line, cells in records]
    return records


def _split(path: Path, text: str) -> tuple[str, list[_Record]]:
    """By the first separator that gives rows of numbers. Spaces come before commas, which may
    be decimal marks, and before tabs if some rows have only spaces."""
    lines = [_COLUMN_GAP.sub("\t", line.strip()) for line in text.split("\n")]
    only_spaces = any(
        "\t" not in line.strip()
        and ";" not in line
        and len(cells := gaps.split("\t")) == 2
        and _is_data(cells)
        for line, gaps in zip(text.split("\n"), lines, strict=True)
    )
    for separator, spaced in (
        ("\t", only_spaces and "\t" in text),
        (";", False),
        ("\t", True),
        (",", False),
    ):
        try:
            records = list(headless_rows(path, "\n".join(lines) if spaced else text, separator))
        except WorkbenchError:
            if separator == ",":
                raise
            continue
        if sum(_is_data(cells) for _, cells in records) >= 2:
            if spaced:  # words above the numbers cannot be matched to columns by their spaces
                records = [
                    (n, c if _is_data(c) or len(c) == 2 else [" ".join(c)]) for n, c in records
                ]
            return separator, records
    raise WorkbenchError(
        f"{path} is not a response curve. It needs two rows or more, each with a frequency and a "
        "sensitivity in dB."
    )


def _first_row(rows: list[list[str]]) -> int:
    """Where the curve begins: under any header, and with any faulty row, so that it is named."""
    data = [index for index, cells in enumerate(rows) if _is_data(cells)]
    headers = (
        index
        for index, cells in enumerate(rows[: data[-1]])
        if sum(map(bool, cells)) > 1 and any(map(_FREQUENCY.search, cells))
        if not any(map(_is_number, cells))
    )
    header = next(headers, -1)
    first = next(index for index in data if index > header)
    while first > header + 1 and any(map(_is_number, rows[first - 1])):
        first -= 1
    return first


def _headings(above: list[list[str]], width: int) -> list[str]:
    """The words over each column, from the last line that names a frequency and any under it."""
    rows = [cells for cells in above[-3:] if sum(map(bool, cells)) > 1]
    named = [n for n, cells in enumerate(rows) if re.search(r"(?i)fr[eé][qck]", str(cells))]
    rows = rows[named[-1] :] if named else rows[-1:]
    return [
        " ".join(cells[place] for cells in rows if place < len(cells)).strip()
        for place in range(width)
    ]


def _columns(path: Path, headings: list[str], first_row: list[str]) -> tuple[int, int]:
    """The places of the frequency and of the decibels."""
    numeric = [place for place, cell in enumerate(first_row) if _is_number(cell)]
    usable = [place for place in numeric if not _NOT_A_LEVEL.search(headings[place])]
    levels = [place for place in usable if _SENSITIVITY.search(headings[place])]
    levels = levels or [place for place in usable if _DECIBELS.search(headings[place])]
    named = [place for place in numeric if _FREQUENCY.search(headings[place])]
    frequencies = [place for place in named if place not in levels] or named
    if len(numeric) == 2:
        frequencies = frequencies[:1] or [place for place in numeric if place not in levels][:1]
        levels = [place for place in numeric if place not in frequencies]
    if not frequencies or len(levels) != 1 or levels[0] == frequencies[0]:
        raise WorkbenchError(
            f"{path} has several columns of numbers. Head one Frequency (Hz) and just one "
            "Sensitivity (dB), and put quotes around numbers with a decimal comma."
        )
    return frequencies[0], levels[0]


def _bare(cell: str) -> str:
    """Without a unit, and with the minus sign that a word processor made a dash of."""
    return re.sub(r"^[−–-] ?", "-", _UNIT_IN_CELL.sub("", cell))


def _is_number(cell: str) -> bool:
    return len(cell) < 80 and bool(_NUMERIC.fullmatch(_bare(cell)))


def _is_data(cells: list[str]) -> bool:
    return sum(map(_is_number, cells)) >= 2
