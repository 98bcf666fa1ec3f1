"""Which recordings in a folder of results count, and the table of their calls."""

import json
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from workbench.calls.annotations import Annotation
from workbench.calls.call import WHISTLE, Call, Calls
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, no_progress, portion
from workbench.core.version import VERSION
from workbench.measuring.reading import Results
from workbench.measuring.record import RECORD_NAME, MeasuredFile, Unreadable, with_taught
from workbench.store import upgrade
from workbench.store.database import STORE_NAME, Source, Store
from workbench.store.detector import store_detector, stored_detector
from workbench.store.exports import changed_exports
from workbench.store.features import LINE, Lines, packed_lines
from workbench.store.identity import Owners, duplicates, source_of
from workbench.store.merging import merge_samples_and_types, merge_verdicts
from workbench.store.numbering import numbered
from workbench.store.overlaps import find_overlaps, new_spans, without_repeats
from workbench.store.recordings import LAYOUT, Rows, entries, replace_rows
from workbench.store.rows import ROW, Records, records_of
from workbench.store.scanning import Scan, scan
from workbench.store.verdicts import Reviewed, after_verdicts, standing, verdicts_by_id

if TYPE_CHECKING:
    from workbench.calls.taught import TaughtDetector

_NAMED = 5  # notices of one sort that each get a sentence


def open_index(root: Path, progress: Progress = no_progress) -> "Index":
    """Raises `WorkbenchError` if the folder holds no results.

    If its store cannot be used, the calls are read all the same, into a temporary one.
    """
    found = scan(root)
    if not found.stamps:
        raise WorkbenchError(
            f"{root} holds no results of measuring: there is no {RECORD_NAME} in it or in its "
            "folders. To make some, use Process a folder, or 'workbench measure'."
        )
    store = Store(root / STORE_NAME)
    try:
        return Index(root, store, found, progress)
    except WorkbenchError as refusal:
        try:
            store.revision()
            return Index(root, store.temporary_copy(refusal, empty=False), found, progress)
        except (WorkbenchError, OSError):
            index = Index(root, store.temporary_copy(refusal, empty=True), found, progress)
            index.damage = refusal
            return index


