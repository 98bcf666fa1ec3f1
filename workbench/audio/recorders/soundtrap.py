"""SoundTrap recorders: `SERIAL.yymmddHHMMSS.wav`, and the log beside it."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from xml.parsers import expat

from workbench.audio.limits import MAX_METADATA, too_large
from workbench.audio.recorders.clues import Clue, moment

_NAME = re.compile(r"(?<!\d)(\d{3,10})\.(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(?!\d)")
# Older host software writes dates as its computer does.
_REGIONAL = [
    f"{date} {time}"
    for date in ("%d/%m/%Y", "%m/%d/%Y", "%Y/%m/%d", "%d.%m.%Y", "%d-%m-%Y")
    for time in ("%H:%M:%S", "%I:%M:%S %p")
]


def soundtrap_clue(path: Path) -> Clue:
    name = _NAME.search(path.stem)
    named = moment("20{1}-{2}-{3}T{4}:{5}:{6}".format(*name.groups())) if name else None
    log, notice = path.with_suffix(".log.xml"), None
    logged = gain = None
    try:
        with log.open("rb") as file:
            content = file.read(MAX_METADATA + 1)
    except OSError:
        pass  # most recordings have no log
    else:
        if len(content) > MAX_METADATA:
            notice = too_large(log.name)
        else:
            written, gain = _read_log(content)
            logged = _utc(written, named)
            notice = None if logged else f"{log.name} gives no start time that can be read."
    recorder = f"SoundTrap {name[1]}" + (f", {gain} gain" if gain else "") if name else None
    source = "SoundTrap log" if logged else "SoundTrap file name"
    return Clue(source, logged or named, recorder, notice=notice)


def _read_log(content: bytes) -> tuple[str, str | None]:
    """The start of the WAV stream as written, and the gain. A cut log gives what it has."""
    starts: dict[str, str] = {}
    suffixes: dict[str, str] = {}
    gain, stream, element = None, "", ""

    def begin(name: str, attributes: dict[str, str]) -> None:
        nonlocal gain, stream, element
        element = name
        if name in ("CFG", "PROC_EVENT"):
            stream = attributes.get("ID", "")
        elif name == "AUDIO" and re.fullmatch(r"\w{1,10}", attributes.get("Gain", "")):
            gain = attributes["Gain"].lower()
        elif start := attributes.get("SamplingStartTimeUTC"):
            starts.setdefault(stream, start)

    def text(words: str) -> None:
        if element == "SUFFIX" and words.strip():
            suffixes[stream] = words.strip().lower()

    def refuse(*_: object) -> None:
        raise ValueError("a log has no document type, whose entities could expand without end")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = begin, text
    parser.StartDoctypeDeclHandler = refuse
    with suppress(expat.ExpatError, ValueError):
        parser.Parse(_decoded(content).lstrip(), True)
    # The click detector's stream has a start of its own.
    return next((starts[key] for key in starts if suffixes.get(key, "wav") == "wav"), ""), gain


def _decoded(content: bytes) -> str:
    """All that matters in a log is ASCII, so dropping the rest reads any encoding alike."""
    return content.replace(b"\0", b"").decode("ascii", "ignore")


def _utc(written: str, named: datetime | None) -> datetime | None:
    """Where day and month could be swapped, the file's name decides."""
    if time := moment(written):
        return time if time.tzinfo else time.replace(tzinfo=UTC)
    for pattern in _REGIONAL:
        with suppress(ValueError):
            time = datetime.strptime(written.strip(), pattern)
            if named and abs(time - named) < timedelta(days=1):
                return time.replace(tzinfo=UTC)
    return None
