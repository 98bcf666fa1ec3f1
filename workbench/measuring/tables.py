"""A measurement as tables, with the columns of its CSV files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.arrays.directions import summary
from workbench.audio.clock.timeline import Timeline
from workbench.audio.response import Response
from workbench.calls.call import SNR, Call, Calls
from workbench.calls.pulsed.geometry import PULSED_HEADINGS
from workbench.calls.whistles.measures import COLUMNS
from workbench.measuring.levels import CALIBRATED, call_levels, click_levels

NAMES = ("whistles", "contours", "clicks", "trains", "others", "repetition", "pulsed")
CLICK_COLUMNS = {
    "time_s": "time",
    "level_db": "level",
    "peak_hz": "peak_frequency",
    "centroid_hz": "centroid_frequency",
    "bandwidth_3db_hz": "bandwidth_3db",
    "bandwidth_10db_hz": "bandwidth_10db",
}
"""The attribute of `Clicks` behind each column."""

TRAIN_COLUMNS = (
    *("start_s", "end_s", "clicks"),
    *("median_interval_s", "shortest_interval_s", "longest_interval_s", "level_db", "peak_hz"),
)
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


@dataclass(frozen=True, eq=False)
class CallTables:
    """Makes each table of `NAMES`, with the clock and the calibration applied.

    `calibration` is full scale in dB re 1 µPa, which `response` corrects for frequency.
    """

    calls: Calls
    timeline: Timeline | None = None
    calibration: float | None = None
    response: Response | None = None

    def all(self) -> dict[str, Table]:
        return {name: getattr(self, name)() for name in NAMES}

    def whistles(self, instead: Sequence[Call] | None = None) -> Table:
        calls = self.calls.whistles if instead is None else instead
        table = Table(whistle=_each(calls, "number", int), **_measures(calls, COLUMNS))
        return self._with_common_columns(table, calls)

    def trains(self, instead: Sequence[Call] | None = None) -> Table:
        calls = self.calls.trains_and_buzzes if instead is None else instead
        named = {"train": _each(calls, "number", int), "kind": _each(calls, "label", str)}
        return self._with_common_columns(Table(**named, **_measures(calls, TRAIN_COLUMNS)), calls)

    def pulsed(self) -> Table:
        """The measures of a whistle, taken on each pulsed call's pulse rate."""
        calls = self.calls.pulsed
        measures = _measures(calls, (*COLUMNS, *PULSED_HEADINGS))
        table = Table(train=_each(calls, "number", int), **measures)
        return self._with_common_columns(table, calls)

    def others(self) -> Table:
        calls = self.calls.others
        table = Table(
            other=_each(calls, "number", int),
            kind=_each(calls, "kind", str),
            start_s=_each(calls, "start"),
            end_s=_each(calls, "end"),
            min_hz=_each(calls, "low").round(),
            max_hz=_each(calls, "high").round(),
            confidence=_each(calls, "confidence").round(3),
            reason=_each(calls, "reason", str),
        )
        return Table(**table, **self._clock(table["start_s"]), stem=_each(calls, "stem", str))

    def clicks(self) -> Table:
        clicks, decimals = self.calls.clicks, {"time_s": 12, "level_db": 2}
        table = Table(
            **{c: getattr(clicks, a).round(decimals.get(c, 0)) for c, a in CLICK_COLUMNS.items()},
            interval_s=clicks.interval.round(7),
            train=np.where(clicks.train, clicks.train, np.nan),
            buzz=clicks.buzz.astype(int),
            **self._clock(clicks.time),
        )
        if self.calibration is not None:
            table[CALIBRATED] = click_levels(clicks, self.calibration, self.response)
        return Table(**table, stem=clicks.stem, **self.click_directions())

    def click_directions(self) -> dict[str, NDArray[Any]]:
        located: Any = self.calls.clicks.directions
        return {name: located[name] for name in self.calls.direction_columns}

    def contours(self) -> Table:
        return contour_table("whistle", self.calls.whistles)

    def repetition(self) -> Table:
        trains = [train for call in self.calls.trains if (train := call.pulses)]
        numbers = np.array([call.number for call in self.calls.trains if call.pulses], int)
        return Table(
            train=np.repeat(numbers, [len(train.rates) for train in trains]),
            time_s=np.concatenate([np.zeros(0), *(train.rate_times for train in trains)]).round(6),
            rate_hz=np.concatenate([np.zeros(0), *(train.rates for train in trains)]).round(2),
        )

    def _with_common_columns(self, table: Table, calls: Sequence[Call]) -> Table:
        table |= self._clock(table["start_s"])
        if (calibration := self.calibration) is not None:
            table[CALIBRATED] = call_levels(calls, self.calls.clicks, calibration, self.response)
        confidence = _each(calls, "confidence").round(3)
        table |= Table(stem=_each(calls, "stem", str), confidence=confidence)
        table[SNR] = np.array([call.known.get(SNR, np.nan) for call in calls], float)
        if any(sources := [call.known.get("source", "") for call in calls]):
            table["source"] = np.array(sources)
        return Table(**table, **self.directions(calls))

    def directions(self, calls: Sequence[Call]) -> dict[str, list[Any]]:
        """The columns of delays and directions. A buzz has those of its own clicks."""
        if not (names := self.calls.direction_columns):
            return {}
        known = [
            summary(self.calls.clicks.directions_of(call.train))[0]
            if call.train and call.kind == "buzz"
            else dict.fromkeys(names, np.nan) | dict(call.known)
            for call in calls
        ]
        return {name: [one[name] for one in known] for name in names}

    def _clock(self, seconds: NDArray[Any]) -> Table:
        if not self.timeline:
            return Table()
        moments = map(self.timeline.clock_at, seconds.tolist())
        return Table(clock_time=np.array([m.isoformat("T", "microseconds") for m in moments], str))


def contour_table(heading: str, calls: Sequence[Call]) -> Table:
    """Each point of those calls that have a contour, after the call's number under `heading`."""
    contours = {call.number: call.contour for call in calls if call.contour}
    numbers = np.repeat(np.array([*contours], int), [len(one.times) for one in contours.values()])
    times = np.concatenate([np.zeros(0), *(one.times for one in contours.values())])
    hertz = np.concatenate([np.zeros(0), *(one.hertz for one in contours.values())])
    return Table(**{heading: numbers}, time_s=times, frequency_hz=hertz.round(1))


def _each(calls: Sequence[Call], attribute: str, kind: type = float) -> NDArray[Any]:
    return np.array([getattr(call, attribute) for call in calls], kind)


def _measures(calls: Sequence[Call], columns: Sequence[str]) -> dict[str, list[Any]]:
    measures = [call.measures for call in calls]
    return {name: [one.get(name, np.nan) for one in measures] for name in columns}
