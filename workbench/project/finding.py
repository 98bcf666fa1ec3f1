"""Finding a project's recording again, and telling it from another of the same name."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Self

from workbench.audio.channel_files import open_stored, stored_names
from workbench.audio.recording import Recording
from workbench.core.errors import WorkbenchError, reason
from workbench.core.versions import Entry

_PROBES = 32
_PROBE_BYTES = 1 << 18


class RecordingNotFound(WorkbenchError):
    """The recording has moved or changed, so the user is asked where it is."""


class RecordingEntry(Entry):
    """`relative` is from the project's folder, with forward slashes. `files` hold the channels."""

    path: str
    relative: str | None
    fingerprint: str
    files: tuple[str, ...] = ()

    @classmethod
    def of(cls, recording: Recording, mark: str, project: Path) -> Self:
        relative = None
        with suppress(ValueError):  # on another Windows drive
            relative = _as_text(Path(os.path.relpath(recording.path, project.parent)))
        files = tuple(stored_names(recording))
        return cls(path=_as_text(recording.path), relative=relative, fingerprint=mark, files=files)

    def find(self, project: Path, hint: Path | None = None) -> Recording:
        """Open it at `hint`; or else at its relative path, beside the project, or its old path."""
        name = PureWindowsPath(self.path).name
        usual = [project.parent / (self.relative or name), project.parent / name, Path(self.path)]
        present = [place for place in ([hint] if hint else usual) if os.path.isfile(place)]  # noqa: PTH113 - never raises
        for place in present:
            if fingerprint(place) == self.fingerprint:
                return open_stored(place, self.files)
        if present:
            raise RecordingNotFound(
                f"{present[0]} is not the recording that {project.name} was made from: its "
                "contents differ."
            )
        raise RecordingNotFound(f"{project.name} needs the recording {name}, which has moved.")


def fingerprint(path: Path) -> str:
    """A SHA-256 of the file's size and of 8 MB spread over it, which is quick for any size."""
    try:
        with path.open("rb") as file:
            size = file.seek(0, os.SEEK_END)
            digest = hashlib.sha256(str(size).encode())
            for probe in range(_PROBES):
                file.seek(max(size - _PROBE_BYTES, 0) * probe // (_PROBES - 1))
                digest.update(file.read(_PROBE_BYTES))
    except OSError as error:
        raise WorkbenchError(f"Cannot read {path}: {reason(error)}.") from error
    return digest.hexdigest()


def _as_text(path: Path) -> str:
    return os.fsencode(path.as_posix()).decode(errors="replace")
