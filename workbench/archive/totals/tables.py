"""Tables for a whole archive, written from the calls of one recording at a time."""

import csv
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from workbench.archive.totals import hours
from workbench.archive.totals.hours import ArchiveHours, FileHours, Spans, Tally, Total, shared_zone
from workbench.archive.totals.joins.chains import (
    LAST_FILE,
    TRAIN_FILE,
    Amendments,
    Link,
    Loaded,
    chains_of,
)
from workbench.archive.totals.joins.trains import TrainJoiner
from workbench.archive.totals.joins.whistles import WhistleJoiner
from workbench.archive.totals.levels import LEVELS_TABLE, HourlyNoise
from workbench.audio.clock.settings import zone_named
from workbench.audio.clock.timeline import Timeline
from workbench.calls.call import TRAINS_TABLE, WHISTLES_TABLE, Call, Calls
from workbench.core.progress import Progress, portion
from workbench.measuring.record import MeasuredFile
from workbench.measuring.tables import CallTables, Table
from workbench.store.exports import FILES_TABLE, LOCAL_ZONE
from workbench.store.index import Index
from workbench.tables.writing import cell, write_csv

NAMES = (
    FILES_TABLE,
    "all-whistles.csv",
    "all-clicks.csv",
    "all-trains.csv",
    "by-hour.csv",
    LEVELS_TABLE,
    "by-hour.png",
)

_FILE_COLUMNS = (
    *("file", "clock_time", "start_s", "end_s", "recorded_s", "sample_rate", "channel"),
    *("calibration_db", "whistles", "clicks", "problem"),
    *hours.CALL_COLUMNS,
    "detector",
)
_JOIN_COLUMNS = {"whistles": [LAST_FILE], "clicks": [TRAIN_FILE], "trains": [LAST_FILE, TRAIN_FILE]}
_SIGNATURE = "verdict", "reviewer"
_SPREADSHEET_ROWS = 2**20 - 1


def zone_of(index: Index) -> tzinfo:
    """That in which the totals give their hours and minutes."""
    if name := index.store.setting(LOCAL_ZONE):
        return zone_named(name)
    return shared_zone(file.timeline.start for file in index.files if file.timeline)


def write_totals(
    folder: Path, index: Index, noise: HourlyNoise, progress: Progress, *, reviewed: bool
) -> list[str]:
    """Write the counts in `NAMES` into a new folder, after the verdicts if `reviewed`.

    Returns notices for the user, the last of which sums up the calls.
    """

    def load(file: int) -> Loaded:
        results = index.results(file)
        return Loaded(results, index.counted(file, results) if reviewed else results.calls)

    folder.mkdir(parents=True)
    files = [replace(f, detector=index.detector_of(f)) if reviewed else f for f in index.files]
    amendments = _joins(index.files, load, portion(progress, 0, 0.3))
    joined = sum(one.joined for one in amendments.values())
    with ExitStack() as stack:
        opened = (stack.enter_context(_writing(folder / name)) for name in NAMES[1:4])
        totals = _Totals(index, dict(zip(_JOIN_COLUMNS, opened, strict=True)), reviewed, joined > 0)
        rows = []
        for place, file in enumerate(files):
            progress(0.3 + 0.65 * place / len(files))
            rows.append(totals.add(file, load(place), amendments[place], index.effort(place)))
    for name, cause in sorted(index.problems.items()):
        rows.append(tuple(map({"file": name, "problem": cause}.get, _FILE_COLUMNS)))
    write_csv(folder / FILES_TABLE, _FILE_COLUMNS, rows)
    write_csv(folder / NAMES[4], *totals.hours.table(noise, marked=totals.is_mixed))
    if clocks := totals.hours.clocks:
        from workbench.archive.totals.plot import save_plot

        save_plot(folder / NAMES[-1], clocks, " ".join(totals.cautions()))
    progress(1)
    said = f"Calls that run on from one file into the next, and count once: {joined:,}."
    notices = [said] * bool(joined)
    if repeated := sum(
        one.end - one.begin >= 1 for own in index.overlaps.values() for one in own[:1]
    ):
        notices.append(
            f"Files or channels that overlap another of their recorder: {repeated:,}. "
            "The time and the calls that they share count once."
        )
    return [*notices, *totals.notices()]


def _joins(
    files: Sequence[MeasuredFile], load: Callable[[int], Loaded], progress: Progress
) -> dict[int, Amendments]:
    amendments = defaultdict[int, Amendments](Amendments)
    for chain in chains_of(files):
        joiners, offset = (WhistleJoiner(), TrainJoiner()), 0.0
        for place in chain:
            progress(len(amendments) / len(files))
            timeline, loaded = files[place].timeline, load(place)
            assert timeline
            link = Link(files[place].name, offset, offset + timeline.duration, amendments[place])
            for joiner in joiners:
                joiner.add(link, loaded)
            offset = link.end
        for joiner in joiners:
            joiner.finish()
    return amendments


