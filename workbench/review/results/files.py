"""The measured recordings in a folder of results, and what their records say."""

import csv
import json
import os
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath
from typing import NamedTuple, Self

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.files import display_name
from workbench.measuring.export import RECORD_NAME
from workbench.measuring.reading import Measured, Unreadable, reading
from workbench.tables.writing import uncell

FILES_TABLE = "all-files.csv"
IS_A_COPY = "Left out of the totals, as a copy of "

_INDEXED = frozenset((RECORD_NAME, "whistles.csv", "trains.csv", "others.csv"))
_DEEPEST = 12  # folders within folders
_MOST_BARREN = (
    3000  # folders searched before the first result, after which there is taken to be none
)
_EPOCH = datetime(1970, 1, 1)


class MeasuredFile(NamedTuple):
    """One recording's results. `name` is as in the totals, and `folder` is within the results.

    `begin` and `end` are the seconds that were measured. Each of the `runs` is a span of those
    through which the clock does not jump: its begin, its end, and its clock in seconds since 1970.
    That is in UTC if `utc_offset` is known. `size`, `modified_ns` and `path` are the recording's,
    when it was measured, or else 0 and "".
    """

    name: str
    folder: str
    recording: str
    sha256: str
    size: int
    modified_ns: int
    path: str
    rate: int
    channel: int
    begin: float
    end: float
    calibration: float | None
    runs: list[list[float]]
    pace: float
    utc_offset: float | None

    @classmethod
    def read(cls, root: Path, folder: str) -> Self:
        """Raises `Unreadable`."""
        one = Measured.read(root / folder)
        with reading(root / folder / RECORD_NAME) as file:
            record = json.load(file)
            recording, receipt = str(record["input"]["name"]), record.get("receipt") or {}
            origin = (
                str(record["input"]["sha256"]),
                int(receipt.get("input_bytes", 0)),
                int(receipt.get("input_modified_ns", 0)),
                str(receipt.get("input_path", "")),
            )
        timeline = one.timeline
        runs = timeline.runs_within(one.begin, one.end) if timeline else ()
        offset = timeline.start.utcoffset() if timeline else None
        return cls(
            *(_name(folder, recording), folder, recording, *origin),
            *(one.rate, one.channel, one.begin, one.end, one.calibration),
            runs=[[run.begin, run.end, _seconds(run.clock)] for run in runs],
            pace=timeline.pace if timeline else 1.0,
            utc_offset=None if offset is None else offset.total_seconds(),
        )

    def clock(self, seconds: Floats, utc_offset: float) -> Floats:
        """Times in the recording as seconds since 1970 on a clock of that offset, or NaN."""
        if not self.runs:
            return np.full(len(seconds), np.nan)
        begins, _, clocks = np.array(self.runs).T
        run = np.maximum(begins.searchsorted(seconds, "right") - 1, 0)
        shift = 0 if self.utc_offset is None else utc_offset
        return np.asarray(clocks[run] + (seconds - begins[run]) * self.pace + shift)


def result_folders(root: Path) -> Iterator[tuple[str, list[int]]]:
    """Each folder with a record, relative to `root`, and the sizes and times of its tables."""
    waiting, barren = [("", 0)], 0
    while waiting and barren < _MOST_BARREN:
        folder, depth = waiting.pop()
        with suppress(OSError), os.scandir(root / folder) as listing:
            entries = {entry.name: entry for entry in listing if entry.name[0] != "."}
            if RECORD_NAME in entries:
                barren = -(10**9)
                tables = (entries[name].stat() for name in sorted(_INDEXED & entries.keys()))
                yield folder, [n for one in tables for n in (one.st_size, one.st_mtime_ns)]
            barren += 1
            inner = (name for name, one in entries.items() if one.is_dir(follow_symlinks=False))
            if depth < _DEEPEST:
                prefix = f"{folder}/" * bool(folder)
                waiting += [(prefix + name, depth + 1) for name in sorted(inner, reverse=True)]


def listed_problems(root: Path) -> dict[str, str]:
    """By the name of a file, why the totals in `root` leave it out."""
    with suppress(Unreadable), reading(root / FILES_TABLE) as table:
        rows = csv.DictReader(table)
        return {uncell(row["file"]): row["problem"] for row in rows if row["problem"]}
    return {}


def _name(folder: str, recording: str) -> str:
    """The recording's path within the archive, with its number if it needed one."""
    *parents, last = [display_name(Path(part)) for part in PurePosixPath(folder).parts] or [""]
    return "/".join([*parents, last if last.startswith(f"{recording} (") else recording])


def _seconds(clock: datetime) -> float:
    plain = clock.astimezone(UTC).replace(tzinfo=None) if clock.tzinfo else clock
    return (plain - _EPOCH).total_seconds()
