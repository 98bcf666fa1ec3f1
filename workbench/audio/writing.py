"""Sound to WAV files."""

import struct
from pathlib import Path

from workbench.audio.sound import Sound
from workbench.core.progress import Progress, no_progress

_LARGEST_RIFF = 0xFFFFFFFF


def write_wav(
    path: Path, sound: Sound, start: int, stop: int, progress: Progress = no_progress
) -> None:
    """Write a span as 32-bit float, which cannot clip. Write to a draft: see `core.files`.

    libsndfile is not used here because it stamps float files with the time of writing, so that
    equal sounds make unequal files, and because it reports a full disk as "System error".
    """
    with path.open("wb") as file:
        file.write(wav_header(stop - start, sound.rate))
        done = 0
        for chunk in sound.chunks(start, stop):
            file.write(chunk.astype("<f4", copy=False).data)
            done += len(chunk)
            progress(done / (stop - start))


def wav_header(frames: int, rate: int) -> bytes:
    """The header of one channel of floats: RIFF, or RF64 past 4 GiB."""
    size = 4 * frames
    chunks = struct.pack("<4sIHHIIHHH", b"fmt ", 18, 3, 1, rate, 4 * rate, 4, 32, 0)
    chunks += struct.pack("<4sII", b"fact", 4, min(frames, _LARGEST_RIFF))
    total = 4 + len(chunks) + 8 + size
    if total <= _LARGEST_RIFF:
        riff = struct.pack("<4sI4s", b"RIFF", total, b"WAVE")
        return riff + chunks + struct.pack("<4sI", b"data", size)
    rf64 = struct.pack("<4sI4s", b"RF64", _LARGEST_RIFF, b"WAVE")
    sizes = struct.pack("<4sIQQQI", b"ds64", 28, total + 36, size, frames, 0)
    return rf64 + sizes + chunks + struct.pack("<4sI", b"data", _LARGEST_RIFF)
