"""The plain integer or floating-point samples of a WAV file."""

import struct
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from workbench.audio.decoders.decoder import READ_BYTES, Damaged, Decoder
from workbench.audio.decoders.riff import Wave
from workbench.audio.limits import check_claims
from workbench.core.arrays import Samples

_INTEGER, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_WIDTHS = {_INTEGER: (1, 2, 3, 4), _FLOAT: (4, 8)}


@dataclass(frozen=True, eq=False)
class Pcm(Decoder):
    offset: int
    width: int  # bytes a sample
    order: str  # "<" or ">"
    floating: bool

    def read_into(self, samples: Samples, start: int, channel: int) -> None:
        stride = self.width * self.channels
        step = READ_BYTES // stride
        with self.path.open("rb") as file:
            file.seek(self.offset + start * stride)
            for first in range(0, len(samples), step):
                piece = samples[first : first + step]
                data = file.read(len(piece) * stride)
                if len(data) < len(piece) * stride:
                    raise Damaged
                self._convert(data, channel, piece)

    def _convert(self, data: bytes, channel: int, samples: Samples) -> None:
        def column(kind: str, skip: int = 0) -> np.ndarray:
            offset, stride = channel * self.width + skip, self.channels * self.width
            return np.ndarray(len(samples), self.order + kind, data, offset, (stride,))

        if self.floating:
            with np.errstate(over="ignore", invalid="ignore"):
                samples[:] = column(f"f{self.width}")
            return
        if self.width == 1:
            samples[:] = column("u1")
            samples -= 128
        elif self.width == 3:
            high, low = (1, 0) if self.order == "<" else (0, 2)
            samples[:] = column("i2", high)
            samples *= 256
            samples += column("u1", low)
        else:
            samples[:] = column(f"i{self.width}")
        samples *= 2.0 ** (1 - 8 * self.width)


def open_pcm(path: Path, wave: Wave) -> Pcm | None:
    """None if the samples are companded or compressed."""
    order = "<" if wave.dialect.order == "little" else ">"
    header = wave.chunks[b"fmt "]
    try:
        coding, channels, rate, _, stride, bits = struct.unpack_from(order + "HHIIHH", header)
        if coding == _EXTENSIBLE:
            (coding,) = struct.unpack_from(order + "I", header, 24)
    except struct.error as error:
        raise Damaged from error
    check_claims(path, rate, channels)
    if coding not in _WIDTHS:
        return None
    width = -(-bits // 8)
    padded = stride % channels == 0 and width < stride // channels <= 4  # as 24 bits kept in 32
    if padded and b"harp" not in wave.chunks:  # a HARP's BlockAlign may be anything
        width = stride // channels
    if width not in _WIDTHS[coding]:
        raise Damaged
    check_claims(path, rate, channels, wave.stated_size // (width * channels))
    frames = wave.size // (width * channels)
    notices = tuple(wave.notices)
    return Pcm(path, rate, channels, frames, notices, wave.start, width, order, coding == _FLOAT)
