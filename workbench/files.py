"""Writing that leaves either the whole result or none of it."""

import os
import re
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from workbench.errors import WorkbenchError, reason

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def resource(name: str) -> Path:
    """A file that ships with the product: inside the package once installed, else beside it."""
    package = Path(__file__).parent
    installed = package / "resources"
    return (installed if installed.is_dir() else package.parent / "resources") / name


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
    with _draft_of(path) as draft:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)


@contextmanager
def atomic_folder(path: Path) -> Iterator[Path]:
    """Yield an empty folder to fill, which replaces `path` only if the block succeeds."""
    with _draft_of(path) as draft:
        draft.mkdir()
        yield draft
        replaced = draft.with_suffix(".old")
        if path.exists():
            path.rename(replaced)
        try:
            draft.rename(path)
        except OSError:
            if replaced.exists():
                replaced.rename(path)
            raise
        shutil.rmtree(replaced, ignore_errors=True)


def write_text(path: Path, text: str) -> None:
    with atomic_file(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    draft = path.with_name(f".{uuid.uuid4().hex[:12]}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
    except OSError as error:
        raise WorkbenchError(f"Cannot write {path}: {reason(error)}.") from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        with suppress(OSError):
            draft.unlink()
