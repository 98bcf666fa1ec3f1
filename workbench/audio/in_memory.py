"""A recording whose samples are an array, with no file behind it."""

import hashlib
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.audio.clock.settings import ClockSettings
from workbench.audio.decoders.decoder import Decoder
from workbench.audio.limits import MAX_CHANNELS, MAX_RATE
from workbench.audio.recorders.clues import Clue
from workbench.audio.recorders.metadata import Metadata
from workbench.audio.recorders.start import StatedTimes
from workbench.audio.recording import Recording
from workbench.audio.sound import derived_key
from workbench.core.arrays import Samples
from workbench.core.errors import WorkbenchError


@dataclass(frozen=True, eq=False)
class _ArrayDecoder(Decoder):
    rows: Samples  # one for each channel

    def read_into(self, samples: Samples, start: int, channel: int) -> None:
        samples[:] = self.rows[channel, start : start + len(samples)]


@dataclass(frozen=True, eq=False)
class ArrayRecording(Recording):
    """`path` is only a name, for messages and records."""

    _decoder: _ArrayDecoder = field(kw_only=True, repr=False)

    # Two arrays of one name and length are not the same recording, as two such files would be.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the rate, the number of channels, and each channel as 32-bit floats."""
        digest = hashlib.sha256(f"{self.rate} {self.channels} ".encode())
        digest.update(self._decoder.rows.astype("<f4", copy=False).data)
        return digest.hexdigest()

    def is_stored_in(self, file: Path) -> bool:
        return False

    def _key(self, channel: int) -> str:
        return derived_key(self.checksum, channel)

    def _check_unchanged(self) -> None:
        """The samples are a private copy, so nothing can change them."""


def recording_of_array(
    samples: NDArray[Any], rate: int, name: str, start_time: datetime | None
) -> Recording:
    """Copy `samples`, of shape (frames,) or (frames, channels), into a recording."""
    if not 1 <= rate <= MAX_RATE:
        raise WorkbenchError(f"`rate` must be from 1 to {MAX_RATE:,} samples a second, not {rate}.")
    if samples.ndim not in (1, 2) or not samples.size:
        raise WorkbenchError(
            f"`samples` must have the shape (frames,) or (frames, channels), and not be empty. "
            f"Its shape is {samples.shape}."
        )
    columns = samples.reshape(len(samples), -1)
    frames, channels = columns.shape
    if channels > min(frames, MAX_CHANNELS):
        raise WorkbenchError(
            f"`samples` of shape {samples.shape} would have {channels:,} channels. "
            "If each row is a channel, pass samples.T."
        )
    path = Path(name)
    decoder = _ArrayDecoder(path, rate, channels, frames, (), full_scale_floats(columns.T))
    metadata = Metadata(StatedTimes((Clue("", start_time),) if start_time else ()))
    recording = ArrayRecording(
        path, rate, frames, channels, metadata=metadata, _decoder=decoder, _size=0
    )
    return recording.with_clock(ClockSettings())


def full_scale_floats(samples: NDArray[Any]) -> Samples:
    """A copy as 32-bit floats. Integers are read as a WAV file's: their type's limit becomes 1."""
    kind, bits = samples.dtype.kind, 8 * samples.dtype.itemsize
    if kind != "f" and (kind, bits) not in (("i", 16), ("i", 32), ("u", 8)):
        raise WorkbenchError(
            f"Samples must be floats, or int16, int32 or uint8 as in a WAV file, "
            f"not {samples.dtype}. Pass floats in which full scale is 1."
        )
    with np.errstate(over="ignore"):  # what overflows is infinite, and is read as silence
        floats = np.array(samples, np.float32, order="C")
    if kind != "f":
        floats /= 2 ** (bits - 1)
    if kind == "u":
        floats -= 1
    return floats
