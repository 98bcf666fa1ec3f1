"""The part of a file's name that says which channel of a recording it holds."""

import re
from typing import NamedTuple

_WORD_START = r"(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))"
_NUMBER = r"[-_ .]?(\d{1,2})(?!\d)"
_CHANNEL = re.compile(
    rf"{_WORD_START}(?i:channel|chan|ch)(?:{_NUMBER}|[-_ .]?([A-Z])(?![A-Za-z])|[-_ .]([a-z])\b)"
    r"|(?i:(?<=[-_ .])(l|r|left|right)$)"
    r"|(?i:(?<=^AMAR\d{3}\.)|(?<=^AMAR\d{4}\.))(\d{1,2})(?=\.)"
)
_TRACK = re.compile(rf"{_WORD_START}(?i:track|trk|tr){_NUMBER}")


class ChannelMark(NamedTuple):
    """`rest` is the name without the mark. A track may as well be one piece of a long recording."""

    rest: str
    label: str
    is_track: bool


def channel_mark(stem: str) -> ChannelMark | None:
    """From `channelA`, `ch01`, `Tr2`, a final `_L`, or the 3 of `AMAR173.3.…`. Labels sort."""
    found = _CHANNEL.search(stem) or _TRACK.search(stem)
    if not found:
        return None
    label = next(filter(None, found.groups())).lower().zfill(2)
    return ChannelMark(stem[: found.start()] + stem[found.end() :], label, found.re is _TRACK)
