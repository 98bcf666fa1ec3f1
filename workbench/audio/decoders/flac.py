"""Where a FLAC file really ends. Seeking past the end to find out takes minutes in a long one."""

import io
import re
from pathlib import Path
from typing import Any

_WINDOW = 1 << 20  # bytes, enough for several blocks
_BLOCK_HEADER = re.compile(rb"\xff\xf8(?=(.).(.{6}))", re.DOTALL)
_LENGTH_AT = 21  # the low 36 bits of the 5 bytes from here


class WithLength(io.FileIO):
    """A FLAC file as if its header stated `frames`. Without a length, every seek is a scan."""

    def __init__(self, path: Path, frames: int) -> None:
        super().__init__(path)
        head = self.read(_LENGTH_AT + 1)
        length = (head[-1] >> 4 << 36) | min(frames, 2**36 - 1)
        self._head = head[:-1] + length.to_bytes(5, "big")
        self.seek(0)

    def readinto(self, buffer: Any, /) -> int:
        position = self.tell()
        count = super().readinto(buffer) or 0
        patch = self._head[position : position + count]
        buffer[: len(patch)] = patch
        return count


def late_frame(path: Path) -> int:
    """The first frame of a whole block near the end of the file, or 0 if none is found."""
    with path.open("rb") as file:
        head = file.read(12)
        if head[:4] != b"fLaC" or head[8:10] != head[10:12]:  # blocks of varying size
            return 0
        for stop in range(path.stat().st_size, 0, -_WINDOW):
            file.seek(max(stop - _WINDOW, 0))
            headers = _BLOCK_HEADER.findall(file.read(_WINDOW))
            blocks = [(coding, _number(digits)) for coding, digits in headers]
            known = set(blocks)
            # Sound can look like a header by chance, but hardly like three that count up.
            for coding, number in reversed(blocks):
                if {(coding, number - 1), (coding, number - 2)} <= known and number > 2:
                    return int(number - 2) * int.from_bytes(head[8:10], "big")
    return 0


def _number(digits: bytes) -> int:
    """A block's number, which is coded as UTF-8 codes a character. -1 if it is none."""
    length = 8 - (digits[0] ^ 0xFF).bit_length()
    if length == 1 or length > 6 or any(digit >> 6 != 2 for digit in digits[1:length]):
        return -1
    number = digits[0] & (0x7F >> length)
    for digit in digits[1:length]:
        number = number << 6 | digit & 0x3F
    return number
