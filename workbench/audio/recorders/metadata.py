"""When a recording began, on which recorder, and by how much it was slowed."""

import re
import struct
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from workbench.audio.decoders.decoder import Decoder
from workbench.audio.decoders.pcm import Pcm
from workbench.audio.limits import MAX_CHUNKS, MAX_RATE
from workbench.audio.recorders.audiomoth import Triggered, audiomoth_clue, with_milliseconds
from workbench.audio.recorders.clues import Clue, moment, name_clue, text_of, unit_name
from workbench.audio.recorders.dtag import dtag_clue
from workbench.audio.recorders.harp import read_harp
from workbench.audio.recorders.soundtrap import SNIPPETS, holds_snippets, soundtrap_clues
from workbench.audio.recorders.start import StatedTimes

_GUANO_LINE = re.compile(
    r"^ *(?:Timestamp|TE|Samplerate|Make|Model|Serial|OAD\|Recording Settings"
    r"|WA\|Song Meter\|Audio settings) *:.{1,400}",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Metadata:
    """`unit` is the recorder's make and serial number, and `gain` all that sets its sensitivity.

    `channel_gains` are in dB, if the file states one for each channel.
    """

    times: StatedTimes = StatedTimes()  # noqa: RUF009 (it is frozen)
    unit: str | None = None
    gain: str | None = None
    expansion: int = 1
    snippets: bool = False
    notices: tuple[str, ...] = ()
    channel_gains: tuple[float, ...] = ()

    @property
    def recorder(self) -> str | None:
        return f"{self.unit}, {self.gain}" if self.unit and self.gain else self.unit


def describe(path: Path, chunks: dict[bytes, bytes], decoder: Decoder) -> Metadata:
    """What the chunks, the name and the files beside a recording say about it."""
    rate, guano = decoder.rate, _guano_fields(chunks[b"guan"]) if b"guan" in chunks else {}
    readers: dict[bytes, Callable[[bytes], Clue]] = {
        b"guan": lambda _: _guano(guano, rate),
        b"wamd": _wildlife_acoustics,
        b"conf": _rtsys,
    }
    inside = [read(chunks[name]) for name, read in readers.items() if name in chunks]
    inside += filter(None, [dtag_clue(path)])
    audiomoth = audiomoth_clue(path, comment(chunks), text_of(chunks.get(b"IART", b"")), guano)
    log, soundtrap_name = soundtrap_clues(path)
    name = name_clue(path.stem)
    if soundtrap_name.start and not (name.start and name.start.tzinfo):
        name = soundtrap_name
    # An editor writes the time of export into this chunk, so even the name is trusted more.
    broadcast = _broadcast_wave(chunks.get(b"bext", b""))
    clues = [*inside, audiomoth, log, name, broadcast]
    clues = with_milliseconds(clues, path, comment(chunks), bool(audiomoth.recorder))
    expansion, notices = _expansion(clues[0].expansion, rate)  # GUANO has the last word
    rate *= expansion

    segments: list[tuple[float, float, float]] = []
    if b"harp" in chunks and isinstance(decoder, Pcm):
        harp, dated = read_harp(chunks[b"harp"], decoder)
        clues.insert(0, harp)
        segments = [(*one[:2], (one.clock - dated[0].clock).total_seconds()) for one in dated]
    elif isinstance(decoder, Triggered):
        segments = [(first / rate, last / rate, first / rate) for first, last in decoder.spans()]

    snippets = holds_snippets(path)
    notices = [*(clue.notice for clue in clues if clue.notice), *notices, *[SNIPPETS] * snippets]
    recorder = next((clue for clue in (audiomoth, *clues) if clue.recorder), Clue(""))
    return Metadata(
        StatedTimes(tuple(clue for clue in clues if clue.start), tuple(segments)),
        recorder.recorder,
        recorder.gain,
        expansion,
        snippets,
        tuple(notices),
        tuple(map(float, _stated_gains(guano))),
    )


def comment(chunks: dict[bytes, bytes]) -> str:
    return text_of(chunks.get(b"ICMT", b""))


def _expansion(claimed: int, rate: int) -> tuple[int, list[str]]:
    if rate * claimed > MAX_RATE:
        return 1, [f"The metadata claims a time expansion of {claimed}, which was ignored."]
    notice = (
        f"The file is slowed {claimed} times. Times and frequencies are the true ones, "
        f"at {rate * claimed} Hz."
    )
    return claimed, [notice] if claimed > 1 else []


def _guano_fields(chunk: bytes) -> dict[str, Any]:
    """The GUANO fields in use. The timestamp stays text: the library takes only six decimals."""
    import guano

    fields = {}
    # One malformed line would make the library give up on all of them.
    for line in _GUANO_LINE.findall(text_of(chunk))[:MAX_CHUNKS]:
        if line.lstrip().startswith("Timestamp"):
            fields["Timestamp"] = line.partition(":")[2]
            continue
        with suppress(ValueError, OverflowError, IndexError):
            fields.update(guano.GuanoFile.from_string(line, strict=True).items())
    return fields


def _guano(fields: Mapping[str, Any], rate: int) -> Clue:
    unit = unit_name(*(fields.get(key, "") for key in ("Make", "Model", "Serial")))
    gains = _stated_gains(fields)
    # Some programs put the true rate in the WAV header and leave TE as it was.
    expansion = 1 if fields.get("Samplerate") == rate else max(fields.get("TE", 1), 1)
    start, gain = moment(fields.get("Timestamp", "")), f"{' and '.join(gains)} dB gain"
    return Clue("GUANO metadata", start, unit, expansion, gain=gain if gains else None)


def _stated_gains(fields: Mapping[str, Any]) -> list[str]:
    return re.findall(
        r'"gain": *(-?\d{1,3}(?:\.\d+)?)', fields.get("WA|Song Meter|Audio settings", "")
    )


def _wildlife_acoustics(chunk: bytes) -> Clue:
    model, serial, timestamp, expansion = 1, 2, 5, 15
    fields, position = {}, 0
    while position + 6 <= len(chunk) and position < 1 << 16:
        key, size = struct.unpack_from("<HI", chunk, position)
        fields[key] = chunk[position + 6 : position + 6 + min(size, 100)]
        position += 6 + size
    return Clue(
        "Wildlife Acoustics metadata",
        moment(text_of(fields.get(timestamp, b""))),
        unit_name(
            "Wildlife Acoustics", *(text_of(fields.get(key, b"")) for key in (model, serial))
        ),
        max(int.from_bytes(fields.get(expansion, b"")[:2], "little"), 1),
    )


def _rtsys(chunk: bytes) -> Clue:
    start, unit = None, re.search(rb"(EA-SDA\d{1,4})_(\d{1,7})", chunk)
    if unit:
        with suppress(struct.error, ValueError, OverflowError, OSError):
            (seconds,) = struct.unpack_from("<d", chunk, 8)
            start = moment(datetime.fromtimestamp(seconds, UTC).isoformat())
    recorder = unit_name("RTSys", *map(text_of, unit.groups())) if unit else None
    return Clue("RTSys header", start, recorder)


def _broadcast_wave(chunk: bytes) -> Clue:
    """The time and recorder in a BWF chunk. TimeReference is unused, as it may be timecode."""
    found = re.fullmatch(r"(\d{4})\D(\d\d)\D(\d\d)(\d\d)\D(\d\d)\D(\d\d)", text_of(chunk[320:338]))
    start = moment("{}-{}-{}T{}:{}:{}".format(*found.groups())) if found else None
    maker, _, serial = text_of(chunk[256:288]).partition("S#")  # as Sound Devices write it
    return Clue("BWF origination time", start, unit_name(maker, "", serial))
