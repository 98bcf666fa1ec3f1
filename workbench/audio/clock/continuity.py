"""Whether one file of a deployment takes up where another ends."""

import re
from pathlib import PurePath

from workbench.audio.channel_names import channel_mark
from workbench.audio.clock.names import readings_of
from workbench.audio.clock.timeline import Timeline


def series_of(path: PurePath) -> tuple[str, ...]:
    """What the paths of one site's files share: all but times, channels and serial numbers."""
    stem = mark.rest if (mark := channel_mark(path.stem)) else path.stem
    folders = [part for part in path.parts[:-1] if not re.fullmatch(r"(19|20)\d\d[\d_.-]*", part)]
    if readings := readings_of(stem):
        before, after = stem[: readings[0].first], stem[readings[0].last :]
        return *folders, before, re.sub(r"[\d.+:T_-]{3,}", "", after)
    return *folders, re.sub(r"\d{2,}", "", stem)


def follows(earlier: Timeline, later: Timeline) -> bool:
    """Whether `later` begins as `earlier` ends, as nearly as their start times can tell.

    Most recorders state whole seconds, so the gap between two files may be out by nearly one.
    """
    if (earlier.start.tzinfo is None) != (later.start.tzinfo is None):
        return False
    gap = (later.start - earlier.end).total_seconds()
    exact = earlier.runs[-1].clock.microsecond != later.start.microsecond and earlier.pace == 1
    return later.start > earlier.start and abs(gap) < (0.05 if exact else 0.99)
