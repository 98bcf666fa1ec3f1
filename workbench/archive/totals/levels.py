"""`all-levels.csv`, and the noise that stands beside each hour's counts."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, tzinfo
from itertools import count
from pathlib import Path

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.progress import Progress
from workbench.measuring.noise import NOISE, level_unit, levels_table, times_table, write_tables
from workbench.measuring.tables import Table
from workbench.review.levels.days import Levels
from workbench.review.levels.series import Series
from workbench.soundscape.averages import Averages
from workbench.soundscape.bands import decibels, decidecade_names
from workbench.soundscape.clock import DAY, HOUR, clock_seconds

LEVELS_TABLE = "all-levels.csv"
NOISE_COLUMNS = NOISE, "noise_unit"


def levels_columns(levels: Levels) -> list[str]:
    rate = max((series.rate for series in levels.series), default=8000)
    undated = ["start_s"] * any(not series.dated for series in levels.series)
    return [
        *("clock_time", *undated, "recorded_s", "unit", "broadband_db", NOISE),
        *(f"TOL_{name}" for name in decidecade_names(rate)),
        *("site", "recorder", "channel"),
    ]


def minutes_table(series: Series, minutes: Averages, bands: Table, zone: tzinfo) -> Table:
    """The `bands` of these minutes, between their times and what they were recorded by."""
    known = zone if series.zoned else None
    times = times_table(minutes, known, dated=series.dated, calibrated=series.calibrated)
    source = {"site": series.site_name, "recorder": series.recorder, "channel": series.channel}
    return Table(**times, **bands, **{k: np.full(times.row_count, v) for k, v in source.items()})


class HourlyNoise:
    """The median of an hour's minutes. Where several series share an hour, one stands for all.

    That is a calibrated one if there is any, then the one with the most minutes, then the first.
    """

    def __init__(self) -> None:
        self._days = defaultdict[tuple[bool, int], list[tuple[Series, Floats, Floats]]](list)

    def add(self, series: Series, day: Averages) -> None:
        if series.dated and (heard := day.noise > 0).any():
            key = series.zoned, int(day.times[0] // DAY)
            self._days[key].append((series, day.times[heard], day.noise[heard]))

    def cells(self, hour: datetime) -> tuple[object, ...]:
        """Under `NOISE_COLUMNS`."""
        first, found = clock_seconds(hour), defaultdict[Series, list[float]](list)
        for day in sorted({int(first // DAY), int((first + HOUR - 1) // DAY)}):
            for series, times, noise in self._days.get((bool(hour.tzinfo), day), ()):
                if len(own := noise[slice(*times.searchsorted([first, first + HOUR]))]):
                    found[series] += own.tolist()
        if not found:
            return None, None
        best = max(found, key=lambda series: (series.calibrated, len(found[series])))
        level = float(np.median(decibels(np.array(found[best]))))
        return round(level, 2), level_unit(best.calibrated)


def write_levels(path: Path, levels: Levels, zone: tzinfo, progress: Progress) -> HourlyNoise:
    noise, done, days = HourlyNoise(), count(), sum(map(len, levels.series.values()))

    def tables() -> Iterator[Table]:
        for series in levels.series:
            for day in levels.all_minutes(series):
                progress(next(done) / days)
                noise.add(series, day)
                yield minutes_table(series, day, levels_table(day, series.rate), zone)

    write_tables(path, levels_columns(levels), tables())
    return noise
