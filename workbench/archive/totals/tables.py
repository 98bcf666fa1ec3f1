"""Tables for a whole archive, gathered row by row from the result folders of `measure`."""

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple, TextIO

from workbench.archive.totals.hours import (
    CALL_COLUMNS,
    COLUMNS,
    ArchiveHours,
    FileHours,
    Tally,
    Total,
    shared_zone,
)
from workbench.archive.totals.joins import joined_calls
from workbench.archive.totals.joins.chains import LAST_FILE, Amendments
from workbench.archive.totals.joins.trains import TRAIN_FILE
from workbench.audio.clock.timeline import Timeline
from workbench.core.files import atomic_folder
from workbench.core.progress import Progress, no_progress
from workbench.measuring.reading import Cells, Measured, Unreadable, reading
from workbench.tables.writing import cell, csv_text, write_csv

NAMES = (
    "all-files.csv",
    "all-whistles.csv",
    "all-clicks.csv",
    "all-trains.csv",
    "by-hour.csv",
    "by-hour.png",
)

_FILE_COLUMNS = (
    *("file", "clock_time", "start_s", "end_s", "recorded_s", "sample_rate", "channel"),
    *("calibration_db", "whistles", "clicks", "problem"),
    *CALL_COLUMNS,
)
_TIME_COLUMNS = {"whistles": "start_s", "clicks": "time_s", "trains": "start_s"}
_JOIN_COLUMNS = {"whistles": [LAST_FILE], "clicks": [TRAIN_FILE], "trains": [LAST_FILE, TRAIN_FILE]}
_SPREADSHEET_ROWS = 2**20 - 1


class _Row(NamedTuple):
    """A call's span in seconds, and the number of its train as text, which is blank for none.

    The part of a call that began in an earlier file is not `counted`.
    """

    begin: float
    end: float
    train: str
    counted: bool = True


class _Table:
    """The rows of one table of every folder, under all the columns that any of them has."""

    def __init__(self, kind: str, file: TextIO, folders: Iterable[Path], joins: Amendments) -> None:
        self.kind, self.file, self.rows, self._joins = kind, file, 0, joins
        columns = dict.fromkeys(["clock_time"])
        for folder in folders:
            with suppress(Unreadable), reading(folder / f"{kind}.csv") as table:
                if _TIME_COLUMNS[kind] in (header := next(csv.reader(table), [])):
                    columns |= dict.fromkeys(header)
        columns[_TIME_COLUMNS[kind]] = None
        if joins.calls:
            columns |= dict.fromkeys(_JOIN_COLUMNS[kind])
        self._columns = list(columns)
        self._writer = csv.writer(file)
        file.write(csv_text([["file", *self._columns]]))

    def copy(self, name: str, folder: Path) -> Iterator[_Row]:
        """Copy a folder's rows, as the joins between files amend them."""
        changed, file_cell = self._joins.changed.get((name, self.kind), {}), cell(name)
        for index, (row, cells) in enumerate(self._rows_of(folder)):
            if index not in changed:
                self._writer.writerow([file_cell, *cells])
                yield row
            elif (new := changed[index]) is None:
                yield row._replace(counted=False)
            else:
                yield self._write(name, dict(zip(self._columns, cells, strict=True)) | new)
        for added in self._joins.added.get((name, self.kind), ()):
            yield self._write(name, added)

    def _write(self, name: str, cells: Cells) -> _Row:
        names = {column: cell(cells.get(column)) for column in _JOIN_COLUMNS[self.kind]}
        self._writer.writerow([cell(name), *map((cells | names).get, self._columns)])
        begin = float(cells[_TIME_COLUMNS[self.kind]])
        end, train = float(cells.get("end_s", begin)), cells.get("train", "")
        return _Row(begin, end, train, not cells.get(TRAIN_FILE))

    def _rows_of(self, folder: Path) -> Iterator[tuple[_Row, list[str]]]:
        with reading(folder / f"{self.kind}.csv") as table:
            rows = csv.reader(table)
            header = next(rows, [])
            time_at = header.index(_TIME_COLUMNS[self.kind])
            end_at = header.index("end_s") if "end_s" in header else time_at
            train_at = header.index("train") if "train" in header else -1
            places = [header.index(one) if one in header else -1 for one in self._columns]
            for row in filter(any, rows):
                begin, end = float(row[time_at]), float(row[end_at])
                if len(row) != len(header) or not math.isfinite(begin + end):
                    raise ValueError
                row.append("")  # for the columns that this table lacks
                yield _Row(begin, end, row[train_at]), [row[place] for place in places]


