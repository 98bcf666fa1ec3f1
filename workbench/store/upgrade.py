"""Taking over `review.sqlite`, `catalogue.sqlite` and the list of files that version 0.2 wrote.

They are only read, and each in one transaction, so an upgrade that is killed loses nothing.
"""

import csv
import hashlib
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from workbench.calls.annotations import Annotation
from workbench.calls.call import DRAWN, Call, Geometry, geometry_id
from workbench.calls.clicks.train import Train
from workbench.calls.whistles.contour import Whistle
from workbench.core.database import DatabaseFormat
from workbench.core.errors import WorkbenchError
from workbench.store.database import Source, insert_verdicts, put_setting
from workbench.store.exports import FILES_TABLE
from workbench.tables.writing import uncell

REVIEW_NAME, CATALOGUE_NAME = "review.sqlite", "catalogue.sqlite"
IS_A_COPY = "Left out of the totals, as a copy of "

CallsOf = Callable[[Source], Iterable[Call]]
"""Gives the calls that a recording has now."""

_REVIEW = DatabaseFormat("review", int.from_bytes(b"DWRv"), 1, ())
_CATALOGUE = DatabaseFormat("catalogue", int.from_bytes(b"DWCt"), 1, ())
_PLACE = "file, sha256, channel, start_s, end_s, min_hz, max_hz"


def upgrade_verdicts(path: Path, database: sqlite3.Connection) -> None:
    """Those that were taken over before are passed over, so the earlier release may add more.

    There the last verdict held, so one that followed another reviewer's has settled the call.
    """
    columns = "verdict, kind, drawn, reviewer, given_at, shape_rows, shape"
    ids, verdicts, reviewers = [], [], defaultdict[object, set[str]](set)
    for row in _read(_REVIEW, path, f"SELECT id, {_PLACE}, {columns} FROM verdicts ORDER BY id"):
        verdict, kind, drawn, reviewer, given_at, count, shape = row[8:]
        geometry = _geometry(path, count, shape, *row[4:8])
        reviewers[row[1:8]].add(reviewer)
        said = DRAWN if drawn else verdict, kind, reviewer, given_at, len(reviewers[row[1:8]]) > 1
        verdicts.append((Source(*row[1:4]), Annotation(geometry, *said)))
        ids.append(int.from_bytes(hashlib.sha256(repr(row).encode()).digest()[:8]) >> 1)
    insert_verdicts(database, ids, verdicts)


def upgrade_samples(path: Path, database: sqlite3.Connection, calls_of: CallsOf) -> None:
    call_at = _call_finder(calls_of)
    for id, *values in _read(_REVIEW, path, "SELECT * FROM samples ORDER BY id"):
        insert = f"INSERT INTO samples VALUES (NULL{', ?' * 8}, '')"
        new = database.execute(insert, values).lastrowid
        select = f"SELECT {_PLACE} FROM sampled WHERE sample = {int(id)} ORDER BY rowid"
        rows = [(new, *place[:3], call_at(place)) for place in _read(_REVIEW, path, select)]
        database.executemany("INSERT INTO sampled VALUES (?, ?, ?, ?, ?)", rows)
    settings = _read(_REVIEW, path, "SELECT * FROM settings WHERE name = 'recordings'")
    database.executemany("INSERT OR IGNORE INTO settings VALUES (?, ?)", settings)


def upgrade_catalogue(path: Path, database: sqlite3.Connection, calls_of: CallsOf) -> None:
    call_at = _call_finder(calls_of)
    types = _read(_CATALOGUE, path, "SELECT * FROM types")
    database.executemany("REPLACE INTO types VALUES (?, ?, ?, ?)", types)
    for (last,) in _read(_CATALOGUE, path, "SELECT last_type FROM state"):
        put_setting(database, "last type", str(last))
    select = f"SELECT {_PLACE}, type, by_hand, hertz FROM whistles JOIN shapes ON whistle = id"
    for *place, label, by_hand, hertz in _read(_CATALOGUE, path, f"{select} ORDER BY id"):
        points = np.frombuffer(hertz, "<f4")
        outline = Whistle(np.linspace(place[3], place[4], len(points)), points, points * np.nan)
        call = call_at(place) or geometry_id(outline)
        database.execute("REPLACE INTO outlines VALUES (?, ?, ?, ?)", (call, *place[3:5], hertz))
        database.execute(
            "INSERT INTO annotations (file, sha256, channel, call, type, by_hand) "
            "VALUES (?, ?, ?, ?, ?, ?)",
            (*place[:3], call, label, by_hand),
        )


def upgrade_left_out(root: Path, database: sqlite3.Connection) -> None:
    """The copies and the failures, which only the table of files named."""
    damage = OSError, ValueError, LookupError, TypeError, csv.Error
    with suppress(*damage), (root / FILES_TABLE).open(encoding="utf-8-sig", newline="") as file:
        for row in (row for row in csv.DictReader(file) if row["problem"]):
            cause = row["problem"]
            best = cause[len(IS_A_COPY) : -1] if cause.startswith(IS_A_COPY) else None
            values = uncell(row["file"]), cause, best
            database.execute("INSERT OR IGNORE INTO left_out VALUES (?, ?, ?, '')", values)


def _read(form: DatabaseFormat, path: Path, statement: str) -> list[Any]:
    with form.reading(path) as database:
        return database.execute(statement).fetchall() if database else []


def _geometry(path: Path, count: int, blob: bytes, *place: float) -> Geometry:
    """A shape had a row of seconds and, if it was a contour, rows of hertz and decibels."""
    try:
        shape = np.frombuffer(blob, "<f8").reshape(count, -1)
        if count > 1:
            return Whistle(shape[0], shape[1], shape[2])
    except (ValueError, TypeError, IndexError) as error:
        raise WorkbenchError(f"{path} is damaged: a contour cannot be read.") from error
    (begin, end, low, high), times, none = place, shape[0], np.zeros(0)
    return Train("train", begin, end, low, high, 1, np.nan, np.nan, none, none, times, 0 * times)


def _call_finder(calls_of: CallsOf) -> Callable[[Any], int]:
    """Those files knew a call by its box, in which a train had no band. Gives its id, or 0."""

    def box(start: float, end: float, low: float, high: float) -> tuple[int, ...]:
        return round(start * 1e5), round(end * 1e5), round(low), round(high)

    @cache
    def boxes(source: Source) -> dict[tuple[int, ...], int]:
        found = {}
        for call in calls_of(source):
            edges = [call.measures[name] for name in ("start_s", "end_s", "min_hz", "max_hz")]
            band = np.array(edges[2:], np.float32).tolist() if call.contour else (0, 0)
            found[box(*edges[:2], *band)] = call.id
        return found

    return lambda place: boxes(Source(*place[:3])).get(box(*place[3:]), 0)
