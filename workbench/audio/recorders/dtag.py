"""DTAGs: the log `NAME.xml` beside `NAME.wav`. The name has the time at which the tag woke."""

import re
from contextlib import suppress
from pathlib import Path

from workbench.audio.limits import MAX_METADATA
from workbench.audio.recorders.clues import Clue, moment

_STREAM = re.compile(r"<CFG\s([^<>]{0,300})>((?:(?!</?CFG).){0,2000})", re.DOTALL)
_TIME = re.compile(r"TIME=." + ", *".join([r"(\d{4})", *[r"(\d\d?)"] * 5]))


def dtag_clue(path: Path) -> Clue | None:
    """When the sound's stream was set up. The sensors' is a WAV too, but has another suffix."""
    with suppress(OSError), path.with_suffix(".xml").open("rb") as file:
        text = file.read(MAX_METADATA).replace(b"\0", b"").decode("ascii", "ignore")
        for attributes, content in _STREAM.findall(text):
            is_sound = re.search(r"FTYPE=.wav", attributes) and not re.search(
                r"<SUFFIX>\s*+(?!wav\b)", content
            )
            if is_sound and (time := _TIME.search(attributes)):
                start = "{}-{:0>2}-{:0>2}T{:0>2}:{:0>2}:{:0>2}".format(*time.groups())
                return Clue("DTAG log", moment(start))
    return None