def write_totals(
    out: Path,
    folders: Iterable[tuple[str, Path]],
    progress: Progress = no_progress,
    failures: Iterable[tuple[str, str]] = (),
) -> list[str]:
    """Write the files in `NAMES` into `out`, all or none. Returns notices for the user, the last
    of which sums up the calls.

    `folders` gives each recording's name within the archive, and the folder of its measurements.
    `failures` gives the name of each that could not be measured, and the cause.
    """
    listed = sorted(folders)
    joins = joined_calls(listed)
    paths = [_free_path(out, name) for name in NAMES]
    with atomic_folder(out, [path for path in paths if path.exists()]) as draft:
        files, *calls, by_hour, plot = (draft / path.name for path in paths)
        with ExitStack() as stack:
            tables = [
                _Table(kind, stack.enter_context(_writing(path)), (one for _, one in listed), joins)
                for kind, path in zip(_TIME_COLUMNS, calls, strict=True)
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
    joined = f"Calls that run on from one file into the next, and count once: {joins.calls:,}."
    return [*[joined] * bool(joins.calls), *gathering.notices()]


class _Gathering:
    def __init__(
        self, tables: Sequence[_Table], files: TextIO, listed: Iterable[tuple[str, Path]]
    ) -> None:
        self._tables, self._files = tables, files
        self._zone = shared_zone(_starts(folder for _, folder in listed))
        self._undated = self._outdated = 0
        self._undated_tallies: list[Tally] = []
        self._problems: list[str] = []
        self._calibrated: set[bool] = set()
        self.hours = ArchiveHours()
        files.write(csv_text([_FILE_COLUMNS]))

    def add(self, name: str, folder: Path) -> None:
        """A folder that cannot be read adds nothing but a row that says so."""
        marks = [table.file.tell() for table in self._tables]
        try:
            row = (name, *self._gather(name, folder))
        except Unreadable as problem:
            for table, mark in zip(self._tables, marks, strict=True):
                table.file.seek(mark)
                table.file.truncate()
            self._problems.append(f"The totals leave out {name}: {problem}. Measure it again.")
            self.add_problem(name, str(problem))
        else:
            self._files.write(csv_text([row]))

    def add_problem(self, name: str, cause: str) -> None:
        self._files.write(csv_text([[*map({"file": name, "problem": cause}.get, _FILE_COLUMNS)]]))

    def _gather(self, name: str, folder: Path) -> tuple[object, ...]:
        one = Measured.read(folder)
        # With no clock, the hours are only somewhere to count.
        timeline = one.timeline or Timeline.continuous(datetime.min, one.end)
        hours = FileHours(timeline, one.begin, one.end, self._zone)
        whistles, clicks, trains = self._tables
        for row in whistles.copy(name, folder):
            hours.at(row.begin).whistles += row.counted
            hours.mark("whistle_minutes", row.begin, row.end)
        for row in clicks.copy(name, folder):
            tally = hours.at(row.begin)
            tally.clicks += 1
            tally.clicks_in_trains += bool(row.train)
        numbers = set[str]()  # a buzz has a row of its own, under the number of its train
        for row in trains.copy(name, folder):
            hours.at(row.begin).trains += row.counted and row.train not in numbers
            hours.mark("train_minutes", row.begin, row.end)
            numbers |= {row.train} if row.counted else set()
        total = Total.of(tally for _, tally in hours)
        whistles.rows += total.whistles
        clicks.rows += total.clicks
        trains.rows += total.trains
        self._calibrated.add(one.calibration is not None)
        self._outdated += one.version == 1
        if one.timeline:
            self.hours.add(hours)
        else:
            self._undated += 1
            self._undated_tallies += (tally for _, tally in hours)
        return *one.cells(), total.whistles, total.clicks, "", *total.call_cells()

    @property
    def undated_notice(self) -> str:
        files = "1 file that has" if self._undated == 1 else f"{self._undated} files that have"
        return f"The counts by hour leave out {files} no start time." if self._undated else ""

    def notices(self) -> Iterator[str]:
        yield from self._problems
        if self._outdated:
            yield (
                f"An earlier version measured {self._outdated:,} of the files, and took snaps for "
                "click trains and machines for whistles. Measure them again, with --overwrite."
            )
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
        dated = (tally for hours in self.hours.clocks for tally in hours.values())
        yield str(Total.of([*dated, *self._undated_tallies]))


def _starts(folders: Iterable[Path]) -> Iterator[datetime | None]:
    for folder in folders:
        with suppress(Unreadable):
            timeline = Measured.read(folder).timeline
            yield timeline.start if timeline else None


def _free_path(out: Path, name: str) -> Path:
    """Every result is a folder, and may have any name, so a table gives way to it."""
    others = (out / name.replace(".", f" ({number}).") for number in count(2))
    path = out / name
    while path.is_dir():
        path = next(others)
    return path


def _writing(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", errors="replace", newline="")
