"""Tables for a whole archive, gathered row by row from the result folders of `measure`."""

import csv
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path
from typing import TextIO

from workbench.archive.totals.hours import COLUMNS, ArchiveHours, FileHours, Tally, shared_zone
from workbench.core.errors import reason
from workbench.core.files import atomic_folder
from workbench.core.progress import Progress, no_progress
from workbench.measuring.export import FORMAT_VERSION, RECORD_NAME
from workbench.tables.writing import cell, csv_text, write_csv

NAMES = ("all-files.csv", "all-whistles.csv", "all-clicks.csv", "by-hour.csv", "by-hour.png")

_FILE_COLUMNS = (
    *("file", "clock_time", "start_s", "end_s", "recorded_s", "sample_rate", "channel"),
    *("calibration_db", "whistles", "clicks", "problem"),
)
_TIME_COLUMNS = {"whistles": "start_s", "clicks": "time_s"}
_SPREADSHEET_ROWS = 2**20 - 1
_DAMAGE = (ValueError, LookupError, TypeError, ArithmeticError, csv.Error)


class _Unreadable(Exception):
    """A result that was deleted or changed after it was made."""


@dataclass(frozen=True, slots=True)
class _Measured:
    """What a folder's record says. `begin` and `end` are seconds from the `start` of the file."""

    start: datetime | None
    begin: float
    end: float
    rate: int
    channel: int
    calibration: float | None

    @classmethod
    def read(cls, folder: Path) -> "_Measured":
        with _reading(folder / RECORD_NAME) as file:
            record = json.load(file)
            if record["format_version"] > FORMAT_VERSION:
                raise _Unreadable(f"{RECORD_NAME} comes from a newer Dolphin Workbench")
            start, rate = record["input"]["start_time"], record["input"]["sample_rate"]
            span = record["excerpt"]
            begin, end = span["start_sample"] / rate, span["end_sample"] / rate
            if not 0 <= begin < end < 1e9:
                raise ValueError
            began = datetime.fromisoformat(start) if start else None
            return cls(began, begin, end, rate, span["channel"], record["calibration_db"])

    def cells(self) -> tuple[object, ...]:
        clock = self.start and (self.start + timedelta(seconds=self.begin)).isoformat()
        span = self.begin, self.end, self.end - self.begin
        return clock, *span, self.rate, self.channel, self.calibration


class _Table:
    """The rows of one table of every folder, under all the columns that any of them has."""

    def __init__(self, kind: str, file: TextIO, folders: Iterable[Path]) -> None:
        self.kind, self.file, self.rows = kind, file, 0
        columns = dict.fromkeys(["clock_time"])
        for folder in folders:
            with suppress(_Unreadable), _reading(folder / f"{kind}.csv") as table:
                if _TIME_COLUMNS[kind] in (header := next(csv.reader(table), [])):
                    columns |= dict.fromkeys(header)
        self._columns = list(columns | {_TIME_COLUMNS[kind]: None})
        self._writer = csv.writer(file)
        file.write(csv_text([["file", *self._columns]]))

    def copy(self, name: str, folder: Path) -> Iterator[float]:
        """Yields the time of each row."""
        name = cell(name)
        for time, cells in self._rows_of(folder):
            self._writer.writerow([name, *cells])
            yield time

    def _rows_of(self, folder: Path) -> Iterator[tuple[float, list[str]]]:
        with _reading(folder / f"{self.kind}.csv") as table:
            rows = csv.reader(table)
            header = next(rows, [])
            time_at = header.index(_TIME_COLUMNS[self.kind])
            places = [header.index(one) if one in header else -1 for one in self._columns]
            for row in filter(any, rows):
                if len(row) != len(header) or not math.isfinite(time := float(row[time_at])):
                    raise ValueError
                row.append("")  # for the columns that this table lacks
                yield time, [row[place] for place in places]


