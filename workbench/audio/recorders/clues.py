"""What one piece of metadata, or a file's name, says about a recording."""

import re
from dataclasses import dataclass
from datetime import datetime

from workbench.audio.clock.names import YEARS, readings_of
from workbench.core.wording import printable

NAME = "file name"


@dataclass(frozen=True)
class Clue:
    """`start` is good to `precision` seconds. `recorder` is the unit, and `gain` its setting.

    `doubt` is a notice that matters only if this start time is the one used.
    """

    source: str
    start: datetime | None = None
    recorder: str | None = None
    expansion: int = 1
    notice: str | None = None
    gain: str | None = None
    doubt: str | None = None
    precision: int = 1


def moment(text: str) -> datetime | None:
    """An ISO 8601 date with its time, or None if no recording can have begun then."""
    text = re.sub(r" ?([+-])(\d:\d\d)$", r"\g<1>0\2", text.strip())  # as in -4:00
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        return None
    return time if time.year in YEARS and re.search(r"\d[T ]\d", text) else None


def name_clue(stem: str) -> Clue:
    """The likeliest time in a file's name, with a doubt if it reads in another way too."""
    readings = readings_of(stem)
    if not readings:
        return Clue(NAME)
    best, *others = readings
    doubt = (
        f"The name reads as {best.start}, which is used, or as "
        f"{' or '.join(str(other.start) for other in others)}. A name pattern settles it."
    )
    return Clue(NAME, best.start, doubt=doubt if others else None, precision=best.precision)


def text_of(raw: bytes) -> str:
    """The text in a field of a header, which ends at the first zero."""
    return raw.partition(b"\0")[0].decode("utf-8-sig", "replace")


def unit_name(make: str, model: str, serial: str) -> str | None:
    """None without a serial number, since two units would then share a calibration."""
    words = printable(f"{make} {model} {serial}").split()
    return " ".join(words) if serial.strip() else None
