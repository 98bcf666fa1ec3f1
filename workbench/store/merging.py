"""Taking the work done by hand in other files into a folder's store. Those are never changed."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from sqlite3 import Connection

from workbench.core.errors import WorkbenchError
from workbench.store import upgrade
from workbench.store.database import STORE_NAME, Store, put_setting


def merge_verdicts(
    root: Path, store: Store, databases: Iterable[str], sums: set[str]
) -> Iterator[WorkbenchError]:
    """From earlier reviews, the stores of folders within and above, and a sync service's copies.

    `databases` are within `root`, and `sums` are its recordings'. Yields what could not be read.
    """
    yield from _once(store, "left out", "", partial(upgrade.upgrade_left_out, root))
    above = [one / STORE_NAME for one in root.parents if os.path.lexists(one / STORE_NAME)]
    recordings = hashlib.sha256("".join(sorted(sums)).encode()).hexdigest()
    for path in (*(root / name for name in sorted(databases)), *above[:1]):
        status, name = path.stat(), os.path.relpath(path, root)
        state = f"{status.st_size} {status.st_mtime_ns}"
        if path.name == upgrade.REVIEW_NAME:
            yield from _once(store, name, state, partial(upgrade.upgrade_verdicts, path))
        elif path.name.startswith("results") and name != STORE_NAME:
            take = partial(store.take_verdicts, Store(path), sums=sums)
            yield from _once(store, name, state + recordings, take)


def merge_samples_and_types(
    root: Path, store: Store, databases: Iterable[str], calls_of: upgrade.CallsOf
) -> Iterator[WorkbenchError]:
    """From the earlier review and catalogue of this folder. Yields what could not be read."""
    steps = {
        upgrade.REVIEW_NAME: upgrade.upgrade_samples,
        upgrade.CATALOGUE_NAME: upgrade.upgrade_catalogue,
    }
    for name in steps.keys() & set(databases):
        take = partial(steps[name], root / name, calls_of=calls_of)
        yield from _once(store, f"the rest of {name}", "", take)


def _once(
    store: Store, name: str, state: str, take: Callable[[Connection], None]
) -> Iterator[WorkbenchError]:
    """Take something over in one transaction, unless it was taken over in this `state`."""
    if store.setting(setting := f"taken over: {name!a}") == f"[{state}]":
        return
    failures = []
    with store.indexing() as database:
        database.execute("PRAGMA cache_spill = OFF")  # which would lock our own reads out
        database.execute("SAVEPOINT taking")
        try:
            take(database)
            put_setting(database, setting, f"[{state}]")
        except WorkbenchError as error:
            database.execute("ROLLBACK TO taking")
            failures.append(error)
    yield from failures
