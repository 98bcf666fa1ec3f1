"""When the totals of an archive are due, and putting them in place so that a kill does no harm."""

import csv
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from workbench.archive.drafts import drafts_folder, publish
from workbench.archive.report import Report, Status, Watch
from workbench.archive.totals.tables import NAMES, write_totals
from workbench.core.files import display_name
from workbench.measuring.export import RECORD_NAME
from workbench.tables.writing import cell

_FILES, *_TABLES, _PLOT = NAMES
_SOURCES = RECORD_NAME, "whistles.csv", "clicks.csv", "trains.csv"


def add_up(out: Path, report: Report, watch: Watch) -> list[str]:
    """Bring the totals up to date with the measurements in `report`. Returns notices."""
    measured = report.done + report.skipped
    folders = {_name(one.file, one.folder, out): one.folder for one in measured if one.folder}
    failures = {
        _name(one.file, one.folder, out): " ".join(one.messages)
        for one in report.failed
        if one.folder
    }
    if not folders or (not report.done and _are_current(out, folders, failures)):
        return []
    if report.conflicting and (out / _FILES).is_file():
        return ["The totals stay as they were, since some results are in conflict."]

    def progress(share: float) -> None:
        watch(Status("Adding up", round(share * len(folders)), len(folders), share))

    with drafts_folder(out) as drafts:
        draft = drafts / "totals"
        for name in NAMES:
            if (out / name).is_dir():  # a recording's results, to which the table gives way
                (draft / name).mkdir(parents=True)
        notices = write_totals(draft, folders.items(), progress, failures.items())
        names = {*NAMES, *(path.name for path in draft.iterdir())}
        # The plot comes first, because its absence alone does not show that anything is missing.
        publish(draft, out, [out / name for name in names if (out / name).is_file()], _PLOT)
    return notices


def _name(file: Path, folder: Path, out: Path) -> str:
    """The recording's path within the archive, with its number if it needed one."""
    numbered = folder.name.startswith(f"{file.name} (")
    path = folder.relative_to(out).with_name(folder.name if numbered else file.name)
    return "/".join(display_name(Path(part)) for part in path.parts)


def _are_current(out: Path, folders: Mapping[str, Path], failures: Iterable[str]) -> bool:
    """Whether the totals are of these recordings, and newer than all their tables."""
    with suppress(OSError, ValueError, csv.Error):
        made = min((out / name).stat().st_mtime_ns for name in (_FILES, *_TABLES))
        with (out / _FILES).open(encoding="utf-8-sig", newline="") as file:
            listed = {row.get("file"): bool(row.get("problem")) for row in csv.DictReader(file)}
        expected = {cell(name): name not in folders for name in (*folders, *failures)}
        sources = (folder / name for folder in folders.values() for name in _SOURCES)
        return listed == expected and all(source.stat().st_mtime_ns <= made for source in sources)
    return False
