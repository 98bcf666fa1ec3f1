"""Levels by the day, which the store keeps in centidecades so that a year is read at once."""

import hashlib
import io
import json
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from workbench.audio.response import Response
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, no_progress
from workbench.core.wording import counted
from workbench.measuring.reading import Results
from workbench.measuring.record import Unreadable
from workbench.measuring.spectra_file import read_spectra
from workbench.review.levels.series import Series, plan_series
from workbench.soundscape.averages import Averages, minutes_of
from workbench.soundscape.bands import centidecade_edges, millidecade_edges
from workbench.soundscape.clock import HOUR, MINUTE
from workbench.soundscape.packing import packed, to_bytes, unpacked
from workbench.soundscape.spectra import Spectra
from workbench.store.index import Index

_STEP = 0.02  # dB
_BATCH = 8  # days in one transaction, during which no verdict can be stored
_FEWEST_CYCLES = 10
_CACHED_DAYS = 32  # of about 2 MB each


class _Day(NamedTuple):
    """A row of the store. `lacking` lists the folders whose spectra could not be read."""

    series: str
    day: int
    stamp: str
    lacking: str
    hours: bytes
    minutes: bytes


class Levels:
    """Of each of the `series` in an index. Call `update` first; any thread may then read them.

    Times are in `clock_seconds`. `lacking` holds the folders of results that have no spectra.
    """

    def __init__(self, index: Index) -> None:
        self.index, self.lacking = index, set[str]()
        self.series = plan_series(index.files)
        self.hours = lru_cache(4)(self._read_hours)
        self.minutes = lru_cache(_CACHED_DAYS)(self._read_minutes)
        self.duty_cycle = lru_cache(4)(self._find_duty_cycle)
        self._spectra = lru_cache(2)(self._read_spectra)
        self._unstored: dict[tuple[str, int], _Day] = {}

    def update(self, progress: Progress = no_progress) -> None:
        """Work out the days whose files, clocks or calibrations have changed."""
        rows = self.index.store.query("SELECT series, day, stamp, lacking FROM levels")
        known = {(name, day): (stamp, lacking) for name, day, stamp, lacking in rows}
        stale = []
        for series, days in self.series.items():
            for day in days:
                stamp, lacking = known.pop((_name(series), day), ("", ""))
                if stamp == self._stamp(series, day):
                    self.lacking.update(json.loads(lacking))
                else:
                    stale.append((series, day))
        batch = []
        for done, (series, day) in enumerate(stale, 1):
            progress(done / (len(stale) + 1))
            batch.append(self._work_out(series, day))
            if len(batch) == _BATCH or done == len(stale):
                self._store(batch)
                batch = []
        if known:
            with suppress(WorkbenchError), self.index.store.indexing() as database:
                database.executemany("DELETE FROM levels WHERE series = ? AND day = ?", known)

    @property
    def notices(self) -> list[str]:
        notice = (
            f"There are no levels for {counted(len(self.lacking), 'recording')}, measured by an "
            "earlier release or damaged since. To add them without detecting again, press Add "
            "levels in the review, or run 'workbench levels' on the results."
        )
        return [notice] * bool(self.lacking)

    @cached_property
    def dated(self) -> list[Series]:
        """The series that have a clock and any levels, the longest first."""
        seconds = {
            series: sum(
                part.run.last - part.run.first
                for parts in days.values()
                for part in parts
                if self.index.files[part.file].folder not in self.lacking
            )
            for series, days in self.series.items()
        }
        found = (one for one in seconds if one.dated and seconds[one])
        return sorted(found, key=lambda one: -round(seconds[one]))

    def all_minutes(self, series: Series) -> Iterator[Averages]:
        """A day at a time."""
        return (self._read_minutes(series, day) for day in self.series[series])

    def millidecades(self, series: Series, day: int) -> Averages:
        """The minutes of a day, from the recordings' own folders."""
        found = []
        for file, parts in groupby(self.series[series][day], lambda part: part.file):
            measured = self.index.files[file]
            try:
                spectra, response = self._spectra(file)
            except Unreadable:
                self.lacking.add(measured.folder)
                continue
            runs = [part.run for part in parts]
            found.append(minutes_of(spectra, runs, measured.calibration, response))
        return Averages.joined(millidecade_edges(series.rate), found)

    def _find_duty_cycle(self, series: Series) -> float:
        """The usual time from one start to the next if there is a pause between, or else 0."""
        days = self.series[series].values()
        firsts, lasts = np.array([part.run[:2] for parts in days for part in parts]).T
        if len(firsts) < _FEWEST_CYCLES or np.median(firsts[1:] - lasts[:-1]) < MINUTE:
            return 0
        return float(np.median(np.diff(firsts)) / MINUTE + 0.5) // 1 * MINUTE

    def _read_spectra(self, file: int) -> tuple[Spectra, Response | None]:
        root, measured = self.index.root, self.index.files[file]
        spectra = read_spectra(root / measured.folder, measured)
        if measured.calibration is None:
            return spectra, None
        return spectra, Results.open(root, measured.folder).response

    def _read_hours(self, series: Series) -> Averages:
        name, days = _name(series), self.series[series]
        blobs = dict(self.index.store.query("SELECT day, hours FROM levels WHERE series = ?", name))
        blobs |= {row.day: row.hours for row in self._unstored.values() if row.series == name}
        hours = [_from_bytes(blobs[day], series) for day in days if day in blobs]
        return Averages.joined(centidecade_edges(series.rate), hours, HOUR)

    def _read_minutes(self, series: Series, day: int) -> Averages:
        if not (row := self._unstored.get((_name(series), day))):
            select = "SELECT * FROM levels WHERE series = ? AND day = ?"
            stored = self.index.store.query(select, _name(series), day)
            row = _Day(*stored[0]) if stored else self._work_out(series, day)
        return _from_bytes(row.minutes, series)

    def _work_out(self, series: Series, day: int) -> _Day:
        minutes = self.millidecades(series, day).in_bands(centidecade_edges(series.rate))
        folders = {self.index.files[part.file].folder for part in self.series[series][day]}
        lacking = json.dumps(sorted(folders & self.lacking))
        blobs = _to_bytes(minutes.over(HOUR)), _to_bytes(minutes)
        return _Day(_name(series), day, self._stamp(series, day), lacking, *blobs)

    def _stamp(self, series: Series, day: int) -> str:
        parts, index = self.series[series][day], self.index
        files = (index.files[part.file] for part in parts)
        digest = hashlib.sha256(np.array([part.run for part in parts]).tobytes())
        digest.update("".join(file.sha256 + index.keys[file.folder] for file in files).encode())
        return digest.hexdigest()

    def _store(self, rows: list[_Day]) -> None:
        try:
            with self.index.store.indexing() as database:
                database.executemany("REPLACE INTO levels VALUES (?, ?, ?, ?, ?, ?)", rows)
        except WorkbenchError:  # the results may be read-only
            self._unstored |= {(row.series, row.day): row for row in rows}


def _name(series: Series) -> str:
    return json.dumps(series)


def _to_bytes(averages: Averages) -> bytes:
    periods = np.array([averages.times, averages.seconds, averages.noise])
    return to_bytes({"periods": periods, "density": packed(averages.density, _STEP)})


def _from_bytes(blob: bytes, series: Series) -> Averages:
    with np.load(io.BytesIO(blob)) as stored:
        (times, seconds, noise), density = stored["periods"], unpacked(stored["density"], _STEP)
    return Averages(centidecade_edges(series.rate), times, seconds, density, noise)
