"""The disk cache of coarse tiles. They can be recomputed, so no failure here is an error."""

import gc
import hashlib
import os
import shutil
import sqlite3
import zlib
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import diskcache
import numpy as np

from workbench.audio.recording import Channel
from workbench.audio.sound import derived_key
from workbench.core.arrays import Floats
from workbench.core.folders import cache_folder

LIMIT = 1 << 30
"""Bytes on disk."""

_VERSION = 1  # raise it whenever the format changes, or what an analysis computes
_PROBE = 4096  # bytes
_FAILURES = OSError, sqlite3.Error, diskcache.Timeout, zlib.error, ValueError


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
    """The tile, unless it is missing, or zlib's checksum finds it damaged."""
    with suppress(*_FAILURES):
        packed = _open(_folder()).get(derived_key(_VERSION, key), b"")
        planes = np.frombuffer(zlib.decompress(packed), np.uint8).reshape(4, *shape)
        return np.stack(list(planes), axis=-1).view("<f4").reshape(shape)
    return None


def save(key: object, tile: Floats) -> None:
    """Write a tile, byte-shuffled and compressed with zlib."""
    planes = tile.astype("<f4").view(np.uint8).reshape(-1, 4).T
    with suppress(*_FAILURES):
        _open(_folder()).set(derived_key(_VERSION, key), zlib.compress(planes.tobytes(), 1))


def clear() -> int:
    """Delete the cache, even a damaged one, and return the bytes freed."""
    before = _size()
    with suppress(*_FAILURES), _open(_folder()) as store:
        store.clear()  # Windows does not delete a database that another thread has open.
    _open.cache_clear()
    gc.collect()  # A store that failed to open holds its file until then.
    shutil.rmtree(_folder(), ignore_errors=True)
    return max(before - _size(), 0)


@lru_cache(1)
def _open(folder: Path) -> diskcache.Cache:
    return diskcache.Cache(folder, 1, size_limit=LIMIT, eviction_policy="least-recently-used")


def _size() -> int:
    with suppress(OSError):
        return sum(file.stat().st_size for file in _folder().rglob("*") if file.is_file())
    return 0


def _folder() -> Path:
    return cache_folder() / "pictures"
