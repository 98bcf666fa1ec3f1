"""Adding and changing selections, so that the columns that repeat a box stay true."""

from pathlib import Path
from typing import Any

from pydantic import ValidationError

from workbench.core.errors import WorkbenchError
from workbench.pictures.region import Region
from workbench.tables.selections.cells import decimal
from workbench.tables.selections.table import Selection, Selections

_PATH_COLUMNS = "begin path", "end path"


def region_of(row: Selection, whole: Region, rate: int) -> Region | None:
    """The part of `row` inside the recording, if any. A flat box spans all frequencies."""
    start = round(row.begin * rate)
    stop = min(max(round(row.end * rate), start + 1), whole.stop)
    low, high = row.low, whole.high if row.high is None else min(row.high, whole.high)
    if row.low == row.high:
        low, high = whole.low, whole.high
    return Region(start, stop, low, high) if start < stop and low < high else None


def added(
    table: Selections, region: Region, rate: int, channel: int, recording: Path
) -> Selections:
    """The table with one more row. Where rows name their files, so does the new one."""
    row = Selection(
        number=table.next_number,
        begin=region.start / rate,
        end=region.stop / rate,
        channel=channel,
        **_band(region),
    )
    if table.files:
        sibling = next((other for other in table.of(recording) if other.file), None)
        file, start = (sibling.file, sibling.file_start) if sibling else (recording.name, 0.0)
        cells = [""] * len(table.columns)
        for place, column in enumerate(table.columns):
            if column.casefold() in ("begin file", "end file"):
                cells[place] = (sibling and sibling.cell(place)) or file
            elif column.casefold() in _PATH_COLUMNS:
                cells[place] = sibling.cell(place) if sibling else str(recording)
        row = row.changed(file=file, file_start=start, cells=cells)
    return table.holding((*table.rows, _restated(table, row)))


def redrawn(table: Selections, row: Selection, old: Region, new: Region, rate: int) -> Selections:
    """The table after a box is dragged. Unmoved edges keep their sub-sample precision."""
    changes = _band(new) if (new.low, new.high) != (old.low, old.high) else {}
    if new.start != old.start:
        changes["begin"] = new.start / rate
    if new.stop != old.stop or changes.get("begin", 0) > row.end:
        changes["end"] = new.stop / rate
    if changes.get("end", row.end) < changes.get("begin", row.begin):
        changes["begin"] = new.start / rate
    return with_box(table, row, **changes)


def with_box(table: Selections, row: Selection, **changes: float | None) -> Selections:
    try:
        return table.revised(_restated(table, row.changed(**changes)), row) if changes else table
    except ValidationError as error:
        raise WorkbenchError(
            "A selection must begin at 0 s or later and not after its end, with its low frequency "
            "from 0 Hz up to its high one, on a channel counted from 1."
        ) from error


def with_cell(table: Selections, row: Selection, place: int, text: str) -> Selections:
    cells = [text if at == place else row.cell(at) for at in range(len(table.columns))]
    return table.revised(row.changed(cells=cells))


def retargeted(table: Selections, recording: Path) -> Selections:
    """The table with every row assigned to `recording`, as after the file is renamed or moved."""
    names = dict.fromkeys(("begin file", "end file"), recording.name)
    names |= dict.fromkeys(_PATH_COLUMNS, str(recording))
    columns = list(enumerate(column.casefold() for column in table.columns))
    return table.holding(
        [
            row.changed(
                file=recording.name, cells=[names.get(c, row.cell(at)) for at, c in columns]
            )
            for row in table.rows
        ]
    )


def _band(region: Region) -> dict[str, Any]:
    return {"low": round(float(region.low), 3), "high": round(float(region.high), 3)}


def _restated(table: Selections, row: Selection) -> Selection:
    values = {
        "file offset (s)": decimal(row.begin),
        "delta time (s)": decimal(row.length),
        "delta freq (hz)": "" if row.high is None else decimal(row.high - row.low),
    }
    columns = enumerate(table.columns)
    return row.changed(cells=[values.get(name.casefold(), row.cell(at)) for at, name in columns])
