"""The table of measured impulses, and which of them belong to trains."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.train import Train
from workbench.core.arrays import Flags, Floats, Integers

MEASURES = 5
"""Of one click by itself: the columns from `level` to `bandwidth_10db`."""

LEAST_CONFIDENCE = 0.5


@dataclass(frozen=True, eq=False)
class Clicks:
    """A column for each measure and a row for each impulse, in order of time.

    `time` is in seconds from the start of the recording, `level` is peak to peak in dB re full
    scale, and frequencies are in hertz. `train` counts from 1, and is 0 outside any train.
    `interval` is the time since the click before in the same train, and NaN for its first and in
    clicking. Outside trains it is the time since the last such impulse, and NaN after a pause.
    `echo` is the delay of an impulse's last echo, or 0. `stem` names the stem in which each was
    found.

    `sequences` are all the trains and burst pulses that were found, in order of time, whether or
    not they are taken for calls. `directions` has a record for each impulse, if there are several
    channels: see `arrays/directions.py`.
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
    echo: Floats
    sequences: tuple[Train, ...] = ()
    directions: NDArray[Any] | None = None

    def __len__(self) -> int:
        return len(self.time)

    @classmethod
    def of(
        cls,
        time: Floats,
        measures: Floats,
        settings: ClickSettings,
        stem: str = "",
        echo: Floats | None = None,
        sequences: Iterable[Train] | None = None,
    ) -> Self:
        """One stem's impulses. `measures` are indexed [click, measure].

        Without `sequences` the clicks are taken to be one animal's, and pauses part its trains.
        """
        size = len(time)
        level, peak, centroid, narrow, wide = measures.T
        table = cls(
            *(time, level, peak, centroid, narrow, wide),
            interval=np.full(size, np.nan),
            train=np.zeros(size, int),
            buzz=np.zeros(size, bool),
            stem=np.full(size, stem),
            echo=np.zeros(size) if echo is None else echo,
        )
        if sequences is None:
            joined = np.diff(time, prepend=-np.inf) < settings.train_gap
            sequences = table.trains_by(_runs(joined, settings.train_clicks))
        named = tuple(replace(one, stem=stem) for one in sequences)
        return replace(table, sequences=named).judged(LEAST_CONFIDENCE, settings)

    @classmethod
    def none(cls) -> Self:
        return cls.of(np.zeros(0), np.zeros((0, MEASURES)), ClickSettings())

    @classmethod
    def merged(cls, parts: Sequence[Self]) -> Self:
        """One table in order of time. Intervals and trains remain those within each part."""
        tables, sequences, offset = [], [], 0
        for part in parts or [cls.none()]:
            tables.append(part.columns | {"train": np.where(part.train, part.train + offset, 0)})
            sequences += [replace(s, number=s.number and s.number + offset) for s in part.sequences]
            offset += max((one.number for one in part.sequences), default=0)
        columns = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
        whole = cls(**columns, sequences=tuple(sorted(sequences, key=lambda one: one.begin)))
        return whole.only(whole.time.argsort(kind="stable"))

    @property
    def columns(self) -> dict[str, Any]:
        return {name: one for name, one in vars(self).items() if isinstance(one, np.ndarray)}

    @property
    def measures(self) -> Floats:
        """The measures as a matrix, indexed [click, measure], as `of` takes them."""
        return np.column_stack(list(self.columns.values())[1 : 1 + MEASURES])

    def only(self, rows: Flags | Integers) -> Self:
        """Some of the rows, with all of the sequences."""
        return replace(self, **{name: column[rows] for name, column in self.columns.items()})

    def rows_of(self, train: Train) -> Integers:
        """The rows of a train's own clicks."""
        first = np.searchsorted(self.time, train.begin)
        rows = np.arange(first, np.searchsorted(self.time, train.end, "right"))
        own: Flags = (self.stem[rows] == train.stem) & np.isin(self.time[rows], train.times)
        return rows[own]

    def directions_of(self, train: Train) -> NDArray[Any]:
        assert self.directions is not None
        return self.directions[self.rows_of(train)]

    def judged(self, least_confidence: float, settings: ClickSettings) -> Self:
        """With the sequences of at least that confidence numbered as calls."""
        numbers = count(1)
        sequences = [
            replace(one, number=next(numbers) if one.confidence >= least_confidence else 0)
            for one in sorted(self.sequences, key=lambda one: one.begin)
        ]
        return self.grouped(sequences, settings)

    def grouped(self, sequences: Sequence[Train], settings: ClickSettings) -> Self:
        """With these sequences, and each click's train and interval by those that have a number."""
        interval, train = np.full(len(self), np.nan), np.zeros(len(self), int)
        buzz = np.zeros(len(self), bool)
        for one in (one for one in sequences if one.number):
            rows = self.rows_of(one)
            train[rows] = one.number
            if one.kind != "clicking":
                interval[rows] = np.diff(self.time[rows], prepend=np.nan)
            buzz[rows] = one.kind == "burst pulse" or buzz_numbers(interval[rows], settings) > 0
        for stem in set(self.stem.tolist()):
            loose = np.flatnonzero((train == 0) & (self.stem == stem))
            gaps = np.diff(self.time[loose], prepend=-np.inf)
            interval[loose] = np.where(gaps < settings.train_gap, gaps, np.nan)
        return replace(self, interval=interval, train=train, buzz=buzz, sequences=tuple(sequences))

    def trains_by(self, numbers: Integers) -> list[Train]:
        """A sure train of the rows that share each number above 0."""
        return [
            replace(self.train_of(rows), number=int(numbers[rows[0]]))
            for rows in rows_by_number(numbers)
        ]

    def train_of(self, rows: Integers) -> Train:
        """A sure train of these rows, in the band that their median spectrum suggests."""
        times, centre = self.time[rows], float(np.median(self.centroid_frequency[rows]))
        reach = max(float(np.median(self.bandwidth_10db[rows])), centre / 4)
        return Train(
            kind="train",
            begin=float(times[0]),
            end=float(times[-1]),
            low=max(centre - reach, 0),
            high=centre + reach,
            confidence=1.0,
            level=float(self.level[rows].max()),
            peak_frequency=float(np.median(self.peak_frequency[rows])),
            rate_times=(times[:-1] + times[1:]) / 2,
            rates=1 / np.diff(times),
            times=times,
            echoes=self.echo[rows],
            stem=str(self.stem[rows[0]]),
        )


