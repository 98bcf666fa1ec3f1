"""Finding the recordings that results were made from, wherever either has been moved."""

import json
import os
import threading
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath, PureWindowsPath

from psygnal import Signal

from workbench.audio.channel_files import open_stored
from workbench.audio.recording import EXTENSIONS, Recording, open_recording
from workbench.core.errors import WorkbenchError
from workbench.measuring.record import MeasuredFile
from workbench.store.database import Store

_SETTING = "recordings"
_NEAR_ENTRIES = 30_000  # files and folders that are looked at beside the results, unasked
_ASKED_ENTRIES = 1_000_000  # and in a folder that the user names


class RecordingMissing(WorkbenchError):
    """A measured recording was not found. The user can then name its folder."""


class RecordingFinder:
    """Looks in the folders that the user named, where a recording was, and near the results.

    A file must have the recording's name, size and checksum. Summing a large file takes seconds,
    so it is left out while the file's size and time are those at which it last passed. May be used
    from several threads.
    """

    moved = Signal()
    """There is a new folder to look in."""

    def __init__(self, results: Path, store: Store) -> None:
        self._results, self._store = results, store
        self._folders: list[Path] = []
        with suppress(WorkbenchError, ValueError, TypeError):
            self._folders = [results / one for one in json.loads(store.setting(_SETTING) or "[]")]
        self._listings: dict[Path, dict[str, list[Path]]] = {}
        self._found: dict[str, Path] = {}
        self._lock = threading.Lock()

    def open(self, file: MeasuredFile) -> Recording:
        """Raises `RecordingMissing`."""
        with self._lock:
            path = self._found[file.folder] = self._find(file)
        return open_stored(path, file.files)

    def look_in(self, folder: Path) -> None:
        """Search this folder first from now on, and remember it beside the results."""
        folder = folder.absolute()
        with self._lock:
            self._folders = list(dict.fromkeys([folder, *self._folders]))
            self._listings.clear()
        places = [str(one) for one in self._folders]
        with suppress(ValueError):  # on another Windows drive
            places.insert(0, Path(os.path.relpath(folder, self._results)).as_posix())
        with suppress(WorkbenchError):  # the results may be read-only
            self._store.set_setting(_SETTING, json.dumps(places[:8]))
        self.moved.emit()

    def _find(self, file: MeasuredFile) -> Path:
        other = None
        for path in self._candidates(file):
            with suppress(OSError, WorkbenchError):
                status, other = path.stat(), other or (path if path.exists() else None)
                if file.size in (0, status.st_size) and self._is_same(path, status, file):
                    return path
        if other:
            raise RecordingMissing(
                f"{other} is not the recording measured as {file.name}: its contents differ."
            )
        raise RecordingMissing(f"The recording {file.name} was not found.")

    def _is_same(self, path: Path, status: os.stat_result, file: MeasuredFile) -> bool:
        stamp, setting = f"{status.st_size} {status.st_mtime_ns}", f"seen {file.sha256}"
        if stamp == f"{file.size} {file.modified_ns}" or stamp == self._store.setting(setting):
            return True
        if same := open_recording(path).checksum == file.sha256:
            with suppress(WorkbenchError):
                self._store.set_setting(setting, stamp)
        return same

    def _candidates(self, file: MeasuredFile) -> Iterator[Path]:
        """The cheap guesses come first."""
        yield from filter(None, [self._found.get(file.folder)])
        within = PurePosixPath(file.name).with_name(Path(file.recording).name or "_")
        yield from (Path(os.path.normpath(folder / within)) for folder in self._folders)
        yield from [Path(file.path)] * bool(file.path)
        tail = PureWindowsPath(file.path).parts[1:][-len(within.parts) - 3 :]
        for base in (self._results, *self._results.parents[:3]):
            yield base / within
            yield from (base.joinpath(*tail[first:]) for first in range(len(tail)))
        searched = [(folder, _ASKED_ENTRIES) for folder in self._folders]
        for folder, most in [*searched, (self._results.parent, _NEAR_ENTRIES)]:
            if folder not in self._listings:
                self._listings[folder] = _sound_files(folder, most, self._results)
            yield from self._listings[folder].get(file.recording.casefold(), ())


def _sound_files(root: Path, most: int, results: Path) -> dict[str, list[Path]]:
    """By name, breadth first, among the first `most` entries outside the results."""
    found, waiting = defaultdict[str, list[Path]](list), deque([os.path.normpath(root)])
    while waiting and most > 0:
        with suppress(OSError), os.scandir(waiting.popleft()) as entries:
            for entry in entries:
                most -= 1
                if entry.is_dir(follow_symlinks=False):
                    if entry.name[0] != "." and entry.path != str(results):
                        waiting.append(entry.path)
                elif entry.name.lower().endswith(EXTENSIONS):
                    found[entry.name.casefold()].append(Path(entry.path))
    return found
