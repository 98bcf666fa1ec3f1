"""Measured clicks, and their trains and buzzes."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from workbench.calls.clicks.settings import ClickSettings
from workbench.core.arrays import Flags, Floats, Integers

MEASURES = 5
"""Of one click by itself: the columns from `level` to `bandwidth_10db`."""


@dataclass(frozen=True, eq=False)
class Clicks:
    """A column for each measure and a row for each click, in order of time.

    `time` is in seconds from the start of the recording, `level` is peak to peak in dB re full
    scale, and frequencies are in hertz. `interval` is the time since the click before, and NaN
    after a pause that would end a train. `train` counts from 1, and is 0 outside any train.
    """

    time: Floats
    level: Floats
    peak_frequency: Floats
    centroid_frequency: Floats
    bandwidth_3db: Floats
    bandwidth_10db: Floats
    interval: Floats
    train: Integers
    buzz: Flags

    def __len__(self) -> int:
        return len(self.time)

    @classmethod
    def of(cls, time: Floats, measures: Floats, settings: ClickSettings) -> Self:
        """`measures` are indexed [click, measure]."""
        interval = np.diff(time, prepend=-np.inf)
        interval[interval >= settings.train_gap] = np.nan
        train = _runs(np.isfinite(interval), settings.train_clicks)
        buzz = _runs(interval < settings.buzz_interval, settings.train_clicks) > 0
        level, peak, centroid, narrow, wide = measures.T
        return cls(time, level, peak, centroid, narrow, wide, interval, train, buzz)

    @classmethod
    def none(cls) -> Self:
        return cls.of(np.zeros(0), np.zeros((0, MEASURES)), ClickSettings())


@dataclass(frozen=True)
class Train:
    """A whole train, or a buzz within train `number`: `count` clicks from row `first` on.

    Intervals are in seconds. `level` is the loudest click's, and `peak_frequency` the median.
    """

    kind: Literal["train", "buzz"]
    number: int
    first: int
    count: int
    begin: float
    end: float
    median_interval: float
    shortest_interval: float
    longest_interval: float
    level: float
    peak_frequency: float


def trains_of(clicks: Clicks, settings: ClickSettings) -> list[Train]:
    """Each train, followed by its buzzes."""
    buzzes = _runs(clicks.interval < settings.buzz_interval, settings.train_clicks)
    found = [_train("train", clicks, rows) for rows in _rows_of(clicks.train)]
    found += [_train("buzz", clicks, rows) for rows in _rows_of(buzzes)]
    return sorted(found, key=lambda train: train.first)


def _runs(joined: Flags, fewest: int) -> Integers:
    """Number the runs of clicks that are each `joined` to the one before; 0 for short runs."""
    run = np.cumsum(~joined)
    long = np.bincount(run) >= fewest
    return np.where(long, np.cumsum(long), 0)[run]


def _rows_of(numbers: Integers) -> list[slice]:
    runs = zip(*np.unique(numbers, return_index=True, return_counts=True), strict=True)
    return [slice(int(first), int(first + count)) for number, first, count in runs if number]


def _train(kind: Literal["train", "buzz"], clicks: Clicks, rows: slice) -> Train:
    times = clicks.time[rows]
    intervals = np.diff(times)
    return Train(
        kind=kind,
        number=int(clicks.train[rows.start]),
        first=rows.start,
        count=len(times),
        begin=float(times[0]),
        end=float(times[-1]),
        median_interval=float(np.median(intervals)),
        shortest_interval=float(intervals.min()),
        longest_interval=float(intervals.max()),
        level=float(clicks.level[rows].max()),
        peak_frequency=float(np.median(clicks.peak_frequency[rows])),
    )
