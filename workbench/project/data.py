"""The folder beside a project file. Each file in it is named by a key, and is written once.

A separation's components are stored, not recomputed, so that they outlast changes to the methods.
Of a method that finds calls, the calls and the two stems that they are extracted from are stored.
"""

import hashlib
import json
import os
import re
import zipfile
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from workbench.audio.sound import Sound
from workbench.audio.stored import Stored
from workbench.calls.packing import Get, Put
from workbench.core.errors import WorkbenchError, reason
from workbench.core.files import atomic_file
from workbench.core.progress import Progress, no_progress
from workbench.core.versions import refuse_newer
from workbench.project.upgrade import upgrade_archive

_OURS = re.compile(r"[0-9a-f]{32}(\.npz|-\d+\.f32)")
_VERSION = 3


class DataFolder:
    """Reads from its own folder or from `others`, and writes what none of them has."""

    def __init__(self, folder: Path, others: Sequence[Path] = ()) -> None:
        self.folder, self._others = folder, others
        self.used: set[str] = set()

    def store(self, describe: Callable[[Put], object], key: str | None = None) -> str:
        """Write JSON and its arrays as one archive, and return its key: by default a digest."""
        if key and self._find(f"{key}.npz"):
            return key
        arrays: dict[str, Any] = {}

        def put(value: Any) -> Any:
            if isinstance(value, np.ndarray):
                arrays[name := f"array{len(arrays)}"] = np.ascontiguousarray(value)
                return name
            if isinstance(value, np.generic):
                return value.item()
            if isinstance(value, frozenset):
                return sorted(value)
            if is_dataclass(value):
                return vars(value)
            return None if value is None else dict(value)

        text = json.dumps({"format_version": _VERSION, "content": describe(put)}, default=put)
        arrays["description"] = np.frombuffer(text.encode(), np.uint8)
        key = key or hashlib.sha256(b"".join(a.tobytes() for a in arrays.values())).hexdigest()[:32]
        if not self._find(f"{key}.npz"):
            with atomic_file(self.folder / f"{key}.npz") as draft, draft.open("wb") as file:
                np.savez(file, **arrays)
        return key

    @contextmanager
    def load(self, key: str) -> Iterator[tuple[Any, Get]]:
        path = self._needed(f"{key}.npz")
        try:
            with path.open("rb") as file, np.load(file) as archive:
                description = json.loads(archive["description"].tobytes())
                refuse_newer(path, description["format_version"], _VERSION)

                def get(name: Any) -> Any:
                    return archive[name] if isinstance(name, str) else name

                content, is_old = description["content"], description["format_version"] < _VERSION
                yield upgrade_archive(content, get) if is_old else content, get
        except OSError as error:
            raise WorkbenchError(f"Cannot read {path}: {reason(error)}.") from error
        except (ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile) as error:
            raise WorkbenchError(f"{path} is damaged.") from error

    def store_sound(self, name: str, sound: Sound, progress: Progress = no_progress) -> None:
        """Write a sound that is too long for memory, as bare little-endian floats."""
        if self._find(name):
            return
        with atomic_file(self.folder / name) as draft:
            if isinstance(sound, Stored) and _size(sound.path) == 4 * (sound.stop - sound.start):
                with suppress(OSError):  # A link costs nothing, but only works within one drive.
                    draft.hardlink_to(sound.path)
                    return
            with draft.open("wb") as file:
                for chunk in sound.chunks(sound.start, sound.stop):
                    file.write(chunk.astype("<f4", copy=False).data)
                    progress(file.tell() / 4 / (sound.stop - sound.start))

    def load_sound(self, name: str, rate: int, start: int, frames: int) -> Sound:
        path = self._needed(name)
        if _size(path) != 4 * frames:
            raise WorkbenchError(f"{path} is damaged: it is not as long as it was.")
        return Stored(path, rate, start, frames)

    def prune(self, sparing: Collection[str] = ()) -> None:
        """Remove our own files that were neither stored nor loaded through this object."""
        with suppress(OSError):
            for path in self.folder.iterdir():
                if _OURS.fullmatch(path.name) and path.name not in {*self.used, *sparing}:
                    path.unlink()

    def _find(self, name: str) -> Path | None:
        self.used.add(name)
        paths = (folder / name for folder in (self.folder, *self._others))
        return next(filter(os.path.isfile, paths), None)

    def _needed(self, name: str) -> Path:
        if path := self._find(name):
            return path
        raise WorkbenchError(
            f"The project's separations are missing from {self.folder}. "
            "Copy that folder along with the project file."
        )


def _size(path: Path) -> int | None:
    with suppress(OSError):
        return path.stat().st_size
    return None
