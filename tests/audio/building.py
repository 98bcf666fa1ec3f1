"""WAV files put together by hand, and what any damaged file must do."""

import struct
from contextlib import suppress

import numpy as np
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from workbench.audio.recording import open_recording
from workbench.core.errors import WorkbenchError

RAMP = np.arange(-500, 500, dtype="<i2")

quick = settings(
    max_examples=40,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
edits = st.lists(st.tuples(st.integers(0, 1500), st.binary(min_size=1, max_size=4)), max_size=4)


def chunk(name, body, size=None):
    return (
        name + struct.pack("<I", len(body) if size is None else size) + body + bytes(len(body) % 2)
    )


def riff(samples=RAMP, *, before=b"", after=b"", size=None, rate=8000, channels=1):
    layout = chunk(b"fmt ", struct.pack("<HHIIHH", 1, channels, rate, 0, 2 * channels % 2**16, 16))
    return chunk(
        b"RIFF", b"WAVE" + layout + before + chunk(b"data", samples.tobytes(), size) + after
    )


def opened(folder, content, name="a.wav"):
    (folder / name).write_bytes(content)
    return open_recording(folder / name)


def whole(recording, channel=1):
    return recording.channel(channel).read(0, recording.frames)


def edited(content, changes):
    content = bytearray(content)
    for place, replacement in changes:
        place %= len(content)
        content[place : place + len(replacement)] = replacement
    return bytes(content)


def assert_reads_or_refuses(folder, content, name="a.wav"):
    with suppress(WorkbenchError):
        recording = opened(folder, content, name)
        assert recording.frames > 0 and recording.rate > 0
        assert np.isfinite(recording.channel(recording.channels).read(0, 500)).all()


def harp(starts, frames, version=1, rate=0):
    """The body of a HARP's chunk: segments of 16-bit mono, from (hour, minute) on 2017-04-12."""
    drift = bytes(4 * (version == 2))
    body = struct.pack("<B10x4s4s8s9xH18x", version, b"DL01", b"N", b"BAY", len(starts)) + drift
    for hour, minute in starts:
        time = struct.pack("<6BH", 17, 4, 12, hour, minute, 0, 0)
        body += time + struct.pack("<4xI4xIB7x", 2 * frames, rate, 1) + drift
    return body


def song_meter(samples, gains, rate=8000):
    """A WAV file of 16-bit samples, with a column and a stated gain for each channel."""
    settings = ",".join(f'{{"rate":{rate},"gain":{gain}}}' for gain in gains)
    guano = chunk(
        b"guan", f"Model:SM4\nSerial:1\nWA|Song Meter|Audio settings:[{settings}]".encode()
    )
    return riff(samples.astype("<i2"), after=guano, rate=rate, channels=len(gains))
