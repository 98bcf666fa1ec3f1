"""Saving a separation: a WAV file for each stem, and the record of how they were made."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from workbench.audio.recording import Recording
from workbench.audio.writing import write_wavs
from workbench.core.errors import WorkbenchError, reason
from workbench.core.files import atomic_folder, safe_names
from workbench.core.progress import Progress, no_progress, portion
from workbench.core.result_folders import ResultFolder
from workbench.separation.model.result import Separation
from workbench.separation.model.tracks import stem_tracks, write_tracks
from workbench.separation.storage.components import FOLDER, write_components
from workbench.separation.storage.record import RECORD_NAME, Record, read_record


class ResultsExist(WorkbenchError):
    """The folder holds an earlier separation, and overwriting was not asked for."""


def save_stems(
    separation: Separation,
    folder: str | Path,
    *,
    overwrite: bool = False,
    components: bool = False,
    progress: Progress = no_progress,
    extra: Callable[[Path], None] | None = None,
) -> Path:
    """Write the stems and `separation.json` into `folder`, all or none, and return the folder.

    `overwrite` replaces the files of an earlier separation there, and never any other file.
    `components` adds a file for each component, and their table.
    `extra` is given the draft of the folder, to add files such as a figure.
    """
    folder, excerpt, stems = Path(folder), separation.excerpt, separation.stems
    outdated = files_to_replace(folder, excerpt.channel.recording, overwrite=overwrite)
    files = [f"{name}.wav" for name in safe_names(stem.name for stem in stems)]
    share = 0.5 if components else 1
    with atomic_folder(folder, replacing=outdated) as draft:
        sounds = {draft / file: stem.sound for stem, file in zip(stems, files, strict=True)}
        write_wavs(sounds, excerpt.start, excerpt.stop, portion(progress, 0, share))
        written = set(draft.iterdir())
        if stem_tracks(separation):
            write_tracks(draft / "tracks.csv", separation)
        if components:
            write_components(draft, separation, portion(progress, share, 1))
        if extra:
            extra(draft)
        added = set(draft.rglob("*")) - written
        attachments = sorted(path.relative_to(draft).as_posix() for path in added if path.is_file())
        text = Record.describing(separation, files, attachments).model_dump_json(indent=2)
        (draft / RECORD_NAME).write_text(text + "\n", encoding="utf-8", newline="")
    if outdated:
        with suppress(OSError):  # it is in use again, or holds files of the user's own
            (folder / FOLDER).rmdir()
    return folder


def files_to_replace(folder: Path, recording: Recording, *, overwrite: bool) -> list[Path]:
    """The files of the separation already in `folder`, none of which may be the recording."""
    try:
        files = _FOLDER.files_to_replace(folder, overwrite=overwrite)
        holds_recording = any(map(recording.is_stored_in, files))
    except OSError as error:
        raise WorkbenchError(f"Cannot replace the stems in {folder}: {reason(error)}.") from error
    if holds_recording:
        raise WorkbenchError(
            f"Overwriting {folder} would replace {recording.path.name}, the recording itself. "
            "Choose another folder."
        )
    return files


def _listed_files(folder: Path) -> list[Path]:
    try:
        listed = read_record(folder / RECORD_NAME).files
    except WorkbenchError as error:
        raise type(error)(
            f"{error} It is not clear which files to replace, so choose another folder."
        ) from error
    # A record can be edited, so it only picks among the files that are really in the folder.
    return [folder / name for name in listed if _is_own(name)]


_FOLDER = ResultFolder(RECORD_NAME, "a separation", ResultsExist, _listed_files)


def _is_own(name: str) -> bool:
    """Whether a listed file lies in the folder itself, or in that of the components."""
    name = name.removeprefix(f"{FOLDER}/")
    return Path(name).name == name
