"""A folder of results, opened: its calls as the verdicts leave them, and their sounds."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta, timezone
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from psygnal import Signal

from workbench.audio.clock.settings import zone_named
from workbench.audio.recording import Channel
from workbench.audio.sound import Sound
from workbench.calls.call import REPLACED, UNCHECKED, Call
from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Floats
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, no_progress
from workbench.measuring.record import MeasuredFile
from workbench.review.levels.adding import add_snr
from workbench.review.recordings import RecordingFinder
from workbench.review.rejudging import Judgement, apply_judgement, judgement
from workbench.review.table import CallTable, Rows
from workbench.store.exports import FILES_TABLE, LOCAL_ZONE
from workbench.store.features import Lines
from workbench.store.index import Index, open_index
from workbench.store.rows import records_of

if TYPE_CHECKING:
    from workbench.review.passage import Passage

MOST_CALLS = 2_000_000
"""In one folder of results, other sounds included. They take about 0.3 kB each."""

NEAR = 30.0
"""Seconds either side of a call that its passage holds, so that long files are quick."""

_CACHED_FILES = 96  # a page of thumbnails may have a call of each


def open_results(folder: Path, progress: Progress = no_progress) -> Index:
    """The index of a folder of results, or of the one that holds this table."""
    folder = Path(os.path.normpath(folder.absolute()))
    if not os.path.lexists(folder):
        raise WorkbenchError(f"Cannot open {folder}: no such file or directory.")
    index = open_index(folder if folder.is_dir() else folder.parent, progress)
    if not index.files:
        raise WorkbenchError(f"No results in {index.root} can be read. " + " ".join(index.notices))
    return index


def open_deployment(
    folder: Path, progress: Progress = no_progress, blind: str = ""
) -> "Deployment":
    """Read a folder that `measure` wrote, or any table in it, with the verdicts stored there.

    Raises `WorkbenchError` if it holds no results. What is damaged is named in `notices`.
    A reviewer who is named as `blind` sees no verdict of another's.
    """
    index = open_results(folder, progress)
    if index.count() > MOST_CALLS:
        raise WorkbenchError(
            f"{index.root} holds more than {MOST_CALLS:,} calls and other sounds, which is the "
            "most that can be opened at once. Open one of the folders in it."
        )
    return Deployment(index, blind)


def _shown_offset(files: Sequence[MeasuredFile], local_zone: str) -> float | None:
    """The local zone's at the middle recording; else that of them all, or 0 if they differ."""
    zoned = [file for file in files if file.utc_offset is not None]
    if zoned and local_zone:
        middle = sorted(file.timeline.start for file in zoned if file.timeline)[len(zoned) // 2]
        return (
            middle.astimezone(zone_named(local_zone)).utcoffset() or timedelta()
        ).total_seconds()
    offsets = {file.utc_offset for file in zoned}
    return offsets.pop() if len(offsets) == 1 else 0 if offsets else None


class Deployment:
    """The `calls` of all the `files`. Calls and their sounds may be read from any thread."""

    changed = Signal()
    """Verdicts or types have changed, or rows were added."""

    def __init__(self, index: Index, blind: str = "") -> None:
        self.index, self.folder, self.files, self.store = (
            index,
            index.root,
            index.files,
            index.store,
        )
        self.notices, self.blind = index.notices, blind
        offsets = {file.utc_offset for file in self.files if file.timeline}
        self.utc_offset = _shown_offset(self.files, self.store.setting(LOCAL_ZONE))
        """Of `calls.clock`, in seconds. None if no recording has a zone."""
        self.has_mixed_clocks = None in offsets and len(offsets) > 1
        """Whether only some recordings have a zone. The others are then taken as they read."""
        records = index.records()
        for file in index.judged_files() if blind else ():
            results = index.results(file)
            records[file] = records_of(results, index.reviewed(file, results, blind).calls)
        self.calls = CallTable(self.files, records, self.utc_offset or 0)
        if index.detector and not blind:
            apply_judgement(self.calls, judgement(self.calls, self.lines(), index.detector))
        self.recordings = RecordingFinder(self.folder, self.store)
        self.results = lru_cache(_CACHED_FILES)(index.results)
        self._by_id = lru_cache(_CACHED_FILES)(self._read_calls)
        self._revisions = [0] * len(self.files)
        self._withdrawn: dict[int, Call] = {}
        if whole := next(
            (p for p in self.folder.parents if os.path.lexists(p / FILES_TABLE)), None
        ):
            self.notices.append(
                f"This is only a part of the results in {whole}. Verdicts given here count there "
                "too, once its totals are next brought up to date."
            )

    def file_of(self, row: int) -> MeasuredFile:
        return self.files[int(self.calls.file[row])]

    def name_of(self, row: int) -> str:
        """Such as "whistle 3"."""
        return f"{self.calls.labels([row])[0]} {self.calls.number[row]}"

    def checked_by_others(self) -> list[int]:
        """The rows that had a verdict of another reviewer's when the `blind` one began."""
        rows, records = [], self.index.records()
        for file in self.index.judged_files():
            (values, texts), known = records[file], self.calls.rows_by_id(file)
            for id, verdict, reviewer in values[["id", "verdict", "reviewer"]].tolist():
                if texts[verdict] not in (UNCHECKED, REPLACED) and texts[reviewer] != self.blind:
                    rows += [known[id]] if id in known else []
        return rows

    def revision(self, file: int) -> int:
        """Grows with each change to the file's verdicts."""
        return self._revisions[file]

    def calls_of(self, file: int) -> dict[int, Call]:
        """By id. Raises `WorkbenchError` if its results are damaged, or were made anew."""
        return self._by_id(file, self._revisions[file])

    def call(self, row: int) -> Call:
        """Raises as `calls_of` does."""
        if (id := int(self.calls.id[row])) < 0:
            raise WorkbenchError("Nothing was traced there. Draw the whistle with Draw contour.")
        if call := self.calls_of(int(self.calls.file[row])).get(id) or self._withdrawn.get(id):
            return call
        raise WorkbenchError("That call was taken back in another window. Open the results again.")

    def contour(self, row: int) -> Whistle | None:
        """None for clicks."""
        return self.call(row).contour

    def contours(
        self, rows: Rows, progress: Progress = no_progress
    ) -> Iterator[tuple[int, Whistle]]:
        """Each row that has a contour, with it, file by file. A damaged file goes in `notices`."""
        by_file = defaultdict[int, list[int]](list)
        for row in map(int, rows):
            by_file[int(self.calls.file[row])].append(row)
        for done, group in enumerate(by_file.values()):
            progress(done / len(by_file))
            try:
                yield from [(row, one) for row in group if (one := self.contour(row))]
            except WorkbenchError as error:
                self.notices += [str(error)] * (str(error) not in self.notices)

    def clock_time(self, seconds: float) -> datetime | None:
        """A value of `calls.clock` as a date and time, with a zone only if every file has one."""
        return self._time(seconds, None if self.has_mixed_clocks else self.utc_offset)

    def time_of(self, row: int) -> datetime | None:
        """When a call began, with a zone only if its own recording has one."""
        zoned = self.file_of(row).utc_offset is not None
        return self._time(float(self.calls.clock[row]), self.utc_offset if zoned else None)

    @property
    def zone_name(self) -> str:
        """Of `calls.clock`."""
        if self.utc_offset is None:
            return "recorder's clock"
        name = timezone(timedelta(seconds=self.utc_offset)).tzname(None)
        return f"{name} or, for some files, an unknown zone" if self.has_mixed_clocks else name

    @cached_property
    def effort(self) -> Floats:
        """The spans that were measured, as rows of a first and a last value of `calls.clock`."""
        spans = [
            span
            for place, file in enumerate(self.files)
            for seconds in self.index.effort(place)
            for span in file.effort(self.utc_offset or 0, *seconds)
        ]
        return np.array(spans).reshape(-1, 2)

    def channel(self, file: int) -> Channel:
        """The channel that was measured. Raises `RecordingMissing`."""
        return self.recordings.open(self.files[file]).channel(self.files[file].channel)

    def passage(self, file: int, span: tuple[float, float]) -> "Passage":
        """The calls that reach into a span of seconds, and their sounds."""
        from workbench.review.passage import Passage  # the separation is slow to import

        return Passage(self.results(file), self.calls_of(file).values(), span, self.channel(file))

    def passage_around(self, row: int) -> "Passage":
        span = float(self.calls.start[row]) - NEAR, float(self.calls.end[row]) + NEAR
        return self.passage(int(self.calls.file[row]), span)

    def sound(self, row: int) -> Sound:
        """The call alone, on its recording's timeline. It is worked out when it is read."""
        return self.passage_around(row).sound(self.call(row))

    def follow_store(self, files: Iterable[int]) -> None:
        """Apply these files' verdicts anew, after some were added or taken back."""
        table = self.calls
        for file in files:
            before = self.calls_of(file)
            self._revisions[file] += 1
            found, reviewed = self.results(file).calls, self.calls_of(file).values()
            self._revisions[file] += add_snr(self.index, self.recordings, file, found, reviewed)
            after, rows = self.calls_of(file), table.rows_by_id(file)
            self._withdrawn |= {id: before[id] for id in before.keys() - after.keys()}
            table.verdict[[rows[id] for id in rows.keys() - after.keys()]] = REPLACED
            judged = table.verdict.codes > 0
            new = [c for id, c in after.items() if c.verdict or id not in rows or judged[rows[id]]]
            table.update(file, records_of(self.results(file), new))
        self.changed.emit()

    def lines(self) -> Lines:
        """The stored features of all that was traced by this release."""
        from workbench.calls.whistles.judging.features import FEATURE_VERSION, FEATURES  # slow

        return self.index.lines(FEATURE_VERSION, len(FEATURES))

    def use(self, judged: Judgement) -> None:
        """Store the detector, or that there is none, and let the unchecked calls follow it."""
        self.index.use_detector(judged.detector)
        self._revisions = [revision + 1 for revision in self._revisions]
        apply_judgement(self.calls, judged)
        self.calls.outcome.codes[:] = 0  # they were another detector's
        self.changed.emit()

    def set_types(self, rows: Rows, names: Sequence[str]) -> None:
        """Give each row a type, and all other rows none."""
        column = self.calls.type
        column.names = list(dict.fromkeys(["", *names]))
        codes = {name: code for code, name in enumerate(column.names)}
        column.codes[:] = 0
        column.codes[np.asarray(rows, int)] = [codes[name] for name in names]
        self.changed.emit()

    def _read_calls(self, file: int, revision: int) -> dict[int, Call]:
        reviewed = self.index.reviewed(file, self.results(file), self.blind)
        calls, self.index.unmatched[file] = reviewed
        return {call.id: call for call in calls}

    def _time(self, seconds: float, utc_offset: float | None) -> datetime | None:
        zone = None if utc_offset is None else timezone(timedelta(seconds=utc_offset))
        epoch = datetime(1970, 1, 1, tzinfo=zone)
        return epoch + timedelta(seconds=seconds) if np.isfinite(seconds) else None