class Index:
    """The `files` that count, in order of name, and why any other is left out, in `problems`.

    `damage` is set if some of the work done by hand cannot be read. Nothing may then be counted.
    A `detector` that was taught in the review judges the calls again whenever they are read.
    """

    def __init__(self, root: Path, store: Store, found: Scan, progress: Progress) -> None:
        self.root, self.store = root, store
        self.problems: dict[str, str] = {}
        self.copies: dict[MeasuredFile, MeasuredFile] = {}
        self.keys: dict[str, str] = {}
        """By folder, the `Results.key` when it was indexed."""
        self.unmatched: dict[int | None, list[int]] = {}
        """By the place of their file, if any, the ids of the verdicts that match no call."""
        self._notices: dict[str, list[str]] = defaultdict(list)
        self.unreadable: dict[str, str] = {}
        """By folder, why its results cannot be read."""
        every = self._read_records(found.stamps, portion(progress, 0, 0.2))
        sums = {file.sha256 for file in every}
        failures = list(merge_verdicts(root, store, found.databases, sums))
        self.revision = store.revision()
        self.detector: TaughtDetector | None = None
        self._choose(every)
        self._index_calls(portion(progress, 0.2, 1))
        if self.unreadable:
            self._choose([file for file in every if file.folder not in self.unreadable])
            self._index_calls(no_progress)
        self.problems |= {name or root.name: why for name, why in self.unreadable.items()}
        failures += merge_samples_and_types(root, store, found.databases, self._calls_of)
        self.damage: WorkbenchError | None = failures[0] if failures else None
        self._detector_notices = list[str]()
        try:
            self.detector = stored_detector(store, self.files)
        except WorkbenchError as error:
            self._detector_notices.append(str(error))

    def results(self, file: int) -> Results:
        """Raises `WorkbenchError` if they are damaged, or no longer those that were indexed."""
        measured = self.files[file]
        try:
            results = self._open(file)
            if results.key == self.keys[measured.folder] and results.calls:
                return results
        except Unreadable as problem:
            raise WorkbenchError(f"In {self.root / measured.folder}, {problem}.") from problem
        raise WorkbenchError(
            f"The results of {measured.name} have changed since they were opened. Open them again."
        )

    def judged_files(self) -> list[int]:
        """The places of those that have verdicts now."""
        judged = self.store.revisions().keys()
        return [file for file, own in enumerate(self.sources) if not judged.isdisjoint(own)]

    def reviewed(self, file: int, results: Results, blind: str = "") -> Reviewed:
        """A call that was drawn, or moved to another table, is numbered after the detector's.

        For the `blind` reviewer, the others' verdicts are left out, and what they have taught.
        """
        calls, unmatched = self._after_verdicts(file, results, blind)
        calls = calls if blind else self.as_taught(calls, results)
        return Reviewed(numbered(results.calls.every, calls), unmatched)

    def as_taught(self, calls: Sequence[Call], results: Results) -> list[Call]:
        """Some calls of these results, as the `detector` judges them if there is one."""
        if self.detector and results.record["feature_version"] == self.detector.feature_version:
            return self.detector.applied(calls, results.settings.calls.least_confidence)
        return list(calls)

    def detector_of(self, file: MeasuredFile) -> str:
        """Its `detector`, or the taught one that has taken its place."""
        return with_taught(file.detector, self.detector.name if self.detector else "")

    def use_detector(self, detector: "TaughtDetector | None") -> None:
        store_detector(self.store, detector, self.files)
        self.detector = detector

    def lines(self, version: int, width: int) -> Lines:
        """All that have so many features of this version."""
        places = {os.fsencode(file.folder): place for place, file in enumerate(self.files)}
        select = "SELECT folder, places, rows FROM features WHERE stamp = ? ORDER BY folder"
        rows = [row for row in self.store.query(select, f"{version} {width}") if row[0] in places]
        counts = [len(row[1]) // LINE.itemsize for row in rows]
        return Lines(
            np.repeat([places[row[0]] for row in rows], counts).astype(int),
            np.frombuffer(b"".join(row[1] for row in rows), LINE),
            np.frombuffer(b"".join(row[2] for row in rows), "<f4").reshape(-1, width),
        )

    def counted(self, file: int, results: Results) -> Calls:
        """The table of a file's calls after the verdicts."""
        if self._revisions.keys().isdisjoint(self.sources[file]) and not self.detector:
            return results.calls
        return results.calls.holding(self.reviewed(file, results).calls, renumber=False)

    def unmatched_verdicts(self) -> Iterator[tuple[str, Annotation]]:
        """Each after the name of its file."""
        return verdicts_by_id(self.store, {id for ids in self.unmatched.values() for id in ids})

    def effort(self, file: int) -> list[tuple[float, float]]:
        """The spans of seconds in a file that were measured, and that no earlier file covers."""
        measured = self.files[file]
        return new_spans(measured.begin, measured.end, self.overlaps.get(file, ()))

    def count(self) -> int:
        """Of the calls and other sounds."""
        return int(self.store.query("SELECT total(length(rows)) FROM calls")[0][0]) // ROW.itemsize

    def records(self) -> list[Records]:
        """Those of each file, as they were indexed."""
        stored = {
            row[0]: row[1:] for row in self.store.query("SELECT folder, notes, rows FROM calls")
        }
        each = (stored[os.fsencode(file.folder)] for file in self.files)
        return [(np.frombuffer(rows, ROW), json.loads(notes)["texts"]) for notes, rows in each]

    @property
    def notices(self) -> list[str]:
        said = [str(self.damage)] if self.damage else []
        said += self._detector_notices
        said += _few(
            [
                f"{name or self.root.name} is left out: {why}."
                for name, why in self.unreadable.items()
            ]
        )
        said += _few(
            [
                f"In {name or self.root.name}, {text}"
                for name, own in self._notices.items()
                for text in dict.fromkeys(own)
            ]
        )
        said += [
            f"{name} was changed by hand. It is kept as it is, but the totals, the review and the "
            "catalogue do not follow it: reject or mend calls in the review."
            for name in changed_exports(self.store, self.root)
        ]
        if earlier := sum(file.release != VERSION for file in self.files):
            said.append(
                f"Another release measured {earlier:,} of the recordings, and its counts differ "
                "from this one's. Measure them again, with --overwrite: the verdicts are kept."
            )
        if len(detectors := {file.detector for file in self.files}) > 1:
            said.append(
                f"These results come from {len(detectors)} detectors, or sets of settings, whose "
                "counts cannot be compared. The totals tell them apart in the column 'detector'."
            )
        if count := len({id for ids in self.unmatched.values() for id in ids}):
            said.append(
                f"Verdicts that no longer match a call: {count:,}. They are kept, and listed in "
                "unmatched-verdicts.csv when the totals are brought up to date."
            )
        return said

    def _open(self, file: int) -> Results:
        """A file's results, less the calls that count in an earlier one."""
        results = Results.open(self.root, self.files[file].folder)
        for overlap in self.overlaps.get(file, ()):
            earlier = self.files[overlap.earlier]
            with suppress(Unreadable):  # it is left out, and this file is then read again
                read = partial(_calls_in, self.root, earlier.folder)
                once = without_repeats(results.calls, overlap, read, earlier.name)
                results = results if once is results.calls else replace(results, counted_once=once)
        return results

    def _after_verdicts(self, file: int, results: Results, blind: str = "") -> Reviewed:
        return after_verdicts(self.store, self.sources[file], self.files[file], results, blind)

    def _read_records(self, stamps: dict[str, str], progress: Progress) -> list[MeasuredFile]:
        files = []
        for folder, entry in entries(self.root, self.store, stamps, progress).items():
            if "problem" in entry:
                self.unreadable[folder] = entry["problem"]
            else:
                files.append(MeasuredFile.from_json(entry["file"]))
                self.keys[folder] = entry["key"]
                self._notices[folder] += entry["notices"]
        return sorted(files, key=lambda file: file.name)

    def _choose(self, every: list[MeasuredFile]) -> None:
        """Set the `files` that count, and which annotations belong to each."""
        by_name, twins = {file.name: file for file in every}, duplicates(every)
        self.copies = {file: twins[file.folder] for file in every if file.folder in twins}
        self.problems = {}
        for name, cause, best in self.store.query("SELECT name, cause, copy_of FROM left_out"):
            if name not in by_name and best is None:
                self.problems[name] = cause
            elif name in by_name and best in by_name:
                copy, counted = by_name[name], self._counted(by_name[best])
                if counted is not copy:
                    self.copies.setdefault(copy, counted)
        self.copies = {copy: self._counted(copy) for copy in self.copies}
        self.problems |= {c.name: f"{upgrade.IS_A_COPY}{b.name}." for c, b in self.copies.items()}
        left_out = {copy.folder for copy in self.copies}
        self.files = [file for file in every if file.folder not in left_out]
        self.overlaps = find_overlaps(self.files)
        self.owners, self._revisions = Owners(self.files, self.copies), self.store.revisions()
        self.sources = [{source_of(file)} for file in self.files]
        self.unmatched = {None: []}
        for source in self._revisions:
            for file in (owners := self.owners.of(source)):
                self.sources[file].add(source)
            if not owners:
                self.unmatched[None] += standing(self.store, source)

    def _counted(self, file: MeasuredFile) -> MeasuredFile:
        while file in self.copies:
            file = self.copies[file]
        return file

    def _index_calls(self, progress: Progress) -> None:
        """The rows of a recording are made again when its results or its verdicts have changed."""
        rows = self.store.query("SELECT folder, stamp, notes FROM calls")
        known = {os.fsdecode(folder): (stamp, json.loads(notes)) for folder, stamp, notes in rows}
        places = {file.folder: place for place, file in enumerate(self.files)}

        def stamp(folder: str) -> str:
            revisions = sorted(self._revisions.get(one, 0) for one in self.sources[places[folder]])
            overlaps = self.overlaps.get(places[folder], ())
            shared = [(self.keys[self.files[one.earlier].folder], *one[1:]) for one in overlaps]
            return f"{LAYOUT} {self.keys[folder]} {revisions} {shared}"

        def read(folder: str) -> Rows:
            try:
                results = self._open(places[folder])
                calls, unmatched = self._after_verdicts(places[folder], results)
                found = results.calls.every
                records, texts = records_of(results, numbered(found, calls))
                whistles = numbered(found, [replace(call, kind=WHISTLE) for call in found])
            except Unreadable as problem:  # which may pass, so it is not remembered
                self.unreadable[folder] = str(problem)
                return {"calls": ("", "{}", b"")}
            notes = {"texts": texts, "unmatched": unmatched, "notices": results.notices}
            known[folder] = stamp(folder), notes
            row = stamp(folder), json.dumps(notes), records.tobytes()
            return {"calls": row, "features": packed_lines(results, whistles)}

        stale = [folder for folder in places if known.get(folder, [""])[0] != stamp(folder)]
        replace_rows(self.store, stale, read, progress)
        for folder in places.keys() - self.unreadable.keys():
            self.unmatched[places[folder]] = known[folder][1]["unmatched"]
            self._notices[folder] += known[folder][1]["notices"]

    def _calls_of(self, source: Source) -> Iterator[Call]:
        for file in self.owners.of(source):
            yield from self.reviewed(file, self.results(file)).calls


def _calls_in(root: Path, folder: str) -> Calls:
    return Results.open(root, folder).calls


def _few(notices: list[str]) -> list[str]:
    more = len(notices) - _NAMED
    return [*notices[:_NAMED], f"There are {more:,} more like these."] if more > 0 else notices
