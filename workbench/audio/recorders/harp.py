"""HARP recorders: the `harp` chunk of an `.x.wav`, which dates each segment of a duty cycle."""

import struct
from datetime import UTC, datetime, timedelta

from workbench.audio.clock.timeline import Segment
from workbench.audio.recorders.clues import Clue, text_of, unit_name

SOURCE = "HARP header"

# Version, instrument, site, experiment and number of segments.
_HEADER = struct.Struct("<B10x4s4s8s9xH18x")
# Year to second, milliseconds, place and length in bytes, and gain.
_SEGMENT = struct.Struct("<6BHII8xB7x")


def read_harp(chunk: bytes, fmt: bytes, rate: int, frames: int) -> tuple[Clue, list[Segment]]:
    """What the chunk says of the recorder, and the segments that lie within `frames`."""
    damaged = "The HARP header is damaged, so clock times after a pause in recording may be wrong."
    segments: list[Segment] = []
    gains, notice, recorder = set(), None, None
    try:
        version, instrument, site, experiment, count = _HEADER.unpack_from(chunk)
        recorder = unit_name("HARP", text_of(instrument), f"{text_of(experiment)} {text_of(site)}")
        channels, frame_bytes = struct.unpack_from("<2xH8xH", fmt)
        extra = 4 * channels if version == 2 else 0  # a drift for each channel
        first = 0
        for index in range(count):
            place = _HEADER.size + extra + index * (_SEGMENT.size + extra)
            year, month, day, hour, minute, second, milliseconds, _, size, gain = (
                _SEGMENT.unpack_from(chunk, place)
            )
            last = min(first + size // frame_bytes, frames)
            if first < last:
                clock = datetime(2000 + year % 100, month, day, hour, minute, second, tzinfo=UTC)
                clock += timedelta(milliseconds=milliseconds)
                segments.append(Segment(first / rate, last / rate, clock))
                gains.add(gain)
            first = last
        if first < frames:
            notice = damaged
    except (struct.error, ValueError, ZeroDivisionError):
        notice = damaged
    start = segments[0].clock if segments else None
    setting = f"gain {gains.pop()}" if len(gains) == 1 else None
    return Clue(SOURCE, start, recorder, notice=notice, gain=setting), segments
