"""Sound too long for memory, in files that last as long as the sound is in use.

Each process has a folder of its own, and holds a lock in it. A folder whose lock is free was left
by a process that was killed.
"""

import atexit
import shutil
import time
import uuid
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import numpy as np

from workbench.audio.stored import SAMPLE, Stored
from workbench.core.arrays import Samples, energy_of
from workbench.core.errors import WorkbenchError, reason
from workbench.core.files import file_lock
from workbench.core.folders import cache_folder

_LOCK = "in-use"
_SPARE_BYTES = 100_000_000  # so that the user's work can still be saved
_SETTLING_SECONDS = 60  # a younger folder may be about to get its lock
_ADVICE = "Free some space on that drive, or choose a shorter span."


class Scratch(Stored):
    """A sound in a temporary file. It is written from start to end before anything reads it."""

    def __init__(self, rate: int, start: int, frames: int) -> None:
        with _writing():
            path = _own_folder(_root()) / f"{uuid.uuid4().hex}.f32"
            path.parent.mkdir(parents=True, exist_ok=True)  # in case the cache has been emptied
            path.touch()
        super().__init__(path, rate, start, frames)
        self.discard = weakref.finalize(self, _remove, path)
        self._energy: float = 0.0

    def write(self, samples: Samples, start: int) -> None:
        """Write samples from `start` on. A gap before them is silence."""
        with _writing(), self.path.open("rb+") as file:
            file.seek((start - self.start) * SAMPLE.itemsize)
            file.write(np.ascontiguousarray(samples, SAMPLE).data)
        self._energy += energy_of(samples)


def make_room(samples: int) -> None:
    """Delete what killed processes left, and raise if so many samples will still not fit."""
    with _writing():
        _root().mkdir(parents=True, exist_ok=True)
        for folder in _root().iterdir():
            if _is_abandoned(folder):
                shutil.rmtree(folder, ignore_errors=True)
        free = shutil.disk_usage(_root()).free
    if (needed := samples * SAMPLE.itemsize + _SPARE_BYTES) > free:
        raise WorkbenchError(
            f"The stems need {needed / 1e9:.1f} GB in {_root()}, where {free / 1e9:.1f} GB is "
            f"free. {_ADVICE}"
        )


def _root() -> Path:
    return cache_folder() / "stems"


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise WorkbenchError(
            f"Cannot keep the stems in {_root()}: {reason(error)}. {_ADVICE}"
        ) from error


@cache
def _own_folder(root: Path) -> Path:
    folder = root / uuid.uuid4().hex
    folder.mkdir(parents=True)
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with suppress(OSError):  # On a drive without locks, no process can remove the folder either.
        (lock := file_lock(folder / _LOCK)).acquire()
        atexit.register(lock.release)  # which runs first
    return folder


def _is_abandoned(folder: Path) -> bool:
    with suppress(OSError):
        if time.time() - folder.stat().st_mtime > _SETTLING_SECONDS:
            with file_lock(folder / _LOCK):
                return True
    return False


def _remove(path: Path) -> None:
    with suppress(OSError):  # It then goes with its folder.
        path.unlink()
