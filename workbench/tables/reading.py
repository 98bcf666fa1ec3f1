"""Reading a table to the same result, however a person or a spreadsheet saved it."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

from workbench.core.errors import WorkbenchError
from workbench.tables.text import read_text
from workbench.tables.writing import uncell

MOST_BYTES = 50_000_000
MOST_ROWS = 200_000
MOST_COLUMNS = 1000
LINES_ABOVE_HEADER = 50

_SEPARATORS = "\t;,"
_EXCEL_HINT = re.compile(r'"?sep=(.)', re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_DECIMAL_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")

# What R leaves of a byte order mark, before the first heading.
_R_MARK = re.compile(r"^(ï\.\.|X\.U\.FEFF\.)")

Record = tuple[int, list[str]]
"""A row's line number and cells."""


class TextTable:
    """`columns` are spelt as in the file, and in its order, whether known or not."""

    def __init__(
        self, path: Path, separator: str, columns: Sequence[str], records: Sequence[Record]
    ) -> None:
        self.path, self.separator, self.columns = path, separator, tuple(columns)
        self.rows = tuple(Row(self, line, tuple(cells)) for line, cells in records)
        self._found: dict[str, int | None] = {}
        self._places: dict[str, list[int]] = {}
        for place, column in enumerate(columns):
            self._places.setdefault(_key(column), []).append(place)

    def has(self, column: str) -> bool:
        return _key(column) in self._places

    def place(self, column: str) -> int | None:
        if column not in self._found:
            self._found[column] = self._find(column)
        return self._found[column]

    def _find(self, column: str) -> int | None:
        """Find a column. It may occur twice, as R's packages leave it, if the two agree."""
        places = self._places.get(_key(column), [])
        if len(places) > 1:
            if any(len({row.cells[place] for place in places}) > 1 for row in self.rows):
                raise WorkbenchError(f"{self.path} has two columns named {column}. Rename one.")
            places = sorted(places, key=lambda place: self.columns[place] != column)
        return places[0] if places else None

    def others(self, known: Sequence[str]) -> list[str]:
        keys = {"", *map(_key, known)}
        return [column for column in self.columns if _key(column) not in keys]

    def decimal_mark(self, place: int) -> str | None:
        """The decimal mark, inferred from the column, else the table, else the separator."""
        marks = self._marks[place] or set().union(*self._marks)
        if marks:
            return min(marks) if len(marks) == 1 else None
        return "," if self.separator == ";" else "."

    @cached_property
    def _marks(self) -> list[set[str]]:
        columns = zip(*(row.cells for row in self.rows), strict=True)
        return [
            {mark for cell in set(cells) if (mark := _unambiguous_mark(cell))} for cells in columns
        ]


@dataclass(frozen=True, slots=True, eq=False)
class Row:
    """One cell for each of the table's columns. `line` is as an editor counts it."""

    table: TextTable
    line: int
    cells: tuple[str, ...]

    def text(self, column: str) -> str:
        """The text of a cell, or blank if the table has no such column."""
        place = self.table.place(column)
        return "" if place is None else uncell(self.cells[place])

    def filled(self, column: str) -> str:
        if text := self.text(column):
            return text
        raise self.error(f"{column} is empty. Fill it in, or delete the row.")

    def number(self, column: str) -> float:
        text = self.filled(column).replace("−", "-")
        if _DECIMAL_OR_THOUSANDS.fullmatch(text):
            if text[-4] != self.table.decimal_mark(self.table.place(column) or 0):
                raise self.error(
                    f"{column} is {text}, where the mark could be for decimals or for thousands. "
                    f"Write {text}0 or {text[:-4]}{text[-3:]}."
                )
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        if _NUMBER.fullmatch(text) and math.isfinite(value := float(text.replace(",", "."))):
            return value
        raise self.error(f"{column} is “{text[:40]}”, which is not a number.")

    def optional_text(self, column: str) -> str:
        """The text of a cell, or blank if it is a word for a missing value."""
        text = self.text(column)
        return "" if text.casefold() in ("na", "n/a", "nan", "null") else text

    def optional_number(self, column: str) -> float | None:
        return self.number(column) if self.optional_text(column) else None

    def error(self, problem: str) -> WorkbenchError:
        return _error(self.table.path, self.line, problem)


def read_table(
    path: Path,
    *layouts: Sequence[str],
    spellings: Mapping[str, str] | None = None,
    most_rows: int = MOST_ROWS,
    most_bytes: int = MOST_BYTES,
) -> TextTable:
    """The table under the first line that holds every column of one of the `layouts`.

    `spellings` maps headings to those that replace them, unless the table has both.
    """
    # macOS may write an accent as a character of its own.
    text = unicodedata.normalize("NFC", read_text(path, most_bytes))
    start, separator, header = _find_header(path, text, layouts, spellings or {})
    if len(header) > MOST_COLUMNS:
        raise _error(path, start, f"there are more than {MOST_COLUMNS} columns, the limit.")
    body = "".join(text.split("\n", start)[start:])
    quoted = separator != "\t" or _quotes_pair_up(body)
    if _has_row_names(header, body, separator):
        body = re.sub(rf'(?m)^"?\d+"?{separator}', "", body)
    records: list[Record] = []
    written = _split(text.split("\n", start)[start - 1], separator)
    for line, cells in _records(path, body, start, separator, quoted):
        if not any(cells) or cells == written:  # files joined end to end repeat the header
            continue
        if len(records) == most_rows:
            raise WorkbenchError(f"{path} has more than {most_rows} rows, the limit. Split it.")
        if _overflows(cells, len(header), separator):
            raise _error(
                path,
                line,
                f"there are {len(cells)} cells under {len(header)} headings. Put quotes around "
                "any cell that holds the separator, such as a number with a decimal comma.",
            )
        records.append((line, cells[: len(header)] + [""] * (len(header) - len(cells))))
    return TextTable(path, separator, header, records)


