"""Keeping the store's rows up to date with the recordings' folders."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from workbench.core.progress import Progress
from workbench.core.version import VERSION
from workbench.measuring.reading import Results
from workbench.measuring.record import Unreadable
from workbench.store.database import Store
from workbench.store.features import LINE
from workbench.store.rows import ROW

LAYOUT = hashlib.sha256(f"{VERSION} {ROW} {LINE}".encode()).hexdigest()[:8]
"""Part of every row's stamp, so that rows of another layout are made again."""

Rows = dict[str, tuple[object, ...]]
"""By table, what follows a recording's folder in its row."""

_BATCH = 100  # recordings in one transaction, during which no verdict can be stored


def entries(
    root: Path, store: Store, stamps: dict[str, str], progress: Progress
) -> dict[str, dict[str, Any]]:
    """By folder: its `file`, `key` and `notices`, or else its `problem`.

    Only folders whose stamp has changed are read. The rows of those that are gone are deleted.
    """
    rows = store.query("SELECT * FROM recordings")
    known = {os.fsdecode(folder): (stamp, entry) for folder, stamp, entry in rows}
    stale = [name for name, stamp in stamps.items() if known.get(name, [""])[0] != LAYOUT + stamp]

    def read(folder: str) -> Rows:
        known[folder] = LAYOUT + stamps[folder], json.dumps(_entry(root, folder))
        return {"recordings": known[folder]}

    replace_rows(store, stale, read, progress)
    if gone := [(os.fsencode(folder),) for folder in known.keys() - stamps.keys()]:
        with store.indexing() as database:
            for table in ("recordings", "calls", "features"):
                database.executemany(f"DELETE FROM {table} WHERE folder = ?", gone)
    return {folder: json.loads(known[folder][1]) for folder in stamps}


def replace_rows(
    store: Store, folders: list[str], read: Callable[[str], Rows], progress: Progress
) -> None:
    def rows() -> Iterator[tuple[bytes, Rows]]:
        for done, folder in enumerate(folders):
            progress(done / len(folders))
            yield os.fsencode(folder), read(folder)

    waiting = rows()
    while batch := list(islice(waiting, _BATCH)):
        with store.indexing() as database:
            for folder, by_table in batch:
                for table, row in by_table.items():
                    statement = f"REPLACE INTO {table} VALUES (?{', ?' * len(row)})"
                    database.execute(statement, (folder, *row))


def _entry(root: Path, folder: str) -> dict[str, Any]:
    try:
        results = Results.open(root, folder)
        return {"file": results.file.to_json(), "key": results.key, "notices": results.unread}
    except Unreadable as problem:
        return {"problem": str(problem)}
