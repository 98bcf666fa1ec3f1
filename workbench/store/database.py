"""`results.sqlite`. Each annotation is committed as it is given, so that a kill loses none."""

import json
import secrets
import shutil
import sqlite3
import tempfile
import threading
import weakref
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from cachetools import LRUCache

from workbench.calls.annotations import Annotation
from workbench.calls.call import Geometry
from workbench.calls.packing import geometry_from_json, geometry_to_json
from workbench.core.database import DatabaseFormat
from workbench.core.errors import WorkbenchError

STORE_NAME = "results.sqlite"
FORMAT_VERSION = 1

DETECTOR, TAUGHT = "detector", "taught"
"""Settings: the review's detector; and its name or "undone", then those that it was laid over."""

LISTED = "(SELECT value FROM json_each(?))"
"""In a statement, the values of a list that is given as JSON."""

_SOURCE = "file TEXT NOT NULL, sha256 TEXT NOT NULL, channel INTEGER NOT NULL"
_SCHEMA = (
    # What follows from the recordings' folders, and is made again when they change.
    "CREATE TABLE recordings (folder BLOB PRIMARY KEY, stamp TEXT, entry TEXT)",
    "CREATE TABLE calls (folder BLOB PRIMARY KEY, stamp TEXT, notes TEXT, rows BLOB)",
    "CREATE TABLE features (folder BLOB PRIMARY KEY, stamp TEXT, places BLOB, rows BLOB)",
    "CREATE TABLE left_out (name TEXT PRIMARY KEY, cause TEXT, copy_of TEXT, path TEXT)",
    "CREATE TABLE exports (name TEXT, size INTEGER, modified_ns INTEGER, sha256 TEXT)",
    """CREATE TABLE levels (
        series TEXT, day INTEGER, stamp TEXT, lacking TEXT, hours BLOB, minutes BLOB,
        PRIMARY KEY (series, day)
    )""",
    """CREATE TABLE snr (
        sha256 TEXT, channel INTEGER, call INTEGER, snr_db REAL, PRIMARY KEY (sha256, channel, call)
    )""",
    # What people did. A row of annotations is a verdict, takes one back, or gives a type.
    f"""CREATE TABLE annotations (
        position INTEGER PRIMARY KEY, id INTEGER, {_SOURCE}, call INTEGER,
        verdict TEXT, kind TEXT, retracts INTEGER, type INTEGER, by_hand INTEGER,
        reviewer TEXT, given_at TEXT, settles INTEGER
    )""",
    "CREATE UNIQUE INDEX verdict_ids ON annotations (id) WHERE type IS NULL",
    "CREATE INDEX verdict_sources ON annotations (sha256, channel, file) WHERE type IS NULL",
    "CREATE TABLE geometries (call INTEGER PRIMARY KEY, geometry TEXT)",
    "CREATE TABLE outlines (call INTEGER PRIMARY KEY, start_s REAL, end_s REAL, hertz BLOB)",
    "CREATE TABLE types (position INTEGER PRIMARY KEY, id INTEGER, kept INTEGER, entry TEXT)",
    """CREATE TABLE samples (
        id INTEGER PRIMARY KEY AUTOINCREMENT, drawn_at TEXT NOT NULL, reviewer TEXT NOT NULL,
        scope TEXT NOT NULL, population INTEGER NOT NULL, seed INTEGER NOT NULL,
        size INTEGER NOT NULL, checked INTEGER NOT NULL, correct INTEGER NOT NULL,
        detector TEXT NOT NULL
    )""",
    f"CREATE TABLE sampled (sample INTEGER NOT NULL REFERENCES samples, {_SOURCE}, call INTEGER)",
    f"""CREATE TABLE stretches (
        id INTEGER PRIMARY KEY, {_SOURCE}, start_s REAL NOT NULL, end_s REAL NOT NULL,
        random INTEGER NOT NULL, reviewer TEXT NOT NULL, checked_at TEXT NOT NULL
    )""",
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
)
_FORMAT = DatabaseFormat("store of results", int.from_bytes(b"DWRs"), FORMAT_VERSION, _SCHEMA)
_VERDICT_COLUMNS = (
    "id, file, sha256, channel, call, verdict, kind, retracts, reviewer, given_at, settles"
)
_CACHED_GEOMETRIES = 20_000


class Source(NamedTuple):
    """The recording that an annotation is about. Its name only tells identical files apart."""

    file: str
    sha256: str
    channel: int


