"""The catalogue in the store of results: each edit is committed as it is made.

A whistle's type is an annotation, with an outline by which it is found again after measuring anew.
"""

import json
import sqlite3
import threading
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from workbench.calls.call import REPLACED
from workbench.calls.matching import SpanIndex, best_match, same_call
from workbench.calls.whistles.contour import STEP, Whistle
from workbench.cataloguing.catalogue import UNTYPED, Catalogue
from workbench.cataloguing.contours import Contours
from workbench.cataloguing.storage.portable import TypeEntry
from workbench.core.arrays import Integers
from workbench.core.errors import WorkbenchError
from workbench.review.deployment import Deployment
from workbench.store.database import LISTED, Source, now, put_setting
from workbench.store.identity import source_of

_REVISION, _LAST_TYPE = "catalogue", "last type"


class _Typed(NamedTuple):
    """Of two on one whistle the greater holds: that given by hand, and then the later."""

    by_hand: bool
    position: int
    label: int


class CatalogueStore:
    """`catalogue` is what the store holds."""

    def __init__(self, deployment: Deployment) -> None:
        self._deployment, self._store, self.path = (
            deployment,
            deployment.store,
            deployment.store.path,
        )
        self.catalogue = Catalogue.empty(len(deployment.calls))
        self.unmatched = 0
        """The number of typed whistles in the store that match none in the results."""
        self._enrolled = np.zeros(0, int)  # rows whose outlines are known to be stored
        self._revision = ""
        self._lock = threading.Lock()

    def load(self) -> Catalogue:
        """Raises `WorkbenchError` if any of the work done by hand cannot be read."""
        if self._deployment.index.damage:
            raise self._deployment.index.damage
        store, calls = self._store, self._deployment.calls
        with self._reporting_damage():
            self._revision = store.setting(_REVISION)
            types = tuple(
                TypeEntry.model_validate_json(entry).whistle_type(id, kept=bool(kept))
                for id, kept, entry in store.query(
                    "SELECT id, kept, entry FROM types ORDER BY position"
                )
            )
            last_id = int(store.setting(_LAST_TYPE) or UNTYPED)
            catalogue = replace(Catalogue.empty(len(calls)), types=types, last_id=last_id)
            by_file, self.unmatched = self._annotations({UNTYPED, *(one.id for one in types)})
            replaced = calls.verdict.among([REPLACED])
            for file, typed in by_file.items():
                rows = calls.rows_by_id(file)
                for id in typed.keys() & rows.keys():
                    catalogue.by_hand[rows[id]], _, catalogue.labels[rows[id]] = typed[id]
                said = {id: one for id, one in typed.items() if one.label or one.by_hand}
                if loose := {id: said[id] for id in said if id not in rows or replaced[rows[id]]}:
                    untyped = np.array([row for id, row in rows.items() if id not in typed], int)
                    lost = loose.keys() - rows.keys() - self._pass_on(catalogue, untyped, loose)
                    self.unmatched += sum(loose[id].label != UNTYPED for id in lost)
        self.catalogue = catalogue
        return catalogue

    def grow(self, reviewer: str) -> None:
        """Add the rows that have been drawn since, each under the type of the one that it mends."""
        deployment, calls = self._deployment, self._deployment.calls
        new = np.arange(len(self.catalogue.labels), len(calls))
        self.catalogue = old = self.catalogue.padded(Catalogue.empty(len(calls)))
        labels, by_hand = old.labels.copy(), old.by_hand.copy()
        mended = calls.verdict.among([REPLACED]) & (labels > 0)
        for row, contour in (drawn := list(deployment.contours(new))):
            rows = calls.rows_of(int(calls.file[row]))
            replaced = dict(deployment.contours(rows[mended[rows]]))
            if (best := best_match(contour, list(replaced.values()))) is not None:
                source = list(replaced)[best]
                labels[row], by_hand[row] = labels[source], by_hand[source]
        if labels[new].any():
            self.save(replace(old, labels=labels, by_hand=by_hand), Contours.of(drawn), reviewer)

    def enrol(self, contours: Contours) -> None:
        """Store the outlines of these whistles, on any thread, so that a later `save` is quick."""
        calls = self._deployment.calls
        if new := contours[~np.isin(contours.rows, self._enrolled)]:
            columns = (column[new.rows].tolist() for column in (calls.id, calls.start, calls.end))
            outlines = zip(
                *columns, (one.tobytes() for one in new.hertz.astype("<f4")), strict=True
            )
            with self._store.writing() as database:
                database.executemany("INSERT OR IGNORE INTO outlines VALUES (?, ?, ?, ?)", outlines)
            self._enrolled = np.concatenate([self._enrolled, new.rows])

    def save(self, catalogue: Catalogue, contours: Contours, reviewer: str = "") -> None:
        """Write what has changed, all or nothing. `contours` are those of the whistles."""
        calls, sources = self._deployment.calls, list(map(source_of, self._deployment.files))
        with self._lock:
            old, given_at = self.catalogue, now()
            rows = np.flatnonzero(
                (old.labels != catalogue.labels) | (old.by_hand != catalogue.by_hand)
            )
            self.enrol(contours.among(rows))
            columns = calls.file, calls.id, catalogue.labels, catalogue.by_hand
            changes = zip(*(column[rows].tolist() for column in columns), strict=True)
            with self._writing() as database:
                database.executemany(
                    "INSERT INTO annotations (file, sha256, channel, call, type, by_hand, "
                    "reviewer, given_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                    ((*sources[file], *said, reviewer, given_at) for file, *said in changes),
                )
                database.execute("DELETE FROM types WHERE position >= ?", [len(catalogue.types)])
                for position, one in enumerate(catalogue.types):
                    if (one,) != old.types[position : position + 1]:
                        values = position, one.id, one.kept, TypeEntry.of(one).model_dump_json()
                        database.execute("REPLACE INTO types VALUES (?, ?, ?, ?)", values)
                put_setting(database, _LAST_TYPE, str(catalogue.last_id))
            self.catalogue = catalogue

    def _annotations(self, known: set[int]) -> tuple[dict[int, dict[int, _Typed]], int]:
        """The last on each whistle, by file and id, and the number typed in files that are gone."""
        by_file = defaultdict[int | Source, dict[int, _Typed]](dict)
        owners = cache(lambda *source: self._deployment.index.owners.of(Source(*source)))
        columns = "file, sha256, channel, call, by_hand, position, type"
        select = f"SELECT {columns} FROM annotations WHERE type IS NOT NULL ORDER BY position"
        for row in self._store.query(select):
            holders: list[int | Source] = [*owners(*row[:3])] or [Source(*row[:3])]
            for owner in holders:
                by_file[owner][row[3]] = (
                    _Typed(*row[4:]) if row[6] in known else _Typed(False, 0, 0)
                )
        gone = [own for owner, own in by_file.items() if isinstance(owner, Source)]
        present = {owner: own for owner, own in by_file.items() if isinstance(owner, int)}
        return present, sum(one.label != UNTYPED for own in gone for one in own.values())

    def _pass_on(
        self, catalogue: Catalogue, rows: Integers, loose: Mapping[int, _Typed]
    ) -> set[int]:
        """Give each row the type of the `loose` whistle that it is. Returns the ids of those."""
        select = f"SELECT * FROM outlines WHERE call IN {LISTED}"
        stored = self._store.query(select, json.dumps(list(loose)))
        ids, outlines = [row[0] for row in stored], [_outline(*row[1:]) for row in stored]
        near, found, calls = SpanIndex(outlines), set[int](), self._deployment.calls
        for row, contour in self._deployment.contours(calls.contoured(rows) if stored else ()):
            places = near.during(contour)
            if same := [ids[places[n]] for n in same_call(contour, [outlines[p] for p in places])]:
                catalogue.by_hand[row], _, catalogue.labels[row] = max(loose[id] for id in same)
                found.update(same)
        return found

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        """One transaction, which is on the disk when the block ends."""
        with self._store.writing() as database:
            stored = database.execute("SELECT value FROM settings WHERE name = ?", [_REVISION])
            if (stored.fetchone() or ("",))[0] != self._revision:
                raise WorkbenchError(
                    f"The catalogue in {self.path} is not as this window read it, so the edit was "
                    "not made. Open the results again, in one window only."
                )
            yield database
            put_setting(database, _REVISION, revision := str(int(self._revision or 0) + 1))
        self._revision = revision

    @contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError) as error:
            raise WorkbenchError(f"{self.path} is damaged, or was changed.") from error


def _outline(start: float, end: float, hertz: bytes) -> Whistle:
    times, points = (
        np.linspace(start, end, round((end - start) / STEP) + 2),
        np.frombuffer(hertz, "<f4"),
    )
    return Whistle(
        times, np.interp(times, np.linspace(start, end, len(points)), points), times * np.nan
    )
