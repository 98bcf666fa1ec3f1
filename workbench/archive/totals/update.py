"""When the totals of an archive are due, and putting them in place so that a kill does no harm."""

import hashlib
import json
import os
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from workbench.archive.copies import find_copies
from workbench.archive.report import Report, Status, Watch
from workbench.archive.staging import drafts_folder, publish
from workbench.archive.totals import reviewed
from workbench.archive.totals.levels import LEVELS_TABLE, write_levels
from workbench.archive.totals.tables import NAMES, write_totals, zone_of
from workbench.core.files import display_name, move_all
from workbench.core.progress import Progress, no_progress, portion
from workbench.measuring.record import name_in_totals
from workbench.review.levels.adding import add_snr
from workbench.review.levels.days import Levels
from workbench.review.recordings import RecordingFinder
from workbench.store.exports import (
    FILES_TABLE,
    LOCAL_ZONE,
    TOTALS_REVISION,
    changed_exports,
    exported_names,
    note_exports,
)
from workbench.store.index import Index, open_index
from workbench.store.upgrade import IS_A_COPY

DETECTORS_FOLDER, EARLIER_FOLDER = "detector-totals", "earlier-totals"

_COPIES_NAMED = 10


def add_up(
    out: Path, report: Report, watch: Watch, *, overwrite: bool, local_zone: str = ""
) -> list[str]:
    """Bring the totals of all the results in `out` up to date after a run. Returns notices.

    A `local_zone` gives their hours from now on.
    """
    files = len(report.done) + len(report.skipped)

    def progress(share: float) -> None:
        watch(Status("Adding up", round(share * files), files, share))

    index = open_index(out, portion(progress, 0, 0.2))
    if _note_left_out(index, report):
        index = open_index(out)
    if local_zone:
        index.store.set_setting(LOCAL_ZONE, local_zone)
    copies = [f"{name}: {why}" for name, why in index.problems.items() if why.startswith(IS_A_COPY)]
    if more := copies[_COPIES_NAMED:]:
        copies[_COPIES_NAMED:] = [f"{FILES_TABLE} names {len(more):,} more copies."]
    replaced = overwrite and changed_exports(index.store, out)
    if not (report.done or replaced) and _are_current(index, ""):
        return [*copies, *index.notices]
    return [*copies, *_write(index, portion(progress, 0.2, 1), overwrite)]


def follow_verdicts(out: Path, progress: Progress = no_progress) -> list[str]:
    """Write the totals of all the results in `out` again, as its review leaves them."""
    return _write(open_index(out, portion(progress, 0, 0.1)), portion(progress, 0.1, 1), False)


def _write(index: Index, progress: Progress, overwrite: bool) -> list[str]:
    """With a review, the totals follow it, and the detectors' own go into a folder beside them."""
    if problem := index.damage or index.store.refusal:
        raise problem
    store, notices, levels = index.store, list[str](), Levels(index)
    recordings = RecordingFinder(index.root, store)
    for file in index.judged_files():
        results = index.results(file)
        add_snr(index, recordings, file, results.calls, index.reviewed(file, results).calls)
    levels.update(portion(progress, 0, 0.2))
    with drafts_folder(index.root) as drafts:
        step, progress = portion(progress, 0.2, 0.3), portion(progress, 0.3, 1)
        noise = write_levels(drafts / LEVELS_TABLE, levels, zone_of(index), step)
        if index.revision:
            if not _are_current(index, DETECTORS_FOLDER) or overwrite:
                write_totals(
                    drafts / "own", index, noise, portion(progress, 0, 0.5), reviewed=False
                )
                notices += _publish(drafts / "own", index, DETECTORS_FOLDER, overwrite)
                progress = portion(progress, 0.5, 1)
            notices += reviewed.update_raven_tables(index)
            taught = " and the detector taught from them" * bool(index.detector)
            notices.append(
                f"The totals follow the verdicts in {store.path.name}{taught}, and the detectors' "
                f"own are in {DETECTORS_FOLDER}."
            )
        counts = write_totals(
            drafts / "totals", index, noise, progress, reviewed=bool(index.revision)
        )
        (drafts / LEVELS_TABLE).rename(drafts / "totals" / LEVELS_TABLE)
        notices += reviewed.write_review_tables(index, drafts / "totals")
        notices += _publish(drafts / "totals", index, "", overwrite)
    store.set_setting(TOTALS_REVISION, index.revision)
    return [*index.notices, *levels.notices, *notices, *counts]


