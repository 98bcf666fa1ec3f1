"""Autosave and crash recovery: a locked folder of unsaved work for each open file."""

import itertools
import os
import shutil
import uuid
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QLockFile

from workbench.audio.sound import derived_key
from workbench.core.files import atomic_file, write_text
from workbench.core.folders import data_folder
from workbench.project import EXTENSION

_PROJECT = f"unsaved{EXTENSION}"
_ORIGIN = "origin"
_BASED_ON = "based-on"
_SLOTS_SEARCHED = 32


class Autosave:
    """The autosave folder of the file at `origin`. A second window on it gets another.

    If `recovering`, it is one with abandoned work, where there is any. Otherwise it never is.
    """

    def __init__(self, origin: Path, *, recovering: bool = False) -> None:
        self._origin = origin
        with suppress(OSError):
            _home().mkdir(parents=True, exist_ok=True)
        searched = itertools.islice(_slots(origin), _SLOTS_SEARCHED if recovering else 0)
        empty = itertools.filterfalse(_has_work, _slots(origin))
        for folder in itertools.chain(filter(_has_work, searched), empty):
            self._folder, self._lock = folder, _lock_of(folder)
            if self._lock.tryLock(0) or self._lock.error() != QLockFile.LockError.LockFailedError:
                break
        self.project = self._folder / _PROJECT

    @property
    def based_on(self) -> str:
        """The revision of the project that the autosaved work began from, or ""."""
        with suppress(OSError, ValueError):
            return (self._folder / _BASED_ON).read_text(encoding="utf-8")
        return ""

    def prepare(self, based_on: str = "") -> None:
        if based_on != self.based_on:
            write_text(self._folder / _BASED_ON, based_on)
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


def needed_elsewhere(origin: Path, own: Collection[Autosave]) -> bool:
    """Whether another window has the file open, or has left unsaved work on it."""
    ours = {autosave.project.parent for autosave in own}
    for folder in set(itertools.islice(_slots(origin), _SLOTS_SEARCHED)) - ours:
        locked = folder.with_suffix(".lock").exists() and not _lock_of(folder).tryLock(0)
        if locked or _has_work(folder):
            return True
    return False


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
                if not _has_work(folder):
                    shutil.rmtree(folder, ignore_errors=True)
                lock.unlock()


def _slots(origin: Path) -> Iterator[Path]:
    return (_home() / derived_key(os.fsencode(origin), number) for number in itertools.count())


def _has_work(folder: Path) -> bool:
    return (folder / _PROJECT).exists()


def _home() -> Path:
    return data_folder() / "autosave-1"


def _lock_of(folder: Path) -> QLockFile:
    lock = QLockFile(str(folder.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process has gone, however old it is
    return lock
