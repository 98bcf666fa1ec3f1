"""Which calls of a deployment are listed, in what order, and how many fall in each span of time."""

from dataclasses import dataclass, replace

import numpy as np

from workbench.arrays.plane_waves import BEARING
from workbench.calls.call import CALL_KINDS, REPLACED, UNCHECKED
from workbench.core.arrays import Flags, Floats, Integers
from workbench.review.table import PAGE, CallTable, TextColumn
from workbench.store.rows import MEASURES

CALLS, OTHER_SOUNDS, EVERYTHING = "\0calls", "\0others", "\0all"
"""Groups of kinds. `CALLS` are what either the detectors or a reviewer took for one."""

OUTCOMES = FALSE, MISSED = "false", "missed"
"""What a validation makes of a call. A filter takes them in place of a verdict."""

HOUR, DAY = 3600, 86400


@dataclass(frozen=True)
class CallFilter:
    """None means any. Contours that have been mended are listed only if that verdict is asked for.

    `span` is in values of `clock`, and `hours` are of the day: each has its first value and the one
    after its last. `limits` hold the name of a measure, its least value and its greatest. A
    `stretch` is a file's place and two seconds in it, and is listed with the marks of its pages.
    """

    kind: str = CALLS
    verdict: str | None = None
    type: str | None = None
    span: tuple[float, float] | None = None
    hours: tuple[float, float] | None = None
    limits: tuple[tuple[str, float, float], ...] = ()
    stretch: tuple[int, float, float] | None = None

    def passing(self, calls: CallTable) -> Flags:
        if self.verdict in OUTCOMES:  # a miss is seldom among the calls
            wider = replace(self, kind=EVERYTHING) if self.kind == CALLS else self
            return wider.passing_any_verdict(calls) & calls.outcome.among([self.verdict or ""])
        passed = self.passing_any_verdict(calls)
        if self.verdict is None:
            return passed & ~calls.verdict.among([REPLACED])
        return passed & calls.verdict.among([self.verdict])

    def passing_any_verdict(self, calls: CallTable) -> Flags:
        if self.kind in (CALLS, OTHER_SOUNDS):
            checked = calls.detected & ~calls.verdict.among([UNCHECKED])
            passed = (calls.called | checked | calls.kind.among(CALL_KINDS)) == (self.kind == CALLS)
        elif self.kind == EVERYTHING:
            passed = np.ones(len(calls), bool)
        else:
            passed = calls.kind.among([self.kind]) | calls.called_as(self.kind)
        if self.verdict != MISSED:
            passed &= ~calls.marks
        if self.stretch:
            file, start, end = self.stretch
            passed |= calls.marks & calls.kind.among([PAGE])
            passed &= (calls.file == file) & (start <= calls.start) & (calls.start < end)
        if self.type is not None:
            passed &= calls.type.among([self.type])
        if self.span:
            passed &= (self.span[0] <= calls.clock) & (calls.clock < self.span[1])
        if self.hours:
            hours = hour_of_day(calls.clock)
            passed &= (self.hours[0] <= hours) & (hours < self.hours[1])
        for name, least, most in self.limits:
            above, below = least <= calls.measures[name], calls.measures[name] <= most
            # Bearings from 350 to 10 pass through 0.
            passed &= above | below if name == BEARING and least > most else above & below
        return np.asarray(passed)

    def __str__(self) -> str:
        """The filter in words, leaving out its condition on verdicts."""
        groups = {CALLS: "all calls", OTHER_SOUNDS: "other sounds", EVERYTHING: "all calls"}
        parts = [groups.get(self.kind, f"kind {self.kind}")]
        if self.type is not None:
            parts.append(f"type {self.type}" if self.type else "no type")
        if self.span:
            first, last = np.array(self.span).astype("datetime64[s]")
            parts.append(f"from {first} to {last}")
        if self.stretch:
            parts.append(f"{self.stretch[1]:g} to {self.stretch[2]:g} s of one recording")
        if self.hours:
            parts.append(f"{self.hours[0]:g} to {self.hours[1]:g} h")
        for name, least, most in self.limits:
            bounds = [f"from {least:g}"] * (least > -np.inf) + [f"up to {most:g}"] * (most < np.inf)
            parts.append(" ".join([MEASURES[name], *bounds]))
        return "; ".join(parts)


def hour_of_day(clock: Floats) -> Floats:
    return np.asarray((clock - np.floor(clock / DAY) * DAY) / HOUR)  # `%` is five times slower


def in_order_of_time(calls: CallTable) -> Integers:
    """Calls with no clock time come last, file by file."""
    undated = 1e11 + calls.file * 1e6 + calls.start
    return np.where(np.isnan(calls.clock), undated, calls.clock).argsort(kind="stable")


def sorted_by(column: Floats | Integers | TextColumn, rows: Integers, descending: bool) -> Integers:
    """Blanks come last, and equal values keep their order."""
    keys = (column.ranks() if isinstance(column, TextColumn) else column)[rows]
    return rows[np.argsort(-keys if descending else keys, kind="stable")]


def effort_between(spans: Floats, edges: Floats) -> Floats:
    """The seconds that `spans` cover between each two edges. Spans that overlap each count."""

    def passed(times: Floats) -> Floats:
        """For each edge, the sum of how long ago each of the earlier times was."""
        times = np.sort(times) - edges[0]
        count = times.searchsorted(edges - edges[0])
        return np.asarray(count * (edges - edges[0]) - np.append(0, times.cumsum())[count])

    return np.diff(passed(spans[:, 0]) - passed(spans[:, 1])).round(3)


def effort_by_hour(spans: Floats) -> Floats:
    """The seconds that `spans` cover in each of the 24 hours of the day."""
    days, seconds = np.divmod(spans[..., None], DAY)
    so_far = days * HOUR + np.clip(seconds - HOUR * np.arange(24), 0, HOUR)
    return np.asarray((so_far[:, 1] - so_far[:, 0]).sum(axis=0))
