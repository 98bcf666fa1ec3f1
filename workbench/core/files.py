"""Atomic writing of files and folders, safe file names and file locks."""

import hashlib
import os
import re
import shutil
import sys
import time
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.core.errors import WorkbenchError, reason

if TYPE_CHECKING:
    from filelock import BaseFileLock

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
# Seconds between tries at a rename. On Windows, virus scanners hold a new file for a moment.
_RENAME_WAITS = (0.02, 0.1, 0.4) if sys.platform == "win32" else ()


def resource(name: str) -> Path:
    """A file that ships with the product: inside the package once installed, else beside it."""
    package = Path(__file__).parents[1]
    installed = package / "resources"
    path = (installed if installed.is_dir() else package.parent / "resources") / name
    if not path.exists():
        raise WorkbenchError(f"The program's file {path} is missing. Install the program again.")
    return path


def display_name(path: Path) -> str:
    """A file's name as valid text, which on Linux it need not be."""
    return os.fsencode(path.name).decode(errors="replace")


def file_digest(path: Path | str) -> str:
    """SHA-256 of a file, or blank if it cannot be read."""
    with suppress(OSError), open(path, "rb") as file:  # noqa: PTH123
        return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


def safe_names(names: Iterable[str]) -> list[str]:
    """Users' text as file names that are legal everywhere and differ in more than letter case."""
    found: dict[str, str] = {}
    for name in names:
        plain = re.sub(r"[^\w .()+-]", "_", name)[:60].strip(" .") or "unnamed"
        if _RESERVED_ON_WINDOWS.fullmatch(plain):
            plain = f"_{plain}"
        unique, count = plain, 1
        while unique.casefold() in found:
            count += 1
            unique = f"{plain} ({count})"
        found[unique.casefold()] = unique
    return list(found.values())


@contextmanager
def atomic_file(path: Path) -> Iterator[Path]:
    """Yield a draft to write, which becomes `path` only if the block succeeds."""
    with _draft_of(path, path.parent) as draft:
        yield draft
        _flush(draft)
        _retry(draft.replace, path)
        _flush_folder(path.parent)


@contextmanager
def atomic_folder(path: Path, replacing: Collection[Path] = ()) -> Iterator[Path]:
    """Yield an empty folder, whose files move into `path` only if the block succeeds.

    The files in `replacing` go at that moment. Whatever else `path` holds is left alone.
    """
    existing = os.path.isdir(path)  # noqa: PTH112 - Path.is_dir raises where access is denied
    with _draft_of(path, path if existing else path.parent) as draft:
        draft.mkdir()
        yield draft
        for file in _files_in(draft):
            _flush(file)
        if existing:
            _merge(draft, path, replacing)
        else:
            _flush_folder(draft)
            _retry(draft.rename, path)
            _flush_folder(path.parent)


def write_text(path: Path, text: str) -> None:
    with atomic_file(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def move_all(moves: Sequence[tuple[Path, Path]]) -> None:
    """Move every file, or none if one is locked or in the way."""
    begun = []
    try:
        for source, target in moves:
            if os.path.lexists(target):
                raise WorkbenchError(f"{target} is in the way. Move it, or choose another folder.")
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            try:
                _retry(source.rename, target)
            except PermissionError as error:
                _name_file_in_use(source, error)
                raise
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                _retry(target.rename, source)
        raise
    for folder in {target.parent for _, target in moves}:
        _flush_folder(folder)


def file_lock(path: Path) -> "BaseFileLock":
    """A lock whose `acquire` raises `OSError` at once if it is held, or the drive has no locks.

    The system releases it however its process ends.
    """
    from filelock import FileLock

    return FileLock(path, blocking=False, thread_local=False, preserve_lock_file=True)


def _flush(path: Path) -> None:
    """Call fsync, at which some drives first report that they are full."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _flush_folder(folder: Path) -> None:
    """Call fsync on a folder, without which a power cut can undo a rename in it."""
    with suppress(OSError):  # Windows cannot open a folder, and some drives cannot sync one.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _retry(rename: Callable[[Path], Path], target: Path) -> None:
    for wait in _RENAME_WAITS:
        with suppress(PermissionError):
            rename(target)
            return
        time.sleep(wait)
    rename(target)


def _name_file_in_use(source: Path, cause: OSError) -> None:
    """Raise an error that names the file which keeps `source` from moving, if there is one.

    Windows moves neither a file that another program has open, nor any folder that holds it.
    """
    for file in filter(os.path.isfile, (source, *source.rglob("*"))):
        try:
            file.open("rb+").close()
        except PermissionError as error:
            raise WorkbenchError(f"Cannot replace {file}: {reason(error)}.") from cause


def _files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if not path.is_dir())


def _merge(draft: Path, folder: Path, replacing: Collection[Path]) -> None:
    replaced = draft.with_suffix(".old")
    moves = [(file, replaced / file.name) for file in replacing]
    moves += [(file, folder / file.relative_to(draft)) for file in _files_in(draft)]
    try:
        move_all(moves)
    except BaseException:
        with suppress(OSError):  # It stays if a file could not be put back.
            replaced.rmdir()
        raise
    shutil.rmtree(replaced, ignore_errors=True)


@contextmanager
def _draft_of(path: Path, within: Path) -> Iterator[Path]:
    draft = within / f".{uuid.uuid4().hex[:12]}.partial"
    try:
        within.mkdir(parents=True, exist_ok=True)
        yield draft
    except OSError as error:
        raise WorkbenchError(f"Cannot write {path}: {reason(error)}.") from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        with suppress(OSError):
            draft.unlink()
