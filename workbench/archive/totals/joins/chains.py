"""Which measured files follow each other without a gap, and the linking of calls along them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path, PurePosixPath
from typing import NamedTuple, TypeVar

from workbench.audio.clock.continuity import follows, series_of
from workbench.audio.clock.timeline import Timeline
from workbench.measuring.reading import Cells, Measured, Unreadable

Part = TypeVar("Part")

LAST_FILE = "last_file"
"""The column that names the file in which a call ends, if it began in another."""


class Link(NamedTuple):
    """A file of a chain, which begins `offset` seconds after the chain's first."""

    name: str
    folder: Path
    timeline: Timeline
    offset: float

    @property
    def end(self) -> float:
        return self.offset + self.timeline.duration

    def clock_cell(self, seconds: float) -> str:
        """The clock time this many seconds into the chain."""
        return self.timeline.clock_at(seconds - self.offset).isoformat("T", "microseconds")


@dataclass
class Amendments:
    """Changes to rows, keyed by the name of a file and of a table.

    `changed` has new cells by the index of a row, or None for a row that another now includes.
    `added` has the calls that are long enough to count only once they are joined.
    """

    changed: dict[tuple[str, str], dict[int, Cells | None]] = field(
        default_factory=lambda: defaultdict(dict)
    )
    added: dict[tuple[str, str], list[Cells]] = field(default_factory=lambda: defaultdict(list))
    calls: int = 0

    def replace(self, table: str, parts: Sequence[tuple[Link, int | None]], whole: Cells) -> None:
        """Put one row, under the first part's file, in place of each part's row, if it has one."""
        for link, row in parts:
            if row is not None:
                self.changed[link.name, table][row] = None
        link, row = parts[0]
        whole = whole | {LAST_FILE: parts[-1][0].name}
        if row is None:
            self.added[link.name, table].append(whole)
        else:
            self.changed[link.name, table][row] = whole
        self.calls += 1


def chains_of(folders: Iterable[tuple[str, Path]]) -> Iterator[list[Link]]:
    """Runs of two files or more, from one recorder, site and rate, measured up to their joins."""
    series = defaultdict[object, list[tuple[Timeline, Measured, str, Path]]](list)
    for name, folder in folders:
        with suppress(Unreadable):
            one = Measured.read(folder)
            if timeline := one.timeline:
                source = one.recorder, one.rate, one.channel, timeline.start.tzinfo is None
                series[series_of(PurePosixPath(name)), source].append((timeline, one, name, folder))
    for files in series.values():
        chain: list[Link] = []
        reaches_end = False
        for timeline, one, name, folder in sorted(files, key=lambda file: file[0].start):
            if not (reaches_end and one.begin == 0 and follows(chain[-1].timeline, timeline)):
                yield from [chain] * (len(chain) > 1)
                chain = []
            chain.append(Link(name, folder, timeline, chain[-1].end if chain else 0.0))
            reaches_end = one.end == timeline.duration
        yield from [chain] * (len(chain) > 1)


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


def number(cells: Cells, column: str) -> float:
    """A cell as a number: NaN for a blank, or a column that the table lacks."""
    return float(cells.get(column) or "nan")
