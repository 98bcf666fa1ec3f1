"""What the user knows about a recorder's clock, and its files do not say."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, fields
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Any, Self

from workbench.audio.clock.names import YEARS, compile_pattern, fixed_zone
from workbench.audio.clock.timeline import Timeline
from workbench.core.errors import SettingError
from workbench.core.settings import check_name

MOST_OFFSET = 4e9  # seconds: enough for a clock that began at 1970
MOST_DRIFT = 1000.0  # seconds a day

_DAY = 86_400


@dataclass(frozen=True)
class ClockSettings:
    """`name_pattern` finds the start time in a file's name. `zone` is for times that state none.

    The correction added to the recorder's time is `clock_offset` seconds at `clock_set_at`, and
    grows by `clock_drift` seconds a day from then.
    """

    name_pattern: str = ""
    zone: str = ""
    clock_offset: float = 0.0
    clock_drift: float = 0.0
    clock_set_at: str = ""

    def __post_init__(self) -> None:
        if self.name_pattern:
            compile_pattern(self.name_pattern)
        if self.zone:
            zone_named(self.zone)
        if not abs(self.clock_offset) <= MOST_OFFSET:
            raise SettingError(f"The clock's offset must be within {MOST_OFFSET:,.0f} seconds.")
        if not abs(self.clock_drift) <= MOST_DRIFT:
            raise SettingError(f"The clock's drift must be within {MOST_DRIFT:g} seconds a day.")
        if self.clock_drift or self.clock_set_at:
            self._set_at()

    def given(self) -> dict[str, Any]:
        """The settings that are not at their defaults, by name."""
        return {name: value for name, value in asdict(self).items() if value}

    def changed(self, values: Mapping[str, object]) -> Self:
        """A copy with those `values` that are not None. They may be text or Python objects."""
        changes = {name: _parsed(name, one) for name, one in values.items() if one is not None}
        return type(self)(**(self.given() | changes))

    def in_words(self) -> str:
        """The settings as a phrase, such as "zone +02:00, offset -3 s". Empty if none is set."""
        words = (
            self.name_pattern and f"names as {self.name_pattern}",
            self.zone and f"zone {self.zone}",
            self.clock_offset and f"offset {self.clock_offset:+.12g} s",
            self.clock_drift and f"drift {self.clock_drift:+g} s a day from {self.clock_set_at}",
        )
        return ", ".join(str(word) for word in words if word)

    def corrected(self, timeline: Timeline) -> Timeline:
        """The recorder's own `timeline` in true time.

        A named zone gives the offset from UTC at the start. It holds for the whole recording,
        since a recorder does not change to summer time.
        """
        start = self._zoned(timeline.start)
        since = self._zoned(self._set_at()) if self.clock_drift else start
        if not (start.tzinfo and since.tzinfo):
            since = since.replace(tzinfo=start.tzinfo)

        def true(clock: datetime) -> datetime:
            clock = clock.replace(tzinfo=start.tzinfo)
            drifted = self.clock_drift * (clock - since).total_seconds() / _DAY
            return clock + timedelta(seconds=self.clock_offset + drifted)

        segments = tuple(one._replace(clock=true(one.clock)) for one in timeline.segments)
        return Timeline(segments, timeline.duration, 1 + self.clock_drift / _DAY)

    def notices(self, start: datetime) -> Iterator[str]:
        """Warnings if the zone conflicts with the stated `start`, or makes it ambiguous."""
        if not self.zone:
            return
        zone = zone_named(self.zone)
        if start.tzinfo:
            if start.utcoffset() != start.astimezone(zone).utcoffset():
                yield f"The file states its own zone, {start.tzname()}, so {self.zone} is not used."
        elif zone.utcoffset(start) != zone.utcoffset(start.replace(fold=1)):
            yield (
                f"Clocks in {self.zone} changed around {start}, so the start time may be an hour "
                "out. Give the recorder's offset from UTC as the zone, such as +01:00."
            )

    def _zoned(self, time: datetime) -> datetime:
        if time.tzinfo or not self.zone:
            return time
        offset = zone_named(self.zone).utcoffset(time)
        return time.replace(tzinfo=timezone(offset) if offset else UTC)

    def _set_at(self) -> datetime:
        try:
            time = datetime.fromisoformat(self.clock_set_at.replace("/", "-"))
        except ValueError:
            time = datetime.min
        if time.year not in YEARS:
            raise SettingError(
                "A drift counts from the time at which the clock was set. "
                "Give that as year, month, day and time, such as 2024-06-01 12:00."
            )
        return time


def _parsed(name: str, value: object) -> Any:
    check_name(name, [field.name for field in fields(ClockSettings)])
    if name in ("clock_offset", "clock_drift"):
        return _seconds(name, value)
    if name == "clock_set_at" and hasattr(value, "isoformat"):
        return str(value.isoformat())
    if not isinstance(value, tzinfo if name == "zone" and not isinstance(value, str) else str):
        raise SettingError(f"'{name}' takes text in quotes, not {value!r}.")
    return str(value).strip()


def _seconds(name: str, value: object) -> float:
    """Seconds from a number, a `timedelta`, or text such as -3.5 or +1:00:00."""
    if isinstance(value, timedelta):
        return value.total_seconds()
    text = str(value).strip().replace("−", "-")
    if found := re.fullmatch(r"([+-]?)(\d{1,7}):([0-5]\d):([0-5]\d(?:\.\d+)?)", text):
        seconds = 3600 * int(found[2]) + 60 * int(found[3]) + float(found[4])
        return -seconds if found[1] == "-" else seconds
    try:
        return float(text or 0)
    except ValueError:
        raise SettingError(
            f"The {name.replace('_', ' ')} is in seconds, such as -3.5, or in hours, minutes and "
            f"seconds, such as +1:00:00. It cannot be “{text}”."
        ) from None


def zone_named(name: str) -> tzinfo:
    if zone := fixed_zone(name):
        return zone
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        raise SettingError(
            f"The time zone “{name}” is not known. Give UTC, an offset from it such as +02:00 or "
            "-03:30, or a place such as Europe/Lisbon."
        ) from None
