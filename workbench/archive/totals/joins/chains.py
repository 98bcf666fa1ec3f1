"""Which measured files follow each other without a gap, and the linking of calls along them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import PurePosixPath
from typing import NamedTuple, TypeVar

from workbench.audio.clock.continuity import follows, series_of
from workbench.audio.clock.timeline import Timeline
from workbench.calls.call import TRAINS_TABLE, Call, Calls
from workbench.measuring.reading import Results
from workbench.measuring.record import MeasuredFile

Part = TypeVar("Part")

LAST_FILE = "last_file"
"""The column that names the file in which a call ends, if it began in another."""

TRAIN_FILE = "train_file"
"""The column that names the file under which a row's train is listed, if that is another."""


@dataclass
class Amendments:
    """How one file's rows change in the totals.

    `calls` has the new row for a kind and an id, or None for one that another row now includes.
    `added` are long enough to count only once they are joined. `clicks` has, by a click's row, its
    new train, the file of that train if it is another, its interval, and whether it is in a buzz.
    """

    calls: dict[tuple[str, int], Call | None] = field(default_factory=dict)
    added: list[Call] = field(default_factory=list)
    clicks: dict[int, tuple[int, str, float, bool]] = field(default_factory=dict)
    joined: int = 0

    def applied(self, calls: Sequence[Call], table: int) -> list[Call]:
        """To the rows of one table."""
        rows = (self.calls.get((call.kind, call.id), call) for call in calls)
        return [*filter(None, rows), *(call for call in self.added if _table_of(call) == table)]


def _table_of(call: Call) -> int:
    return TRAINS_TABLE if call.kind == "buzz" else call.table


class Link(NamedTuple):
    """A file of a chain, which begins `offset` seconds after the chain's first."""

    name: str
    offset: float
    end: float
    amendments: Amendments


class Loaded(NamedTuple):
    """A file's results, and its calls after the verdicts."""

    results: Results
    calls: Calls


def chains_of(files: Sequence[MeasuredFile]) -> Iterator[list[int]]:
    """Runs of two files or more, from one recorder, site and rate, measured up to their joins."""
    series = defaultdict[object, list[tuple[Timeline, int]]](list)
    for place, one in enumerate(files):
        if one.timeline:
            source = one.recorder, one.rate, one.channel, one.timeline.start.tzinfo is None
            series[series_of(PurePosixPath(one.name)), source].append((one.timeline, place))
    for dated in series.values():
        chain: list[int] = []
        before: Timeline | None = None
        for timeline, place in sorted(dated, key=lambda pair: pair[0].start):
            if not (before and files[place].begin == 0 and follows(before, timeline)):
                yield from [chain] * (len(chain) > 1)
                chain = []
            chain.append(place)
            before = timeline if files[place].end == timeline.duration else None
        yield from [chain] * (len(chain) > 1)


def put_whole(parts: Sequence[tuple[Link, Call | None]], whole: Call) -> None:
    """Put one row, under the first part's file, in place of each part's row, if it has one."""
    for link, call in parts:
        if call:
            link.amendments.calls[call.kind, call.id] = None
    (link, first), last = parts[0], parts[-1][0]
    whole = replace(whole, known={**whole.known, LAST_FILE: last.name})
    if first:
        link.amendments.calls[first.kind, first.id] = whole
    else:
        link.amendments.added.append(whole)
    link.amendments.joined += 1


def best_pairs(
    tails: Sequence[Part], heads: Sequence[Part], cost: Callable[[Part, Part], float]
) -> dict[int, int]:
    """The index of the tail that each head continues: greedily, among pairs that cost under 1."""
    places = product(range(len(tails)), range(len(heads)))
    pairs: dict[int, int] = {}
    for price, tail, head in sorted((cost(tails[t], heads[h]), t, h) for t, h in places):
        if price < 1 and head not in pairs and tail not in pairs.values():
            pairs[head] = tail
    return pairs