def headless_rows(path: Path, text: str, separator: str) -> Iterator[Record]:
    """The line number and cells of each row that holds anything, where there is no header."""
    quoted = separator != "\t" or _quotes_pair_up(text)
    rows = _records(path, unicodedata.normalize("NFC", text), 0, separator, quoted)
    return ((line, cells) for line, cells in rows if any(cells))


def _find_header(
    path: Path, text: str, layouts: Sequence[Sequence[str]], spellings: Mapping[str, str]
) -> tuple[int, str, list[str]]:
    lines = text.split("\n", LINES_ABOVE_HEADER + 1)[: LINES_ABOVE_HEADER + 1]
    hint = _EXCEL_HINT.match(text)
    most_found, nearest = 0, ""
    for number, line in enumerate(lines, 1):
        from_r = " " if '" "' in line or ".." in line else ""  # the default of write.table
        for separator in (hint[1].strip('" ') if hint else "") + _SEPARATORS + from_r:
            header = _respelt(_split(line, separator), spellings)
            keys = set(map(_key, header))
            for layout in layouts:
                missing = [column for column in layout if _key(column) not in keys]
                if not missing:
                    return number, separator, header
                if len(layout) - len(missing) > most_found:
                    most_found = len(layout) - len(missing)
                    nearest = f"{path}, line {number}: the header lacks {', '.join(missing)}."
    wanted = "; or ".join(", ".join(layout) for layout in layouts)
    raise WorkbenchError(nearest or f"{path} has no header with the columns {wanted}.")


def _split(line: str, separator: str) -> list[str]:
    cut = line[: csv.field_size_limit()]
    cells = next(csv.reader([cut], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _respelt(header: list[str], spellings: Mapping[str, str]) -> list[str]:
    header = [_R_MARK.sub("", heading) for heading in header]
    keys = list(map(_key, header))
    for other, usual in spellings.items():
        if usual not in header and (key := _key(other)) in keys:
            header[keys.index(key)] = usual
    return header


def _has_row_names(header: list[str], body: str, separator: str) -> bool:
    """Whether the first column holds row numbers without a heading, as R's write.table makes."""
    if separator not in "\t " or not re.match(rf'"?\d+"?{separator}', body):
        return False
    rows = [_split(line, separator) for line in body.split("\n") if line.strip()]
    if any(len(row) != len(header) + 1 or not row[0].isdigit() for row in rows):
        return False
    # A first column that is headed, and a last that is not, look the same but for these signs.
    only_names_quoted = re.match(rf'"\d+"{separator}\d', body) and rows[0][-1]
    views = [place for place, heading in enumerate(header) if heading == "View"]
    return rows[0][views[0]].isdigit() if views else bool(only_names_quoted)


def _records(path: Path, body: str, start: int, separator: str, quoted: bool) -> Iterator[Record]:
    # A last, empty line, which only a quote that was never closed can swallow.
    lines = io.StringIO(body + "\n\n")
    reader = csv.reader(
        lines,
        delimiter=separator,
        skipinitialspace=True,
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
    )
    line, last = start + 1, start + body.count("\n") + 2
    try:
        for cells in reader:
            if cells and start + reader.line_num == last:
                raise _error(path, line, "a quotation mark is never closed.")
            yield line, [cell.strip() for cell in cells]
            line = start + reader.line_num + 1
    except csv.Error as error:
        problem = "a cell is too long, or a quotation mark is never closed."
        raise _error(path, line, problem) from error


def _quotes_pair_up(body: str) -> bool:
    """Whether quotation marks quote cells, as a spreadsheet's do. Raven's are literal."""
    if '"' not in body:
        return True
    rows = csv.reader(io.StringIO(body), delimiter="\t", strict=True)
    try:
        return not any("\t" in cell and "\n" in cell for row in rows for cell in row)
    except csv.Error:
        return False


def _overflows(cells: list[str], width: int, separator: str) -> bool:
    """Whether a row has too many cells. Blank ones count only if a decimal comma may be why."""
    if len(cells) <= width:
        return False
    split = separator == "," and cells[width - 1] and re.search(r"\d,\d+,", ",".join(cells))
    return any(cells[width:]) or bool(split)


def _unambiguous_mark(text: str) -> str | None:
    """The decimal mark of a number that can be read in only one way."""
    if _DECIMAL_OR_THOUSANDS.fullmatch(text):
        return None
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    return next((mark for mark in ".," if mark in text), None) if _NUMBER.fullmatch(text) else None


@lru_cache(4096)
def _key(column: str) -> str:
    """A heading's letters and digits, so that R's `Begin.Time..s.` is `Begin Time (s)`."""
    return re.sub(r"[\W_]", "", column.casefold()) or column.strip()


def _error(path: Path, line: int, problem: str) -> WorkbenchError:
    return WorkbenchError(f"{path}, line {line}: {problem}")
