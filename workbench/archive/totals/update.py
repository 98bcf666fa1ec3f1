"""When the totals of an archive are due, and putting them in place so that a kill does no harm."""

import csv
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from workbench.archive.copies import find_copies
from workbench.archive.drafts import drafts_folder, publish
from workbench.archive.report import Report, Status, Watch
from workbench.archive.totals.reviewed import (
    PRECISION_NAME,
    UNMATCHED_NAME,
    amended_folders,
    write_review_tables,
)
from workbench.archive.totals.tables import NAMES, write_totals
from workbench.core.errors import WorkbenchError
from workbench.core.files import display_name
from workbench.core.progress import Progress, no_progress, portion
from workbench.measuring.export import RECORD_NAME
from workbench.review.deployment import open_deployment
from workbench.review.results.files import IS_A_COPY, listed_problems
from workbench.review.results.index import CACHED_FROM, read_index
from workbench.review.verdicts.store import TOTALS_REVISION, Store
from workbench.tables.writing import cell

DETECTORS_FOLDER = "detector-totals"

_FILES, *_TABLES, _PLOT = NAMES
_SOURCES = RECORD_NAME, "whistles.csv", "clicks.csv", "trains.csv"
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
        listed = listed_problems(out).items()
        copies = {
            name: why for name, why in listed if name in folders and why.startswith(IS_A_COPY)
        }
        current = _are_current(out, _without(folders, copies), [*failures, *copies])
        if current and not Store(out).is_ahead_of_totals():
            return _on_copies(copies)
    if report.conflicting and (out / _FILES).is_file():
        return ["The totals stay as they were, since some results are in conflict."]
    names = {one.file: _name(one.file, one.folder, out) for one in measured if one.folder}
    copies = {
        names[copy]: f"{IS_A_COPY}{names[best]}." for copy, best in find_copies(measured).items()
    }
    folders, failures = _without(folders, copies), failures | copies

    def progress(share: float) -> None:
        watch(Status("Adding up", round(share * len(folders)), len(folders), share))

    notices = _write(out, folders, failures, progress)
    if len(folders) >= CACHED_FROM:
        with suppress(WorkbenchError):  # too many to review
            read_index(out)  # which leaves its cache, so that a review opens at once
    return [*_on_copies(copies), *notices]


def follow_verdicts(out: Path, progress: Progress = no_progress) -> list[str]:
    """Write the totals of all the results in `out` again, as its review leaves them."""
    index = read_index(out)
    folders = {file.name: out / file.folder for file in index.files}
    failures = {name: why for name, why in listed_problems(out).items() if name not in folders}
    return _write(out, folders, index.problems | failures, progress)


def _write(
    out: Path, folders: Mapping[str, Path], failures: Mapping[str, str], progress: Progress
) -> list[str]:
    """With a review, the totals follow it, and the detectors' own go into a folder beside them."""
    store = Store(out)
    revision, own, notices = store.revision(), out / DETECTORS_FOLDER, list[str]()
    with drafts_folder(out) as drafts:
        draft, names = drafts / "totals", list(NAMES)
        if reviewed := bool(revision or store.setting(TOTALS_REVISION)):
            if not _are_current(own, folders, failures):
                _publish(drafts / "own", own, folders, failures, portion(progress, 0, 0.4), NAMES)
            deployment = open_deployment(out)
            amended = amended_folders(deployment, drafts / "amended", portion(progress, 0.4, 0.6))
            folders = {
                name: amended.get(Path(os.path.abspath(folder)), folder)  # noqa: PTH100
                for name, folder in folders.items()
            }
            write_review_tables(deployment, draft)
            names += PRECISION_NAME, UNMATCHED_NAME
            notices += (
                f"The totals follow the verdicts in {store.path.name}, and the detectors' own are "
                f"in {DETECTORS_FOLDER}.",
                *deployment.notices,
            )
            progress = portion(progress, 0.6, 1)
        notices += _publish(draft, out, folders, failures, progress, names)
    if reviewed:
        store.set_setting(TOTALS_REVISION, revision)
    return notices


def _publish(
    draft: Path,
    out: Path,
    folders: Mapping[str, Path],
    failures: Mapping[str, str],
    progress: Progress,
    replacing: Iterable[str],
) -> list[str]:
    for name in NAMES:
        if (out / name).is_dir():  # a recording's results, to which the table gives way
            (draft / name).mkdir(parents=True)
    notices = write_totals(draft, folders.items(), progress, failures.items())
    written = {*replacing, *(path.name for path in draft.iterdir())}
    # The plot comes first, because its absence alone does not show that anything is missing.
    publish(draft, out, [out / name for name in written if (out / name).is_file()], _PLOT)
    return notices


def _without(folders: Mapping[str, Path], copies: Mapping[str, str]) -> dict[str, Path]:
    return {name: folder for name, folder in folders.items() if name not in copies}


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
