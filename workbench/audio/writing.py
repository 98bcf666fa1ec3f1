"""Sound to WAV files."""

import struct
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from workbench.audio.sound import Sound
from workbench.core.arrays import Samples
from workbench.core.parallel import parallel_map
from workbench.core.progress import Progress, no_progress

_LARGEST_RIFF = 0xFFFFFFFF
_CHUNK = 1 << 18  # samples of each sound


def write_wav(
    path: Path, sound: Sound, start: int, stop: int, progress: Progress = no_progress
) -> None:
    """Write a span as 32-bit float, which cannot clip. Write to a draft: see `core.files`.

    libsndfile is not used here because it stamps float files with the time of writing, so that
    equal sounds make unequal files, and because it reports a full disk as "System error".
    """
    write_wavs({path: sound}, start, stop, progress)


def write_wavs(
    sounds: Mapping[Path, Sound], start: int, stop: int, progress: Progress = no_progress
) -> None:
    """As `write_wav`, in one pass, so that what the sounds have in common is worked out once."""

    def read(first: int) -> list[Samples]:
        return [sound.read(first, min(first + _CHUNK, stop)) for sound in sounds.values()]

    firsts = range(start, stop, _CHUNK)
    with ExitStack() as stack:
        files = [stack.enter_context(path.open("wb")) for path in sounds]
        for file, sound in zip(files, sounds.values(), strict=True):
            file.write(wav_header(stop - start, sound.rate))
        for done, chunks in enumerate(parallel_map(read, firsts), 1):
            for file, chunk in zip(files, chunks, strict=True):
                file.write(chunk.astype("<f4", copy=False).data)
            progress(done / len(firsts))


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