def write_totals(
    out: Path,
    folders: Iterable[tuple[str, Path]],
    progress: Progress = no_progress,
    failures: Iterable[tuple[str, str]] = (),
) -> list[str]:
    """Write the files in `NAMES` into `out`, all or none. Returns notices for the user.

    `folders` gives each recording's name within the archive, and the folder of its measurements.
    `failures` gives the name of each that could not be measured, and the cause.
    """
    listed = sorted(folders)
    paths = [_free_path(out, name) for name in NAMES]
    with atomic_folder(out, [path for path in paths if path.exists()]) as draft:
        files, whistles, clicks, by_hour, plot = (draft / path.name for path in paths)
        with ExitStack() as stack:
            tables = [
                _Table(kind, stack.enter_context(_writing(path)), (one for _, one in listed))
                for kind, path in zip(_TIME_COLUMNS, (whistles, clicks), strict=True)
            ]
            gathering = _Gathering(tables, stack.enter_context(_writing(files)), listed)
            for done, (name, folder) in enumerate(listed):
                progress(0.95 * done / len(listed))
                gathering.add(name, folder)
            for name, cause in sorted(failures):
                gathering.add_problem(name, cause)
        write_csv(by_hour, COLUMNS, gathering.hours.rows())
        if clocks := gathering.hours.clocks:
            from workbench.archive.totals.plot import save_plot

            save_plot(plot, clocks, gathering.undated_notice)
        progress(1)
    return list(gathering.notices())


class _Gathering:
    def __init__(
        self, tables: Sequence[_Table], files: TextIO, listed: Iterable[tuple[str, Path]]
    ) -> None:
        self._tables, self._files = tables, files
        self._zone = shared_zone(_starts(folder for _, folder in listed))
        self._undated = 0
        self._problems: list[str] = []
        self._calibrated: set[bool] = set()
        self.hours = ArchiveHours()
        files.write(csv_text([_FILE_COLUMNS]))

    def add(self, name: str, folder: Path) -> None:
        """A folder that cannot be read adds nothing but a row that says so."""
        marks = [table.file.tell() for table in self._tables]
        try:
            row = (name, *self._gather(name, folder), "")
        except _Unreadable as problem:
            for table, mark in zip(self._tables, marks, strict=True):
                table.file.seek(mark)
                table.file.truncate()
            self._problems.append(f"The totals leave out {name}: {problem}. Measure it again.")
            self.add_problem(name, str(problem))
        else:
            self._files.write(csv_text([row]))

    def add_problem(self, name: str, cause: str) -> None:
        self._files.write(csv_text([(name, *[""] * (len(_FILE_COLUMNS) - 2), cause)]))

    def _gather(self, name: str, folder: Path) -> tuple[object, ...]:
        one, total = _Measured.read(folder), Tally()
        # With no clock, the hours are only somewhere to count.
        hours = FileHours(one.start or datetime.min, one.begin, one.end, self._zone)
        whistles, clicks = self._tables
        for time in whistles.copy(name, folder):
            hours.at(time).whistles += 1
        for time in clicks.copy(name, folder):
            hours.at(time).clicks += 1
        for _, tally in hours:
            total.add(tally)
        whistles.rows += total.whistles
        clicks.rows += total.clicks
        self._calibrated.add(one.calibration is not None)
        if one.start:
            self.hours.add(hours)
        else:
            self._undated += 1
        return *one.cells(), total.whistles, total.clicks

    @property
    def undated_notice(self) -> str:
        files = "1 file that has" if self._undated == 1 else f"{self._undated} files that have"
        return f"The counts by hour leave out {files} no start time." if self._undated else ""

    def notices(self) -> Iterator[str]:
        yield from self._problems
        if self._undated:
            yield self.undated_notice
        if len(self.hours.clocks) > 1:
            yield "Some start times have no time zone, so their hours are counted apart."
        if len(self._calibrated) > 1:
            yield "Only some files are calibrated: level_db_re_1upa is blank for the others."
        for table in self._tables:
            if table.rows > _SPREADSHEET_ROWS:
                yield (
                    f"The table of all {table.rows:,} {table.kind} is too long for a spreadsheet. "
                    "Read it with R or Python."
                )


def _starts(folders: Iterable[Path]) -> Iterator[datetime | None]:
    for folder in folders:
        with suppress(_Unreadable):
            yield _Measured.read(folder).start


def _free_path(out: Path, name: str) -> Path:
    """Every result is a folder, and may have any name, so a table gives way to it."""
    others = (out / name.replace(".", f" ({number}).") for number in count(2))
    path = out / name
    while path.is_dir():
        path = next(others)
    return path


def _writing(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", errors="replace", newline="")


@contextmanager
def _reading(path: Path) -> Iterator[TextIO]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            yield file
    except OSError as error:
        raise _Unreadable(f"{path.name} cannot be read ({reason(error)})") from error
    except _DAMAGE as error:
        raise _Unreadable(f"{path.name} is damaged, or was changed") from error
