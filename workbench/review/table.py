"""All the calls of a deployment as columns of equal length. A call is known by its row."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.calls.call import (
    BURST_PULSE,
    CALL_KINDS,
    CLICKING,
    REJECTED,
    REPLACED,
    TRAIN,
    WHISTLE,
)
from workbench.calls.matching import Box
from workbench.core.arrays import Flags, Floats, Integers
from workbench.measuring.record import MeasuredFile
from workbench.store.rows import MEASURES, ROW, TEXTS, Records

Rows = Integers | Sequence[int]

MARKS = UNTRACED, PAGE = "not traced", "look for misses"
"""The kinds of rows that only mark a place to be seen and heard: a miss, or part of a stretch."""


class TextColumn:
    """Text with few distinct values, as `codes` into `names`, which sort and compare quickly."""

    def __init__(self, codes: Integers, names: Sequence[str] = ("",)) -> None:
        self.codes, self.names = codes.astype(np.int32), list(names)

    @classmethod
    def of(cls, places: Integers, texts: Sequence[str]) -> "TextColumn":
        """From places in a list of texts that may repeat. The code of a blank is 0."""
        codes, lookup = {"": 0}, np.zeros(len(texts), np.int32)
        for place in np.flatnonzero(np.bincount(places)).tolist():
            lookup[place] = codes.setdefault(texts[place], len(codes))
        return cls(lookup[places], list(codes))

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

    `file` indexes the `files`, in whose results the call has its `id`; `number` is as in the
    totals. `start` and `end` are seconds in the recording, and `clock` is seconds since 1970 at
    `utc_offset`, or NaN. `measures` has the columns of `MEASURES`, in which NaN is a blank.
    `found_kind` is the detector's, and `kind` follows the verdict. The `detected` rows are those
    that the detectors took for calls, whatever the verdict, and the `called` ones those that
    they take for calls now, after any teaching. `outcome` is what the last validation
    made of a row. A mark is no call, has a negative id, and is never stored.
    """

    def __init__(
        self, files: Sequence[MeasuredFile], records: Sequence[Records], utc_offset: float
    ) -> None:
        self._files, self._utc_offset = files, utc_offset
        counts = [len(rows) for rows, _ in records]
        every = np.frombuffer(b"".join(rows.data for rows, _ in records), ROW)
        self.file: Integers = np.repeat(np.arange(len(files), dtype=np.int32), counts)
        self.id, self.number, self.detected = (
            every[n].copy() for n in ("id", "number", "detected")
        )
        self.called: Flags = self.detected.copy()
        self.measures: dict[str, Floats] = {name: every[name].copy() for name in MEASURES}
        texts = [text for _, own in records for text in own]
        firsts = np.cumsum([0, *(len(own) for _, own in records)])[self.file]
        self.kind, self.found_kind, self.reason, self.verdict, self.reviewer = (
            TextColumn.of(firsts + every[name], texts) for name in TEXTS
        )
        self.type, self.outcome = (TextColumn(np.zeros(len(self), np.int32)) for _ in range(2))
        self._marks: dict[tuple[str, int, Box], int] = {}
        self._firsts = np.cumsum([0, *counts])
        spans = zip(files, self._firsts, self._firsts[1:], strict=False)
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
        return self.measures["confidence"]

    @property
    def counted(self) -> Flags:
        """The rows that the totals count: calls, other than those rejected or replaced."""
        return self.kind.among(CALL_KINDS) & ~self.verdict.among((REJECTED, REPLACED))

    @property
    def marks(self) -> Flags:
        return np.asarray(self.id < 0)

    def labels(self, rows: Rows | slice = slice(None)) -> TextColumn:
        """The kinds for the user, to whom a train without an interval of its own is "clicking"."""
        labels = TextColumn(self.kind.codes[rows], self.kind.names)
        labels[labels.among([TRAIN]) & np.isnan(self.measures["median_interval_s"][rows])] = (
            CLICKING
        )
        return labels

    def called_as(self, kind: str) -> Flags:
        """The rows that the detectors take for this kind, whatever the verdict."""
        unchanged = self.found_kind.among([kind]) & (self.called == self.detected)
        return np.asarray(unchanged | (self.called & ~self.detected & (kind == WHISTLE)))

    def rows_at(self, files: Integers, places: Integers) -> Integers:
        """Of the calls at these places in the results of these files."""
        return np.asarray(self._firsts[files] + places)

    def whistles(self, rows: Integers | None = None) -> Integers:
        """The rows of the whistles that count: all of them, or those among `rows`."""
        whistles = self.counted & self.kind.among([WHISTLE])
        return np.flatnonzero(whistles) if rows is None else rows[whistles[rows]]

    def contoured(self, rows: Integers | None = None) -> Integers:
        """The same, and those of the pulsed calls too."""
        pulsed = self.kind.among([BURST_PULSE]) & np.isfinite(self.measures["mean_hz"])
        wanted = self.counted & (self.kind.among([WHISTLE]) | pulsed)
        return np.flatnonzero(wanted) if rows is None else rows[wanted[rows]]

    def rows_of(self, file: int) -> Integers:
        added = self._firsts[-1] + np.flatnonzero(self.file[self._firsts[-1] :] == file)
        return np.concatenate([np.arange(self._firsts[file], self._firsts[file + 1]), added])

    def rows_by_id(self, file: int) -> dict[int, int]:
        """Of its calls and other sounds."""
        rows = self.rows_of(file)
        rows = rows[self.id[rows] >= 0]
        return dict(zip(self.id[rows].tolist(), rows.tolist(), strict=True))

    def update(self, file: int, records: Records) -> None:
        """Put these calls of a file in their rows, or in new ones."""
        (values, texts), known = records, self.rows_by_id(file)
        rows = np.array([known.get(id, -1) for id in values["id"].tolist()], int)
        if count := int(np.count_nonzero(rows < 0)):
            rows[rows < 0] = len(self) + np.arange(count)
            self._lengthen(np.full(count, file))
        for name in ("id", "number", "detected"):
            getattr(self, name)[rows] = values[name]
        for name, column in self.measures.items():
            column[rows] = values[name]
        for name in TEXTS:
            for code in np.unique(values[name]).tolist():
                getattr(self, name)[rows[values[name] == code]] = texts[code]
        self.clock[rows] = self._files[file].clock(values["start_s"], self._utc_offset)

    def marks_for(self, kind: str, places: Sequence[tuple[int, Box]]) -> list[int]:
        """The rows of marks at these boxes in these files, which are added if they are new."""
        if new := [place for place in dict.fromkeys(places) if (kind, *place) not in self._marks]:
            rows, boxes = len(self) + np.arange(len(new)), np.array([box for _, box in new])
            self._lengthen(np.array([file for file, _ in new]))
            self.id[rows], self.kind[rows] = -1, kind
            for name, values in zip(("start_s", "end_s", "min_hz", "max_hz"), boxes.T, strict=True):
                self.measures[name][rows] = values
            self.measures["duration_s"][rows] = boxes[:, 1] - boxes[:, 0]
            for row, (file, box) in zip(rows.tolist(), new, strict=True):
                self._marks[kind, file, box] = row
                self.clock[row] = self._files[file].clock(self.start[[row]], self._utc_offset)[0]
        return [self._marks[kind, *place] for place in places]

    def _lengthen(self, files: Integers) -> None:
        def longer(column: NDArray[Any], value: float | Integers = 0) -> NDArray[Any]:
            return np.concatenate([column, np.full(len(files), value, column.dtype)])

        self.measures = {name: longer(column, np.nan) for name, column in self.measures.items()}
        for name in ("id", "number", "detected", "called", "clock"):
            setattr(self, name, longer(getattr(self, name)))
        for name in (*TEXTS, "type", "outcome"):
            getattr(self, name).codes = longer(getattr(self, name).codes)
        self.file = longer(self.file, files)  # last, since other threads go by its length
