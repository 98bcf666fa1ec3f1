"""Calls by clock hour, beside the time that was recorded in each."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Literal

from workbench.archive.totals.levels import NOISE_COLUMNS, HourlyNoise
from workbench.audio.clock.timeline import Segment, Timeline

HOUR, MINUTE = 3600, 60
CALL_COLUMNS = (
    *("clicks_in_trains", "trains"),
    *("recorded_minutes", "whistle_positive_minutes", "train_positive_minutes"),
)
COLUMNS = (
    *("hour", "recorded_s", "whistles", "clicks", "whistles_per_hour", "clicks_per_hour"),
    *CALL_COLUMNS,
    "clicks_in_trains_per_hour",
    *NOISE_COLUMNS,
)

Spans = Sequence[tuple[float, float]]
Minutes = Literal["recorded_minutes", "whistle_minutes", "train_minutes"]


@dataclass(slots=True)
class Tally:
    """Of one hour. `seconds` is the effort, to which each recorder adds its own.

    The minutes are sets, with a bit for each minute of the hour, so that a minute which two
    recordings share counts once.
    """

    seconds: float = 0.0
    whistles: int = 0
    clicks: int = 0
    clicks_in_trains: int = 0
    trains: int = 0
    recorded_minutes: int = 0
    whistle_minutes: int = 0
    train_minutes: int = 0

    def add(self, other: "Tally") -> None:
        self.seconds += other.seconds
        self.whistles += other.whistles
        self.clicks += other.clicks
        self.clicks_in_trains += other.clicks_in_trains
        self.trains += other.trains
        self.recorded_minutes |= other.recorded_minutes
        self.whistle_minutes |= other.whistle_minutes
        self.train_minutes |= other.train_minutes


@dataclass(frozen=True)
class Total:
    """The sums over any hours, in which minutes are counts."""

    seconds: float
    whistles: int
    clicks: int
    clicks_in_trains: int
    trains: int
    recorded_minutes: int
    whistle_minutes: int
    train_minutes: int

    @classmethod
    def of(cls, tallies: Iterable[Tally]) -> "Total":
        each = list(tallies)
        return cls(
            sum(one.seconds for one in each),
            sum(one.whistles for one in each),
            sum(one.clicks for one in each),
            sum(one.clicks_in_trains for one in each),
            sum(one.trains for one in each),
            sum(one.recorded_minutes.bit_count() for one in each),
            sum(one.whistle_minutes.bit_count() for one in each),
            sum(one.train_minutes.bit_count() for one in each),
        )

    def per_hour(self, count: int) -> float:
        return count * HOUR / self.seconds if self.seconds else 0.0

    def call_cells(self) -> tuple[int, ...]:
        """Under `CALL_COLUMNS`."""
        minutes = self.recorded_minutes, self.whistle_minutes, self.train_minutes
        return self.clicks_in_trains, self.trains, *minutes

    def __str__(self) -> str:
        return (
            f"Minutes recorded: {self.recorded_minutes:,}, of which with whistles: "
            f"{self.whistle_minutes:,}, and with click trains: {self.train_minutes:,}. "
            f"Clicks in trains: {self.clicks_in_trains:,}. Whistles: {self.whistles:,}."
        )


Hours = Mapping[datetime, Tally]


def shared_zone(starts: Iterable[datetime | None]) -> timezone:
    """The zone of all the starts that have one, or UTC if they differ."""
    offsets = {start.utcoffset() for start in starts if start} - {None}
    offset = offsets.pop() if len(offsets) == 1 else None
    return timezone(offset) if offset else UTC


class FileHours:
    """The hours that seconds `begin` to `end` of one recording fall in, by its timeline.

    `effort` has the spans of those seconds that no other file of its recorder accounts for.
    """

    def __init__(
        self, timeline: Timeline, begin: float, end: float, zone: tzinfo, effort: Spans
    ) -> None:
        runs = list(timeline.runs_within(begin, end))
        self._begins = [run.begin for run in runs]
        self._runs = [_RunHours(run, zone, effort) for run in runs]

    def at(self, seconds: float) -> Tally:
        return self._runs[self._index(seconds)].at(seconds)

    def mark(self, which: Minutes, begin: float, end: float) -> None:
        """Add the recorded minutes that seconds `begin` to `end` reach into."""
        for run in self._runs[self._index(begin) : self._index(end) + 1]:
            run.mark(which, begin, end)

    def __iter__(self) -> Iterator[tuple[datetime, Tally]]:
        hours = defaultdict[datetime, Tally](Tally)
        for run in self._runs:
            for hour, tally in run:
                hours[hour].add(tally)
        return iter(hours.items())

    def _index(self, seconds: float) -> int:
        return max(bisect_right(self._begins, seconds) - 1, 0)


class _RunHours:
    """The hours of one span of a recording, through which the clock runs without a jump."""

    def __init__(self, run: Segment, zone: tzinfo, effort: Spans) -> None:
        begin, end, start = run
        self._zone, start = zone, _local(start, zone)
        self._origin = start.replace(minute=0, second=0, microsecond=0)
        self._lead = lead = (start - self._origin).total_seconds() - begin
        self._tallies = [Tally() for _ in range(int(-(-(lead + end) // HOUR)))]
        for hour, tally in enumerate(self._tallies):
            first, last = max(begin, hour * HOUR - lead), min(end, (hour + 1) * HOUR - lead)
            tally.seconds = sum(max(min(b, last) - max(a, first), 0.0) for a, b in effort)
        self._minutes = int((lead + begin) // MINUTE), int(-(-(lead + end) // MINUTE)) - 1
        self.mark("recorded_minutes", begin, end)

    def at(self, seconds: float) -> Tally:
        """A sound on the very edge of the span belongs to the hour that was recorded."""
        index = int((self._lead + seconds) // HOUR)
        return self._tallies[min(max(index, 0), len(self._tallies) - 1)]

    def mark(self, which: Minutes, begin: float, end: float) -> None:
        """Add the recorded minutes that seconds `begin` to `end` reach into."""
        earliest, latest = self._minutes
        first = min(max(int((self._lead + begin) // MINUTE), earliest), latest)
        last = max(min(int(-(-(self._lead + end) // MINUTE)) - 1, latest), first)
        for number in range(first, last + 1):
            hour, minute = divmod(number, HOUR // MINUTE)
            tally = self._tallies[hour]
            setattr(tally, which, getattr(tally, which) | 1 << minute)

    def __iter__(self) -> Iterator[tuple[datetime, Tally]]:
        for hour, tally in enumerate(self._tallies):
            yield _local(self._origin + timedelta(hours=hour), self._zone).replace(minute=0), tally


def _local(time: datetime, zone: tzinfo) -> datetime:
    """At the zone's offset of that moment, so that an hour which clocks repeat is two hours."""
    if not time.tzinfo:
        return time
    return time.astimezone(timezone(time.astimezone(zone).utcoffset() or timedelta(), str(zone)))


