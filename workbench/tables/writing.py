"""Writing tables that spreadsheets open safely."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.core.files import atomic_file

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_BATCH = 200_000  # rows


def cell(value: object) -> str:
    """A missing number is blank. Text that a spreadsheet would run gets an apostrophe."""
    if isinstance(value, float):  # first, since the abstract classes are slow to check
        return f"{value:.10g}" if math.isfinite(value) else ""
    if isinstance(value, (int, Integral)):
        return str(value)
    if isinstance(value, Real):
        return cell(float(value))
    text = "" if value is None else str(value)
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def uncell(text: str) -> str:
    """The text that `cell` was given."""
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(cell, row) for row in rows)
    return text.getvalue()


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Row by row, since a table may have millions."""
    with atomic_file(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(map(cell, row) for row in chain([header], rows))


def write_numbers(path: Path, table: Mapping[str, NDArray[Any]]) -> None:
    """The same file as `write_csv` gives, several times as quickly, for finite numbers alone."""
    columns, ends = list(table.values()), [*"," * (len(table) - 1), "\r\n"]
    with atomic_file(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.write(csv_text([list(table)]))
        for first in range(0, len(columns[0]), _BATCH):
            texts = []
            for column, end in zip(columns, ends, strict=True):
                values, places = np.unique_inverse(column[first : first + _BATCH])  # most recur
                texts.append(np.array([f"{x:.10g}{end}" for x in values.tolist()], object)[places])
            file.write("".join(np.column_stack(texts).ravel().tolist()))
