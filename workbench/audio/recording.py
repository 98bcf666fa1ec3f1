"""A sound file, read lazily and never modified."""

import hashlib
import os
import sys
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path

import numpy as np
import soundfile

from workbench.arrays import Samples
from workbench.audio.sound import Sound, derived_key
from workbench.errors import WorkbenchError, reason

EXTENSIONS = (".wav", ".w64", ".rf64", ".aif", ".aiff", ".flac", ".ogg", ".oga", ".opus", ".mp3")


@dataclass(frozen=True)
class Recording:
    """What a file holds. `notices` are sentences on anything unusual about it."""

    path: Path
    rate: int
    frames: int
    channels: int
    start_time: datetime | None = None  # aware only if the zone is known
    notices: tuple[str, ...] = ()
    start_source: str = ""  # where the start time came from, such as "GUANO metadata"
    recorder: str | None = None  # such as "SoundTrap 67416073, high gain": keys a calibration

    @property
    def duration(self) -> float:
        return self.frames / self.rate

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the file."""
        try:
            with self.path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise WorkbenchError(f"Cannot read {self.path.name}: {reason(error)}.") from error

    def channel(self, number: int) -> "Channel":
        """One channel, counted from 1."""
        if not 1 <= number <= self.channels:
            raise WorkbenchError(
                f"{self.path.name} has no channel {number}: its last is channel {self.channels}."
            )
        return Channel(self, number)


class Channel(Sound):
    """A channel of a recording. Samples that are not numbers read as silence."""

    def __init__(self, recording: Recording, number: int) -> None:
        super().__init__(recording.rate, 0, recording.frames, _key(recording.path, number))
        self.recording = recording
        self.number = number

    def _read(self, start: int, stop: int) -> Samples:
        samples = self.stored(start, stop)
        return samples if np.isfinite(samples).all() else np.nan_to_num(samples, posinf=0, neginf=0)

    def stored(self, start: int, stop: int) -> Samples:
        """The samples as the file has them, NaN and infinity included."""
        path = self.recording.path
        try:
            with _sound_file(path) as file:
                file.seek(start)
                frames: Samples = file.read(stop - start, "float32", always_2d=True, fill_value=0)
        except (OSError, soundfile.SoundFileError) as error:
            raise WorkbenchError(
                f"Cannot read {path.name}: it is damaged, or its drive is gone."
            ) from error
        return frames[:, self.number - 1]


def open_recording(path: str | Path) -> Recording:
    """Read a sound file's header. Raises `WorkbenchError` if the file holds no sound."""
    path = Path(path).absolute()
    try:
        with path.open("rb") as file:
            if not file.read(1):
                raise WorkbenchError(f"{path.name} is empty.")
        with _sound_file(path) as sound:
            recording = Recording(path, sound.samplerate, sound.frames, sound.channels)
    except OSError as error:
        raise WorkbenchError(f"Cannot open {path}: {reason(error)}.") from error
    except (soundfile.SoundFileError, TypeError) as error:  # TypeError: any file named *.raw
        raise WorkbenchError(f"{path.name} is not a sound file, or it is damaged.") from error
    if recording.frames == 0:
        raise WorkbenchError(f"{path.name} is empty: it has a header but no samples.")
    return recording


def _sound_file(path: Path) -> soundfile.SoundFile:
    """Outside Windows, soundfile takes a name that is not valid UTF-8 only as bytes."""
    return soundfile.SoundFile(path if sys.platform == "win32" else os.fsencode(path))


def _key(path: Path, channel: int) -> str:
    try:
        status = path.stat()
    except OSError as error:
        raise WorkbenchError(f"Cannot read {path.name}: {reason(error)}.") from error
    return derived_key(str(path), status.st_size, status.st_mtime_ns, channel)
