"""`review.sqlite`: every verdict, committed as it is given, so that a kill loses none."""

import sqlite3
from collections.abc import Sequence
from contextlib import AbstractContextManager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.database import DatabaseFormat
from workbench.core.errors import WorkbenchError

STORE_NAME = "review.sqlite"
FORMAT_VERSION = 1
TOTALS_REVISION = "totals"
"""The setting that holds the `revision` which the totals follow."""

_PLACE = """
    file TEXT NOT NULL, sha256 TEXT NOT NULL, channel INTEGER NOT NULL,
    start_s REAL NOT NULL, end_s REAL NOT NULL, min_hz REAL NOT NULL, max_hz REAL NOT NULL
"""
_SCHEMA = (
    f"""CREATE TABLE verdicts (
        id INTEGER PRIMARY KEY AUTOINCREMENT, {_PLACE},
        verdict TEXT NOT NULL, kind TEXT NOT NULL, drawn INTEGER NOT NULL,
        reviewer TEXT NOT NULL, given_at TEXT NOT NULL, shape_rows INTEGER NOT NULL, shape BLOB
    )""",
    """CREATE TABLE samples (
        id INTEGER PRIMARY KEY AUTOINCREMENT, drawn_at TEXT NOT NULL, reviewer TEXT NOT NULL,
        scope TEXT NOT NULL, population INTEGER NOT NULL, seed INTEGER NOT NULL,
        size INTEGER NOT NULL, checked INTEGER NOT NULL, correct INTEGER NOT NULL
    )""",
    f"CREATE TABLE sampled (sample INTEGER NOT NULL REFERENCES samples, {_PLACE})",
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
)
_FORMAT = DatabaseFormat("review", int.from_bytes(b"DWRv"), FORMAT_VERSION, _SCHEMA)
PLACE_COLUMNS = "file, sha256, channel, start_s, end_s, min_hz, max_hz"
_COLUMNS = f"{PLACE_COLUMNS}, verdict, kind, drawn, reviewer, given_at"


class Place(NamedTuple):
    """Where a call lies, in seconds and hertz. The band is 0 to 0 if the tables give none."""

    file: str
    sha256: str
    channel: int
    start: float
    end: float
    low: float
    high: float


class Verdict(NamedTuple):
    """`kind` is blank if the detector's stands. A `drawn` verdict brings its own contour."""

    place: Place
    verdict: str
    kind: str
    drawn: bool
    reviewer: str
    given_at: str


class Store:
    """The verdicts, samples and settings of one review. The file is made at the first write.

    A verdict's shape has a row of seconds and, if it is a contour, rows of hertz and decibels.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / STORE_NAME

    def verdicts(self) -> dict[int, Verdict]:
        """By id, oldest first."""
        rows = self.query(f"SELECT id, {_COLUMNS} FROM verdicts ORDER BY id")
        return {row[0]: Verdict(Place(*row[1:8]), *row[8:]) for row in rows}

    def shapes(self, ids: Sequence[int]) -> dict[int, Floats]:
        listed = ",".join(map(str, ids))
        rows = self.query(f"SELECT id, shape_rows, shape FROM verdicts WHERE id IN ({listed})")
        try:
            return {id: np.frombuffer(shape, "<f8").reshape(count, -1) for id, count, shape in rows}
        except (ValueError, TypeError) as error:
            raise WorkbenchError(f"{self.path} is damaged: a contour cannot be read.") from error

    def add(self, verdicts: Sequence[tuple[Verdict, Floats]]) -> list[int]:
        """Store all of them or none, and return their ids."""
        insert = f"INSERT INTO verdicts ({_COLUMNS}, shape_rows, shape) VALUES ({'?,' * 13}?)"
        with self.writing() as database:
            rows = (
                (*one.place, *one[1:], len(shape), shape.astype("<f8").tobytes())
                for one, shape in verdicts
            )
            return [database.execute(insert, row).lastrowid or 0 for row in rows]

    def remove(self, ids: Sequence[int]) -> None:
        with self.writing() as database:
            database.executemany("DELETE FROM verdicts WHERE id = ?", [(id,) for id in ids])

    def revision(self) -> str:
        """Text that is the same only for the same verdicts and samples; blank for none."""
        found = self.query("SELECT count(*), max(id), sum(id) FROM verdicts")
        counts = *(found[0] if found else [0]), len(self.query("SELECT id FROM samples"))
        return " ".join(map(str, counts)) if any(counts) else ""

    def is_ahead_of_totals(self) -> bool:
        """Whether the review has changed since the totals were written."""
        return self.revision() != self.setting(TOTALS_REVISION)

    def setting(self, name: str) -> str:
        found = self.query("SELECT value FROM settings WHERE name = ?", name)
        return str(found[0][0]) if found else ""

    def set_setting(self, name: str, value: str) -> None:
        with self.writing() as database:
            database.execute("REPLACE INTO settings VALUES (?, ?)", (name, value))

    def query(self, statement: str, *values: object) -> list[Any]:
        with _FORMAT.reading(self.path) as database:
            return database.execute(statement, values).fetchall() if database else []

    def writing(self) -> AbstractContextManager[sqlite3.Connection]:
        """One transaction, which is on the disk when the block ends."""
        return _FORMAT.writing(self.path)


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
