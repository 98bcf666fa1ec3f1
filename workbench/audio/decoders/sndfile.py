"""FLAC, AIFF, Ogg and the rarer codings of WAV, through libsndfile."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import soundfile

from workbench.audio.decoders.decoder import (
    CUT_SHORT,
    READ_BYTES,
    UNFINISHED,
    Blockwise,
    Damaged,
    Decoder,
    paste,
)
from workbench.audio.decoders.flac import WithLength, late_frame
from workbench.audio.limits import check_claims
from workbench.core.arrays import Samples

_UNKNOWN_LENGTH = 2**63 - 1
_FLAC_TAIL = 1 << 20  # more samples than can follow a late frame
_OGG_RUN_UP = 1 << 15  # samples in which a codec settles after a seek
_OGG_PAGE = 65_307  # bytes at most


class _File(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """Keeps soundfile from seeking after each read, which fails at the end of a cut file."""
        return False


@dataclass(frozen=True, eq=False)
class Sndfile(Decoder):
    run_up: int
    assumed_frames: int  # for a FLAC that states none

    def read_into(self, samples: Samples, start: int, channel: int) -> None:
        position, stop = max(start - self.run_up, 0), start + len(samples)
        step = READ_BYTES // (4 * self.channels)
        with _opened(self.path, self.assumed_frames) as file:
            if position:
                file.seek(position)
            while position < stop:
                frames = file.read(min(step, stop - position), "float32", always_2d=True)
                if not len(frames):
                    raise Damaged
                paste(frames[:, channel], samples, position - start)
                position += len(frames)


def open_sndfile(path: Path, notices: tuple[str, ...] = ()) -> Decoder:
    with _opened(path) as file:
        kind, rate, channels, stated = file.format, file.samplerate, file.channels, file.frames
        run_up = _OGG_RUN_UP if kind == "OGG" else 0
        if not soundfile.SoundFile.seekable(file):  # telephone codecs can only be read in order
            run_up = stated
    unknown = stated == _UNKNOWN_LENGTH
    check_claims(path, rate, channels, 0 if unknown else stated)
    frames, assumed = stated, 0
    if kind == "FLAC":
        late = late_frame(path)
        assumed = late + _FLAC_TAIL if unknown and late else 0
        frames = _count_frames(path, late or _last_if_readable(path, stated), assumed)
    elif unknown:
        frames = _count_frames(path, 0)
    if unknown:
        notices = (UNFINISHED,)
    elif frames < stated or _is_truncated(path, kind):
        notices = (CUT_SHORT,)
    decoder = Sndfile(path, rate, channels, frames, notices, run_up, assumed)
    return Blockwise.of(decoder) if run_up else decoder


def _last_if_readable(path: Path, stated: int) -> int:
    if stated != _UNKNOWN_LENGTH:
        with suppress(Damaged), _opened(path) as file:
            return int(file.seek(stated - 1))
    return 0


def _count_frames(path: Path, frames: int, assumed_frames: int = 0) -> int:
    """Count the frames by reading on from a readable one, in smaller steps after each failure."""
    for step in (1 << 14, 1 << 7, 1):
        with suppress(Damaged), _opened(path, assumed_frames) as file:
            if frames:
                file.seek(frames - 1)
                file.read(1)
            while count := len(file.read(step, "int16")):
                frames += count
            break
    return frames


def _is_truncated(path: Path, kind: str) -> bool:
    """Whether an AIFF or Ogg file is cut short, which libsndfile does not report."""
    size = path.stat().st_size
    with path.open("rb") as file:
        if kind == "AIFF":
            return int.from_bytes(file.read(8)[4:], "big") > size
        if kind == "OGG":
            file.seek(max(size - _OGG_PAGE, 0))
            return not _closes_stream(file.read().rpartition(b"OggS\0")[2])
    return False


def _closes_stream(page: bytes) -> bool:
    """Whether an Ogg page, from its flags on, is whole and marked as the last."""
    if len(page) < 22 or not page[0] & 4:
        return False
    body = 22 + page[21]
    return len(page) >= body + sum(page[22:body])


@contextmanager
def _opened(path: Path, assumed_frames: int = 0) -> Iterator[_File]:
    # Outside Windows, soundfile takes a name that is not valid UTF-8 only as bytes.
    source: object = path if sys.platform == "win32" else os.fsencode(path)
    try:
        with ExitStack() as stack:
            if assumed_frames:
                source = stack.enter_context(WithLength(path, assumed_frames))
            yield stack.enter_context(_File(source))
    except (soundfile.SoundFileError, TypeError) as error:  # TypeError: any file named *.raw
        raise Damaged from error