def buzzes_of(train: Train, clicks: Clicks, settings: ClickSettings) -> list[Train]:
    """The fast parts of a train that is a call."""
    rows = clicks.rows_of(train)
    buzzes = rows_by_number(buzz_numbers(clicks.interval[rows], settings))
    return [_buzz(train, clicks, rows[buzz]) for buzz in buzzes]


def trains_of(clicks: Clicks, settings: ClickSettings) -> list[Train]:
    """The calls, in order of time: each train followed by its buzzes, and the burst pulses."""
    return [
        part
        for train in clicks.sequences
        if train.number
        for part in (train, *(buzzes_of(train, clicks, settings) if train.kind == "train" else ()))
    ]


def rows_by_number(numbers: Integers) -> list[Integers]:
    """The rows that hold each number above 0."""
    groups = np.split(numbers.argsort(kind="stable"), np.cumsum(np.bincount(numbers)))
    return [rows for rows in groups[1:] if len(rows)]


def _buzz(train: Train, clicks: Clicks, rows: Integers) -> Train:
    return replace(
        train.during(float(clicks.time[rows[0]]), float(clicks.time[rows[-1]])),
        kind="buzz",
        level=float(clicks.level[rows].max()),
        peak_frequency=float(np.median(clicks.peak_frequency[rows])),
    )


def buzz_numbers(intervals: Floats, settings: ClickSettings) -> Integers:
    """For each click of one train, the number of its buzz, or 0."""
    return _runs(intervals < settings.buzz_interval, settings.train_clicks)


def _runs(joined: Flags, fewest: int) -> Integers:
    """Number the runs of clicks that are each `joined` to the one before; 0 for short runs."""
    run = np.cumsum(~joined)
    long = np.bincount(run) >= fewest
    return np.where(long, np.cumsum(long), 0)[run]
