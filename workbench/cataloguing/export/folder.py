"""Exporting a catalogue: all its files into one folder."""

from contextlib import suppress
from pathlib import Path

from workbench.cataloguing.catalogued import Catalogued
from workbench.cataloguing.export import clips as clip_files
from workbench.cataloguing.export import tables
from workbench.cataloguing.export.plate import write_plate
from workbench.cataloguing.storage.portable import FILE_NAME, FORMAT_VERSION, write_types
from workbench.core.errors import WorkbenchError
from workbench.core.files import atomic_folder, safe_names
from workbench.core.progress import Progress, no_progress, portion
from workbench.core.result_folders import ResultFolder, matching
from workbench.tables.writing import write_csv

_OWN_FILES = (
    *(FILE_NAME, "types.csv", "type-summary.csv", "plate.pdf", "plate.png", "plate-[0-9]*.png"),
    *("raven/*.types.selections.txt", *(f"clips/{one}" for one in clip_files.PATTERNS)),
)


class CatalogueExists(WorkbenchError):
    """The folder holds an earlier catalogue, and overwriting was not asked for."""


CATALOGUE_FOLDER = ResultFolder(
    FILE_NAME, "a catalogue", CatalogueExists, matching(*_OWN_FILES), FORMAT_VERSION
)


def export_catalogue(
    found: Catalogued,
    folder: Path,
    *,
    clips: bool = False,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> list[str]:
    """Write all the files or none. Returns why any of the `clips` could not be made."""
    outdated = CATALOGUE_FOLDER.files_to_replace(folder, overwrite=overwrite)
    share = 0.2 if clips else 1
    # The end of a name tells recordings apart, since that is where the time is.
    names = (file.folder or Path(file.recording).stem for file in found.deployment.files)
    stems, missing = safe_names(name[-60:] for name in names), []
    with atomic_folder(folder, outdated) as draft:
        write_csv(draft / "types.csv", tables.WHISTLE_COLUMNS, tables.whistle_rows(found))
        write_csv(draft / "type-summary.csv", tables.TYPE_COLUMNS, tables.type_rows(found))
        write_types(draft / FILE_NAME, found.portable_types())
        for place, text in tables.raven_tables(found):
            progress(0.2 * share * place / len(stems))
            (draft / "raven").mkdir(exist_ok=True)
            (draft / f"raven/{stems[place]}.types.selections.txt").write_bytes(text.encode())
        write_plate(draft, found, portion(progress, 0.2 * share, share))
        if clips:
            missing = clip_files.write_clips(
                draft / "clips", found, stems, portion(progress, share, 1)
            )
    for emptied in sorted({file.parent for file in outdated} - {folder}, reverse=True):
        with suppress(OSError):  # it is in use again, or holds files of the user's own
            emptied.rmdir()
    return missing
