"""SoundTrap recorders: `SERIAL.yymmddHHMMSS.wav`, and the log beside it."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from pathlib import Path
from xml.parsers import expat

from workbench.audio.limits import MAX_METADATA, too_large
from workbench.audio.recorders.clues import Clue, moment

LOG = "SoundTrap log"
SNIPPETS = (
    "This is a SoundTrap's click file: short snippets joined end to end, not continuous sound. "
    "Times, intervals and rates in it are not real, and it has no clock times."
)

_LONGEST_PAUSE = timedelta(days=14)  # between logs; after a longer one, a NEW log may be missing
_NAME = re.compile(r"(?<!\d)(\d{3,10})\.(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(?!\d)")
# Older host software writes dates as its computer does.
_REGIONAL = [
    f"{date} {time}"
    for date in ("%d/%m/%Y", "%m/%d/%Y", "%Y/%m/%d", "%d.%m.%Y", "%d-%m-%Y")
    for time in ("%H:%M:%S", "%I:%M:%S %p")
]


def soundtrap_clues(path: Path) -> list[Clue]:
    """What the log says, and what the name says."""
    name = _NAME.search(path.stem)
    named = _named_time(name) if name else None
    log, notice = path.with_suffix(".log.xml"), None
    logged = gain = None
    content = _content(log)
    if content is not None and len(content) > MAX_METADATA:
        notice = too_large(log.name)
    elif content is not None:
        written, gain = _read_log(content)
        logged = _utc(written, named)
        notice = None if logged else f"{log.name} gives no start time that can be read."
        if name and not gain and not (gain := _inherited_gain(log, name[1])):
            unknown = (
                "The gain is unknown: only the log of a deployment's first file states it, and no "
                "such log leads up to this one in its folder."
            )
            notice = f"{notice} {unknown}" if notice else unknown
    recorder = f"SoundTrap {name[1]}" if name else None
    return [
        Clue(LOG, logged, recorder, notice=notice, gain=gain and f"{gain} gain"),
        Clue("SoundTrap file name", named),
    ]


def holds_snippets(path: Path) -> bool:
    """Whether it is the click detector's file, even if renamed so that other programs open it."""
    return bool(re.search(r"(?i)[._]dwv(\.wav|\.flac)?$", path.name))


def _named_time(name: re.Match[str]) -> datetime | None:
    return moment("20{1}-{2}-{3}T{4}:{5}:{6}".format(*name.groups()))


def _content(log: Path) -> bytes | None:
    """The bytes of the log, or None if there is none, as for most recordings."""
    with suppress(OSError), log.open("rb") as file:
        return file.read(MAX_METADATA + 1)
    return None


def _inherited_gain(log: Path, serial: str) -> str | None:
    with suppress(OSError):
        folder = log.parent, serial, log.parent.stat().st_mtime_ns
        if log.name.lower() not in _gains(*folder):  # a card's folder does not show its changes
            _gains.cache_clear()
        return _gains(*folder).get(log.name.lower())
    return None


@lru_cache(maxsize=16)
def _gains(folder: Path, serial: str, modified: int) -> dict[str, str | None]:
    """The gain of each of a unit's logs in `folder`, by the log's name in lower case.

    A REOPEN log has the gain of the one before it, unless a deployment ended between them.
    """
    logs = sorted(
        (time, log)
        for log in folder.iterdir()
        if log.name.lower().endswith(".log.xml") and not log.name.startswith(".")
        if (name := _NAME.search(log.name)) and name[1] == serial and (time := _named_time(name))
    )
    gains, gain, before = dict[str, str | None](), None, datetime.min
    for time, log in logs:
        text = _ascii_only(_content(log) or b"")
        states = dict(re.findall(r"<(START|END)\s+STATE=.(\w+)", text))
        if stated := re.search(r"<AUDIO\s[^<>]{0,200}Gain=.(\w{1,10})", text):
            gain = stated[1].lower()
        elif states.get("START") != "REOPEN" or time - before > _LONGEST_PAUSE:
            gain = None
        gains[log.name.lower()], before = gain, time
        if states.get("END", "REOPEN") != "REOPEN":
            gain = None
    return gains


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
        parser.Parse(_ascii_only(content).lstrip(), True)
    # The click detector's stream has a start of its own.
    return next((starts[key] for key in starts if suffixes.get(key, "wav") == "wav"), ""), gain


def _ascii_only(content: bytes) -> str:
    """The ASCII characters of a log. They are all that matters, and are alike in any encoding."""
    return content.replace(b"\0", b"").decode("ascii", "ignore")


def _utc(written: str, named: datetime | None) -> datetime | None:
    """The log's start time in UTC. If day and month could be swapped, the name decides."""
    if time := moment(written):
        return time if time.tzinfo else time.replace(tzinfo=UTC)
    for pattern in _REGIONAL:
        with suppress(ValueError):
            time = datetime.strptime(written.strip(), pattern)
            if named and abs(time - named) < timedelta(days=1):
                return time.replace(tzinfo=UTC)
    return None
