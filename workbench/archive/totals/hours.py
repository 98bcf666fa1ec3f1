"""Whistles and clicks by clock hour, beside the time that was recorded in each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone

HOUR = 3600
COLUMNS = ("hour", "recorded_s", "whistles", "clicks", "whistles_per_hour", "clicks_per_hour")


@dataclass(slots=True)
class Tally:
    """`seconds` is the effort. Recordings that overlap each add their own."""

    seconds: float = 0.0
    whistles: int = 0
    clicks: int = 0

    def add(self, other: "Tally") -> None:
        self.seconds += other.seconds
        self.whistles += other.whistles
        self.clicks += other.clicks

    @property
    def rates(self) -> tuple[float, float]:
        """Of whistles and of clicks, per hour recorded."""
        return self.whistles * HOUR / self.seconds, self.clicks * HOUR / self.seconds


Hours = Mapping[datetime, Tally]


def shared_zone(starts: Iterable[datetime | None]) -> timezone:
    """The zone of all the starts that have one, or UTC if they differ."""
    offsets = {start.utcoffset() for start in starts if start} - {None}
    offset = offsets.pop() if len(offsets) == 1 else None
    return timezone(offset) if offset else UTC


class FileHours:
    """The hours that seconds `begin` to `end` of one recording fall in."""

    def __init__(self, start: datetime, begin: float, end: float, zone: timezone) -> None:
        start = start.astimezone(zone) if start.tzinfo else start
        self._origin = start.replace(minute=0, second=0, microsecond=0)
        self._lead = lead = (start - self._origin).total_seconds()
        self._first = int((lead + begin) // HOUR)
        self._tallies = [
            Tally(min(lead + end, (hour + 1) * HOUR) - max(lead + begin, hour * HOUR))
            for hour in range(self._first, int(-(-(lead + end) // HOUR)))
        ]

    def at(self, seconds: float) -> Tally:
        """A sound on the very edge of the span belongs to the hour that was recorded."""
        index = int((self._lead + seconds) // HOUR) - self._first
        return self._tallies[min(max(index, 0), len(self._tallies) - 1)]

    def __iter__(self) -> Iterator[tuple[datetime, Tally]]:
        for hour, tally in enumerate(self._tallies, self._first):
            yield self._origin + timedelta(hours=hour), tally


class ArchiveHours:
    """Clocks of unknown zone are counted apart, since their hours may not be the others'."""

    def __init__(self) -> None:
        self.zoned = defaultdict[datetime, Tally](Tally)
        self.unzoned = defaultdict[datetime, Tally](Tally)

    def add(self, hours: FileHours) -> None:
        for hour, tally in hours:
            (self.zoned if hour.tzinfo else self.unzoned)[hour].add(tally)

    @property
    def clocks(self) -> list[Hours]:
        return [hours for hours in (self.zoned, self.unzoned) if hours]

    def rows(self) -> Iterator[tuple[object, ...]]:
        """Under `COLUMNS`. An hour that was not recorded has no row, so 0 always means silence."""
        for hours in self.clocks:
            for hour, tally in sorted(hours.items()):
                counts = round(tally.seconds, 6), tally.whistles, tally.clicks
                yield hour.isoformat(), *counts, *(round(rate, 2) for rate in tally.rates)
