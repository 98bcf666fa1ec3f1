"""All the calls of a deployment as columns of equal length. A call is known by its row."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.core.arrays import Flags, Floats, Integers
from workbench.review.results.index import DRAWN, MEASURES, OTHERS, Index

CALL_KINDS = ("whistle", "train", "burst pulse")
"""Any other kind is an other sound."""

UNCHECKED, ACCEPTED, REJECTED, REPLACED = "", "accepted", "rejected", "replaced"
"""A contour is `REPLACED` once a mended one stands in its place."""

Rows = Integers | Sequence[int]


class TextColumn:
    """Text with few distinct values, as `codes` into `names`, which sort and compare quickly."""

    def __init__(self, codes: Integers, names: Sequence[str] = ("",)) -> None:
        self.codes, self.names = codes.astype(np.int32), list(names)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> str:
        return self.names[int(self.codes[row])]

    def __setitem__(self, rows: int | Rows | Flags, text: str) -> None:
        if text not in self.names:
            self.names.append(text)
        self.codes[rows] = self.names.index(text)

    def among(self, texts: Iterable[str]) -> Flags:
        found = np.zeros(len(self), bool)
        for text in set(texts).intersection(self.names):
            found |= self.codes == self.names.index(text)
        return found

    def counts(self, rows: Rows | Flags | slice = slice(None)) -> dict[str, int]:
        """How often each text occurs in these rows, if at all."""
        counts = np.bincount(self.codes[rows]).tolist()
        return {name: count for name, count in zip(self.names, counts, strict=False) if count}

    def ranks(self) -> Floats:
        """Each row's place in alphabetical order, with NaN for a blank."""
        ranks = np.argsort(np.argsort([name.casefold() for name in self.names])).astype(np.float32)
        return np.where(np.array(self.names) == "", np.nan, ranks)[self.codes]


class CallTable:
    """Rows never move or go: a drawn contour adds one, and the one that it mends is `REPLACED`.

    `file` indexes the deployment's files. `source` tells which of that file's tables lists the
    call, under `number`. `start` and `end` are seconds in the recording, and `clock` is seconds
    since 1970 on the deployment's clock, or NaN. `measures` has the columns of `MEASURES`, in which
    NaN is a blank. `found_kind` is the detector's, and `kind` follows the verdict.
    """

    def __init__(self, index: Index, utc_offset: float) -> None:
        self.file, self.source, self.number = index.file, index.source, index.number
        self.measures: dict[str, Floats] = dict(zip(MEASURES, index.measures, strict=True))
        self.measures["start_s"], self.measures["end_s"] = index.spans
        used, kinds = np.unique(index.kind, return_inverse=True)
        names = ["", *(index.texts[one] for one in used)]
        self.kind, self.found_kind = TextColumn(kinds + 1, names), TextColumn(kinds + 1, names)
        self.reason = TextColumn(index.reason, index.texts)
        blank = np.zeros(len(self), np.int32)
        self.verdict, self.reviewer, self.type = (TextColumn(blank) for _ in range(3))
        self._found = len(self)
        self._firsts = index.file.searchsorted(np.arange(len(index.files) + 1))
        spans = zip(index.files, self._firsts, self._firsts[1:], strict=False)
        clocks = (file.clock(self.start[first:stop], utc_offset) for file, first, stop in spans)
        self.clock: Floats = np.concatenate([np.zeros(0), *clocks])

    def __len__(self) -> int:
        return len(self.file)

    @property
    def start(self) -> Floats:
        return self.measures["start_s"]

    @property
    def end(self) -> Floats:
        return self.measures["end_s"]

    @property
    def confidence(self) -> Floats:
        """NaN in results of version 1."""
        return self.measures["confidence"]

    @property
    def counted(self) -> Flags:
        """The rows that the totals count: calls, other than those rejected or replaced."""
        return self.kind.among(CALL_KINDS) & ~self.verdict.among((REJECTED, REPLACED))

    @property
    def detected(self) -> Flags:
        """The rows that the detectors took for calls, whatever the verdict."""
        return np.asarray(self.source < OTHERS)

    def whistles(self, rows: Integers | None = None) -> Integers:
        """The rows of the whistles that count: all of them, or those among `rows`."""
        whistles = self.counted & self.kind.among(["whistle"])
        return np.flatnonzero(whistles) if rows is None else rows[whistles[rows]]

    def rows_of(self, file: int) -> Integers:
        drawn = self._found + np.flatnonzero(self.file[self._found :] == file)
        return np.concatenate([np.arange(self._firsts[file], self._firsts[file + 1]), drawn])

    def add_drawn(self, files: Sequence[int], clocks: Sequence[float]) -> range:
        """Add blank rows for whistles drawn in these files, and return them."""
        first, count = len(self), len(files)

        def longer(column: NDArray[Any], values: Any) -> NDArray[Any]:
            return np.concatenate([column, np.full(count, values, column.dtype)])

        self.measures = {name: longer(column, np.nan) for name, column in self.measures.items()}
        self.source, self.number = longer(self.source, DRAWN), longer(self.number, 0)
        self.clock = longer(self.clock, clocks)
        for column in vars(self).values():
            if isinstance(column, TextColumn):
                column.codes = longer(column.codes, 0)
        self.file = longer(self.file, files)
        for row in range(first, len(self)):
            self.number[row] = np.count_nonzero(self.file[self._found : row + 1] == self.file[row])
            self.kind[row] = self.found_kind[row] = "whistle"
        return range(first, len(self))

    def set_measures(self, row: int, measures: Mapping[str, float | int | str]) -> None:
        for name in measures.keys() & self.measures.keys():
            self.measures[name][row] = float(measures[name])
