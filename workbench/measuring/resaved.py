"""Tables of results that were corrected in a spreadsheet, and saved in its own form of CSV."""

import codecs
import csv
import io
import re
from functools import partial
from pathlib import Path
from typing import TextIO

from workbench.tables.reading import Row, read_table

_LAYOUTS = ("start_s",), ("time_s",), ("file",)  # each table that is read back has one of these
_WITH_MARK = re.compile(r"[+-]?\d*(?:[.,]\d+)+(?:[eE][+-]?\d+)?")
_CHUNK = 1 << 16  # bytes
_MOST_ROWS, _MOST_BYTES = 1 << 20, 300_000_000  # a spreadsheet holds no more rows


def is_as_written(path: Path) -> bool:
    """Whether the table is still in UTF-8, with bare commas between its headings."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as file:
        if re.search(rb"[;\t]|, |sep=", file.readline(_CHUNK)):
            return False
        file.seek(0)
        try:
            for chunk in iter(partial(file.read, _CHUNK), b""):
                decoder.decode(chunk)
        except UnicodeError:
            return False
    return True


def as_written(path: Path) -> TextIO:
    """The table with commas between its cells, and decimal points. Raises `WorkbenchError`."""
    table = read_table(path, *_LAYOUTS, most_rows=_MOST_ROWS, most_bytes=_MOST_BYTES)
    text = io.StringIO(newline="")
    csv.writer(text).writerows([table.columns, *map(_with_points, table.rows)])
    text.seek(0)
    return text


def _with_points(row: Row) -> list[str]:
    return [
        f"{row.number(column):.10g}" if _WITH_MARK.fullmatch(cell) else cell
        for column, cell in zip(row.table.columns, row.cells, strict=True)
    ]
