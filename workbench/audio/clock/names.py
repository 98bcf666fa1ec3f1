"""Start times in file names: by the user's pattern, or by the forms that recorders use."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from functools import lru_cache
from typing import NamedTuple

from workbench.core.errors import SettingError

YEARS = range(1971, 2100)
"""In which a recording can have begun. A clock that was never set says 1970."""

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_OFFSET = r"[+-](?:0\d|1[0-4])(?::?(?:00|30|45))?(?!\d)"
_CODES = {
    **dict.fromkeys("ymdHIMS", r"\d\d"),
    "Y": r"\d{4}",
    "j": r"\d{3}",
    "b": f"(?i:(?:{'|'.join(_MONTHS)})[a-z]{{0,6}})",
    "p": "(?i:[ap]m)",
    "f": r"\d{1,9}",
    "s": r"\d{9,10}",
    "z": rf"Z|UTC|{_OFFSET}",
}
_LONGEST_PATTERN, _MOST_WILDCARDS = 200, 4

# The forms below are regular expressions with a pattern's codes in them.
_DATE_TO_TIME = r"(?:[-_ T$.t]|__|_-_| at )?"
_TIME = r"%H(?P<mark>[-_.:]?|h)%M(?:(?P=mark)|m)%S(?:[.,]%f|(?P<ms>\d{3}))?"
# Hours from UTC, for the abbreviations that name one zone and are no common word.
_ABBREVIATIONS = {
    "EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
    "AKST": -9, "AKDT": -8, "HST": -10, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "SAST": 2,
    "JST": 9, "AWST": 8, "ACST": 9.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
}  # fmt: skip
_UTC = r"(?i:UTC|GMT)(?![A-Za-z])(?:[+-]\d\d?(?::?\d\d)?(?!\d))?"
_NAMED_ZONE = rf"[-_ .]?\(?(?:{_UTC}|(?:[Zz]|{'|'.join(_ABBREVIATIONS)})(?![A-Za-z\d]))"
_ZONE = rf"(?P<z>{_NAMED_ZONE}|Z(?![A-Za-z])|[_ ]?{_OFFSET})?"
_YEAR_FIRST = rf"%Y(?P<dash>[-_.]?)%m(?P=dash)%d{_DATE_TO_TIME}"
_FORMS = (  # the likeliest first
    _YEAR_FIRST + _TIME,
    rf"%Y[-_]?%b[-_]?%d{_DATE_TO_TIME}{_TIME}",
    rf"%d[-_]?%b[-_]?%Y{_DATE_TO_TIME}{_TIME}",
    rf"%y%m%d{_DATE_TO_TIME}{_TIME}",
    rf"%d(?P<dash>[-_.]?)%m(?P=dash)%Y[-_ T]{_TIME}",
    rf"%m(?P<dash>[-_.]?)%d(?P=dash)%Y[-_ T]{_TIME}",
    rf"%Y[-_.]?%m[-_.]?%d{_DATE_TO_TIME}%H[-_.:h]?%M[-_.:m]?%S",
    rf"%y(?P<dash>[-_.])%m(?P=dash)%d[-_ T]{_TIME}",
    rf"%d(?P<dash>[-_.])%m(?P=dash)%y[-_ T]{_TIME}",
    rf"{_YEAR_FIRST}%H[-.:h]?%M(?![-_.:m]?\d\d(?!\d))",
)
_DAY_FIRST = rf"%d%m%y[-_ T]{_TIME}"  # tried only where the year cannot come first
_UNIX_YEARS = range(2012, 2038)  # narrow, since a serial number looks much the same


class Reading(NamedTuple):
    """One way to read the characters `first` to `last` of a name, good to `precision` seconds."""

    start: datetime
    first: int
    last: int
    precision: int = 1


def readings_of(stem: str) -> list[Reading]:
    """The likeliest start time in a name, then any other that the same characters can mean."""
    found = [reading for form in _FORMS for reading in _read(form, stem)]
    next_year = datetime.now(UTC).year + 1
    if all(reading.start.year > next_year for reading in found):
        past = [one for one in _read(_DAY_FIRST, stem) if one.start.year <= next_year]
        found = [*past, *found]
    if not found:
        return list(_unix_time(stem))
    best, distinct = found[0], dict[datetime, Reading]()
    for reading in found:
        if reading.first < best.last and best.first < reading.last:
            distinct.setdefault(reading.start.replace(microsecond=0, tzinfo=None), reading)
    return list(distinct.values())


def read_by_pattern(pattern: str, name: str) -> Reading | None:
    """The time in the first part of `name` that fits `pattern`, if any."""
    for found in compile_pattern(pattern).finditer(name):
        fields, following = found.groupdict(), re.match(_ZONE, name[found.end("all") :])
        fields.setdefault("z", _zone_after(found["all"], following and following["z"]))
        if start := _to_datetime(fields):
            return Reading(start, *found.span("all"), 1 if re.search("%[Ss]", pattern) else 60)
    return None


@lru_cache(maxsize=8)
def compile_pattern(pattern: str) -> re.Pattern[str]:
    """A pattern has `strftime`'s codes, `*` for any text and `?` for one character."""
    if len(pattern) > _LONGEST_PATTERN or pattern.count("*") > _MOST_WILDCARDS:
        raise SettingError(
            f"A pattern may have {_LONGEST_PATTERN} characters, and {_MOST_WILDCARDS} of *."
        )
    parts, codes = [], set[str]()
    for token in re.findall(r"%.?|.", pattern.replace("%B", "%b"), re.DOTALL):
        if token == "%%" or token[0] != "%":
            parts.append({"*": ".*?", "?": "."}.get(token, re.escape(token[0])))
        elif token[1:] in _CODES.keys() - codes:
            codes.add(token[1])
            parts.append(_group(token[1]))
        else:
            known = " ".join(f"%{code}" for code in _CODES)
            raise SettingError(f"A pattern cannot have {token} there. Use once each: {known}.")
    day = "j" in codes or ("d" in codes and codes & {"m", "b"})
    if not ("s" in codes or (codes & {"Y", "y"} and day)):
        raise SettingError(
            f"The pattern “{pattern}” lacks a year, month or day. "
            "For Site_240601_120000.wav it would be %y%m%d_%H%M%S."
        )
    start = r"(?<!\d)" if pattern.startswith("%") else ""
    return re.compile(f"{start}(?=(?P<all>{''.join(parts)}))", re.IGNORECASE)


