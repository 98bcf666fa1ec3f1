"""Which recording a table's row means, and where in it: for the command line, Python and window.

Raven lays the files of a sequence end to end, and counts from the start of the first. Other
programs count from the start of each. Without a File Offset, the files' lengths tell which.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path

from cachetools import cachedmethod

from workbench.audio.recording import EXTENSIONS, open_recording
from workbench.core.errors import WorkbenchError
from workbench.tables.selections.matching import match, name_key
from workbench.tables.selections.raven import OFFSET
from workbench.tables.selections.table import Selection, Selections

_FILES_NAMED = 3
_ROUNDING = 0.001  # s, of the times in a table
_ADD_OFFSET = f"In Raven, add the measurement {OFFSET} and save the table again."

_Starts = dict[str, float]
"""The second of the table at which each of its sources begins."""


@dataclass(frozen=True)
class Placed:
    """One recording's rows, timed from its start. There are none where there is a `doubt`."""

    rows: tuple[Selection, ...] = ()
    notices: tuple[str, ...] = ()
    doubt: str = ""


class Placement:
    """Places the rows of `table`. `recordings` are those that are being worked on together."""

    def __init__(self, table: Selections, recordings: Iterable[Path] = ()) -> None:
        self.table = table
        self._rows: dict[str, list[Selection]] = defaultdict(list)
        for source, row in zip(table.sources(), table.rows, strict=True):
            self._rows[source].append(row)
        self._sources: dict[str, list[str]] = defaultdict(list)
        for source in filter(None, self._rows):
            self._sources[name_key(source)].append(source)
        self._recordings = _by_name(recordings)
        self._begins = {
            source: (min(row.begin for row in rows), max(row.begin for row in rows))
            for source, rows in self._rows.items()
            if source
        }
        self._order = sorted(self._begins, key=self._begins.__getitem__)
        self._timed_by_file = self._has_offsets() or any(
            self._begins[later][0] <= self._begins[earlier][1]  # a sequence never goes back
            for earlier, later in itertools.pairwise(self._order)
        )
        self._lengths: dict[Hashable, float] = {}
        self._listings: dict[Hashable, dict[str, list[Path]]] = {}
        self._orders: dict[Hashable, list[_Starts]] = {}

    @property
    def notices(self) -> list[str]:
        """Remarks on the table as a whole."""
        notices, count = list(self.table.notices), sum(map(len, self._recordings.values()))
        if count > 1 and self.table.rows and not self._order:
            notices.append(f"The table names no recording, so its rows apply to all {count:,}.")
        absent = [s for s in self._order if name_key(s) not in self._recordings]
        if count > 1 and 0 < len(absent) < len(self._order):
            notices.append(f"The table also has rows for {_listed(absent)}, which were not used.")
        return notices

    def of(self, recording: Path) -> Placed:
        """The rows of `recording`. Raises if the table was made for other recordings altogether."""
        recording, name = recording.absolute(), name_key(recording)
        found = match(self._sources.get(name, ()), recording, self._recordings.get(name, ()))
        if found.doubt:
            return Placed(doubt=found.doubt)
        rows, notices = list(self._rows.get("", ())), []
        if len({round(row.file_start) for row in rows}) > 1:
            notices.append(
                "The table's offsets are within several recordings, but it has no Begin File "
                f"column to say which. All its rows were applied to {recording.name}."
            )
        if self._order and not (rows or found.sources):
            self._refuse_if_unrelated(recording)
            return Placed(notices=("The table has no selections for this recording.",))
        for source in found.sources:
            start, notice = self._start(source, recording)
            if start is None:
                return Placed(doubt=notice)
            rows += [_shifted(row, start) for row in self._rows[source]]
            notices += filter(None, [notice])
        return Placed(tuple(r.model_copy(update={"file_start": 0.0}) for r in rows), (*notices,))

    def whole_table(self, recording: Path) -> Selections:
        """The table with every row timed within its own file, if those by `recording` tell how."""
        starts = {source: self._start(source, recording.absolute())[0] for source in self._order}
        pairs = zip(self.table.sources(), self.table.rows, strict=True)
        return self.table.holding([_shifted(row, starts.get(source) or 0) for source, row in pairs])

    def _has_offsets(self) -> bool:
        table = self.table
        places = [place for place, column in enumerate(table.columns) if column == OFFSET]
        return any(
            row.file_start or any(row.cell(place)[:1].isdigit() for place in places)
            for row in table.rows
        )

    def _start(self, source: str, recording: Path) -> tuple[float | None, str]:
        """The second of the table at which `source` begins, and a notice. None if in doubt."""
        if self._timed_by_file:
            return 0.0, ""
        name, readings = recording.name, self._sequences(recording.parent)
        starts = sorted({round(reading[source], 9) for reading in readings})
        first = source == self._order[0]
        fits_alone = self._fits(source, 0, recording.parent)
        if first and (not starts or fits_alone):
            if not any(starts):
                return 0.0, ""
            return 0.0, (
                f"The table's times were counted from the start of {name}, but would also fit a "
                f"sequence of the files in its folder. If it is of one: {_ADD_OFFSET}"
            )
        if len(starts) == 1:
            return starts[0], (
                f"The table has no {OFFSET}, so its times were counted through the files in "
                f"turn, as Raven does. By their lengths, {name} begins at {starts[0]:g} s."
            )
        before = self._order[: self._order.index(source)]
        missing = next((s for s in before if math.isnan(self._length_of(s, recording.parent))), "")
        if not starts and not missing and fits_alone:
            return 0.0, ""
        cause = (
            f"the length of {missing} is needed, which is not beside it or cannot be read"
            if missing
            else f"the files' lengths fit its times in {'several ways' if starts else 'no way'}"
        )
        return None, (
            f"Cannot tell where in {name} the selections lie: the table has no {OFFSET}, and "
            f"{cause}. {_ADD_OFFSET}"
        )

    @cachedmethod(attrgetter("_orders"))
    def _sequences(self, folder: Path) -> list[_Starts]:
        """The sources' starts, for each order of the files that puts every row within its file.

        Files with no rows do not appear in a table, so those of the folder are tried as well.
        """
        files = {source: self._file(source, folder) for source in self._order}
        sources = {file: source for source, file in files.items() if file}
        beside = [
            next((file for file in copies if file in sources), copies[0])
            for copies in self._listing(folder).values()
        ]
        first = files[self._order[0]]
        orders = [beside, beside[beside.index(first) :]] if first in beside else []
        if len(sources) == len(files):
            orders.append(list(sources))
        tried = (self._starts_in_order(order, sources, folder) for order in orders)
        return [one for one in tried if len(one) == len(files)]

    def _starts_in_order(
        self, order: Sequence[Path], sources: Mapping[Path, str], folder: Path
    ) -> _Starts:
        """The starts of the sources, up to the first that does not fit."""
        starts: _Starts = {}
        elapsed, last = 0.0, self._begins[self._order[-1]][0] + _ROUNDING
        for file in order:
            if not elapsed <= last:
                break
            if source := sources.get(file):
                if not self._fits(source, elapsed, folder):
                    break
                starts[source] = elapsed
            elapsed += self._length(file)
        return starts

    def _fits(self, source: str, start: float, folder: Path) -> bool:
        earliest, latest = self._begins[source]
        return start - _ROUNDING <= earliest and latest < start + self._length_of(source, folder)

    def _file(self, source: str, folder: Path) -> Path | None:
        name = name_key(source)
        files = [*self._listing(folder).get(name, ()), *self._recordings.get(name, ())]
        return next((f for f in files if source in match(self._sources[name], f).sources), None)

    def _length_of(self, source: str, folder: Path) -> float:
        file = self._file(source, folder)
        return self._length(file) if file else math.nan

    @cachedmethod(attrgetter("_lengths"))
    def _length(self, file: Path) -> float:
        """The recording's length in seconds, or NaN if it cannot be read."""
        with suppress(WorkbenchError):
            return open_recording(file).duration
        return math.nan

    @cachedmethod(attrgetter("_listings"))
    def _listing(self, folder: Path) -> dict[str, list[Path]]:
        with suppress(OSError):
            files = sorted(folder.iterdir(), key=lambda file: file.name.casefold())
            return _by_name(f for f in files if f.suffix.lower() in EXTENSIONS and f.name[0] != ".")
        return {}

    def _refuse_if_unrelated(self, recording: Path) -> None:
        for near in (self._recordings, self._listing(recording.parent)):
            if not self._sources.keys().isdisjoint(near):
                return
        raise WorkbenchError(
            f"The table has no selections for {recording.name}: it is for "
            f"{_listed(self.table.files)}."
        )


def _listed(files: Sequence[str]) -> str:
    more = f" and {len(files) - _FILES_NAMED} more" if len(files) > _FILES_NAMED else ""
    return ", ".join(files[:_FILES_NAMED]) + more


def _by_name(files: Iterable[Path]) -> dict[str, list[Path]]:
    named = defaultdict(list)
    for file in files:
        named[name_key(file)].append(file.absolute())
    return dict(named)


def _shifted(row: Selection, start: float) -> Selection:
    """The row timed from `start`, at which its file begins."""
    if not start:
        return row
    begin, end = (max(round(time - start, 9), 0.0) for time in (row.begin, row.end))
    return row.model_copy(update={"begin": begin, "end": end, "file_start": start})
