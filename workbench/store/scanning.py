"""Finding the recordings' folders within a folder of results, without opening their files."""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from workbench.measuring.export import TABLE_NAMES
from workbench.measuring.record import CALLS_NAME, RECORD_NAME
from workbench.measuring.spectra_file import SPECTRA_NAME

_WATCHED = frozenset((RECORD_NAME, CALLS_NAME, SPECTRA_NAME, *TABLE_NAMES))
_DEEPEST = 12  # folders within folders
_MOST_BARREN = 3000  # folders searched before the first result, after which there is none


@dataclass
class Scan:
    """`stamps` has the sizes and times of each folder's files. Paths are relative to the root."""

    stamps: dict[str, str] = field(default_factory=dict)
    databases: list[str] = field(default_factory=list)


def scan(root: Path) -> Scan:
    found, waiting, searched = Scan(), [("", 0)], 0
    while waiting and (found.stamps or searched < _MOST_BARREN):
        (folder, depth), searched = waiting.pop(), searched + 1
        with suppress(OSError), os.scandir(f"{root}/{folder}") as listing:
            entries = {entry.name: entry for entry in listing if entry.name[0] != "."}
            prefix = f"{folder}/" * bool(folder)
            if RECORD_NAME in entries:
                files = (entries[name].stat() for name in sorted(_WATCHED & entries.keys()))
                found.stamps[folder] = str([(one.st_size, one.st_mtime_ns) for one in files])
            found.databases += [prefix + name for name in entries if name.endswith(".sqlite")]
            inner = (name for name, one in entries.items() if one.is_dir(follow_symlinks=False))
            if depth < _DEEPEST:
                waiting += [(prefix + name, depth + 1) for name in sorted(inner, reverse=True)]
    return found
