"""Tables of results that were changed in a spreadsheet. Deleted rows and changed numbers count."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.calls.call import Call, Calls
from workbench.core.wording import counted
from workbench.measuring.record import Unreadable, reading
from workbench.measuring.tables import CLICK_COLUMNS, CallTables
from workbench.tables.reading import read_table

CORRECTED_TABLES = {"whistles": "whistle", "trains": "train", "others": "other", "clicks": "time_s"}
"""The tables whose changes are read, each with the column that tells its rows apart."""

Columns = Mapping[str, NDArray[Any]]

_TEXT = {"kind", "stem", "reason", "clock_time", "start_sweep", "end_sweep"}
_MOST_ROWS, _MOST_BYTES = 1 << 24, 2_000_000_000
_ROUNDING = 1e-6  # a spreadsheet may keep fewer digits


def corrected(tables: CallTables, folder: Path, changed: Sequence[str]) -> tuple[Calls, list[str]]:
    """The calls with the changes in the `changed` tables of the folder, and a notice on each."""
    calls, notices = tables.calls, []
    for name in changed:
        file = f"{name}.csv"
        written = getattr(tables, name)()
        try:
            given = read_columns(folder / file, [CORRECTED_TABLES[name]], list(written))
        except Unreadable as problem:
            notices.append(f"{problem}. The calls count as they were measured.")
            continue
        calls, deleted, mended = _with_changes(calls, name, written, given)
        read = f"{counted(deleted, 'deleted row')} and {counted(mended, 'changed number')}"
        notices.append(f"{file} was changed by hand: {read} are taken over, and nothing else.")
    return calls, notices


def read_columns(path: Path, required: Sequence[str], wanted: Sequence[str]) -> Columns:
    """Those of the columns that the table has, however it was saved. Raises `Unreadable`.

    The `required` ones have a number in every row. In the others a blank is NaN.
    """
    with reading(path):
        table = read_table(path, required, most_rows=_MOST_ROWS, most_bytes=_MOST_BYTES)
        columns: dict[str, NDArray[Any]] = {}
        for name in filter(table.has, dict.fromkeys([*required, *wanted])):
            cells = [row.text(name) for row in table.rows]
            if name in _TEXT:
                columns[name] = np.array(cells, str)
            else:
                read = (r.number if name in required else r.optional_number for r in table.rows)
                columns[name] = np.array([number(name) for number in read], float)
        return columns


def _with_changes(
    calls: Calls, name: str, written: Columns, given: Columns
) -> tuple[Calls, int, int]:
    """The calls, and the numbers of rows deleted and of cells changed."""
    places = {key: row for row, key in enumerate(_keys(name, given))}
    rows = np.array([places.get(key, -1) for key in _keys(name, written)], int)
    kept = np.flatnonzero(rows >= 0)
    changes: dict[int, dict[str, float]] = {}
    readable = () if name == "others" else CLICK_COLUMNS if name == "clicks" else given
    for column in (set(readable) & given.keys()) - _TEXT:
        values = given[column][rows[kept]]
        same = np.isclose(written[column][kept], values, _ROUNDING, 1e-9, equal_nan=True)
        for row, value in zip(kept[~same].tolist(), values[~same].tolist(), strict=True):
            changes.setdefault(row, {})[column] = value
    counts = len(rows) - len(kept), sum(map(len, changes.values()))
    if name == "clicks":
        return _with_clicks(calls, kept, changes), *counts
    listed = calls.trains_and_buzzes if name == "trains" else getattr(calls, name)
    new: dict[Call, Call | None] = {listed[row]: None for row in np.flatnonzero(rows < 0)}
    new |= {listed[row]: _with_measures(listed[row], own) for row, own in changes.items()}
    every = filter(None, (new.get(call, call) for call in calls.every))
    return calls.holding(every, renumber=False), *counts


def _keys(name: str, table: Columns) -> list[object]:
    """A buzz has the number of its train, and clicks are known by their time."""
    numbers = table[CORRECTED_TABLES[name]].astype(float)
    if name == "clicks":
        return [f"{time:.10g}" for time in numbers.tolist()]
    buzzes = table.get("kind", np.full(len(numbers), "")) == "buzz"
    starts = np.where(buzzes, table.get("start_s", numbers).round(4), -1)
    return list(zip(numbers.tolist(), starts.tolist(), strict=True))


def _with_measures(call: Call, changes: Mapping[str, float]) -> Call:
    geometry = replace(call.geometry, confidence=changes.get("confidence", call.confidence))
    return replace(call, geometry=geometry, known={**call.measures, **changes})


def _with_clicks(
    calls: Calls, kept: NDArray[Any], changes: Mapping[int, Mapping[str, float]]
) -> Calls:
    columns = {name: getattr(calls.clicks, name).copy() for name in CLICK_COLUMNS.values()}
    for row, own in changes.items():
        for column, value in own.items():
            columns[CLICK_COLUMNS[column]][row] = value
    clicks = replace(calls.clicks, **columns).only(kept)
    return replace(calls, clicks=clicks).holding(calls.every, renumber=False)
