"""When the totals of an archive are due, and putting them in place so that a kill does no harm."""

import csv
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from workbench.archive.copies import find_copies
from workbench.archive.drafts import drafts_folder, publish
from workbench.archive.report import Report, Status, Watch
from workbench.archive.totals.tables import NAMES, write_totals
from workbench.core.files import display_name
from workbench.measuring.export import RECORD_NAME
from workbench.tables.writing import cell, uncell

_FILES, *_TABLES, _PLOT = NAMES
_SOURCES = RECORD_NAME, "whistles.csv", "clicks.csv", "trains.csv"
_IS_A_COPY = "Left out of the totals, as a copy of "
_COPIES_NAMED = 10


def add_up(out: Path, report: Report, watch: Watch) -> list[str]:
    """Bring the totals up to date with the measurements in `report`. Returns notices."""
    measured = report.done + report.skipped
    folders = {_name(one.file, one.folder, out): one.folder for one in measured if one.folder}
    failures = {
        _name(one.file, one.folder, out): " ".join(one.messages)
        for one in report.failed
        if one.folder
    }
    if not folders:
        return []
    if not report.done:  # then no recording need be opened to tell the copies again
        copies = {name: problem for name, problem in _listed_copies(out) if name in folders}
        if _are_current(out, _without(folders, copies), [*failures, *copies]):
            return _on_copies(copies)
    if report.conflicting and (out / _FILES).is_file():
        return ["The totals stay as they were, since some results are in conflict."]
    names = {one.file: _name(one.file, one.folder, out) for one in measured if one.folder}
    copies = {
        names[copy]: f"{_IS_A_COPY}{names[best]}." for copy, best in find_copies(measured).items()
    }
    folders, failures = _without(folders, copies), failures | copies

    def progress(share: float) -> None:
        watch(Status("Adding up", round(share * len(folders)), len(folders), share))

    with drafts_folder(out) as drafts:
        draft = drafts / "totals"
        for name in NAMES:
            if (out / name).is_dir():  # a recording's results, to which the table gives way
                (draft / name).mkdir(parents=True)
        notices = write_totals(draft, folders.items(), progress, failures.items())
        written = {*NAMES, *(path.name for path in draft.iterdir())}
        # The plot comes first, because its absence alone does not show that anything is missing.
        publish(draft, out, [out / name for name in written if (out / name).is_file()], _PLOT)
    return [*_on_copies(copies), *notices]


def _without(folders: Mapping[str, Path], copies: Mapping[str, str]) -> dict[str, Path]:
    return {name: folder for name, folder in folders.items() if name not in copies}


def _listed_copies(out: Path) -> list[tuple[str, str]]:
    """The name and the `problem` of each file that the totals in `out` leave out as a copy."""
    with (
        suppress(OSError, ValueError, csv.Error),
        (out / _FILES).open(encoding="utf-8-sig", newline="") as file,
    ):
        rows = [(row.get("file") or "", row.get("problem") or "") for row in csv.DictReader(file)]
        return [(uncell(name), problem) for name, problem in rows if problem.startswith(_IS_A_COPY)]
    return []


def _on_copies(copies: Mapping[str, str]) -> list[str]:
    notices = [f"{name}: {problem}" for name, problem in copies.items()]
    if more := notices[_COPIES_NAMED:]:
        return [*notices[:_COPIES_NAMED], f"{_FILES} names {len(more):,} more copies."]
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
