"""The chunks of a WAV file (RIFF, RIFX, RF64 or Wave64), whose sizes cannot be trusted."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO, Literal, NamedTuple

from workbench.audio.decoders.decoder import CUT_SHORT, UNFINISHED, Damaged
from workbench.audio.limits import MAX_CHUNKS, MAX_METADATA, too_large

_WRAPPED = "The file is past 4 GiB, more than its header can state. All of its sound was read."
_WANTED = (b"fmt ", b"ds64", b"guan", b"wamd", b"bext", b"conf", b"harp", b"LIST")
_UNSET = (2**31 - 1, 2**32 - 1, 2**63 - 1, 2**64 - 1)  # sizes that writers mean to fill in later
_SLACK = 128  # stray bytes at the end of a file, such as an ID3v1 tag


class Dialect(NamedTuple):
    order: Literal["little", "big"] = "little"
    name_bytes: int = 4
    size_bytes: int = 4
    alignment: int = 2
    counted_header: int = 0  # Wave64 counts a chunk's header in its size


_DIALECTS = {
    b"RIFF": Dialect(),
    b"RF64": Dialect(),
    b"BW64": Dialect(),
    b"RIFX": Dialect("big"),
    b"riff": Dialect("little", 16, 8, 8, 24),
}


class _Chunk(NamedTuple):
    name: bytes
    start: int
    size: int


@dataclass
class Wave:
    """Where the samples lie, and the chunks that describe them. Those of LIST INFO are unpacked."""

    dialect: Dialect
    start: int = 0
    size: int = 0
    stated_size: int = 0
    chunks: dict[bytes, bytes] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def read_wave(file: BinaryIO) -> Wave | None:
    """None if the file is of another format. Reads no samples."""
    file.seek(0)
    dialect = _DIALECTS.get(file.read(4))
    if dialect is None:
        return None
    wave, end = Wave(dialect), file.seek(0, os.SEEK_END)
    first = 2 * dialect.name_bytes + dialect.size_bytes
    data = _read_chunks(file, wave, first, end)
    if data is None:
        raise Damaged
    wave.start, stated = data.start, data.size
    if b"ds64" in wave.chunks and stated == 2**32 - 1:
        stated = int.from_bytes(wave.chunks[b"ds64"][8:16], "little")
    unset = stated in _UNSET or stated + dialect.counted_header in _UNSET
    wave.stated_size = 0 if unset else stated
    _find_data_size(file, wave, end)
    _read_chunks(file, wave, wave.start + wave.size, end)
    if b"fmt " not in wave.chunks:
        raise Damaged
    return wave


def _find_data_size(file: BinaryIO, wave: Wave, end: int) -> None:
    """Set the true size of the samples. A stated size is trusted if only metadata follows it."""
    stated, present = wave.stated_size, end - wave.start
    wrapped = present - (present - stated) % 2**32
    slack = _SLACK if stated else 0
    if stated > present:
        wave.size, notice = present, CUT_SHORT
    elif wrapped > stated and _only_metadata(file, wave, wave.start + wrapped, end, slack):
        wave.size, notice = wrapped, _WRAPPED
    elif _only_metadata(file, wave, wave.start + stated, end, slack):
        wave.size = stated
        return
    else:
        wave.size, notice = present, UNFINISHED
    wave.notices.append(notice)


def _only_metadata(file: BinaryIO, wave: Wave, position: int, end: int, slack: int) -> bool:
    file.seek(position)
    if re.match(rb"ID3[\2-\4]\0|APETAGEX", file.read(8)):
        return True
    for chunk in _walk(file, wave.dialect, position, end):
        if chunk.name in (*_WANTED, b"iXML", b"id3 ", b"JUNK"):
            return True  # even if it is cut short
        if chunk.start + chunk.size > end:
            break
        position, slack = chunk.start + chunk.size, _SLACK
    return end - position <= slack


def _read_chunks(file: BinaryIO, wave: Wave, position: int, end: int) -> _Chunk | None:
    """Keep the wanted chunks from `position` up to a data chunk, and return that."""
    seen = set()
    for chunk in _walk(file, wave.dialect, position, end):
        if chunk.name == b"data":
            return chunk
        file.seek(chunk.start)
        name = file.read(4) if chunk.name == b"LIST" else chunk.name
        if name in seen or name not in (*_WANTED, b"INFO"):
            continue
        seen.add(name)
        if chunk.size > MAX_METADATA:
            wave.notices.append(too_large(f"The metadata chunk “{chunk.name.decode()}”"))
        elif name == b"INFO":
            stop = min(chunk.start + chunk.size, end)
            for part in _walk(file, Dialect(wave.dialect.order), chunk.start + 4, stop):
                file.seek(part.start)
                wave.chunks.setdefault(part.name, file.read(min(part.size, stop - part.start)))
        else:
            wave.chunks.setdefault(name, file.read(chunk.size))
    return None


def _walk(file: BinaryIO, dialect: Dialect, position: int, end: int) -> Iterator[_Chunk]:
    length = dialect.name_bytes + dialect.size_bytes
    for _ in range(MAX_CHUNKS):
        if position + length > end:
            return
        file.seek(position)
        header = file.read(dialect.alignment + length)
        # Zeros pad a chunk of odd size, but some writers leave them out.
        padding = min(len(header) - len(header.lstrip(b"\0")), dialect.alignment - 1)
        position, header = position + padding, header[padding:]
        if position + length > end or not _is_name(header[:4]):
            return
        size = int.from_bytes(header[dialect.name_bytes : length], dialect.order)
        chunk = _Chunk(header[:4], position + length, max(size - dialect.counted_header, 0))
        yield chunk
        position = chunk.start + chunk.size


def _is_name(name: bytes) -> bool:
    return re.fullmatch(rb"[!-~][ -~]{3}", name) is not None
