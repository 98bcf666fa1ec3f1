"""Joining the parts of a whistle that lie in consecutive files."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from workbench.archive.totals.joins.chains import Amendments, Link, best_pairs, number
from workbench.calls.whistles.contour import STEP, Whistle
from workbench.calls.whistles.measures import contour_measures
from workbench.calls.whistles.settings import WhistleSettings
from workbench.core.arrays import Floats
from workbench.measuring.reading import Cells, Unreadable, read_record, read_rows
from workbench.tables.writing import cell

_FITTED = 16  # points that give the course of a contour's end
_MISS_HZ, _MISS_SHARE = 200.0, 0.03  # by which two courses may miss: so much, plus this share
_TIMING = 0.01  # seconds by which an end may be misplaced, which counts on a steep course
_LEVELS = "level_db", "level_db_re_1upa"


class _Part(NamedTuple):
    """A contour near an edge of its file, in seconds into the chain. A fragment has no `row`."""

    link: Link
    row: int | None
    cells: Cells
    times: Floats
    hertz: Floats


def join_whistles(chain: Sequence[Link], amendments: Amendments) -> None:
    groups: list[tuple[list[_Part], WhistleSettings]] = []
    running: list[list[_Part]] = []  # the groups that reach the end of the file before
    for link in chain:
        try:
            parts, settings = _parts(link)
        except (Unreadable, ValueError, LookupError, TypeError):  # the totals name the damage
            running = []
            continue
        pairs = best_pairs([group[-1] for group in running], parts, partial(_cost, settings))
        own = [running[pairs[place]] if place in pairs else [] for place in range(len(parts))]
        for group, part in zip(own, parts, strict=True):
            group.append(part)
            groups += [(group, settings)] * (len(group) == 2)
        running = own
    for group, settings in groups:
        if _is_call(group, settings):
            amendments.replace("whistles", [part[:2] for part in group], _whole(group))


def _parts(link: Link) -> tuple[list[_Part], WhistleSettings]:
    record = read_record(link.folder)
    usual = WhistleSettings()
    settings = usual.model_copy(update=record.get("whistles", {}))
    reach, duration = settings.longest_gap, link.timeline.duration
    rows = {
        cells["whistle"]: (row, cells)
        for row, cells in enumerate(read_rows(link.folder, "whistles"))
        if number(cells, "start_s") <= reach or number(cells, "end_s") >= duration - reach
    }
    points = defaultdict[str, list[tuple[float, float]]](list)
    for cells in read_rows(link.folder, "contours") if rows else ():
        if cells["whistle"] in rows:
            points[cells["whistle"]].append((float(cells["time_s"]), float(cells["frequency_hz"])))
    parts = []
    for whistle, contour in points.items():
        times, hertz = np.array(contour).T
        parts.append(_Part(link, *rows[whistle], times + link.offset, hertz))
    for fragment in record.get("fragments", ()):
        times, hertz = (np.array(fragment.pop(name), float) for name in ("time_s", "frequency_hz"))
        cells = {name: cell(value) for name, value in fragment.items()}
        parts.append(_Part(link, None, cells, times + link.offset, hertz))
    return [part for part in parts if len(part.times) > 1], settings


def _cost(settings: WhistleSettings, tail: _Part, head: _Part) -> float:
    """By how much the two contours miss each other at the join, as a share of what is allowed."""
    gap, join = head.times[0] - tail.times[-1], head.link.offset
    if not 0 <= gap <= settings.longest_gap:
        return math.inf
    slope_a, a = np.polyfit(tail.times[-_FITTED:] - join, tail.hertz[-_FITTED:], 1)
    slope_b, b = np.polyfit(head.times[:_FITTED] - join, head.hertz[:_FITTED], 1)
    steepest = max(abs(slope_a), abs(slope_b))
    return float(abs(a - b) / (_MISS_HZ + _MISS_SHARE * abs(a) + steepest * (_TIMING + gap / 2)))


def _is_call(group: Sequence[_Part], settings: WhistleSettings) -> bool:
    """Fragments alone make one only if none was long enough to have been judged and rejected."""
    if any(part.row is not None for part in group):
        return True
    unjudged = all(part.times[-1] - part.times[0] < settings.shortest + _TIMING for part in group)
    return unjudged and group[-1].times[-1] - group[0].times[0] >= settings.shortest


def _whole(group: Sequence[_Part]) -> Cells:
    """The row of the joined whistle, in seconds from the start of its first file."""
    first = group[0]
    times = np.concatenate([part.times for part in group]) - first.link.offset
    even = np.linspace(times[0], times[-1], max(2, round((times[-1] - times[0]) / STEP) + 1))
    hertz = np.interp(even, times, np.concatenate([part.hertz for part in group]))
    measures = dict(contour_measures(Whistle(even, hertz, np.full(len(even), np.nan))))
    weights = [len(part.times) for part in group]
    for column in _LEVELS:
        powers = [10 ** (number(part.cells, column) / 10) for part in group]
        measures[column] = round(10 * math.log10(np.average(powers, weights=weights)), 2)
    whole = {name: cell(value) for name, value in measures.items()}
    for column in ("overtones", "confidence"):
        whole[column] = max((part.cells.get(column) or "" for part in group), key=_as_number)
    counted = next((part for part in group if part.row is not None), first)
    place = {"whistle": first.cells.get("whistle", "")}
    return counted.cells | whole | place | {"clock_time": first.link.clock_cell(first.times[0])}


def _as_number(text: str) -> float:
    return float(text or "-inf")
