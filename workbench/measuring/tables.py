"""A measurement as tables, with the columns of its CSV files."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.audio.recording import Recording
from workbench.audio.response import Response
from workbench.calls.whistles.measures import COLUMNS
from workbench.measuring.levels import click_corrections, train_corrections, whistle_corrections
from workbench.measuring.result import Measurement

NAMES = ("whistles", "contours", "clicks", "trains", "others", "repetition")
_BATCH = 10_000  # rows at once, since Python's numbers take far more memory than NumPy's


class Table(dict[str, NDArray[Any]]):
    """Columns of equal length, by name: `pandas.DataFrame(table)` takes it. Blanks are NaN."""

    def __init__(self, **columns: ArrayLike) -> None:
        super().__init__({name: np.asarray(values) for name, values in columns.items()})

    def __repr__(self) -> str:
        return f"<Table of {self.row_count} rows: {', '.join(self)}>"

    @property
    def row_count(self) -> int:
        return len(next(iter(self.values()), ()))

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for first in range(0, self.row_count, _BATCH):
            batch = (column[first : first + _BATCH].tolist() for column in self.values())
            yield from zip(*batch, strict=True)


def tables_of(
    found: Measurement,
    recording: Recording,
    calibration: float | None = None,
    response: Response | None = None,
) -> dict[str, Table]:
    """By the `NAMES` of their files. `calibration` is full scale in dB re 1 µPa, and
    `response` corrects the calibrated levels for their frequency."""
    whistles, clicks, trains = _whistles(found), _clicks(found), _trains(found)
    others = _others(found)
    contours = [one.whistle for one in found.whistles]
    corrections = (
        whistle_corrections(contours, response),
        click_corrections(found.clicks, response),
        train_corrections(found.trains, found.clicks, response),
    )
    for place, (table, time, stems) in enumerate(
        (
            (whistles, "start_s", [one.stem for one in found.whistles]),
            (clicks, "time_s", found.clicks.stem),
            (trains, "start_s", [train.stem for train in found.trains]),
            (others, "start_s", [other.stem for other in found.others]),
        )
    ):
        if timeline := recording.timeline:
            moments = map(timeline.clock_at, table[time].tolist())
            table["clock_time"] = np.array([m.isoformat("T", "microseconds") for m in moments], str)
        if calibration is not None and "level_db" in table:
            table["level_db_re_1upa"] = (
                table["level_db"] + calibration + corrections[place]
            ).round(2)
        table["stem"] = np.array(stems, str)
    # Columns that version 1 lacked come last.
    whistles["confidence"] = np.round([one.whistle.confidence for one in found.whistles], 3)
    trains["confidence"] = np.round([train.confidence for train in found.trains], 3)
    tables = whistles, _contours(found), clicks, trains, others, _repetition(found)
    return dict(zip(NAMES, tables, strict=True))


def _whistles(found: Measurement) -> Table:
    measures = {name: [one.measures[name] for one in found.whistles] for name in COLUMNS}
    return Table(whistle=np.arange(len(found.whistles)) + 1, **measures)


def _contours(found: Measurement) -> Table:
    whistles = [one.whistle for one in found.whistles]
    return Table(
        whistle=np.repeat(np.arange(len(whistles)) + 1, [len(one.times) for one in whistles]),
        time_s=np.concatenate([np.zeros(0), *(one.times for one in whistles)]),
        frequency_hz=np.concatenate([np.zeros(0), *(one.hertz for one in whistles)]).round(1),
    )


def _clicks(found: Measurement) -> Table:
    clicks = found.clicks
    return Table(
        time_s=clicks.time,
        level_db=clicks.level.round(2),
        peak_hz=clicks.peak_frequency.round(),
        centroid_hz=clicks.centroid_frequency.round(),
        bandwidth_3db_hz=clicks.bandwidth_3db.round(),
        bandwidth_10db_hz=clicks.bandwidth_10db.round(),
        interval_s=clicks.interval.round(7),
        train=np.where(clicks.train, clicks.train, np.nan),
        buzz=clicks.buzz.astype(int),
    )


def _trains(found: Measurement) -> Table:
    def each(name: str) -> NDArray[Any]:
        return np.array([getattr(train, name) for train in found.trains])

    return Table(
        train=each("number"),
        kind=each("kind"),
        start_s=each("begin"),
        end_s=each("end"),
        clicks=each("count"),
        median_interval_s=each("median_interval").round(7),
        shortest_interval_s=each("shortest_interval").round(7),
        longest_interval_s=each("longest_interval").round(7),
        level_db=each("level").round(2),
        peak_hz=each("peak_frequency").round(),
    )


def _repetition(found: Measurement) -> Table:
    trains = [train for train in found.trains if train.kind != "buzz"]
    numbers = np.array([train.number for train in trains], int)
    return Table(
        train=np.repeat(numbers, [len(train.rates) for train in trains]),
        time_s=np.concatenate([np.zeros(0), *(train.rate_times for train in trains)]).round(6),
        rate_hz=np.concatenate([np.zeros(0), *(train.rates for train in trains)]).round(2),
    )


def _others(found: Measurement) -> Table:
    def each(name: str, kind: type = float) -> NDArray[Any]:
        return np.array([getattr(other, name) for other in found.others], kind)

    return Table(
        other=np.arange(len(found.others)) + 1,
        kind=each("kind", str),
        start_s=each("start"),
        end_s=each("end"),
        min_hz=each("low").round(),
        max_hz=each("high").round(),
        confidence=each("confidence").round(3),
        reason=each("reason", str),
    )
