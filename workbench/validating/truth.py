"""What is taken to be true: people's calls, and the stretches in which they marked every one."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from pathlib import Path
from typing import Literal, NamedTuple

from workbench.audio.placing import Placement
from workbench.calls.annotations import Span, judged
from workbench.calls.call import (
    ACCEPTED,
    BURST_PULSE,
    CALL_KINDS,
    DISPUTED,
    DRAWN,
    TRAIN,
    WHISTLE,
    Call,
    Geometry,
)
from workbench.calls.matching import Box
from workbench.core.errors import WorkbenchError
from workbench.core.wording import counted
from workbench.importing.detections import PROGRAMS, Detections
from workbench.importing.points import SUFFIXES as TABLE_SUFFIXES
from workbench.importing.points import is_point_table
from workbench.measuring.record import MeasuredFile
from workbench.review.stretches import stored_stretches
from workbench.store.index import Index
from workbench.tables.selections.matching import name_key
from workbench.tables.selections.reading import read_selections
from workbench.tables.selections.table import Selection

Covers = Literal["named", "all", "spanned"]
COVERS: dict[Covers, str] = {
    "named": "the whole of each recording that it names",
    "all": "every recording, and those that it does not name hold no call",
    "spanned": "each recording from its first row to its last",
}

_MEANINGS = {  # the first that is found in a label decides. A blank kind is no call
    r"^(no|not|non)\b|^false( positive| alarm)?$|\b(humpback|baleen|minke|seal|sea lion|fish)": "",
    r"whistle|^w$": WHISTLE,
    r"burst|pulsed": BURST_PULSE,
    r"click|train|buzz|echoloc": TRAIN,
    r"\b(noise|ship|boat|vessel|sonar|ping|echosounder|shrimp|snap|rain|background)": "",
}
_PADDING = 0.5  # s around the rows that span a stretch, since a detection may begin before its box
_LABELS_NAMED = 8


class TrueCall(NamedTuple):
    """Any `kind` but a call's is an other sound, which a detector should leave out."""

    kind: str
    geometry: Geometry | Box


@dataclass(frozen=True)
class Truth:
    """By the place of their file: the `calls`, and the `stretches` in which there is no other.

    Only these `kinds` were marked. The `undecided` ids are of calls that count neither way.
    """

    source: str
    covers: str
    kinds: tuple[str, ...]
    calls: Mapping[int, list[TrueCall]]
    stretches: Mapping[int, list[Span]]
    has_contours: bool = False
    undecided: frozenset[int] = frozenset()
    notices: tuple[str, ...] = ()


@dataclass
class _Gathered:
    """Rows and contours by the place of their file, and the spans that their sources cover."""

    rows: dict[int, list[Selection]] = field(default_factory=lambda: defaultdict(list))
    contours: dict[int, list[Geometry]] = field(default_factory=lambda: defaultdict(list))
    spans: dict[int, Span] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def truth_from_files(
    index: Index,
    paths: Sequence[Path],
    covers: Covers = "named",
    labels: Mapping[str, str] | None = None,
) -> Truth:
    """From tables of boxes and files of contours, or folders of them.

    `labels` gives the kind that a label means, where `kinds_of_labels` would take it for another.
    """
    found, files, contour_files = _Gathered(), index.files, []
    for path in _files(paths):
        if _holds_contours(path):
            contour_files.append(path)
        else:
            _gather_boxes(path, files, found)
    if contour_files:
        _gather_contours(contour_files, files, found)
    source = paths[0].name if len(paths) == 1 else counted(len(paths), "file")
    if not found.spans:
        none = f"Nothing in {source} is for a recording in {index.root}."
        raise WorkbenchError(" ".join([none, *found.notices[:3]]))
    used = Counter(row.label for rows in found.rows.values() for row in rows)
    kinds = kinds_of_labels(used, labels or {})
    calls = {
        file: [TrueCall(kinds[row.label], _box(row)) for row in found.rows[file]]
        + [TrueCall(WHISTLE, contour) for contour in found.contours[file]]
        for file in found.spans
    }
    spans = dict.fromkeys(range(len(files)), (0.0, inf)) if covers == "all" else found.spans
    if covers == "spanned":
        spans = {file: _spanned(own) for file, own in calls.items() if own}
    elif left_out := len(files) - len(spans):
        unnamed = counted(left_out, "recording")
        found.notices.append(f"Left out, since the truth has no row for them: {unnamed}.")
    marked = {one.kind for own in calls.values() for one in own}
    return Truth(
        source,
        COVERS[covers],
        tuple(kind for kind in CALL_KINDS if kind in marked) or (WHISTLE,),
        calls,
        {file: _measured([span], index.effort(file)) for file, span in spans.items()},
        has_contours=any(found.contours.values()),
        notices=tuple(dict.fromkeys((*_label_notices(used, kinds), *found.notices))),
    )


