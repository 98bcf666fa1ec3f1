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
_SIDES = {"l": 1, "left": 1, "r": 2, "right": 2}


class ChannelMark(NamedTuple):
    """`rest` is the name without the mark. A track may as well be one piece of a long recording."""

    rest: str
    number: int
    is_track: bool


def channel_mark(stem: str) -> ChannelMark | None:
    """From `channelA`, `ch01`, `Tr2`, a final `_L`, or the 3 of `AMAR173.3.…`. A is 1."""
    found = _CHANNEL.search(stem) or _TRACK.search(stem)
    if not found:
        return None
    label = next(filter(None, found.groups())).lower()
    number = int(label) if label.isdigit() else _SIDES.get(label) or ord(label) - ord("a") + 1
    return ChannelMark(stem[: found.start()] + stem[found.end() :], number, found.re is _TRACK)