class ArchiveHours:
    """Clocks of unknown zone are counted apart, since their hours may not be the others'."""

    def __init__(self) -> None:
        self.zoned = defaultdict[datetime, Tally](Tally)
        self.unzoned = defaultdict[datetime, Tally](Tally)
        self._detectors = defaultdict[datetime, set[str]](set)

    def add(self, hours: FileHours, detector: str) -> None:
        for hour, tally in hours:
            self._detectors[hour].add(detector)
            (self.zoned if hour.tzinfo else self.unzoned)[hour].add(tally)

    @property
    def clocks(self) -> list[Hours]:
        return [hours for hours in (self.zoned, self.unzoned) if hours]

    def table(
        self, noise: HourlyNoise, *, marked: bool
    ) -> tuple[Sequence[str], Iterator[Sequence[object]]]:
        """The header and rows. If `marked`, a last column names each hour's detectors."""
        header = (*COLUMNS, "detector") if marked else COLUMNS
        return header, (row[: len(header)] for row in self._rows(noise))

    def _rows(self, noise: HourlyNoise) -> Iterator[tuple[object, ...]]:
        """An hour that was not recorded has no row, so 0 always means silence."""
        for hours in self.clocks:
            for hour, tally in sorted(hours.items()):
                total = Total.of([tally])
                counts = total.whistles, total.clicks
                *rates, in_trains = (
                    round(total.per_hour(count), 2) for count in (*counts, total.clicks_in_trains)
                )
                seconds = round(total.seconds, 6)
                cells = *counts, *rates, *total.call_cells(), in_trains, *noise.cells(hour)
                yield hour.isoformat(), seconds, *cells, "; ".join(sorted(self._detectors[hour]))