def _publish(draft: Path, index: Index, folder: str, overwrite: bool) -> Iterator[str]:
    """A table gives way to a folder of its name, and to one that was changed by hand."""
    out, prefix = index.root / folder, f"{folder}/" * bool(folder)
    kept = set[str]() if overwrite else set(changed_exports(index.store, index.root))
    ours = {
        name for name in exported_names(index.store) - kept if name.rpartition("/")[0] == folder
    }
    usual = {prefix + name for name in (*NAMES, *reviewed.NAMES)}
    if unknown := [name for name in sorted(usual - ours - kept) if (index.root / name).is_file()]:
        aside = next(path for path in _numbered(out / EARLIER_FOLDER) if not os.path.lexists(path))
        move_all([(index.root / name, aside / name.removeprefix(prefix)) for name in unknown])
        yield f"The totals that were here before are kept in {aside}."
    for path in sorted(draft.iterdir()):
        free = (
            p
            for p in _numbered(path)
            if prefix + p.name not in kept and not (out / p.name).is_dir()
        )
        if (new := next(free)) != path:
            path.rename(new)
            yield f"{path.name} is taken, so the new one is {prefix}{new.name}."
    note_exports(index.store, [(prefix + path.name, path) for path in draft.iterdir()])
    written = sorted(path.name for path in draft.iterdir())
    publish(draft, out, [path for name in ours if (path := index.root / name).is_file()], "")
    index.store.set_setting(f"totals in /{folder}", json.dumps([_state(index, folder), written]))


def _numbered(path: Path) -> Iterator[Path]:
    yield path
    yield from (path.with_stem(f"{path.stem} ({number})") for number in count(2))


def _state(index: Index, folder: str) -> str:
    """A digest of all that the totals in the folder depend on."""
    files = [(file.to_json(), index.keys[file.folder]) for file in index.files]
    state = files, index.problems, "" if folder else index.revision, index.store.setting(LOCAL_ZONE)
    return hashlib.sha256(json.dumps(state, sort_keys=True).encode()).hexdigest()


def _are_current(index: Index, folder: str) -> bool:
    state, written = json.loads(index.store.setting(f"totals in /{folder}") or '["", []]')
    present = all((index.root / folder / name).is_file() for name in written)
    return present and state == _state(index, folder)


def _note_left_out(index: Index, report: Report) -> bool:
    """Store which recordings failed, and which are copies. Returns whether that has changed."""

    def name(file: Path, folder: Path) -> str:
        return name_in_totals(folder.relative_to(index.root).as_posix(), display_name(file))

    before = set(index.store.query("SELECT * FROM left_out"))
    measured = {name(o.file, o.folder): o.file for o in report.done + report.skipped if o.folder}
    failed = {name(one.file, one.folder): one for one in report.failed if one.folder}
    rows = {row for row in before if row[2] and (not report.done or row[0] not in measured)}
    rows |= {
        row
        for row in before
        if not row[2] and row[0] not in measured | failed and os.path.exists(row[3])  # noqa: PTH110
    }
    if report.done:
        paths = {
            file: measured.get(file.name, Path(file.path)) for file in (*index.files, *index.copies)
        }
        found = {copy.name: best.name for copy, best in find_copies(paths).items()}
        rows = {row for row in rows if row[0] not in found} | {
            (c, "", b, "") for c, b in found.items()
        }
    rows = {row for row in rows if row[0] not in failed}
    rows |= {(n, " ".join(one.messages), None, os.fsencode(one.file)) for n, one in failed.items()}
    if rows != before:
        with index.store.indexing() as database:
            database.execute("DELETE FROM left_out")
            database.executemany("INSERT INTO left_out VALUES (?, ?, ?, ?)", rows)
    return rows != before