class Store:
    """The file is made at the first write. May be used from several threads.

    With a `refusal` it is a temporary copy, which can be indexed but takes no work of a person's.
    """

    def __init__(self, path: Path, refusal: WorkbenchError | None = None) -> None:
        self.path, self.refusal = path, refusal
        self._geometries = LRUCache[int, Geometry](_CACHED_GEOMETRIES)
        self._lock = threading.Lock()

    def temporary_copy(self, refusal: WorkbenchError, *, empty: bool) -> "Store":
        folder = Path(tempfile.mkdtemp(prefix="workbench-"))
        copy = Store(folder / STORE_NAME, refusal)
        weakref.finalize(copy, shutil.rmtree, folder, ignore_errors=True)
        if not empty:
            with suppress(FileNotFoundError):
                shutil.copyfile(self.path, copy.path)
        return copy

    def revisions(self) -> dict[Source, int]:
        """For each recording with verdicts, a number that grows with every change to them."""
        rows = self.query(
            "SELECT file, sha256, channel, max(position) FROM annotations WHERE type IS NULL "
            "GROUP BY sha256, channel, file"
        )
        return {Source(*row[:3]): row[3] for row in rows}

    def revision(self) -> str:
        """Text that changes with every verdict and sample, and with teaching. Blank if none."""
        verdicts = max(self.revisions().values(), default=0)
        samples = len(self.query("SELECT id FROM samples"))
        taught = self.setting(TAUGHT)
        return f"{verdicts} {samples} {taught}".strip() if verdicts or samples or taught else ""

    def verdicts(self, sources: Iterable[Source]) -> dict[int, Annotation]:
        """Those on these recordings that were not taken back: by id, oldest first."""
        select = (
            "SELECT position, id, retracts, call, verdict, kind, reviewer, given_at, settles FROM "
            "annotations WHERE type IS NULL AND file = ? AND sha256 = ? AND channel = ?"
        )
        rows = sorted(row for source in sources for row in self.query(select, *source))
        retracted = {row[2] for row in rows}
        rows = [row for row in rows if row[2] is None and row[1] not in retracted]
        geometries = self._read_geometries({row[3] for row in rows})
        return {
            id: Annotation(geometries[call], verdict, kind, reviewer, given_at, bool(settles))
            for _, id, _, call, verdict, kind, reviewer, given_at, settles in rows
        }

    def add(self, verdicts: Sequence[tuple[Source, Annotation]]) -> list[int]:
        """Store all of them or none, and return their ids."""
        ids = [secrets.randbits(63) for _ in verdicts]
        with self.writing() as database:
            insert_verdicts(database, ids, verdicts)
        return ids

    def retract(self, ids: Sequence[int]) -> None:
        insert = (
            "INSERT INTO annotations (id, given_at, file, sha256, channel, retracts) SELECT ?, ?, "
            "file, sha256, channel, id FROM annotations WHERE type IS NULL AND id = ?"
        )
        with self.writing() as database:
            database.executemany(insert, [(secrets.randbits(63), now(), id) for id in ids])

    def take_verdicts(self, other: "Store", database: sqlite3.Connection, sums: set[str]) -> None:
        """Add the verdicts that another store has on the recordings with these checksums."""
        select = f"SELECT {_VERDICT_COLUMNS} FROM annotations WHERE type IS NULL ORDER BY position"
        rows = [row for row in other.query(select) if row[2] in sums]
        calls = json.dumps([row[4] for row in rows])
        geometries = other.query(f"SELECT * FROM geometries WHERE call IN {LISTED}", calls)
        database.executemany(_INSERT_VERDICT, rows)
        database.executemany("INSERT OR IGNORE INTO geometries VALUES (?, ?)", geometries)

    def setting(self, name: str) -> str:
        found = self.query("SELECT value FROM settings WHERE name = ?", name)
        return str(found[0][0]) if found else ""

    def set_setting(self, name: str, value: str) -> None:
        with self.indexing() as database:
            put_setting(database, name, value)

    def query(self, statement: str, *values: object) -> list[Any]:
        with _FORMAT.reading(self.path) as database:
            return database.execute(statement, values).fetchall() if database else []

    def writing(self) -> AbstractContextManager[sqlite3.Connection]:
        """One transaction for a person's work, which is on the disk when the block ends."""
        if self.refusal:
            raise self.refusal
        return self.indexing()

    def indexing(self) -> AbstractContextManager[sqlite3.Connection]:
        """One transaction for what could be worked out again."""
        return _FORMAT.writing(self.path)

    def _read_geometries(self, calls: set[int]) -> dict[int, Geometry]:
        with self._lock:
            found = {call: self._geometries[call] for call in calls if call in self._geometries}
        if missing := list(calls - found.keys()):
            select = f"SELECT * FROM geometries WHERE call IN {LISTED}"
            stored = dict(self.query(select, json.dumps(missing)))
            try:
                found |= {call: geometry_from_json(json.loads(stored[call])) for call in missing}
            except (ValueError, LookupError, TypeError) as error:
                raise WorkbenchError(f"{self.path} is damaged: a call cannot be read.") from error
            with self._lock:
                self._geometries.update(found)
        return found


_INSERT_VERDICT = f"INSERT OR IGNORE INTO annotations ({_VERDICT_COLUMNS}) VALUES ({'?,' * 10}?)"


def insert_verdicts(
    database: sqlite3.Connection, ids: Sequence[int], verdicts: Sequence[tuple[Source, Annotation]]
) -> None:
    """One whose id is there already is passed over."""
    for id, (source, one) in zip(ids, verdicts, strict=True):
        said = one.verdict, one.kind, None, one.reviewer, one.given_at, one.settles
        database.execute(_INSERT_VERDICT, (id, *source, one.call, *said))
        geometry = json.dumps(geometry_to_json(one.geometry))
        database.execute("INSERT OR IGNORE INTO geometries VALUES (?, ?)", (one.call, geometry))


def put_setting(database: sqlite3.Connection, name: str, value: str) -> None:
    database.execute("REPLACE INTO settings VALUES (?, ?)", (name, value))


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
