"""HARP recorders: the `harp` chunk of an `.x.wav`, which dates each segment of a duty cycle."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from workbench.audio.clock.timeline import Segment
from workbench.audio.decoders.decoder import Decoder
from workbench.audio.decoders.pcm import Pcm
from workbench.audio.limits import MAX_RATE
from workbench.audio.recorders.clues import Clue, text_of, unit_name

SOURCE = "HARP header"

# Version, instrument, site, experiment and number of segments.
_HEADER = struct.Struct("<B10x4s4s8s9xH18x")
# Year to second, milliseconds, length in bytes, sample rate and gain.
_SEGMENT = struct.Struct("<6BH4xI4xIB7x")
_DAMAGED = "The HARP header is damaged, so clock times after a pause in recording may be wrong."


class _Record(NamedTuple):
    clock: datetime
    size: int
    rate: int
    gain: int


def at_true_rate(decoder: Decoder, chunk: bytes) -> Decoder:
    """With the sample rate of a HARP's first segment, since its WAV header's may be false."""
    with suppress(struct.error, ValueError, StopIteration):
        rate = next(_records(chunk, decoder.channels)).rate
        if rate != decoder.rate and 0 < rate <= MAX_RATE:
            notice = f"The HARP recorded at {rate} Hz. The WAV header's {decoder.rate} is not used."
            return replace(decoder, rate=rate, notices=(*decoder.notices, notice))
    return decoder


def read_harp(chunk: bytes, samples: Pcm) -> tuple[Clue, list[Segment]]:
    """What the chunk says of the recorder, and the segments that lie within the samples."""
    segments: list[Segment] = []
    gains, notice, recorder, first, rate = set(), None, None, 0, samples.rate
    with suppress(struct.error, ValueError):
        _, instrument, site, experiment, _ = _HEADER.unpack_from(chunk)
        recorder = unit_name("HARP", text_of(instrument), f"{text_of(experiment)} {text_of(site)}")
        for record in _records(chunk, samples.channels):
            last = min(first + record.size // (samples.channels * samples.width), samples.frames)
            if first < last:
                segments.append(Segment(first / rate, last / rate, record.clock))
                gains.add(record.gain)
                if record.rate not in (0, rate):
                    notice = f"A part was recorded at {record.rate} Hz, but is read at {rate} Hz."
            first = last
    start = segments[0].clock if segments else None
    setting = f"gain {gains.pop()}" if len(gains) == 1 else None
    notice = _DAMAGED if first < samples.frames else notice
    return Clue(SOURCE, start, recorder, notice=notice, gain=setting), segments


def _records(chunk: bytes, channels: int) -> Iterator[_Record]:
    """Raises `struct.error` or `ValueError` at one that is damaged."""
    version, *_, count = _HEADER.unpack_from(chunk)
    extra = 4 * channels if version == 2 else 0  # a drift for each channel
    for index in range(count):
        place = _HEADER.size + extra + index * (_SEGMENT.size + extra)
        year, month, day, hour, minute, second, milliseconds, size, rate, gain = (
            _SEGMENT.unpack_from(chunk, place)
        )
        if size:
            clock = datetime(2000 + year % 100, month, day, hour, minute, second, tzinfo=UTC)
            yield _Record(clock + timedelta(milliseconds=milliseconds), size, rate, gain)
