"""The disk cache of coarse tiles. They can be recomputed, so no failure here is an error."""

import hashlib
import os
import shutil
import threading
import uuid
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np

from workbench.audio.recording import Channel
from workbench.audio.sound import derived_key
from workbench.core.arrays import Floats
from workbench.core.folders import cache_folder

LIMIT = 1 << 30
"""Bytes on disk."""

_VERSION = 1  # raise it whenever the format changes, or what an analysis computes
_PROBE = 4096  # bytes
_lock = threading.Lock()
_room: dict[Path, int] = {}  # bytes that may be written before the folder is measured again


def fingerprint(channel: Channel) -> str | None:
    """A hash that identifies the file's present content, if it can be read.

    Size and date are not enough: a recorder whose clock was never set repeats them on every card.
    """
    digest = hashlib.sha256()
    try:
        with channel.recording.path.open("rb") as file:
            status = os.fstat(file.fileno())
            for place in (0, status.st_size // 2, max(status.st_size - _PROBE, 0)):
                file.seek(place)
                digest.update(file.read(_PROBE))
    except OSError:
        return None
    dates = status.st_mtime_ns, status.st_ctime_ns
    return derived_key(channel.key, channel.rate, channel.stop, dates, digest.hexdigest())


def rounded(magnitudes: Floats) -> Floats:
    """Quantise to within 0.07 dB, by clearing low bits so that the tile compresses well."""
    bits = (magnitudes.view(np.uint32) + np.uint32(1 << 16)) & np.uint32(0xFFFE0000)
    return bits.view(np.float32)


def load(key: object, shape: tuple[int, int]) -> Floats | None:
    path = _path(key)
    try:
        planes = np.frombuffer(zlib.decompress(path.read_bytes()), np.uint8).reshape(4, *shape)
    except (OSError, zlib.error, ValueError):  # zlib's checksum finds any damage
        return None
    with suppress(OSError):
        os.utime(path)  # marks it as used
    return np.stack(list(planes), axis=-1).view("<f4").reshape(shape)


def save(key: object, tile: Floats) -> None:
    """Write a tile, byte-shuffled and compressed with zlib."""
    planes = tile.astype("<f4").view(np.uint8).reshape(-1, 4).T
    packed, path = zlib.compress(planes.tobytes(), 1), _path(key)
    # Not files.atomic_file: waiting for the disk buys nothing where damage is harmless.
    draft = path.with_name(f"{uuid.uuid4().hex}.partial")
    with _lock, suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        _make_room(path.parent, len(packed))
        try:
            draft.write_bytes(packed)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def clear() -> int:
    """Returns the bytes freed."""
    with _lock:
        before = _size()
        shutil.rmtree(_folder(), ignore_errors=True)
        return before - _size()


def _make_room(folder: Path, needed: int) -> None:
    """Evict the least recently used tiles, a tenth of the limit at a time."""
    if _room.get(folder, 0) < needed:
        files = _files()
        size = sum(length for _, length, _ in files)
        for _, length, path in sorted(files):
            if size + needed <= 0.9 * LIMIT:
                break
            with suppress(OSError):
                path.unlink()
                size -= length
        _room[folder] = LIMIT // 10
    _room[folder] -= needed


def _files() -> list[tuple[int, int, Path]]:
    """When each was last used, its size, and its path."""
    found = []
    with suppress(OSError), os.scandir(_folder()) as entries:
        for entry in entries:
            with suppress(OSError):  # another window may have just removed it
                status = entry.stat()
                found.append((status.st_mtime_ns, status.st_size, Path(entry.path)))
    return found


def _size() -> int:
    return sum(length for _, length, _ in _files())


def _path(key: object) -> Path:
    return _folder() / f"{derived_key(key)}.tile{_VERSION}"


def _folder() -> Path:
    return cache_folder() / "pictures"
