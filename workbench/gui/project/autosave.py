"""Autosave and crash recovery: a locked folder of unsaved work for each open file."""

import itertools
import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile

from workbench.audio.sound import derived_key
from workbench.core.files import atomic_file
from workbench.core.folders import data_folder
from workbench.project import EXTENSION

_PROJECT = f"unsaved{EXTENSION}"
_ORIGIN = "origin"


class Autosave:
    """The autosave folder of the file at `origin`. A second window on it gets another."""

    def __init__(self, origin: Path) -> None:
        self._origin = origin
        with suppress(OSError):
            _home().mkdir(parents=True, exist_ok=True)
        for number in itertools.count():
            self._folder = _home() / derived_key(os.fsencode(origin), number)
            self._lock = _lock_of(self._folder)
            if self._lock.tryLock(0) or self._lock.error() != QLockFile.LockError.LockFailedError:
                break
        self.project = self._folder / _PROJECT

    def prepare(self) -> None:
        if not (self._folder / _ORIGIN).exists():
            with atomic_file(self._folder / _ORIGIN) as draft:
                draft.write_bytes(os.fsencode(self._origin))

    def forget(self) -> None:
        """Delete the autosaved project. Its data stays: a long stem may be read from there."""
        with suppress(OSError):
            self.project.unlink()

    def set_aside(self) -> Path:
        """Move an autosave that cannot be opened out of the way, and return where it is."""
        aside = _home().with_name(f"unopened-{uuid.uuid4().hex[:8]}")
        with suppress(OSError):
            return self._folder.rename(aside)
        return self._folder

    def discard(self) -> None:
        if self._lock.isLocked():  # once let go, the folder may be another's
            shutil.rmtree(self._folder, ignore_errors=True)
            self._lock.unlock()


def abandoned() -> Path | None:
    """The latest file with an autosave whose program is no longer running."""
    with suppress(OSError):
        for project in sorted(_home().glob(f"*/{_PROJECT}"), key=os.path.getmtime, reverse=True):
            origin = Path(os.fsdecode(project.with_name(_ORIGIN).read_bytes()))
            if origin.exists() and _lock_of(project.parent).tryLock(0):
                return origin
    return None


def sweep() -> None:
    """Delete unlocked autosave folders that hold data, perhaps gigabytes, but no project."""
    with suppress(OSError):
        for folder in [origin.parent for origin in _home().glob(f"*/{_ORIGIN}")]:
            lock = _lock_of(folder)
            if lock.tryLock(0):
                if not (folder / _PROJECT).exists():
                    shutil.rmtree(folder, ignore_errors=True)
                lock.unlock()


def _home() -> Path:
    return data_folder() / "autosave-1"


def _lock_of(folder: Path) -> QLockFile:
    lock = QLockFile(str(folder.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process has gone, however old it is
    return lock
