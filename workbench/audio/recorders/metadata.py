"""When a recording began, on which recorder, and by how much it was slowed."""

import re
import struct
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from workbench.audio.limits import MAX_CHUNKS, MAX_RATE
from workbench.audio.recorders.audiomoth import comment_clue
from workbench.audio.recorders.clues import Clue, moment, name_clue
from workbench.audio.recorders.soundtrap import soundtrap_clue

_GUANO_LINE = re.compile(
    r"^ *(?:Timestamp|TE|Samplerate|Make|Model|Serial) *:.{1,200}",
    re.MULTILINE,
)


def describe(path: Path, chunks: dict[bytes, bytes], rate: int) -> tuple[Clue, list[str]]:
    """The best of all clues, and any notices. A start time with a zone beats one without."""
    audiomoth, soundtrap = comment_clue(comment(chunks)), soundtrap_clue(path)
    readers: dict[bytes, Callable[[bytes], Clue]] = {
        b"guan": lambda chunk: _guano(chunk, rate),
        b"wamd": _wildlife_acoustics,
        b"conf": _rtsys,
        b"bext": _broadcast_wave,
    }
    inside = [read(chunks[name]) for name, read in readers.items() if name in chunks]
    clues = [*inside, audiomoth, soundtrap, name_clue(path.stem)]
    dated = [clue for clue in clues if clue.start]
    zoned = [clue for clue in dated if clue.start and clue.start.tzinfo]
    best = (*zoned, *dated, Clue(""))[0]
    # AudioMoth's own words come first, as only they give the gain.
    recorder = next((clue.recorder for clue in (audiomoth, *clues) if clue.recorder), None)
    notices = [clue.notice for clue in clues if clue.notice]
    expansion = clues[0].expansion  # GUANO, if there is any, has the last word
    if rate * expansion > MAX_RATE:
        notices.append(f"The metadata claims a time expansion of {expansion}, which was ignored.")
        expansion = 1
    elif expansion > 1:
        notices.append(
            f"The file is slowed {expansion} times. Times and frequencies are the true ones, "
            f"at {rate * expansion} Hz."
        )
    return Clue(best.source, best.start, recorder, expansion), notices


def comment(chunks: dict[bytes, bytes]) -> str:
    return _text(chunks.get(b"ICMT", b""))


def _guano(chunk: bytes, rate: int) -> Clue:
    import guano

    # One malformed line would make the library give up on all of them.
    lines = _GUANO_LINE.findall(_text(chunk))[:MAX_CHUNKS]
    fields = {}
    for line in lines:
        with suppress(ValueError, OverflowError, IndexError):
            fields.update(guano.GuanoFile.from_string(line, strict=True).items())
    start = None
    with suppress(KeyError, ValueError):  # ValueError: a zone of 24 hours or more
        start = moment(fields["Timestamp"].isoformat())
    unit = [fields.get(key, "") for key in ("Make", "Model", "Serial")]
    # Some programs put the true rate in the WAV header and leave TE as it was.
    expansion = 1 if fields.get("Samplerate") == rate else max(fields.get("TE", 1), 1)
    return Clue("GUANO metadata", start, _recorder(*unit), expansion)


def _wildlife_acoustics(chunk: bytes) -> Clue:
    model, serial, timestamp, expansion = 1, 2, 5, 15
    fields, position = {}, 0
    while position + 6 <= len(chunk) and position < 1 << 16:
        key, size = struct.unpack_from("<HI", chunk, position)
        fields[key] = chunk[position + 6 : position + 6 + min(size, 100)]
        position += 6 + size
    return Clue(
        "Wildlife Acoustics metadata",
        moment(_text(fields.get(timestamp, b""))),
        _recorder("Wildlife Acoustics", *(_text(fields.get(key, b"")) for key in (model, serial))),
        max(int.from_bytes(fields.get(expansion, b"")[:2], "little"), 1),
    )


def _rtsys(chunk: bytes) -> Clue:
    start, unit = None, re.search(rb"(EA-SDA\d{1,4})_(\d{1,7})", chunk)
    if unit:
        with suppress(struct.error, ValueError, OverflowError, OSError):
            (seconds,) = struct.unpack_from("<d", chunk, 8)
            start = moment(datetime.fromtimestamp(seconds, UTC).isoformat())
    recorder = _recorder("RTSys", *map(_text, unit.groups())) if unit else None
    return Clue("RTSys header", start, recorder)


def _broadcast_wave(chunk: bytes) -> Clue:
    """TimeReference is left alone: it is as often timecode as the time of day."""
    found = re.fullmatch(r"(\d{4})\D(\d\d)\D(\d\d)(\d\d)\D(\d\d)\D(\d\d)", _text(chunk[320:338]))
    start = moment("{}-{}-{}T{}:{}:{}".format(*found.groups())) if found else None
    maker, _, serial = _text(chunk[256:288]).partition("S#")  # as Sound Devices write it
    return Clue("BWF origination time", start, _recorder(maker, "", serial))


def _recorder(make: str, model: str, serial: str) -> str | None:
    """Without a serial number, two units would share a calibration."""
    words = "".join(c if c.isprintable() else " " for c in f"{make} {model} {serial}").split()
    return " ".join(words) if serial.strip() else None


def _text(raw: bytes) -> str:
    return raw.partition(b"\0")[0].decode("utf-8-sig", "replace")
