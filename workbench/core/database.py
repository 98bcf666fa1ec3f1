"""SQLite files of our own: marked, versioned, and written in transactions that survive a kill."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from workbench.core.errors import WorkbenchError
from workbench.core.versions import refuse_newer


@dataclass(frozen=True)
class DatabaseFormat:
    """A kind of SQLite file. Each use opens and closes it, so its folder can always be moved.

    `name` is what messages call it, such as "review". `application_id` tells it from other
    databases, and `schema` holds the statements that the first write runs.
    """

    name: str
    application_id: int
    version: int
    schema: tuple[str, ...]

    @contextmanager
    def reading(self, path: Path) -> Iterator[sqlite3.Connection | None]:
        """A connection, or None if nothing has been written yet."""
        if not path.exists():
            yield None
            return
        with self._connected(path, "read") as database:
            yield database if self._has_schema(path, database) else None

    @contextmanager
    def writing(self, path: Path) -> Iterator[sqlite3.Connection]:
        """One transaction, which is on the disk when the block ends, or is undone by an error."""
        with self._connected(path, "write") as database:
            self._has_schema(path, database)  # a newer file is refused before it is locked
            database.execute("PRAGMA synchronous = FULL")
            database.execute("BEGIN IMMEDIATE")
            if not self._has_schema(path, database):
                for statement in self.schema:
                    database.execute(statement)
                database.execute(f"PRAGMA application_id = {self.application_id}")
                database.execute(f"PRAGMA user_version = {self.version}")
            yield database
            database.execute("COMMIT")

    @contextmanager
    def _connected(self, path: Path, verb: str) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(path, isolation_level=None)) as database:
                yield database
        except sqlite3.Error as error:
            raise WorkbenchError(f"Cannot {verb} the {self.name} in {path}: {error}.") from error

    def _has_schema(self, path: Path, database: sqlite3.Connection) -> bool:
        """False for an empty database, which a kill during the first write leaves.

        Raises `WorkbenchError` for another program's database, or one of a newer version.
        """
        if not database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            return False
        if database.execute("PRAGMA application_id").fetchone()[0] != self.application_id:
            raise WorkbenchError(f"{path} is not a {self.name} by Dolphin Workbench.")
        refuse_newer(path, database.execute("PRAGMA user_version").fetchone()[0], self.version)
        return True
