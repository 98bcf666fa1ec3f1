"""A folder of results, opened: its calls as the verdicts leave them, their contours and sounds."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta, timezone
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
from psygnal import Signal

from workbench.audio.recording import Channel
from workbench.audio.sound import Sound
from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Floats, Integers
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, no_progress, portion
from workbench.measuring.export import OTHER_CONTOURS_NAME
from workbench.measuring.reading import Unreadable
from workbench.review.recordings import RecordingFinder
from workbench.review.results.details import read_clicks, read_contours
from workbench.review.results.files import FILES_TABLE, MeasuredFile
from workbench.review.results.index import DRAWN, OTHERS, TRAINS, WHISTLES, Index, read_index
from workbench.review.table import CallTable, Rows
from workbench.review.verdicts.matching import shape_of
from workbench.review.verdicts.store import Place, Store

_CACHED_FILES = 96  # a page of thumbnails may have a call of each


def open_deployment(folder: Path, progress: Progress = no_progress) -> "Deployment":
    """Read a folder that `measure` wrote, or any table in it, and apply the verdicts stored there.

    Raises `WorkbenchError` if it holds no results. What is damaged is named in `notices`.
    """
    from workbench.review.verdicts.restoring import restore

    folder = Path(os.path.normpath(folder.absolute()))
    if not os.path.lexists(folder):
        raise WorkbenchError(f"Cannot open {folder}: no such file or directory.")
    folder = folder if folder.is_dir() else folder.parent
    deployment = Deployment(folder, read_index(folder, portion(progress, 0, 0.8)))
    if not deployment.files:
        raise WorkbenchError(f"No results in {folder} can be read. " + " ".join(deployment.notices))
    if whole := next((one for one in folder.parents if os.path.lexists(one / FILES_TABLE)), None):
        deployment.notices.append(
            f"This is only a part of the results in {whole}, whose totals will not follow the "
            "verdicts given here. To review for those, open that folder."
        )
    restore(deployment, portion(progress, 0.8, 1))
    return deployment


class Deployment:
    """The `calls` of all the `files`. Contours, clicks and sounds may be read from any thread."""

    changed = Signal()
    """Verdicts or types have changed, or rows were added."""

    def __init__(self, folder: Path, index: Index) -> None:
        self.folder, self.files = folder, index.files
        self.notices, self.problems = index.notices, index.problems
        offsets = {file.utc_offset for file in self.files} - {None}
        self.utc_offset: float | None = (
            (offsets.pop() if len(offsets) == 1 else 0) if offsets else None
        )
        """Of `calls.clock`: that of all the recordings, or 0 if they differ. None if unknown."""
        self.calls = CallTable(index, self.utc_offset or 0)
        self.store = Store(folder)
        self.recordings = RecordingFinder(folder, self.store)
        self.drawn: dict[int, Whistle] = {}
        """The contours that reviewers made, by row."""
        self.unmatched: list[int] = []
        """The ids of the verdicts in `store` that match no call."""
        self._contours = lru_cache(_CACHED_FILES)(self._read_contours)
        self.clicks = lru_cache(8)(self._read_clicks)
        """A file's impulses, indexed [click, place in `CLICK_COLUMNS`]."""

    def file_of(self, row: int) -> MeasuredFile:
        return self.files[int(self.calls.file[row])]

    def name_of(self, row: int) -> str:
        """Such as "whistle 3"."""
        return f"{self.calls.kind[row]} {self.numbers([row])[0]}"

    def place_of(self, row: int) -> Place:
        file, calls = self.file_of(row), self.calls
        band = (float(np.nan_to_num(calls.measures[edge][row])) for edge in ("min_hz", "max_hz"))
        span = float(calls.start[row]), float(calls.end[row])
        return Place(file.name, file.sha256, file.channel, *span, *band)

    def numbers(self, rows: Rows) -> Integers:
        """The calls' numbers in the totals: `whistle` in all-whistles.csv, or else `train`.

        A call that a reviewer drew, or moved from another table, is numbered after the detector's.
        """
        calls, rows = self.calls, np.asarray(rows, int)
        source, highest = calls.source[rows], self._highest[calls.file[rows]]
        whistle, counted = calls.kind.among(["whistle"])[rows], calls.counted[rows]
        moved = counted & (source != np.where(whistle, WHISTLES, TRAINS)) | (source == DRAWN)
        earlier = np.arange(DRAWN) < source[:, None]
        earlier[:, TRAINS] = ~whistle
        return np.asarray(calls.number[rows] + moved * (highest * earlier).sum(axis=1))

    def clock_time(self, seconds: float) -> datetime | None:
        """A value of `calls.clock` as a date and time."""
        zone = None if self.utc_offset is None else timezone(timedelta(seconds=self.utc_offset))
        epoch = datetime(1970, 1, 1, tzinfo=zone)
        return epoch + timedelta(seconds=seconds) if np.isfinite(seconds) else None

    @cached_property
    def effort(self) -> Floats:
        """The spans that were measured, as rows of a first and a last value of `calls.clock`."""
        spans = []
        for file in self.files:
            shift = 0 if file.utc_offset is None else self.utc_offset or 0
            spans += [(at + shift, at + shift + (b - a) * file.pace) for a, b, at in file.runs]
        return np.array(spans).reshape(-1, 2)

    def contour(self, row: int) -> Whistle | None:
        """None for clicks. Every point has the whistle's mean level, and no overtones are stored.

        Raises `WorkbenchError` if the file's table of contours is damaged.
        """
        calls = self.calls
        source = int(calls.source[row])
        if source in (DRAWN, TRAINS):
            return self.drawn.get(row)
        points = self._contours(int(calls.file[row]), source).get(int(calls.number[row]))
        if points is None:
            return None
        levels = np.full(points.shape[1], calls.measures["level_db"][row], float)
        confidence = float(np.fmin(calls.confidence[row], 1))  # 1 if it is unknown
        return Whistle(points[0], points[1], levels, confidence=confidence)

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

    def click_rows(self, row: int) -> Integers:
        """A train's rows in its file's `clicks`. An other sound has the loose ones in its span."""
        calls, clicks = self.calls, self.clicks(int(self.calls.file[row]))
        span = calls.start[row] - 1e-6, calls.end[row] + 1e-6
        rows = np.arange(*clicks[:, 0].searchsorted(span))
        trains = np.nan_to_num(clicks[rows, -1])
        return np.asarray(rows[trains == (calls.number[row] if calls.source[row] == TRAINS else 0)])

    def shape(self, row: int) -> Floats:
        """Rows of seconds, hertz and decibels for a contour; one row of seconds for clicks."""
        if contour := self.contour(row):
            return shape_of(contour)
        return self.clicks(int(self.calls.file[row]))[self.click_rows(row), :1].T

    def channel(self, file: int) -> Channel:
        """The channel that was measured. Raises `RecordingMissing`."""
        return self.recordings.open(self.files[file]).channel(self.files[file].channel)

    def sound(self, row: int) -> Sound:
        """The call alone, on its recording's timeline. It is worked out when it is read."""
        from workbench.review.file_calls import FileCalls

        file = int(self.calls.file[row])
        return FileCalls.around(self, row).sound(row, self.channel(file))

    def set_types(self, rows: Rows, names: Sequence[str]) -> None:
        """Give each row a type, and all other rows none."""
        column = self.calls.type
        column.names = list(dict.fromkeys(["", *names]))
        codes = {name: code for code, name in enumerate(column.names)}
        column.codes[:] = 0
        column.codes[np.asarray(rows, int)] = [codes[name] for name in names]
        self.changed.emit()

    @cached_property
    def _highest(self) -> Integers:
        """The highest number in each table, indexed [file, source]."""
        calls, highest = self.calls, np.zeros((len(self.files), DRAWN + 1), np.int32)
        np.maximum.at(highest.ravel(), calls.file * (DRAWN + 1) + calls.source, calls.number)
        return highest[:, :DRAWN]

    def _read_contours(self, file: int, source: int) -> dict[int, Floats]:
        folder = self.folder / self.files[file].folder
        try:
            if source != OTHERS:
                return read_contours(folder / "contours.csv", "whistle")
            path = folder / OTHER_CONTOURS_NAME
            return read_contours(path, "other") if path.exists() else {}
        except Unreadable as problem:
            raise WorkbenchError(f"In {folder}, {problem}.") from problem

    def _read_clicks(self, file: int) -> Floats:
        folder = self.folder / self.files[file].folder
        try:
            return read_clicks(folder)
        except Unreadable as problem:
            raise WorkbenchError(f"In {folder}, {problem}.") from problem
