"""An array's geometry as a table: our own, or the CSV file that PAMGuard imports."""

import re
from collections.abc import Sequence
from pathlib import Path

from workbench.arrays.geometry import USUAL_SPEED, ArrayGeometry
from workbench.core.errors import SettingError, WorkbenchError
from workbench.tables.reading import Row, TextTable, headless_rows, read_table
from workbench.tables.text import read_text
from workbench.tables.writing import write_csv

COLUMNS = CHANNEL, X, Y, Z = "channel", "x_m", "y_m", "z_m"
SPEED = "sound_speed_m_s"

_SPELLINGS = {"x": X, "y": Y, "z": Z, "sound_speed": SPEED, "speed_m_s": SPEED, "speed": SPEED}
_PAMGUARD = "time", "x", "y", "z", "x error", "y error", "z error", "streamer", "hydrophone"
_MOST_BYTES = 5_000_000


def read_geometry(path: Path) -> ArrayGeometry:
    """The speed of sound is 1500 m/s, unless the table has a column for it."""
    text = read_text(path, _MOST_BYTES)
    if re.search(r"(?i)channel|[a-df-z]_m", text):
        rows = read_table(path, COLUMNS, spellings=_SPELLINGS).rows
        hydrophones = [(_whole(row, CHANNEL), *map(row.number, (X, Y, Z))) for row in rows]
        stated = {row.optional_number(SPEED) for row in rows} - {None}
    else:
        hydrophones, stated = _pamguard(path, text), set()
    if len(stated) > 1:
        raise WorkbenchError(
            f"{path} gives more than one speed of sound. Give the same in each row."
        )
    try:
        return ArrayGeometry.of(hydrophones, next(iter(stated), None) or USUAL_SPEED)
    except SettingError as error:  # The file is at fault, and not the way it was asked for.
        raise WorkbenchError(f"{path}: {error}") from error


def write_geometry(path: Path, geometry: ArrayGeometry) -> None:
    rows = ((*row, geometry.sound_speed) for row in geometry.hydrophones)
    write_csv(path, (*COLUMNS, SPEED), rows)


def _pamguard(path: Path, text: str) -> list[tuple[float, ...]]:
    """It has no header, a row for each hydrophone and time, and counts hydrophones from 0."""
    separator, width = next((one for one in "\t;" if one in text), ","), len(_PAMGUARD)
    records = [(n, cells) for n, cells in headless_rows(path, text, separator) if any(cells[1:])]
    if not records or any(len(cells) < width for _, cells in records):
        raise WorkbenchError(
            f"{path} is not an array's geometry. It needs the header {','.join(COLUMNS)}, or the "
            f"{width} columns of PAMGuard's CSV file."
        )
    rows = TextTable(path, separator, _PAMGUARD, [(n, cells[:width]) for n, cells in records]).rows
    _refuse_streamers(rows)
    places: dict[int, tuple[float, ...]] = {}
    for row in rows:
        number, place = _whole(row, "hydrophone"), tuple(map(row.number, "xyz"))
        if places.setdefault(number, place) != place:
            raise row.error(
                f"hydrophone {number} has moved, and an array must keep its shape. "
                "Keep only the rows for the time of the recordings."
            )
    return [(number + 1, *place) for number, place in places.items()]


def _refuse_streamers(rows: Sequence[Row]) -> None:
    for row in rows:
        if row.number("streamer") != rows[0].number("streamer"):
            raise row.error(
                "this is a second streamer, and the file does not say where it lies. "
                f"Give all positions from one origin, under the header {','.join(COLUMNS)}."
            )


def _whole(row: Row, column: str) -> int:
    if not (number := row.number(column)).is_integer():
        raise row.error(f"{column} is {row.text(column)}, which is not a whole number.")
    return int(number)
