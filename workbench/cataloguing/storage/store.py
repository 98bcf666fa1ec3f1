"""`catalogue.sqlite`, beside the results: each edit is committed as it is made.

A whistle is stored with its place and shape, so that it is found again after measuring anew.
"""

import sqlite3
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from workbench.calls.whistles.contour import STEP
from workbench.cataloguing.catalogue import UNTYPED, Catalogue
from workbench.cataloguing.contours import POINTS, Contours
from workbench.cataloguing.storage.portable import TypeEntry
from workbench.core.arrays import Floats, Integers
from workbench.core.database import DatabaseFormat
from workbench.core.errors import WorkbenchError
from workbench.review.deployment import Deployment
from workbench.review.table import REPLACED
from workbench.review.verdicts.matching import lies_within
from workbench.review.verdicts.restoring import rows_at
from workbench.review.verdicts.store import PLACE_COLUMNS, Place

STORE_NAME = "catalogue.sqlite"
FORMAT_VERSION = 1

_SCHEMA = (
    "CREATE TABLE types (position INTEGER PRIMARY KEY, id INTEGER, kept INTEGER, entry TEXT)",
    """CREATE TABLE whistles (
        id INTEGER PRIMARY KEY, file TEXT, sha256 TEXT, channel INTEGER,
        start_s REAL, end_s REAL, min_hz REAL, max_hz REAL, type INTEGER, by_hand INTEGER
    )""",
    "CREATE TABLE shapes (whistle INTEGER PRIMARY KEY REFERENCES whistles, hertz BLOB)",
    "CREATE TABLE state (revision INTEGER, last_type INTEGER)",
    "INSERT INTO state VALUES (0, 0)",
)
_FORMAT = DatabaseFormat("catalogue", int.from_bytes(b"DWCt"), FORMAT_VERSION, _SCHEMA)

_Stored = tuple[int, Place, int, bool]
"""A whistle's id in the store, its place, its type, and whether that was given by hand."""


