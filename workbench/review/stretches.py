"""Stretches of recordings in which a person marks every call, so that misses can be counted."""

import secrets
from dataclasses import dataclass

import numpy as np

from workbench.core.errors import WorkbenchError
from workbench.store.database import Source, now
from workbench.store.identity import source_of
from workbench.store.index import Index

MINUTE = 60.0
MOST_MINUTES = 500

_INSERT = "INSERT INTO stretches VALUES (NULL, ?, ?, ?, ?, ?, ?, '', '')"


@dataclass(frozen=True)
class Stretch:
    """Seconds `start` to `end` of the file at this place. It was drawn at `random`, or chosen."""

    id: int
    file: int
    start: float
    end: float
    random: bool
    checked: bool


def stored_stretches(index: Index) -> list[Stretch]:
    """In the order in which they were added. They outlive measuring again."""
    columns = "id, file, sha256, channel, start_s, end_s, random, checked_at"
    rows = index.store.query(f"SELECT {columns} FROM stretches ORDER BY id")
    return [
        Stretch(id, file, start, end, bool(random), bool(checked_at))
        for id, *source, start, end, random, checked_at in rows
        for file in index.owners.of(Source(*source))
        if index.files[file].begin < end and start < index.files[file].end
    ]


def draw_minutes(index: Index, count: int) -> None:
    """Add a simple random sample of the minutes that were measured, and not drawn before.

    A recording's minutes count from its start, so its last may be shorter.
    """
    files = index.files
    firsts = np.cumsum([0, *(np.ceil((file.end - file.begin) / MINUTE) for file in files)])
    free = np.ones(int(firsts[-1]), bool)
    for one in (one for one in stored_stretches(index) if one.random):
        free[int(firsts[one.file] + max(one.start - files[one.file].begin, 0) // MINUTE)] = False
    if not free.any():
        raise WorkbenchError("Every minute of these recordings has been drawn already.")
    rows, random = [], np.random.default_rng(secrets.randbits(64))
    for minute in random.choice(np.flatnonzero(free), min(count, free.sum()), replace=False):
        file = files[place := int(firsts.searchsorted(minute, "right")) - 1]
        start = file.begin + MINUTE * float(minute - firsts[place])
        rows.append((*source_of(file), start, min(start + MINUTE, file.end), True))
    with index.store.writing() as database:
        database.executemany(_INSERT, rows)


def add_stretch(index: Index, file: int, start: float, end: float) -> Stretch:
    """One that the user chose, cut to what was measured."""
    measured = index.files[file]
    start, end = max(start, measured.begin), min(end, measured.end)
    if start >= end:
        raise WorkbenchError("That part of the recording was not measured.")
    with index.store.writing() as database:
        id = database.execute(_INSERT, (*source_of(measured), start, end, False)).lastrowid or 0
    return Stretch(id, file, start, end, random=False, checked=False)


def mark_checked(index: Index, stretch: Stretch, reviewer: str) -> None:
    """With no reviewer, the mark is taken back."""
    with index.store.writing() as database:
        update = "UPDATE stretches SET reviewer = ?, checked_at = ? WHERE id = ?"
        database.execute(update, (reviewer, reviewer and now(), stretch.id))
