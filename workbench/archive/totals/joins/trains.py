"""Joining the parts of a click train, buzz or burst pulse that lie in consecutive files."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from workbench.archive.totals.joins.chains import Amendments, Link, best_pairs, number
from workbench.calls.clicks import ClickSettings
from workbench.measuring.reading import Cells, Unreadable, read_record, read_rows
from workbench.tables.writing import cell

TRAIN_FILE = "train_file"
"""The column that names the file under which a row's train is listed, if that is another."""

_MISSED = 3.5  # intervals that the gap at a join may span, since a click on the cut is lost
_RATE_CHANGE = 2.5  # the ratio of the intervals on the two sides, at most
_BURST_GAP = 0.03  # seconds; a burst pulse's ends are known only to a frame
_EDGE_CLICKS = 6  # that give the interval at an end
_JITTER, _LEVEL_STEP = 0.2, 6.0  # between loose clicks: share of the interval, and dB
_LEVELS = "level_db", "level_db_re_1upa"


class _Click(NamedTuple):
    """`time` is in seconds into the chain."""

    row: int
    time: float
    cells: Cells


@dataclass(eq=False)
class _Part:
    """What one file holds of a train. Clicks too few to be a train by themselves have no `row`."""

    link: Link
    kind: str
    begin: float
    end: float
    clicks: list[_Click]
    row: int | None = None
    cells: Cells = field(default_factory=dict)

    def interval(self, clicks: Sequence[_Click]) -> float:
        """Among these of its clicks, or else as its row gives it."""
        if self.kind == "burst pulse" or len(clicks) < 2:
            return number(self.cells, "median_interval_s")
        return float(np.median(np.diff([click.time for click in clicks])))


@dataclass
class _File:
    """The trains at the edges of a file, and the loose clicks there, outermost first."""

    link: Link
    settings: ClickSettings
    parts: list[_Part] = field(default_factory=list)
    opening: list[_Click] = field(default_factory=list)
    closing: list[_Click] = field(default_factory=list)
    buzzes: list[tuple[int, Cells]] = field(default_factory=list)
    trains: int = 0  # the highest number in use


def join_trains(chain: Sequence[Link], amendments: Amendments) -> None:
    files: dict[str, _File] = {}  # of the groups that are still running
    running: list[list[_Part]] = []
    before: _File | None = None
    for link in chain:
        try:
            file: _File | None = _read(link)
        except (Unreadable, ValueError, LookupError, TypeError):  # the totals name the damage
            file = None
        onward = list(_continue(running, before, file)) if file else []
        _finish([one for one in running if not any(one is it for it in onward)], files, amendments)
        running, before = onward, file
        files |= {link.name: file} if file else {}
        needed = {link.name, *(part.link.name for group in running for part in group)}
        files = {name: one for name, one in files.items() if name in needed}
    _finish(running, files, amendments)


def _continue(
    running: Sequence[list[_Part]], before: _File | None, file: _File
) -> Iterator[list[_Part]]:
    """The group of each part in `file`: one of `running` with the part added, or a new one."""
    settings = file.settings
    pairs = best_pairs([group[-1] for group in running], file.parts, partial(_cost, settings))
    opening, closing = file.opening, before.closing if before else []
    for place, part in enumerate(file.parts):
        group = running[pairs[place]] if place in pairs else []
        if before and not group and part.kind == "train" and part.clicks:
            interval = part.interval(part.clicks[:_EDGE_CLICKS])
            if lead := _in_step(part.clicks[0], interval, closing):
                group, closing = [_loose(before.link, lead)], []
        group.append(part)
        yield group
    for place, group in enumerate(running):
        tail = group[-1]
        if place not in pairs.values() and tail.kind == "train" and tail.clicks:
            interval = tail.interval(tail.clicks[-_EDGE_CLICKS:])
            if rest := _in_step(tail.clicks[-1], interval, opening):
                group.append(_loose(file.link, rest))
                opening = []
                yield group
    if before and closing and opening and opening[0].time - closing[0].time < settings.train_gap:
        interval = opening[0].time - closing[0].time
        halves = _in_step(opening[0], interval, closing), _in_step(closing[0], interval, opening)
        # A half that was long enough to be a train has been judged, and rejected.
        if max(map(len, halves)) <= settings.train_clicks <= sum(map(len, halves)):
            yield [_loose(before.link, halves[0]), _loose(file.link, halves[1])]


def _read(link: Link) -> _File:
    settings = ClickSettings().model_copy(update=read_record(link.folder).get("clicks", {}))
    file, reach = _File(link, settings), settings.train_gap
    by_train: dict[str, list[_Part]] = {}
    for row, cells in enumerate(read_rows(link.folder, "trains")):
        begin, end = (float(cells[edge]) + link.offset for edge in ("start_s", "end_s"))
        file.trains = max(file.trains, int(float(cells["train"])))
        file.buzzes += [(row, cells)] * (cells["kind"] == "buzz")
        if begin - link.offset <= reach or link.end - end <= reach:
            file.parts.append(_Part(link, cells["kind"], begin, end, [], row, cells))
            by_train.setdefault(_train_of(cells), []).append(file.parts[-1])
    reach *= settings.train_clicks + 1
    for row, cells in enumerate(read_rows(link.folder, "clicks")):
        click = _Click(row, float(cells["time_s"]) + link.offset, cells)
        if not cells["train"]:
            file.opening += [click] * (click.time - link.offset < reach)
            file.closing += [click] * (link.end - click.time < reach)
        for part in by_train.get(_train_of(cells), ()):
            part.clicks += [click] * (part.begin <= click.time <= part.end)
    file.closing.reverse()
    return file