def fixed_zone(text: str) -> timezone | None:
    """The zone written as Z, UTC, +02:00, -0330, UTC+2 or the like, or None."""
    found = re.fullmatch(
        r"(Z|UTC|GMT)? ?(?:([+-]?)(\d\d?)(?::?([0-5]\d))?)?",
        text.strip("_ ").upper().replace("−", "-"),
    )
    if not found or not found[0] or int(found[3] or 0) > 14:
        return None
    offset = timedelta(hours=int(found[3] or 0), minutes=int(found[4] or 0))
    return timezone(-offset if found[2] == "-" else offset)


def _group(code: str) -> str:
    return f"(?P<{code}>{_CODES[code]})"


@lru_cache
def _compile_form(form: str) -> re.Pattern[str]:
    expression = re.sub("%(.)", lambda code: _group(code[1]), form)
    return re.compile(rf"(?<!\d)(?=(?P<all>{expression})(?!\d)(?: ?{_group('p')}\b)?{_ZONE})")


def _read(form: str, stem: str) -> Iterator[Reading]:
    for found in _compile_form(form).finditer(stem):
        fields = found.groupdict()
        fields["z"] = _zone_after(found["all"], fields["z"])
        if start := _to_datetime(fields):
            yield Reading(start, *found.span("all"), 1 if "S" in fields else 60)


def _zone_after(time: str, text: str | None) -> str:
    """The zone in the `text` that follows a time in a name, as `fixed_zone` reads it, or blank.

    "-01" or "-0100" is as often a serial number, except after a time in ISO 8601's form.
    """
    if not text or (
        re.fullmatch(r"-\d+", text) and not re.search(r"\dT\d|:|[-_ ]\d{6}[.,]\d", time)
    ):
        return ""
    text = re.sub(r"^[-_ .(]+(?=[A-Za-z])", "", text)
    hours = _ABBREVIATIONS.get(text)
    return text if hours is None else f"{int(hours):+03}{round(hours % 1 * 60):02}"


def _unix_time(stem: str) -> Iterator[Reading]:
    """Read a whole name as seconds since 1970: hexadecimal on early AudioMoths, or decimal."""
    hexadecimal = re.fullmatch(r"(?!\d+$)[0-9A-Fa-f]{8}", stem)
    if hexadecimal or re.fullmatch(r"1[0-9]{9}", stem):
        start = datetime.fromtimestamp(int(stem, 16 if hexadecimal else 10), UTC)
        if start.year in _UNIX_YEARS:
            yield Reading(start, 0, len(stem))


def _to_datetime(fields: Mapping[str, str | None]) -> datetime | None:
    """The time given by the text that each code matched, or None if it is no valid time."""

    def number(code: str, default: int = 0) -> int:
        return int(fields.get(code) or default)

    microsecond = int((fields.get("f") or fields.get("ms") or "").ljust(6, "0")[:6])
    if fields.get("s"):
        return datetime.fromtimestamp(number("s"), UTC).replace(microsecond=microsecond)
    year = number("Y") or number("y") + (1900 if number("y") > 70 else 2000)
    month = _MONTHS.index(name[:3].lower()) + 1 if (name := fields.get("b")) else number("m", 1)
    hour = number("H") or number("I")
    if (half := fields.get("p")) and hour <= 12:
        hour = hour % 12 + 12 * (half.lower() == "pm")
    zone = fixed_zone(fields.get("z") or "")
    with suppress(ValueError, OverflowError):
        time = hour, number("M"), number("S"), microsecond
        start = datetime(year, month, number("d", 1), *time, zone)
        if fields.get("j"):
            start = start.replace(month=1, day=1) + timedelta(number("j") - 1)
        return start if start.year == year and year in YEARS else None
    return None
