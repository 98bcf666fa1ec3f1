"""What one piece of metadata, or a file's name, says about a recording."""

import re
from dataclasses import dataclass
from datetime import datetime

_YEARS = range(1971, 2100)  # a clock that was never set says 1970

# A trailing "_001" or "-0100" is as often a serial number as a fraction or a zone, so is left out.
_DATED_NAME = re.compile(
    r"(?<!\d)(?=(\d{4})[-_.]?(\d\d)[-_.]?(\d\d)[-_ T$]?(\d\d)[-_.:h]?(\d\d)[-_.:m]?(\d\d)"
    r"(\.\d{3})?(?!\d)(Z(?![A-Za-z])|[_ ]?UTC(?![+-]\d)|\+(?:0\d|1[0-4])[03]0(?!\d))?)"
)


@dataclass(frozen=True)
class Clue:
    source: str
    start: datetime | None = None
    recorder: str | None = None
    expansion: int = 1
    notice: str | None = None


def moment(text: str) -> datetime | None:
    """An ISO 8601 date with its time, or None if no recording can have begun then."""
    try:
        time = datetime.fromisoformat(text.strip())
    except ValueError:
        return None
    return time if time.year in _YEARS and ":" in text else None


def name_clue(stem: str) -> Clue:
    """Year, month, day and 24-hour time, as most recorders write them."""
    for found in _DATED_NAME.finditer(stem):
        *clock, fraction, zone = found.groups("")
        zone = "Z" if "UTC" in zone else zone
        if start := moment("{}-{}-{}T{}:{}:{}".format(*clock) + fraction + zone):
            return Clue("file name", start)
    return Clue("file name")
