"""Results are made in a hidden folder of the run's own, and moved into place once whole.

Only the process that leads the run moves them, so a worker may die at any moment.
"""

import filecmp
import os
import shutil
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from workbench.core.errors import WorkbenchError, reason
from workbench.core.files import file_lock, move_all

_LOCK, _LOCK_WORKS = "lock", "lock-works"
_DRAFTS = f".{'[0-9a-f]' * 12}.partial"
_ABANDONED_AFTER = 24 * 3600  # seconds, for a draft that has no lock to tell by


@contextmanager
def drafts_folder(out: Path) -> Iterator[Path]:
    """It is locked while the run lives. The system lifts the lock however the run ends."""
    folder = out / f".{uuid.uuid4().hex[:12]}.partial"
    with ExitStack() as stack:
        stack.callback(_discard, folder)
        try:
            folder.mkdir(parents=True)
            with suppress(OSError):  # Some drives have no locks.
                stack.enter_context(file_lock(folder / _LOCK))
                (folder / _LOCK_WORKS).touch()
        except OSError as error:
            raise WorkbenchError(f"Cannot write {out}: {reason(error)}.") from error
        yield folder


def sweep(out: Path) -> None:
    """Clear away what killed runs have left, and nothing of a run that is still going."""
    with suppress(OSError):
        for draft in list(out.glob(_DRAFTS)):
            with suppress(OSError):
                if _is_abandoned(draft):
                    _discard(draft)


def publish(draft: Path, folder: Path, outdated: Sequence[Path], record_name: str) -> None:
    """Put the files of `draft` in `folder`, in place of the `outdated` and of no others."""
    aside = draft.with_suffix(".old")
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        if not os.path.lexists(folder):
            move_all([(draft, folder)])
            return
        outdated = list({*outdated, *_already_there(draft, folder)})
        if _holds_only(folder, outdated):
            way_back = os.path.relpath(folder, draft.parent)
            draft.with_suffix(".place").write_bytes(os.fsencode(way_back))
            move_all([(folder, aside), (draft, folder)])
        else:
            move_all(_file_by_file(draft, folder, outdated, record_name))
    except OSError as error:
        raise WorkbenchError(f"Cannot write {folder}: {reason(error)}.") from error
    shutil.rmtree(aside, ignore_errors=True)


def _already_there(draft: Path, folder: Path) -> list[Path]:
    """Files with the very bytes of the new ones, as when only their record was lost."""
    names = [os.path.relpath(file, draft) for file in draft.rglob("*")]
    same, _, _ = filecmp.cmpfiles(draft, folder, names, shallow=False)
    return [folder / name for name in same]


def _holds_only(folder: Path, files: Sequence[Path]) -> bool:
    """Whether the folder can be exchanged as a whole."""
    if folder.is_symlink() or not folder.is_dir() or folder.samefile(Path.cwd()):
        return False
    own = {*files, *(file.parent for file in files)}
    return all(path in own for path in folder.rglob("*"))


def _file_by_file(
    draft: Path, folder: Path, outdated: Sequence[Path], record_name: str
) -> list[tuple[Path, Path]]:
    """The old record leaves last and the new one comes first.

    So whenever this is cut short, the next run sees from the record that files are missing.
    """
    leaving = sorted(outdated, key=lambda file: file.name == record_name)
    coming = sorted(filter(Path.is_file, draft.rglob("*")), key=lambda f: f.name != record_name)
    aside = draft.with_suffix(".old")
    return [
        *((file, aside / file.relative_to(folder)) for file in leaving),
        *((file, folder / file.relative_to(draft)) for file in coming),
    ]


def _discard(drafts: Path) -> None:
    """A result that had made way for one that never came goes back first."""
    with suppress(OSError):
        if drafts.is_file():
            drafts.unlink()
        for note in drafts.glob("*.place"):
            folder = Path(os.path.normpath(drafts / os.fsdecode(note.read_bytes())))
            unfinished = note.with_suffix("").exists() and note.with_suffix(".old").exists()
            if unfinished and not os.path.lexists(folder):
                note.with_suffix(".old").rename(folder)
        # The lock goes last, so that a sweep that is itself killed can be taken up again.
        for inner in list(drafts.iterdir()):
            if inner.is_dir():
                shutil.rmtree(inner, ignore_errors=True)
            elif inner.name not in (_LOCK, _LOCK_WORKS):
                inner.unlink()
        shutil.rmtree(drafts, ignore_errors=True)


def _is_abandoned(draft: Path) -> bool:
    """Raises `OSError` if the draft's run still holds its lock."""
    if (draft / _LOCK_WORKS).exists():
        with file_lock(draft / _LOCK):
            return True
    return time.time() - draft.stat().st_mtime > _ABANDONED_AFTER
