"""Putting the stored verdicts onto the calls, which may have been measured again since."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.measures import contour_measures
from workbench.core.arrays import Floats
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress
from workbench.review.results.index import DRAWN, OTHERS
from workbench.review.table import ACCEPTED, REPLACED, UNCHECKED
from workbench.review.verdicts.matching import as_whistle, lies_within
from workbench.review.verdicts.store import Place, Verdict

if TYPE_CHECKING:
    from workbench.review.deployment import Deployment

Box = tuple[int, ...]


def restore(deployment: "Deployment", progress: Progress) -> None:
    """Apply the verdicts in the order given. If they cannot be read, the calls stay unchecked."""
    try:
        _restore(deployment, progress)
    except WorkbenchError as error:
        deployment.notices.append(str(error))
    if count := len(deployment.unmatched):
        deployment.notices.append(
            f"Verdicts that no longer match a call: {count:,}. They are kept, and listed in "
            "unmatched-verdicts.csv when the totals are brought up to date."
        )


def apply(deployment: "Deployment", row: int, verdict: Verdict) -> None:
    calls = deployment.calls
    calls.verdict[row] = verdict.verdict
    calls.kind[row] = verdict.kind or calls.found_kind[row]
    calls.reviewer[row] = verdict.reviewer if verdict.verdict else ""
    promoted = calls.source[row] == OTHERS and verdict.kind == "whistle"
    if promoted and (contour := deployment.contour(row)):
        measures = contour_measures(contour)
        blank = {name for name, column in calls.measures.items() if np.isnan(column[row])}
        calls.set_measures(row, {name: measures[name] for name in blank & measures.keys()})


def add_drawn(deployment: "Deployment", drawn: Sequence[tuple[int, Whistle]]) -> range:
    """Add a row for each file and contour."""
    calls, files, offset = deployment.calls, deployment.files, deployment.utc_offset or 0
    if not drawn:
        return range(0)
    clocks = [float(files[file].clock(one.times[:1], offset)[0]) for file, one in drawn]
    rows = calls.add_drawn([file for file, _ in drawn], clocks)
    for row, (file, contour) in zip(rows, drawn, strict=True):
        measures = contour_measures(contour) | {"confidence": 1}
        if (calibration := files[file].calibration) is not None:
            measures["level_db_re_1upa"] = float(measures["level_db"]) + calibration
        calls.set_measures(row, measures)
        deployment.drawn[row] = contour
    return rows


def rows_at(deployment: "Deployment", places: Iterable[Place]) -> list[int | None]:
    """For each place, the row of the detector's call that lies exactly there, if any."""
    finder, boxes, found = _FileFinder(deployment), dict[int, dict[Box, int]](), list[int | None]()
    for place in places:
        if (file := finder.of(place)) is not None and file not in boxes:
            boxes[file] = _boxes(deployment, file)
        found.append(None if file is None else boxes[file].get(_box(*place[3:])))
    return found


class _FileFinder:
    """A recording is known by its checksum, so that it may be renamed. Copies go by name."""

    def __init__(self, deployment: "Deployment") -> None:
        files = list(enumerate(deployment.files))
        self._by_sum = {(one.sha256, one.channel): place for place, one in files}
        self._by_name = {(one.name, one.sha256, one.channel): place for place, one in files}

    def of(self, place: Place) -> int | None:
        return self._by_name.get(place[:3], self._by_sum.get(place[1:3]))


def _restore(deployment: "Deployment", progress: Progress) -> None:
    verdicts, finder = deployment.store.verdicts(), _FileFinder(deployment)
    by_file = defaultdict[int | None, dict[int, Verdict]](dict)
    for id, verdict in verdicts.items():
        by_file[finder.of(verdict.place)][id] = verdict
    deployment.unmatched += _standing(by_file.pop(None, {}))
    drawn = [(id, file) for file, own in by_file.items() for id in own if own[id].drawn]
    shapes = deployment.store.shapes([id for id, _ in drawn])
    rows = add_drawn(deployment, [(file or 0, as_whistle(shapes[id])) for id, file in drawn])
    drawn_rows = dict(zip((id for id, _ in drawn), rows, strict=True))
    for done, (file, own) in enumerate(by_file.items()):
        progress(done / len(by_file))
        try:
            _restore_file(deployment, file or 0, own, drawn_rows)
        except WorkbenchError as error:
            deployment.notices.append(f"{error} Some verdicts on that file cannot be placed.")


