"""Which files go when a folder of results is overwritten."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from workbench.core.errors import WorkbenchError
from workbench.core.files import file_digest
from workbench.core.versions import refuse_newer_json

FileLister = Callable[[Path], Iterable[Path]]


@dataclass(frozen=True)
class ResultFolder:
    """A kind of folder, which `holds` results if it has the JSON file named `record`.

    `own_files` lists those of a folder that belong to the results. Unless it reads the record,
    and so refuses a newer one itself, give the `newest` version that may be replaced.
    """

    record: str
    holds: str
    exists_error: type[WorkbenchError]
    own_files: FileLister
    newest: int | None = None

    def files_to_replace(self, folder: Path, *, overwrite: bool) -> list[Path]:
        """The files of the results already in `folder`, if any. Raises if they must stay."""
        if not os.path.lexists(folder / self.record):
            return []
        if self.newest is not None:
            refuse_newer_json(folder / self.record, self.newest)
        if not overwrite:
            raise self.exists_error(f"{folder} already holds {self.holds}.")
        return sorted({file for file in self.own_files(folder) if file.is_file()})


def matching(*patterns: str) -> FileLister:
    """Lists the files of a folder that match any of these glob patterns."""
    return lambda folder: (file for pattern in patterns for file in folder.glob(pattern))


def table_digests(folder: Path) -> dict[str, str]:
    """By name, the SHA-256 of each table in the folder, by which a change by hand is noticed."""
    tables = (file for file in sorted(folder.iterdir()) if file.suffix in (".csv", ".txt"))
    return {file.name: file_digest(file) for file in tables}