def truth_from_review(index: Index, *, only_random: bool = False) -> Truth:
    """The calls that were accepted or drawn, in the stretches that are marked as fully checked."""
    checked = [s for s in stored_stretches(index) if s.checked and (s.random or not only_random)]
    if not checked:
        raise WorkbenchError(
            f"No stretch in {index.root} is marked as fully checked. Give a table as the truth, or "
            "use Check random minutes in the review."
        )
    spans, calls, undecided = defaultdict[int, list[Span]](list), {}, set[int]()
    for stretch in checked:
        spans[stretch.file].append((stretch.start, stretch.end))
    for file in spans:
        reviewed, unmatched = index.reviewed(file, index.results(file))
        log = index.store.verdicts(index.sources[file])
        lost = [judged(Call("", log[id].geometry), log[id]) for id in unmatched]
        sure = (c for c in (*reviewed, *lost) if c.counts and c.verdict in (ACCEPTED, DRAWN))
        calls[file] = [TrueCall(call.kind, call.geometry) for call in sure]
        undecided.update(call.id for call in reviewed if call.verdict == DISPUTED)
    drawn = sum(stretch.random for stretch in checked)
    stretches = counted(len(checked), "stretch", "stretches")
    return Truth(
        "the review's verdicts",
        f"{stretches} marked as fully checked, of which {drawn:,} drawn at random",
        CALL_KINDS,
        calls,
        {file: _measured(own, index.effort(file)) for file, own in spans.items()},
        undecided=frozenset(undecided),
        notices=(f"Disputed calls are left out: {len(undecided):,}.",) * bool(undecided),
    )


def kinds_of_labels(labels: Iterable[str], given: Mapping[str, str]) -> dict[str, str]:
    """The kind that each label means, by the words in it unless it is `given`.

    One that says nothing, such as a species' code, is a whistle unless another label says so.
    """
    given = {label.casefold(): kind for label, kind in given.items()}

    def meaning(label: str) -> str | None:
        if (text := label.casefold()) in given:
            return given[text]
        found = (kind or label for words, kind in _MEANINGS.items() if re.search(words, text))
        return next(found, None)

    meanings = {label: meaning(label) for label in labels}
    named = WHISTLE in meanings.values()
    return {
        label: kind or (label if label and named else WHISTLE) for label, kind in meanings.items()
    }


def _label_notices(used: Counter[str], kinds: Mapping[str, str]) -> list[str]:
    def said(label: str) -> str:
        return f"“{label}” as {kinds[label] if kinds[label] in CALL_KINDS else 'no call'}"

    labels = [label for label, _ in used.most_common() if label]
    more = f", and {len(labels) - _LABELS_NAMED:,} more" * (len(labels) > _LABELS_NAMED)
    return [f"Labels were read: {', '.join(map(said, labels[:_LABELS_NAMED]))}{more}."] * bool(
        labels
    )


def _files(paths: Iterable[Path]) -> Iterator[Path]:
    for path in paths:
        if path.is_dir():
            yield from sorted(one for one in path.rglob("[!.]*") if one.suffix.lower() in PROGRAMS)
        else:
            yield path


def _holds_contours(path: Path) -> bool:
    suffix = path.suffix.lower()
    return is_point_table(path) if suffix in TABLE_SUFFIXES else suffix in PROGRAMS


def _gather_boxes(path: Path, files: Sequence[MeasuredFile], found: _Gathered) -> None:
    table = read_selections(path)
    recordings = [Path(file.path or file.name) for file in files]
    if names := set(map(name_key, table.files)):
        places = [n for n, file in enumerate(files) if name_key(file.recording) in names]
    else:
        places = _named_after(path, files)
    placement = Placement(table, recordings if names else ())
    found.notices += placement.notices
    for place in places:
        placed = placement.of(recordings[place])
        found.notices += filter(None, (placed.doubt, *placed.notices))
        if placed.rows or not names:
            # Audacity's labels name no channel, and read as being on the first.
            on_all = all(row.channel == 1 for row in placed.rows)
            channel = files[place].channel
            found.rows[place] += [row for row in placed.rows if on_all or row.channel == channel]
            found.spans[place] = 0.0, inf


def _gather_contours(paths: list[Path], files: Sequence[MeasuredFile], found: _Gathered) -> None:
    detections = replace(Detections.at(paths), by_name=len(files) > 1 or len(paths) > 1)
    found.notices += detections.notices
    for place, file in enumerate(files):
        if detections.sources_of(file.recording, file.timeline):
            try:
                own = detections.of(file.recording, file.timeline, file.channel)
            except WorkbenchError as error:
                found.notices.append(str(error))
                continue
            found.contours[place] += [contour for _, contour in own.whistles]
            found.spans[place] = own.span
            found.notices += own.notices
    if not found.spans:
        found.notices.append("Name each file after its recording, or give it a column `recording`.")


def _named_after(table: Path, files: Sequence[MeasuredFile]) -> list[int]:
    """The results of the recording whose name begins the table's, or is that of its folder."""
    places, own = defaultdict[str, list[int]](list), table.name.casefold()
    for place, file in enumerate(files):
        places[name_key(file.recording)].append(place)
    beginnings = [own[: mark.start()] for mark in re.finditer(r"[\W_]", own)]
    names = [*reversed(beginnings), table.absolute().parent.name.casefold()]
    name = next(filter(places.get, names), min(places) if len(places) == 1 else "")
    if len({files[place].sha256 for place in places[name]}) == 1:
        return places[name]
    raise WorkbenchError(
        f"{table} does not say which of the {len(files):,} recordings it is for. Begin its name "
        "with the recording's, or give it the column Begin File."
    )


def _box(row: Selection) -> Box:
    """One with no height marks only a time."""
    band = (0.0, inf) if row.low == row.high else (row.low, row.high or inf)
    return Box(row.begin, row.end, *band)


def _spanned(calls: list[TrueCall]) -> Span:
    first = min(one.geometry.start for one in calls)
    return first - _PADDING, max(one.geometry.end for one in calls) + _PADDING


def _measured(spans: Iterable[Span], effort: list[Span]) -> list[Span]:
    """The parts that were measured, in order, with those that overlap joined."""
    joined: list[Span] = []
    for start, end in sorted((max(a, c), min(b, d)) for a, b in spans for c, d in effort):
        if joined and start < joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        elif start < end:
            joined.append((start, end))
    return joined