def _train_of(cells: Cells) -> str:
    return cells["train"].removesuffix(".0")


def _cost(settings: ClickSettings, tail: _Part, head: _Part) -> float:
    """Under 1 if the gap and the change of rate at the join are those of one train."""
    gap = head.begin - tail.end
    intervals = (
        tail.interval(tail.clicks[-_EDGE_CLICKS:]),
        head.interval(head.clicks[:_EDGE_CLICKS]),
    )
    if tail.kind != head.kind or gap >= settings.train_gap or not all(one > 0 for one in intervals):
        return math.inf
    allowed = max(_MISSED * max(intervals), _BURST_GAP)
    return max(gap / allowed, math.log(max(intervals) / min(intervals), _RATE_CHANGE))


def _in_step(last: _Click, interval: float, loose: Sequence[_Click]) -> list[_Click]:
    """The first of the `loose` clicks, for as long as they keep the rhythm and level of `last`."""
    kept: list[_Click] = []
    for click in loose:
        gap = abs(click.time - last.time)
        step = abs(number(click.cells, "level_db") - number(last.cells, "level_db"))
        if not (abs(gap - interval) <= _JITTER * interval and step <= _LEVEL_STEP):
            break
        kept.append(click)
        last, interval = click, gap
    return kept


def _loose(link: Link, clicks: Sequence[_Click]) -> _Part:
    ordered = sorted(clicks, key=lambda click: click.time)
    return _Part(link, "train", ordered[0].time, ordered[-1].time, ordered)


def _finish(groups: Sequence[list[_Part]], files: dict[str, _File], amendments: Amendments) -> None:
    for group in (group for group in groups if len(group) > 1):
        first = group[0]
        train = first.cells.get("train", "")
        if not train:
            files[first.link.name].trains += 1
            train = str(files[first.link.name].trains)
        whole = _whole(group) | {"train": train}
        if first.kind == "buzz":  # which may have been given its train's new number already
            whole |= amendments.changed[first.link.name, "trains"].get(first.row or 0) or {}
        else:
            _renumber(group, train, files, amendments)
        amendments.replace("trains", [(part.link, part.row) for part in group], whole)


def _renumber(
    group: Sequence[_Part], train: str, files: dict[str, _File], amendments: Amendments
) -> None:
    """Give the group's clicks and buzzes the number of the whole, and the intervals at joins."""
    previous = math.nan
    for part in group:
        name = part.link.name
        belongs = {"train": train} | ({} if part is group[0] else {TRAIN_FILE: group[0].link.name})
        for click in part.clicks:
            interval = click.cells.get("interval_s") if part.row is not None else ""
            if not interval or click is part.clicks[0]:
                interval = cell(round(click.time - previous, 7))
            amendments.changed[name, "clicks"][click.row] = belongs | {"interval_s": interval}
            previous = click.time
        changed = amendments.changed[name, "trains"]
        for row, cells in files[name].buzzes:
            if (
                cells["train"] == part.cells.get("train")
                and (own := changed.get(row, {})) is not None
            ):
                changed[row] = own | belongs


def _whole(group: Sequence[_Part]) -> Cells:
    """The row of the joined train, in seconds from the start of its first file."""
    first, clicks = group[0], [click for part in group for click in part.clicks]
    rows = [part.cells for part in group if part.cells]

    def column(name: str, among: Sequence[Cells]) -> list[float]:
        return [one for cells in among if math.isfinite(one := number(cells, name))] or [math.nan]

    if first.kind == "burst pulse" or len(clicks) < 2:  # its pulses are not listed one by one
        count, sources = round(np.nansum(column("clicks", rows))), rows
        names = "median_interval_s", "shortest_interval_s", "longest_interval_s"
        intervals = [one for name in names for one in column(name, rows)]
        median = np.median(column("median_interval_s", rows))
    else:
        count, sources = len(clicks), [click.cells for click in clicks]
        intervals = np.diff([click.time for click in clicks]).tolist()
        median = np.median(intervals)
    measures = {
        "kind": first.kind,
        "start_s": first.begin - first.link.offset,
        "end_s": group[-1].end - first.link.offset,
        "clicks": count,
        "median_interval_s": round(float(median), 7),
        "shortest_interval_s": round(min(intervals), 7),
        "longest_interval_s": round(max(intervals), 7),
        "peak_hz": float(np.median(column("peak_hz", sources)).round()),
        "confidence": max(column("confidence", rows)),
        "clock_time": first.link.clock_cell(first.begin),
        **{name: max(column(name, sources)) for name in _LEVELS},
    }
    base = rows[0] if rows else {"stem": clicks[0].cells.get("stem", "")}
    return base | {name: cell(value) for name, value in measures.items()}
