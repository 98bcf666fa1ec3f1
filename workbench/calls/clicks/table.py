"""Measured clicks, and their trains and buzzes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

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
    `stem` names the stem in which each was found.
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
    stem: NDArray[np.str_]

    def __len__(self) -> int:
        return len(self.time)

    @classmethod
    def of(cls, time: Floats, measures: Floats, settings: ClickSettings, stem: str = "") -> Self:
        """`measures` are indexed [click, measure]."""
        interval = np.diff(time, prepend=-np.inf)
        interval[interval >= settings.train_gap] = np.nan
        train = _runs(np.isfinite(interval), settings.train_clicks)
        buzz = _runs(interval < settings.buzz_interval, settings.train_clicks) > 0
        level, peak, centroid, narrow, wide = measures.T
        stems = np.full(len(time), stem)
        return cls(time, level, peak, centroid, narrow, wide, interval, train, buzz, stems)

    @classmethod
    def merged(cls, parts: Sequence[Self]) -> Self:
        """One table in order of time. Intervals and trains remain those within each part."""
        offsets = np.cumsum([0, *(part.train.max(initial=0) for part in parts)])
        apart = [
            vars(replace(part, train=np.where(part.train, part.train + offset, 0)))
            for part, offset in zip((cls.none(), *parts), (0, *offsets), strict=False)
        ]
        whole = cls(**{name: np.concatenate([one[name] for one in apart]) for name in apart[0]})
        return whole.only(whole.time.argsort(kind="stable"))

    @property
    def measures(self) -> Floats:
        """As `of` takes them."""
        return np.column_stack(list(vars(self).values())[1 : 1 + MEASURES])

    def only(self, rows: Flags | Integers) -> Self:
        return type(self)(**{name: column[rows] for name, column in vars(self).items()})

    @classmethod
    def none(cls) -> Self:
        return cls.of(np.zeros(0), np.zeros((0, MEASURES)), ClickSettings())


@dataclass(frozen=True)
class Train:
    """A whole train, or a buzz within train `number`: `count` clicks, the first in row `first`.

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
    found = []
    for rows in _rows_of(clicks.train):
        fast = clicks.interval[rows] < settings.buzz_interval
        found.append(_train("train", clicks, rows))
        found += [
            _train("buzz", clicks, rows[buzz])
            for buzz in _rows_of(_runs(fast, settings.train_clicks))
        ]
    return sorted(found, key=lambda train: train.first)


def _runs(joined: Flags, fewest: int) -> Integers:
    """Number the runs of clicks that are each `joined` to the one before; 0 for short runs."""
    run = np.cumsum(~joined)
    long = np.bincount(run) >= fewest
    return np.where(long, np.cumsum(long), 0)[run]


def _rows_of(numbers: Integers) -> list[Integers]:
    """The rows that hold each number above 0."""
    groups = np.split(numbers.argsort(kind="stable"), np.cumsum(np.bincount(numbers)))
    return [rows for rows in groups[1:] if len(rows)]


def _train(kind: Literal["train", "buzz"], clicks: Clicks, rows: Integers) -> Train:
    times = clicks.time[rows]
    intervals = np.diff(times)
    return Train(
        kind=kind,
        number=int(clicks.train[rows[0]]),
        first=int(rows[0]),
        count=len(times),
        begin=float(times[0]),
        end=float(times[-1]),
        median_interval=float(np.median(intervals)),
        shortest_interval=float(intervals.min()),
        longest_interval=float(intervals.max()),
        level=float(clicks.level[rows].max()),
        peak_frequency=float(np.median(clicks.peak_frequency[rows])),
    )