class _Totals:
    """Writes each recording's rows into the tables of all calls, and counts them by hour."""

    def __init__(self, index: Index, outs: dict[str, TextIO], reviewed: bool, joins: bool) -> None:
        files, self._local_zone = index.files, index.store.setting(LOCAL_ZONE)
        self._files, self.hours = files, ArchiveHours()
        self._zone = zone_of(index)
        self.is_mixed = len({file.detector for file in files}) > 1
        self._undated = defaultdict[object, Tally](Tally)
        self._rows = dict.fromkeys(outs, 0)
        self._writers = {kind: csv.writer(out) for kind, out in outs.items()}
        calibrated = any(file.calibration is not None for file in files)
        blank, self._columns = CallTables(Calls(), calibration=0 if calibrated else None), {}
        for kind, writer in self._writers.items():
            columns = ["file", "clock_time", *getattr(blank, kind)()]
            columns += dict.fromkeys(name for file in files for name in file.direction_columns)
            columns += _SIGNATURE * (reviewed and kind != "clicks")
            self._columns[kind] = (
                columns + _JOIN_COLUMNS[kind] * joins + ["detector"] * self.is_mixed
            )
            writer.writerow(self._columns[kind])

    def add(
        self, file: MeasuredFile, loaded: Loaded, joins: Amendments, effort: Spans
    ) -> tuple[object, ...]:
        """Returns its row of the table of files."""
        # With no clock, the hours are only somewhere to count.
        timeline = file.timeline or Timeline.continuous(datetime.min, file.end)
        by_hour = FileHours(timeline, file.begin, file.end, self._zone, effort)
        calls, tables = loaded.calls, loaded.results.tables(loaded.calls)
        whistles = joins.applied(calls.whistles, WHISTLES_TABLE)
        trains = joins.applied(calls.trains_and_buzzes, TRAINS_TABLE)
        clicks = _amended_clicks(tables.clicks(), joins)
        self._write("whistles", file, _with_marks(tables.whistles(whistles), whistles))
        self._write("trains", file, _with_marks(tables.trains(trains), trains))
        self._write("clicks", file, clicks)
        for call in (*calls.whistles, *whistles):
            by_hour.mark("whistle_minutes", call.start, call.end)
        for call in (*calls.trains, *trains):
            by_hour.mark("train_minutes", call.start, call.end)
        for call in whistles:
            by_hour.at(call.start).whistles += 1
        for call in trains:
            by_hour.at(call.start).trains += call.kind != "buzz"
        for time, in_train in zip(
            clicks["time_s"].tolist(), (clicks["train"] > 0).tolist(), strict=True
        ):
            tally = by_hour.at(time)
            tally.clicks += 1
            tally.clicks_in_trains += in_train
        if file.timeline:
            self.hours.add(by_hour, file.detector)
        else:
            for hour, tally in by_hour:
                self._undated[file.sha256, hour].add(tally)
        total = Total.of(tally for _, tally in by_hour)
        return (
            *(file.name, file.timeline and file.timeline.clock_at(file.begin).isoformat()),
            *(file.begin, file.end, sum(b - a for a, b in effort), file.rate, file.channel),
            *(file.calibration, total.whistles, total.clicks, "", *total.call_cells()),
            file.detector,
        )

    def cautions(self) -> Iterator[str]:
        """What a reader of the plot must know."""
        if undated := sum(not file.timeline for file in self._files):
            files = "1 file that has" if undated == 1 else f"{undated} files that have"
            yield f"The counts by hour leave out {files} no start time."
        if self.is_mixed:
            yield "More than one detector made the counts: by-hour.csv says which."

    def notices(self) -> Iterator[str]:
        yield from self.cautions()
        if len(self.hours.clocks) > 1:
            yield "Some start times have no time zone, so their hours are counted apart."
        elif self._local_zone and self.hours.unzoned:
            yield (
                f"The hours are the recorder's, and not those of {self._local_zone}, since the "
                "start times have no time zone. Say which zone the recorder was set to."
            )
        if len({file.calibration is None for file in self._files}) > 1:
            yield "Only some files are calibrated: level_db_re_1upa is blank for the others."
        for kind, rows in self._rows.items():
            if rows > _SPREADSHEET_ROWS:
                yield (
                    f"The table of all {rows:,} {kind} is too long for a spreadsheet. "
                    "Read it with R or Python."
                )
        dated = (tally for own in self.hours.clocks for tally in own.values())
        yield str(Total.of([*dated, *self._undated.values()]))

    def _write(self, kind: str, file: MeasuredFile, table: Table) -> None:
        count, same = table.row_count, {"file": file.name, "detector": file.detector}
        columns = {
            name: table[name] if name in table else np.broadcast_to(same.get(name, ""), count)
            for name in self._columns[kind]
        }
        self._writers[kind].writerows(map(cell, row) for row in Table(**columns).rows())
        self._rows[kind] += count


def _with_marks(table: Table, calls: Sequence[Call]) -> Table:
    """With who judged each call, and where it was joined. One begun as a scrap has no number."""
    number = next(iter(table))
    marks: dict[str, Any] = {number: np.where(table[number], table[number], np.nan)}
    marks |= {name: [getattr(call, name) for call in calls] for name in _SIGNATURE}
    marks |= {
        name: [call.known.get(name, "") for call in calls] for name in (LAST_FILE, TRAIN_FILE)
    }
    return Table(**table | marks)


def _amended_clicks(table: Table, joins: Amendments) -> Table:
    table[TRAIN_FILE] = np.full(table.row_count, "", object)
    for row, values in joins.clicks.items():
        for name, value in zip(("train", TRAIN_FILE, "interval_s", "buzz"), values, strict=True):
            table[name][row] = value
    return table


def _writing(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", errors="replace", newline="")
