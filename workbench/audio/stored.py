"""Sound that lies on disk as bare samples."""

import uuid
from pathlib import Path

import numpy as np

from workbench.audio.sound import Sound
from workbench.core.arrays import Samples
from workbench.core.errors import WorkbenchError, reason

SAMPLE = np.dtype("<f4")


class Stored(Sound):
    """`frames` little-endian 32-bit floats, which begin `offset` bytes into a file.

    The file is opened for each read. A memory map would count as memory, lock the file on Windows,
    and end the process if the drive were pulled out.
    """

    def __init__(
        self,
        path: Path,
        rate: int,
        start: int,
        frames: int,
        offset: int = 0,
        key: str | None = None,
    ) -> None:
        super().__init__(rate, start, start + frames, key or uuid.uuid4().hex)
        self.path = path
        self.offset = offset

    def _read(self, start: int, stop: int) -> Samples:
        samples = np.empty(stop - start, SAMPLE)
        try:
            with self.path.open("rb") as file:
                file.seek(self.offset + (start - self.start) * SAMPLE.itemsize)
                count = file.readinto(samples.data)
        except OSError as error:
            raise WorkbenchError(f"Cannot read {self.path}: {reason(error)}.") from error
        if count < samples.nbytes:
            raise WorkbenchError(f"Cannot read {self.path}: it has been cut short.")
        return samples
