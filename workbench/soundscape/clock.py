"""Where the minutes of the clock fall in a recording."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from itertools import pairwise
from typing import NamedTuple, Self

from workbench.audio.clock.timeline import Timeline

MINUTE, HOUR, DAY = 60, 3600, 86400

_SLIVER = 0.01  # seconds. Less of a minute than this, at the end of a run, joins its neighbour


class Run(NamedTuple):
    """Sound through which the clock does not jump, from `first` to `last` in `clock_seconds`.

    It starts `begin` seconds into its recording, each of whose seconds lasts `pace`.
    """

    first: float
    last: float
    begin: float
    pace: float

    def within(self, first: float, last: float) -> Self | None:
        first, last = max(first, self.first), min(last, self.last)
        whole = (first, last) == (self.first, self.last)
        part = self._replace(first=first, last=last, begin=self.seconds_at(first))
        return part if whole or last - first > _SLIVER else None

    def seconds_at(self, clock: float) -> float:
        """Into the recording."""
        return self.begin + (clock - self.first) / self.pace


def clock_seconds(moment: datetime) -> float:
    """Since 1970 in UTC, or on the recorder's clock if the zone is unknown."""
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def runs_of(timeline: Timeline | None, begin: float, end: float) -> list[Run]:
    """Between these seconds of a recording. With no timeline, its clock starts at 0."""
    if not timeline:
        return [Run(begin, end, begin, 1.0)]
    runs, pace = [], timeline.pace
    for run in timeline.runs_within(begin, end):
        first = clock_seconds(run.clock)
        runs.append(Run(first, first + (run.end - run.begin) * pace, run.begin, pace))
    return runs


def minute_spans(runs: Iterable[Run]) -> Iterator[tuple[float, float, float]]:
    """For each minute of each run: its start on the clock, and its span in the recording."""
    for run in runs:
        after = int((run.first + _SLIVER) // MINUTE + 1) * MINUTE
        cuts = run.first, *range(after, int(run.last - _SLIVER) + 1, MINUTE), run.last
        for first, last in pairwise(cuts):
            yield (first + last) / 2 // MINUTE * MINUTE, run.seconds_at(first), run.seconds_at(last)
