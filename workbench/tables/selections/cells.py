"""What the formats share: reading a box from a row, and writing a line between tabs."""

import re
from collections.abc import Iterable

from workbench.tables.reading import Row
from workbench.tables.selections.table import MOST_HERTZ, MOST_SECONDS

_BREAKS = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]+")
_CLOCK = re.compile(r"(?:(\d{1,6}):(?=[0-5]?\d:))?(\d{1,6}):([0-5]?\d(?:[.,]\d*)?)")


def span_of(row: Row, first: str, last: str) -> tuple[float, float]:
    begin = seconds_of(row, first)
    end = seconds_of(row, last) if row.text(last) else begin
    if end < begin:
        raise row.error(f"{last} is {end:g}, which is before {first}, {begin:g}.")
    return begin, end


def seconds_of(row: Row, column: str) -> float:
    """A time given in seconds, or as minutes:seconds or hours:minutes:seconds."""
    if clock := _CLOCK.fullmatch(row.text(column)):
        hours, minutes, rest = (float(part.replace(",", ".")) for part in clock.groups("0"))
        return round(3600 * hours + 60 * minutes + rest, 9)
    seconds = row.number(column)
    if not 0 <= seconds <= MOST_SECONDS:
        raise row.error(f"{column} is {seconds:g}. It must be from 0 to {MOST_SECONDS:g} seconds.")
    return seconds


def band_of(row: Row, lower: str, upper: str, unit: float = 1) -> tuple[float, float | None]:
    """A row's low and high frequency in Hz. An edge that is blank, negative or zero is not set."""
    low, high = (unit * max(row.optional_number(column) or 0.0, 0.0) for column in (lower, upper))
    if max(low, high) > MOST_HERTZ:
        raise row.error(f"a frequency is above {MOST_HERTZ:g} Hz, the limit.")
    if 0 < high < low:
        raise row.error(f"{upper} is {high:g}, which is below {lower}, {low:g}.")
    return low, high or None


def decimal(number: float) -> str:
    """A number with up to nine decimals, and never an exponent."""
    text = f"{number:.9f}".rstrip("0")
    return text + "0" * text.endswith(".")


def one_line(text: str) -> str:
    return _BREAKS.sub(" ", text).strip()


def line_of(cells: Iterable[str]) -> str:
    return "\t".join(_quoted(one_line(cell)) for cell in cells) + "\n"


def _quoted(text: str) -> str:
    """Quote a cell only if it needs it, since Raven and Audacity show quotes literally."""
    return '"' + text.replace('"', '""') + '"' if text.startswith('"') else text
