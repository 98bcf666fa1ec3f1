"""Raven's selection tables, and those of other tools that differ only in their headings."""

import itertools
import re
from collections.abc import Iterator, Mapping
from pathlib import Path, PureWindowsPath

from workbench.core.errors import WorkbenchError
from workbench.tables.reading import Row, TextTable, read_table
from workbench.tables.selections.cells import (
    band_of,
    decimal,
    line_of,
    one_line,
    seconds_of,
    span_of,
)
from workbench.tables.selections.table import (
    FILE_COLUMNS,
    MOST_NUMBER,
    MOST_SECONDS,
    MOST_SELECTIONS,
    Selection,
    Selections,
)
from workbench.tables.writing import cell, uncell

BEGIN, END, LOW, HIGH = "Begin Time (s)", "End Time (s)", "Low Freq (Hz)", "High Freq (Hz)"
STANDARD = ("Selection", "View", "Channel", BEGIN, END, LOW, HIGH)
OFFSET = "File Offset (s)"
LABEL_COLUMNS = ("Annotation", "Label", "Species", "Common Name", "Call Type", "Class", "Tags")

_KILOHERTZ = "Low Freq (kHz)", "High Freq (kHz)"
_USUAL = (*STANDARD, OFFSET, *FILE_COLUMNS, "Delta Time (s)", "Delta Freq (Hz)")
_SPELLINGS = {
    spelling: heading
    for heading in (*_USUAL, *_KILOHERTZ)
    for full in (heading, heading.replace("Freq", "Frequency"), heading.replace("(s)", "(sec)"))
    for spelling in (full, re.sub(r" \((s|Hz)\)", "", full))
}
_OTHER_FILE_COLUMNS = ("sound.files", "Sound File", "File", "File Name", "fname")  # as in R
_OTHER_SPELLINGS = {
    **dict.fromkeys(("Start (s)", "Start", "Start Time (s)", "Start Time", "Start (sec)"), BEGIN),
    **dict.fromkeys(("End (s)", "End", "End Time", "End (sec)"), END),
    **dict.fromkeys(("bottom.freq", "low.freq"), _KILOHERTZ[0]),  # as warbleR has them
    **dict.fromkeys(("top.freq", "high.freq"), _KILOHERTZ[1]),
    "time_start": BEGIN,
    "time_end": END,
    "freq_start": LOW,
    "freq_end": HIGH,
    "min_hz": LOW,
    "max_hz": HIGH,
    "selec": "Selection",
    "File": "Begin Path",
    "filepath": "Begin Path",
}
_FILE_NAME = re.compile(r".+\.(wav|flac|aiff?|mp3)", re.IGNORECASE)

_OFFSET_ROUNDING = 0.001  # Raven may give the offset to three decimals, and the times to nine
_NUMBERS = re.compile(r"[+-](\.?\d[\d.,;eE+-]*|Inf(inity)?)?")
_ROUND_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d00")
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")


def read_raven(path: Path) -> Selections:
    return _read(path, _SPELLINGS)


def is_of_another_tool(line: str) -> bool:
    """Whether it is a header with a start and an end, and more besides than Audacity has."""
    headings = {re.sub(r"[\W_]", "", cell.lower()) for cell in re.split(r'[\t;,]|" "', line)} - {""}
    timed = (
        any(re.fullmatch(f"{edge}(time)?(s|sec)?|time{edge}", one) for one in headings)
        for edge in ("start", "end")
    )
    return all(timed) and len(headings) > 3 and not any("extent" in one for one in headings)


def read_other_tools(path: Path) -> Selections:
    """A table such as BirdNET's or warbleR's. They time each row within its own file."""
    table = _read(path, _OTHER_SPELLINGS | {k: v for k, v in _SPELLINGS.items() if "(" in k})
    if table.files and (stray := next((row for row in table.rows if not row.file), None)):
        raise WorkbenchError(
            f"{path}: the row from {stray.begin:g} to {stray.end:g} s names no sound file, as the "
            "others do. Fill that in, or delete the row."
        )
    if len(table.files) < 2 or OFFSET in table.columns:
        return table
    rows = [row.changed(cells=(*row.cells, decimal(row.begin))) for row in table.rows]
    return table.model_copy(update={"columns": (*table.columns, OFFSET)}).holding(rows)


def _read(path: Path, spellings: Mapping[str, str]) -> Selections:
    table = read_table(path, (BEGIN, END), spellings=spellings, most_rows=2 * MOST_SELECTIONS)
    label = next(filter(table.has, LABEL_COLUMNS), LABEL_COLUMNS[0])
    known = {table.place(column) for column in (*STANDARD, *_band_columns(table), label)}
    others = [
        place
        for place, column in enumerate(table.columns)
        if place not in known and (column or any(row.cells[place] for row in table.rows))
    ]
    commas = bool(table.rows) and table.decimal_mark(table.place(BEGIN) or 0) == ","
    found = list(_merge_views(table))
    numbers = _numbers(found)
    rows = [
        _selection(row, number, label, _other_cells(row, others, commas))
        for row, number in zip(found, numbers, strict=True)
    ]
    columns = tuple(uncell(table.columns[place]) for place in others)
    empty = Selections(label_column=label, columns=columns, notices=_thousands_notices(table))
    return empty.holding(_with_offsets(rows, found))


