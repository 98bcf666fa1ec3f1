"""Axis ticks and time-of-day labels, for the window and for figures."""

import math
from datetime import datetime, time, timedelta

from workbench.audio.clock.timeline import Timeline

_CLOCK_STEPS = (15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400)


def round_step(least: float) -> float:
    """1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * digit for digit in (1, 2, 5, 10) if power * digit >= least)


def multiples(step: float, low: float, high: float) -> list[float]:
    return [
        step * k for k in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    ]


def time_ticks(
    low: float, high: float, most: float, start: datetime | None = None
) -> tuple[float, list[float]]:
    """A step and its ticks, in seconds into the recording. They are round on a clock at `start`."""
    least = max(high - low, 1e-9) / most
    step = round_step(max(least, 1e-6) if start else least)
    if step > 10:
        step = next(
            (step for step in _CLOCK_STEPS if step >= least), 86400 * round_step(least / 86400)
        )
    ahead = 0.0
    if start:
        ahead = (start - datetime.combine(start, time(), start.tzinfo)).total_seconds() % step
    return step, [tick - ahead for tick in multiples(step, low + ahead, high + ahead)]


def clock_ticks(
    low: float, high: float, most: float, timeline: Timeline
) -> tuple[float, list[float]]:
    """As `time_ticks`, but round on the clock within each run of the timeline."""
    step, ticks = time_ticks(low, high, most, timeline.start)[0], list[float]()
    for begin, end, clock in timeline.runs_within(low, high):
        ahead = (clock - datetime.combine(clock, time(), clock.tzinfo)).total_seconds() % step
        for tick in multiples(step, ahead, ahead + (end - begin) * timeline.pace):
            seconds = max(begin, begin + (tick - ahead) / timeline.pace)
            is_own = seconds < end - 1e-9 or end == min(high, timeline.duration)
            if is_own and (not ticks or seconds - ticks[-1] > 0.9 * step):
                ticks.append(seconds)
    return step, ticks


def decimals_for(step: float) -> int:
    return max(0, -math.floor(math.log10(step) + 1e-9))


def clock_label(start: datetime, seconds: float, step: float) -> str:
    """The time of day as a tick label. Midnight shows the new date."""
    date, of_day = date_and_time(start, seconds, decimals_for(step))
    if not of_day.strip("0:."):
        return date
    return of_day.removesuffix(":00") if step >= 60 else of_day


def date_and_time(start: datetime, seconds: float, decimals: int) -> tuple[str, str]:
    """Such as 2024-05-01 and 23:59:58.25, this many `seconds` after `start`."""
    decimals = min(decimals, 6)
    after = round(start.microsecond / 1e6 + seconds, decimals)
    moment = start.replace(microsecond=0) + timedelta(seconds=after)
    fraction = f".{moment.microsecond:06}"[: decimals + 1] if decimals else ""
    return moment.date().isoformat(), f"{moment:%H:%M:%S}{fraction}"


def zone(start: datetime) -> str:
    """UTC, UTC−03:30, or that it is unknown."""
    if start.utcoffset() is None:
        return "zone unknown"
    offset = f"{start:%z}".replace("-", "−")
    return f"UTC{offset[:3]}:{offset[3:5]}" if start.utcoffset() else "UTC"
