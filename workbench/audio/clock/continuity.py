"""Whether one file of a deployment takes up where another ends."""

import re
from functools import lru_cache
from pathlib import PurePath

from workbench.audio.channel_names import channel_mark
from workbench.audio.clock.names import readings_of
from workbench.audio.clock.timeline import Timeline


def series_of(path: PurePath) -> tuple[str, ...]:
    """What the paths of one site's files share: all but times, channels and serial numbers."""
    folders = site_of(path)
    before, after = without_time(path.stem)
    if after is None:
        return *folders, re.sub(r"\d{2,}", "", before)
    return *folders, before, re.sub(r"[\d.+:T_-]{3,}", "", after)


def site_of(path: PurePath) -> tuple[str, ...]:
    """The folders of a path, less those that are named by a date."""
    return tuple(one for one in path.parts[:-1] if not re.fullmatch(r"(19|20)\d\d[\d_.-]*", one))


@lru_cache(maxsize=1024)
def without_time(stem: str) -> tuple[str, str | None]:
    """A name less its channel's mark: before its time, and after that if it has one."""
    stem = mark.rest if (mark := channel_mark(stem)) else stem
    if readings := readings_of(stem):
        return stem[: readings[0].first], stem[readings[0].last :]
    return stem, None


def follows(earlier: Timeline, later: Timeline) -> bool:
    """Whether `later` begins as `earlier` ends, as nearly as their start times can tell.

    Most recorders state whole seconds, so the gap between two files may be out by nearly one.
    """
    if (earlier.start.tzinfo is None) != (later.start.tzinfo is None):
        return False
    gap = (later.start - earlier.end).total_seconds()
    exact = earlier.runs[-1].clock.microsecond != later.start.microsecond and earlier.pace == 1
    return later.start > earlier.start and abs(gap) < (0.05 if exact else 0.99)
