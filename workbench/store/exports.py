"""Which totals are as they were written, so that one that was changed by hand is never replaced."""

import csv
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from workbench.core.files import file_digest
from workbench.store.database import Store

LOCAL_ZONE = "local zone"
"""The store's setting that names the zone of the hours."""

FILES_TABLE, _WHISTLES = "all-files.csv", "all-whistles.csv"
TOTALS_REVISION = "totals"
"""The setting that holds the store's `revision` which the totals follow."""


def totals_lag(store: Store) -> bool:
    """Whether the review has changed since the totals were written."""
    return store.revision() != store.setting(TOTALS_REVISION)


def note_exports(store: Store, drafts: Iterable[tuple[str, Path]]) -> None:
    """Remember these drafts under the names that they will get, as well as those they replace."""
    rows = [(name, *_stamp(path), file_digest(path)) for name, path in drafts]
    keep = "SELECT rowid FROM exports WHERE name = ?1 ORDER BY rowid DESC LIMIT 20"
    with store.indexing() as database:
        database.executemany("INSERT INTO exports VALUES (?, ?, ?, ?)", rows)
        names = [row[:1] for row in rows]
        database.executemany(
            f"DELETE FROM exports WHERE name = ?1 AND rowid NOT IN ({keep})", names
        )


def exported_names(store: Store) -> set[str]:
    return {name for (name,) in store.query("SELECT DISTINCT name FROM exports")}


def changed_exports(store: Store, root: Path) -> list[str]:
    """The names of the tables in `root` that were changed after they were written."""
    rows, changed = store.query("SELECT * FROM exports"), []
    stamps, digests = {row[:3] for row in rows}, {(row[0], row[3]) for row in rows}
    for name in sorted({row[0] for row in rows if row[0].endswith(".csv")}):
        with suppress(OSError):
            if (name, *_stamp(root / name)) not in stamps:  # as after copying, so its bytes decide
                changed += [name] * ((name, file_digest(root / name)) not in digests)
    known = {row[0] for row in rows}
    return changed + [_WHISTLES] * (_WHISTLES not in known and _lacks_rows(root))


def _lacks_rows(root: Path) -> bool:
    """Of totals that the store did not write, all that can be told is whether they add up."""
    with suppress(OSError, ValueError, LookupError, csv.Error):
        with (root / FILES_TABLE).open(encoding="utf-8-sig", newline="") as file:
            counted = sum(int(row["whistles"] or 0) for row in csv.DictReader(file))
        return len((root / _WHISTLES).read_bytes().splitlines()) != counted + 1
    return False


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns
