"""What the readers of all formats have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from workbench.core.arrays import Samples

CUT_SHORT = "The file is cut short. The sound that is there was read."
UNFINISHED = "The header gives a wrong length, or none. The sound that is there was read."

READ_BYTES = 1 << 22
"""The most to take from a file at once, however many channels it has."""

_BLOCK = 1 << 17


class Damaged(Exception):
    """A file's bytes make no sense. `recording.py` puts that into words for the user."""


@dataclass(frozen=True, eq=False)
class Decoder(ABC):
    """Finds samples in a file.

    Each read opens the file anew, so threads share nothing and Windows can move the file.
    """

    path: Path
    rate: int
    channels: int
    frames: int
    notices: tuple[str, ...]

    @abstractmethod
    def read_into(self, samples: Samples, start: int, channel: int) -> None:
        """Fill `samples`, which arrive as zeros and lie within the file. Channels count from 0."""


@dataclass(frozen=True, eq=False)
class Blockwise(Decoder):
    """Reads a lossy format in fixed blocks.

    What such a codec gives depends slightly on where it began. With fixed blocks it always begins
    at the same place for a given sample, so every read of that sample agrees.
    """

    codec: Decoder

    @classmethod
    def of(cls, codec: Decoder) -> "Blockwise":
        return cls(codec.path, codec.rate, codec.channels, codec.frames, codec.notices, codec)

    def read_into(self, samples: Samples, start: int, channel: int) -> None:
        for first in range(start - start % _BLOCK, start + len(samples), _BLOCK):
            paste(_block(self.codec, first, channel), samples, first - start)


def paste(piece: Samples, samples: Samples, at: int) -> None:
    """Copy `piece` to position `at`, leaving out whatever falls outside `samples`."""
    first, last = max(at, 0), min(at + len(piece), len(samples))
    if first < last:
        samples[first:last] = piece[first - at : last - at]


@lru_cache(maxsize=32)
def _block(codec: Decoder, start: int, channel: int) -> Samples:
    samples = np.zeros(min(_BLOCK, codec.frames - start), np.float32)
    codec.read_into(samples, start, channel)
    return samples
