"""Saving a document as a project, and opening it again."""

import hashlib
import json
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from workbench.audio.recording import Recording
from workbench.core.errors import WorkbenchError
from workbench.core.files import display_name, write_text
from workbench.core.progress import Progress, no_progress, portion
from workbench.core.version import VERSION
from workbench.core.versions import parse_json, refuse_newer_json
from workbench.document.navigation import within
from workbench.document.snapshot import Snapshot
from workbench.document.work import NamedSeparation, Work
from workbench.pictures.display import COLOUR_MAPS, WINDOW_SIZES, DisplaySettings
from workbench.pictures.region import Region
from workbench.project import EXTENSION, measurements, separations
from workbench.project.data import DataFolder
from workbench.project.finding import RecordingEntry
from workbench.project.schema import FORMAT_VERSION, MOST_BYTES, KeptEntry, ProjectFile
from workbench.project.upgrade import upgrade
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.storage.recipe import RecipeEntry
from workbench.tables.text import read_text


class SaveConflict(WorkbenchError):
    """Another window or computer has saved the project since this one read it."""


@dataclass(frozen=True)
class Project:
    """`files` are those of the `data` folder that it uses. `revision` is a hash of its file."""

    snapshot: Snapshot
    fingerprint: str
    data: Path
    files: frozenset[str]
    revision: str


def save_project(
    path: Path,
    snapshot: Snapshot,
    fingerprint: str,
    *,
    based_on: str | None = None,
    borrowing: Sequence[Path] = (),
    sparing: Collection[str] = (),
    prune: bool = True,
    progress: Progress = no_progress,
) -> Project:
    """The data comes first and the file last, so that a kill leaves the earlier project whole.

    Raises `SaveConflict` if the file is no longer the revision that the work is `based_on`.
    What the folders in `borrowing` hold is not written again. With `prune`, data that is no
    longer used is removed, except the files in `sparing`, which undo may still need.
    """
    recording, work = snapshot.channel.recording, snapshot.work
    if path.absolute() in recording.files:
        raise WorkbenchError(f"{path.name} is the recording itself. Choose another name.")
    refuse_newer_json(path, FORMAT_VERSION)
    _refuse_conflict(path, based_on)
    folder = _own_folder(path)
    data, entries = DataFolder(folder, borrowing), []
    for index, kept in enumerate(work.separations):
        step = portion(progress, index / len(work.separations), (index + 1) / len(work.separations))
        step(0)
        excerpt = kept.separation.excerpt
        entries.append(
            KeptEntry(
                name=kept.name,
                channel=excerpt.channel.number,
                excerpt=Region(excerpt.start, excerpt.stop, *excerpt.band),
                separation=separations.store(kept.separation, data, step),
            )
        )
    file = ProjectFile(
        format_version=3,
        workbench_version=VERSION,
        recording=RecordingEntry.of(recording, fingerprint, path),
        data=folder.name,
        channel=snapshot.channel.number,
        view=snapshot.view,
        look=snapshot.display,
        selected=snapshot.selected,
        playhead=snapshot.playhead,
        calibration_db=snapshot.calibration,
        response=snapshot.response,
        clock=snapshot.clock,
        recipe=RecipeEntry.from_recipe(snapshot.recipe),
        separations=entries,
        current=work.current,
        selections=work.selections,
        measurements=work.measurements
        and measurements.store(work.measurements, work.separations, data),
        edits=dict(work.edits),
    )
    text = file.model_dump_json() + "\n"
    _refuse_conflict(path, based_on)  # again, since storing the data can take minutes
    write_text(path, text)
    if prune and not _has_dependants(path):
        data.prune(sparing)
    revision = hashlib.sha256(text.encode()).hexdigest()
    return Project(snapshot, fingerprint, folder, frozenset(data.used), revision)


def open_project(
    path: Path, *, recording: Path | None = None, borrowing: Sequence[Path] = ()
) -> Project:
    """Load a project. `recording` gives the recording's new path, if it has moved."""

    def upgraded(content: dict[str, Any]) -> dict[str, Any]:
        return upgrade(content, _data_of(path, content["data"], borrowing).load)

    revision, text = _revision(path), read_text(path, MOST_BYTES)
    file = parse_json(ProjectFile, text, path, FORMAT_VERSION, "project file", upgraded)
    found = file.recording.find(path, recording)
    data = _data_of(path, file.data, borrowing)
    whole = Region(0, found.frames, 0.0, found.rate / 2)
    kept = tuple(
        NamedSeparation(
            entry.name, separations.load(entry.separation, _excerpt(entry, found), data)
        )
        for entry in file.separations
    )
    entry, edits = file.measurements, file.edits
    measured = measurements.load(entry, found, kept, data, edits) if entry else None
    snapshot = Snapshot(
        channel=found.channel(file.channel),
        view=within(file.view, whole),
        display=_usable(file.look),
        selected=file.selected if file.selected and _lies_in(file.selected, found) else None,
        playhead=min(max(file.playhead, 0), found.frames),
        calibration=file.calibration_db,
        response=file.response,
        clock=file.clock,
        recipe=file.recipe.recipe(),
        work=Work(kept, max(min(file.current, len(kept) - 1), 0), file.selections, measured, edits),
    )
    return Project(
        snapshot, file.recording.fingerprint, data.folder, frozenset(data.used), revision
    )


def _data_of(path: Path, name: str, borrowing: Sequence[Path]) -> DataFolder:
    """The project's own folder comes first: in a copy, `name` is still that of the original's."""
    own, named = _own_folder(path), path.parent / PureWindowsPath(name).name
    return DataFolder(own if own.is_dir() else named, [named, *borrowing])


def _own_folder(path: Path) -> Path:
    return path.with_name(f"{display_name(path)}-data")


def _revision(path: Path) -> str:
    """The SHA-256 of the file, or "" if there is none."""
    with suppress(OSError):
        return hashlib.sha256(path.read_bytes()).hexdigest()
    return ""


def _refuse_conflict(path: Path, based_on: str | None) -> None:
    if based_on and _revision(path) not in ("", based_on):
        raise SaveConflict(
            f"{display_name(path)} has been saved elsewhere since you opened it. "
            "Save your work under another name, so that both are kept."
        )


def _has_dependants(path: Path) -> bool:
    """Whether a copy of the project file, made without its data, reads this one's folder."""
    for other in path.parent.glob(f"*{EXTENSION}"):
        with suppress(OSError, ValueError, LookupError, TypeError):
            alone = other != path and not _own_folder(other).is_dir()
            if alone and json.loads(other.read_bytes())["data"] == _own_folder(path).name:
                return True
    return False


def _excerpt(entry: KeptEntry, recording: Recording) -> Excerpt:
    frame, channel = entry.excerpt, recording.channel(entry.channel)
    if not _lies_in(frame, recording):
        raise WorkbenchError(f"The project is damaged: “{entry.name}” lies outside the recording.")
    return Excerpt(channel, channel, frame.start, frame.stop, (frame.low, frame.high))


def _lies_in(frame: Region, recording: Recording) -> bool:
    return 0 <= frame.start < frame.stop <= recording.frames and 0 <= frame.low <= frame.high


def _usable(look: DisplaySettings) -> DisplaySettings:
    """Invalid display settings fall back to the defaults, so that the project still opens."""
    known = look.window in WINDOW_SIZES and look.colours in COLOUR_MAPS
    if known and 4 <= look.q <= 128 and look.contrast > 0:
        return look
    return replace(DisplaySettings(), floor=look.floor, ceiling=look.ceiling, flat=look.flat)