class CatalogueStore:
    """`catalogue` is what the file holds. The file is made at the first write."""

    def __init__(self, deployment: Deployment) -> None:
        self.path = deployment.folder / STORE_NAME
        self.catalogue = Catalogue.empty(len(deployment.calls))
        self.unmatched = 0
        """The number of typed whistles in the file that match none in the results."""
        self._deployment = deployment
        self._ids: dict[int, int] = {}  # by row
        self._revision = 0
        self._lock = threading.Lock()

    def load(self) -> Catalogue:
        """Raises `WorkbenchError` if the file is damaged or newer, and then `save` does too."""
        with self._reporting_damage(), _FORMAT.reading(self.path) as database:
            if database is None:
                return self.catalogue
            revision, last_id = database.execute("SELECT * FROM state").fetchone()
            listed = database.execute("SELECT id, kept, entry FROM types ORDER BY position")
            types = tuple(
                TypeEntry.model_validate_json(entry).whistle_type(id, kept=bool(kept))
                for id, kept, entry in listed.fetchall()
            )
            known = {UNTYPED, *(one.id for one in types)}
            found = database.execute(f"SELECT id, {PLACE_COLUMNS}, type, by_hand FROM whistles")
            stored = [(r[0], Place(*r[1:8]), r[8], bool(r[9])) for r in found if r[8] in known]
            empty = Catalogue.empty(len(self._deployment.calls))
            catalogue = replace(empty, types=types, last_id=last_id)
            self._restore(catalogue, stored, database)
        self.catalogue, self._revision = catalogue, revision
        return catalogue

    def grow(self) -> Catalogue:
        """Add the rows that have been drawn since, untyped."""
        self.catalogue = self.catalogue.padded(Catalogue.empty(len(self._deployment.calls)))
        return self.catalogue

    def enrol(self, contours: Contours) -> None:
        """Store the places of these whistles, on any thread, so that a later `save` is quick."""
        if contours := contours[np.array([r not in self._ids for r in contours.rows], bool)]:
            with self._lock:
                with self._writing() as database:
                    ids = self._insert(database, contours, self.catalogue)
                self._ids |= ids

    def save(self, catalogue: Catalogue, contours: Contours) -> None:
        """Write what has changed, all or nothing. `contours` are those of the whistles."""
        with self._lock:
            old = self.catalogue
            differ = (old.labels != catalogue.labels) | (old.by_hand != catalogue.by_hand)
            rows = np.flatnonzero(differ)
            ids = np.array([self._ids.get(row, 0) for row in rows.tolist()], int)
            changes = np.c_[catalogue.labels[rows], catalogue.by_hand[rows], ids][ids > 0].tolist()
            with self._writing() as database:
                database.executemany("UPDATE whistles SET type=?, by_hand=? WHERE id=?", changes)
                new = self._insert(database, contours.among(rows[ids == 0]), catalogue)
                database.execute("DELETE FROM types WHERE position >= ?", [len(catalogue.types)])
                for position, one in enumerate(catalogue.types):
                    if (one,) != old.types[position : position + 1]:
                        values = position, one.id, one.kept, TypeEntry.of(one).model_dump_json()
                        database.execute("REPLACE INTO types VALUES (?, ?, ?, ?)", values)
                database.execute("UPDATE state SET last_type = ?", [catalogue.last_id])
            self._ids |= new
            self.catalogue = catalogue

    def _insert(
        self, database: sqlite3.Connection, contours: Contours, catalogue: Catalogue
    ) -> dict[int, int]:
        calls, rows = self._deployment.calls, contours.rows
        first = database.execute("SELECT coalesce(max(id), 0) + 1 FROM whistles").fetchone()[0]
        ids = range(first, first + len(rows))
        files = [self._deployment.files[file] for file in calls.file[rows].tolist()]
        edges = "start_s", "end_s", "min_hz", "max_hz"
        columns = (
            ids,
            *([getattr(file, name) for file in files] for name in ("name", "sha256", "channel")),
            *(np.nan_to_num(calls.measures[edge][rows]).tolist() for edge in edges),
            *(column[rows].tolist() for column in (catalogue.labels, catalogue.by_hand)),
        )
        database.executemany(
            f"INSERT INTO whistles VALUES ({'?,' * 9}?)", zip(*columns, strict=True)
        )
        shapes = (hertz.tobytes() for hertz in contours.hertz.astype("<f4"))
        database.executemany("INSERT INTO shapes VALUES (?, ?)", zip(ids, shapes, strict=True))
        return dict(zip(rows.tolist(), ids, strict=True))

    def _restore(
        self, catalogue: Catalogue, stored: Sequence[_Stored], database: sqlite3.Connection
    ) -> None:
        """Fill in the labels: by place, and then by shape for whistles that were traced anew."""
        deployment, calls = self._deployment, self._deployment.calls
        drawn = {deployment.place_of(row)[1:]: row for row in deployment.drawn}
        replaced, loose = calls.verdict.among([REPLACED]), defaultdict[object, list[_Stored]](list)
        self._ids = {}
        for one, row in zip(stored, rows_at(deployment, (one[1] for one in stored)), strict=True):
            id, place, label, by_hand = one
            if (row := drawn.get(place[1:], row)) is not None:
                self._ids[row], catalogue.labels[row], catalogue.by_hand[row] = id, label, by_hand
            if (label or by_hand) and (row is None or replaced[row]):
                loose[place.sha256, place.channel].append(one)
        lost = {id for own in loose.values() for id, _, label, _ in own if label}
        for number, file in enumerate(deployment.files):
            if own := loose.get((file.sha256, file.channel)):
                rows = calls.whistles(calls.rows_of(number))
                lost -= self._match(catalogue, rows, own, database)
        self.unmatched = len(lost - set(self._ids.values()))

    def _match(
        self,
        catalogue: Catalogue,
        rows: Integers,
        stored: Sequence[_Stored],
        database: sqlite3.Connection,
    ) -> set[int]:
        """Give each row the label of the newest stored whistle along it. Returns the ids found."""
        starts, ends = np.array([(one[1].start, one[1].end) for one in stored]).T
        found = set[int]()
        for row, contour in self._deployment.contours(rows):
            span = contour.start, contour.end
            meeting = np.flatnonzero((starts <= span[1]) & (ends >= span[0]))
            near = [stored[n] for n in meeting.tolist()]
            shapes = [(_shape(database, id, place), place[3:5]) for id, place, _, _ in near]
            if near and (parts := lies_within(self._deployment.shape(row), span, shapes)):
                found.update(near[part][0] for part in parts)
                best = max((near[part] for part in parts), key=lambda one: (one[3], one[0]))
                if row not in self._ids:
                    catalogue.labels[row], catalogue.by_hand[row] = best[2:]
        return found

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        """One transaction, which is on the disk when the block ends."""
        with self._reporting_damage(), _FORMAT.writing(self.path) as database:
            if database.execute("SELECT revision FROM state").fetchone() != (self._revision,):
                raise WorkbenchError(
                    f"{self.path} is not as this window read it, so the edit was not made. "
                    "Open the results again, in one window only."
                )
            yield database
            database.execute("UPDATE state SET revision = revision + 1")
        self._revision += 1

    @contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError) as error:
            raise WorkbenchError(f"{self.path} is damaged, or was changed.") from error


def _shape(database: sqlite3.Connection, id: int, place: Place) -> Floats:
    """As `Deployment.shape` gives it: rows of seconds, hertz and (here unknown) decibels."""
    (blob,) = database.execute("SELECT hertz FROM shapes WHERE whistle = ?", [id]).fetchone()
    times = np.linspace(place.start, place.end, round((place.end - place.start) / STEP) + 2)
    known = np.linspace(place.start, place.end, POINTS), np.frombuffer(blob, "<f4")
    return np.array([times, np.interp(times, *known), times * np.nan])