def raven_text(selections: Selections, nyquists: Mapping[str, float] | None = None) -> str:
    """Raven refuses frequencies above a recording's highest, which `nyquists` gives by `file`.

    Where that is not known, a row with no upper limit gets 0 Hz.
    """
    header = (*STANDARD, *map(_escape_formula, (*selections.columns, selections.label_column)))
    lines = [line_of(header)]
    for row in selections.rows:
        low, high = row.low, row.high
        if nyquists and (nyquist := nyquists.get(row.file)):
            low, high = min(low, nyquist), min(high or nyquist, nyquist)
        box = row.file_start + row.begin, row.file_start + row.end, low, high or 0.0
        texts = (*map(row.cell, range(len(selections.columns))), row.label)
        first = str(row.number), "Spectrogram 1", str(row.channel)
        lines.append(line_of((*first, *map(decimal, box), *map(_escape_formula, texts))))
    return "".join(lines)


def _thousands_notices(table: TextTable) -> tuple[str, ...]:
    """A notice if the high frequencies may have a thousands separator, and not three decimals."""
    highs = [row.text(HIGH) for row in table.rows]
    if not highs or not all(map(_ROUND_THOUSANDS.fullmatch, highs)):
        return ()
    return (
        f"In {table.path.name}, {HIGH} {highs[0]} was read as {table.rows[0].number(HIGH):g} Hz. "
        "If the mark is for thousands, save the table without it.",
    )


def _merge_views(table: TextTable) -> Iterator[Row]:
    """One row for each selection. Raven writes one for each view, with that view's measurements."""
    groups: list[dict[str, Row]] = []
    latest: dict[tuple[str, ...], dict[str, Row]] = {}
    for row in table.rows:
        key = tuple(map(row.text, ("Selection", "Channel", BEGIN, END, *FILE_COLUMNS[:2])))
        view = row.text("View").casefold()
        if key not in latest or view in latest[key]:
            groups.append({})
            latest[key] = groups[-1]
        latest[key][view] = row
    for views in groups:
        best, *rest = (views[view] for view in sorted(views, key=lambda v: "spectrogram" not in v))
        if rest:
            columns = zip(best.cells, *(row.cells for row in rest), strict=True)
            best = Row(table, best.line, tuple(next(filter(None, cells), "") for cells in columns))
        yield best


def _numbers(rows: list[Row]) -> Iterator[int]:
    """Selection numbers from 1. One that is missing, or is another selection's, is replaced.

    Raven writes a selection once for each channel, under the same number.
    """
    numbers = [_whole_number(row, "Selection", 0) for row in rows]
    shift = int(0 in numbers)
    spare = itertools.count(max(filter(None, numbers), default=0) + shift + 1)
    taken: set[int] = set()
    latest: dict[tuple[object, ...], tuple[int, set[int]]] = {}
    for row, number in zip(rows, numbers, strict=True):
        channel = _whole_number(row, "Channel", 1) or 1
        # The names of a selection's files differ where each channel has a file of its own.
        key = number, row.text(BEGIN), row.text(END)
        if number is None or key not in latest or channel in latest[key][1]:
            own = next(spare) if number is None or number + shift in taken else number + shift
            latest[key] = own, set()
            taken.add(own)
        latest[key][1].add(channel)
        yield latest[key][0]


def _with_offsets(selections: list[Selection], rows: list[Row]) -> list[Selection]:
    """The selections, with a blank File Offset inferred from the other rows of the same file."""
    given = [row.optional_text(OFFSET) != "" for row in rows]
    starts = {one.file: one.file_start for one in itertools.compress(selections, given)}
    return [
        one.changed(begin=one.begin - start, end=one.end - start, file_start=start)
        if not known and 0 < (start := starts.get(one.file, 0)) <= one.begin
        else one
        for one, known in zip(selections, given, strict=True)
    ]


def _band_columns(table: TextTable) -> tuple[str, str]:
    return _KILOHERTZ if table.has(_KILOHERTZ[1]) and not table.has(HIGH) else (LOW, HIGH)


def _selection(row: Row, number: int, label: str, cells: tuple[str, ...]) -> Selection:
    row.filled(END)
    begin, end = span_of(row, BEGIN, END)
    band = _band_columns(row.table)
    low, high = band_of(row, *band, unit=1000 if band == _KILOHERTZ else 1)
    file_start = 0.0
    if row.optional_text(OFFSET):
        offset = seconds_of(row, OFFSET)
        if abs(begin - offset) > _OFFSET_ROUNDING:
            file_start, begin, end = begin - offset, offset, offset + (end - begin)
    if end > MOST_SECONDS:
        raise row.error(f"the selection ends after {MOST_SECONDS:g} seconds, the limit.")
    named = filter(_FILE_NAME.fullmatch, map(row.text, _OTHER_FILE_COLUMNS))
    file = next(filter(None, map(row.optional_text, FILE_COLUMNS)), "") or next(named, "")
    return Selection(
        number=number,
        begin=begin,
        end=end,
        low=low,
        high=high,
        channel=_whole_number(row, "Channel", 1) or 1,
        label=one_line(row.text(label)),
        file=file and PureWindowsPath(file).name,
        file_start=file_start,
        cells=cells,
    )


def _whole_number(row: Row, column: str, least: int) -> int | None:
    number = row.optional_number(column)
    if number is None:
        return None
    if not (number.is_integer() and least <= number <= MOST_NUMBER):
        raise row.error(f"{column} is {number:g}. It must be a whole number, counted from 1.")
    return int(number)


def _other_cells(row: Row, places: list[int], commas: bool) -> tuple[str, ...]:
    """The cells of other columns, unchanged except that decimal commas become points."""
    texts = (one_line(uncell(row.cells[place])) for place in places)
    return tuple(
        text.replace(",", ".") if commas and _DECIMAL_COMMA.fullmatch(text) else text
        for text in texts
    )


def _escape_formula(text: str) -> str:
    """Escape text that a spreadsheet would run as a formula. Negative numbers are left."""
    text = one_line(text)
    return text if _NUMBERS.fullmatch(text) else cell(text)
