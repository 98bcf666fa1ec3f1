"""Which decoder reads a file. Its content decides, since names are often wrong."""

import re
from pathlib import Path
from typing import BinaryIO

from workbench.audio.decoders.decoder import Damaged, Decoder
from workbench.audio.decoders.pcm import open_pcm
from workbench.audio.decoders.riff import read_wave
from workbench.audio.decoders.sndfile import open_sndfile
from workbench.audio.decoders.unsupported import advice_on
from workbench.core.errors import WorkbenchError


def open_decoder(path: Path) -> tuple[Decoder, dict[bytes, bytes]]:
    """A decoder of the samples as they are stored, and the chunks of a WAV file by name."""
    with path.open("rb") as file:
        if wave := read_wave(file):
            return open_pcm(path, wave) or open_sndfile(path, tuple(wave.notices)), wave.chunks
        skip = _tag_size(file)
        file.seek(skip)
        head = file.read(8)
    is_m4a = head[4:] == b"ftyp"
    try:
        if is_m4a or re.match(rb"\xff[\xe0-\xff]" + (rb"|\0|ID3" if skip else b""), head):
            from workbench.audio.decoders.mpeg import open_mpeg  # PyAV is slow to import

            return open_mpeg(path, "mov" if is_m4a else "mp3", skip), {}
        return open_sndfile(path), {}
    except Damaged as error:
        if advice := advice_on(path):
            raise WorkbenchError(advice) from error
        raise


def _tag_size(file: BinaryIO) -> int:
    """The bytes of a leading ID3 tag, which may hold pictures of any size."""
    file.seek(0)
    header = file.read(10)
    if not header.startswith(b"ID3"):
        return 0
    return 10 + sum((byte & 0x7F) << 7 * place for place, byte in enumerate(header[:5:-1]))