def _restore_file(
    deployment: "Deployment", file: int, verdicts: Mapping[int, Verdict], drawn: Mapping[int, int]
) -> None:
    """Verdicts on calls that lie just where they did need no contour to be read."""
    boxes, judged, moved = _boxes(deployment, file), dict[int, int](), dict[int, Verdict]()
    for id, verdict in verdicts.items():
        box = _box(*verdict.place[3:])
        if verdict.drawn:
            boxes[box] = drawn[id]
        if box in boxes:
            judged[boxes[box]] = id
        else:
            moved[id] = verdict
    for row, id in judged.items():
        apply(deployment, row, verdicts[id])
    calls = deployment.calls
    by_hand = [id for id in verdicts if id in drawn and calls.verdict[drawn[id]] == ACCEPTED]
    if not (moved or by_hand):
        return
    standing = _standing(moved)
    shapes = deployment.store.shapes([*standing, *by_hand])
    matched = set[int]()
    rows = calls.rows_of(file)
    for row in rows[calls.source[rows] != DRAWN].tolist():
        own = judged.get(row, 0)
        hand = _covering(deployment, row, [id for id in by_hand if id > own], verdicts, shapes)
        ids = _covering(deployment, row, standing, verdicts, shapes)
        agreed = len({verdicts[id][1:3] for id in ids}) == 1  # or else a person must decide
        if hand and calls.verdict[row] != REPLACED:
            apply(deployment, row, verdicts[hand[-1]]._replace(verdict=REPLACED, kind=""))
        elif agreed and ids[-1] > own and not hand:
            apply(deployment, row, verdicts[ids[-1]])
        matched.update(ids if agreed or own or hand else ())
    # A contour that was mended lives on in the one that replaced it.
    lost = (id for id in standing if id not in matched and verdicts[id].verdict != REPLACED)
    deployment.unmatched += lost


def _covering(
    deployment: "Deployment",
    row: int,
    ids: Sequence[int],
    verdicts: Mapping[int, Verdict],
    shapes: Mapping[int, Floats],
) -> list[int]:
    """Those of the verdicts whose shapes hold most of the call."""
    span = float(deployment.calls.start[row]), float(deployment.calls.end[row])
    near = [
        id for id in ids if verdicts[id].place[3] <= span[1] and verdicts[id].place[4] >= span[0]
    ]
    if not near:
        return []
    judged = [(shapes[id], verdicts[id].place[3:5]) for id in near]
    return [near[place] for place in lies_within(deployment.shape(row), span, judged)]


def _standing(verdicts: Mapping[int, Verdict]) -> list[int]:
    """The last verdict on each call, unless that took the earlier ones back."""
    last = {(one.place.sha256, _box(*one.place[3:])): id for id, one in verdicts.items()}
    return sorted(id for id in last.values() if verdicts[id].verdict != UNCHECKED)


def _boxes(deployment: "Deployment", file: int) -> dict[Box, int]:
    calls = deployment.calls
    rows = calls.rows_of(file)
    rows = rows[calls.source[rows] != DRAWN]
    names = "start_s", "end_s", "min_hz", "max_hz"
    edges = (np.nan_to_num(calls.measures[name][rows]).tolist() for name in names)
    return dict(zip(map(_box, *edges), rows.tolist(), strict=True))


def _box(start: float, end: float, low: float, high: float) -> Box:
    return round(start * 1e5), round(end * 1e5), round(low), round(high)
