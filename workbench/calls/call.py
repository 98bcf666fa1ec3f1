"""A call, and the table of the calls in one channel. Every part of the product uses these."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self
from weakref import WeakKeyDictionary

import numpy as np

from workbench.arrays.plane_waves import BEARING, CONE
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.table import Clicks, buzzes_of
from workbench.calls.clicks.train import Train
from workbench.calls.pulsed.geometry import Pulsed
from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.measures import contour_measures

WHISTLE, TRAIN, BURST_PULSE = CALL_KINDS = "whistle", "train", "burst pulse"
"""Any other kind is an other sound."""
CLICKING = "clicking"

VERDICTS = "", "accepted", "rejected", "drawn", "replaced"
UNCHECKED, ACCEPTED, REJECTED, DRAWN, REPLACED = VERDICTS
"""A call is `REPLACED` once it is deleted, or a mended one stands in its place."""

DISPUTED = "disputed"
"""In place of the verdict of a call on which reviewers differ."""

WHISTLES_TABLE, TRAINS_TABLE, OTHERS_TABLE = range(3)

SNR = "snr_db"
"""Among what is `known` of a call, once it has been measured on the sound."""

Geometry = Whistle | Train
Measures = Mapping[str, Any]

# By geometry, since an annotation makes new calls of the same geometry.
_IDS = WeakKeyDictionary[Geometry, int]()
_MEASURES = WeakKeyDictionary[Geometry, Measures]()


@dataclass(frozen=True, eq=False)
class Call:
    """A whistle, a train, a burst pulse or an other sound, in seconds and hertz.

    `number` counts from 1 within its `table`. `reason` says why an other sound is not taken for a
    call, and `stem` names the stem in which it was found. `known` holds measures that were stored
    or added, by the name of their column; they take the place of those of the geometry.
    """

    kind: str
    geometry: Geometry
    number: int = 0
    reason: str = ""
    stem: str = ""
    verdict: str = UNCHECKED
    reviewer: str = ""
    known: Measures = field(default_factory=dict)

    @cached_property
    def id(self) -> int:
        return geometry_id(self.geometry)

    @property
    def counts(self) -> bool:
        """Whether it is a call, and not an other sound or one that was replaced."""
        return self.kind in CALL_KINDS and self.verdict != REPLACED

    @property
    def table(self) -> int:
        if self.kind not in CALL_KINDS:
            return OTHERS_TABLE
        return WHISTLES_TABLE if self.kind == WHISTLE else TRAINS_TABLE

    @property
    def contour(self) -> Whistle | None:
        return self.geometry if isinstance(self.geometry, Whistle) else None

    @property
    def train(self) -> Train | None:
        return self.geometry if isinstance(self.geometry, Train) else None

    @property
    def pulses(self) -> Train | None:
        """Its train, or its pulse rate in the form of one."""
        return self.geometry.as_train() if isinstance(self.geometry, Pulsed) else self.train

    @property
    def label(self) -> str:
        """Its kind for the user, to whom a train of several animals is "clicking"."""
        several = self.kind == TRAIN and self.train and self.train.kind == CLICKING
        return CLICKING if several else self.kind

    @property
    def name(self) -> str:
        if self.table == OTHERS_TABLE:
            return f"other {self.number}: {self.kind}"
        return f"{self.label} {self.number}"

    @property
    def start(self) -> float:
        return self.geometry.start

    @property
    def end(self) -> float:
        return self.geometry.end

    @property
    def low(self) -> float:
        return self.geometry.low

    @property
    def high(self) -> float:
        return self.geometry.high

    @property
    def confidence(self) -> float:
        """The detector's, that an animal made it: from 0 to 1, or NaN if it gave none."""
        return self.geometry.confidence

    @property
    def direction(self) -> float | None:
        """Its bearing in degrees, or from an array that gives none, its angle from the axis."""
        angles = (self.known.get(name, np.nan) for name in (BEARING, CONE))
        return next((angle for angle in angles if angle == angle), None)

    @cached_property
    def measures(self) -> Measures:
        """By the name of their column."""
        if "start_s" in self.known:
            return self.known
        if self.geometry not in _MEASURES:
            _MEASURES[self.geometry] = _measure(self.geometry)
        return {**_MEASURES[self.geometry], **self.known}


@dataclass(frozen=True, eq=False)
class Calls:
    """`every` call and other sound in order of time, and all the impulses, in a train or not."""

    every: tuple[Call, ...] = ()
    clicks: Clicks = field(default_factory=Clicks.none)
    settings: ClickSettings = field(default_factory=ClickSettings)
    notices: tuple[str, ...] = ()

    def holding(self, calls: Iterable[Call], *, renumber: bool = True) -> Self:
        """The same impulses with these calls, less any that are `REPLACED`.

        Each table is numbered in order of time, unless `renumber` is false. A call that needs no
        change stays the same object.
        """
        every, counts = [], Counter[int]()
        for call in sorted((c for c in calls if c.verdict != REPLACED), key=lambda c: c.start):
            counts[call.table] += 1
            every.append(_numbered(call, counts[call.table] if renumber else call.number))
        trains = [call.train for call in every if call.train]
        return replace(self, every=tuple(every), clicks=self.clicks.grouped(trains, self.settings))

    @property
    def direction_columns(self) -> tuple[str, ...]:
        """Those of the delays and the directions, or none if there is a single channel."""
        return () if self.clicks.directions is None else self.clicks.directions.dtype.names or ()

    @cached_property
    def whistles(self) -> tuple[Call, ...]:
        return tuple(call for call in self.every if call.table == WHISTLES_TABLE)

    @cached_property
    def trains(self) -> tuple[Call, ...]:
        """The click trains and burst pulses."""
        return tuple(call for call in self.every if call.table == TRAINS_TABLE)

    @cached_property
    def pulsed(self) -> tuple[Call, ...]:
        """Those of the `trains` whose pulse rate is a contour."""
        return tuple(call for call in self.trains if call.contour)

    @cached_property
    def others(self) -> tuple[Call, ...]:
        return tuple(call for call in self.every if call.table == OTHERS_TABLE)

    @cached_property
    def trains_and_buzzes(self) -> tuple[Call, ...]:
        """The rows of `trains.csv`. A buzz is the fast part of a train, and shares its number."""
        rows = []
        for call in self.trains:
            rows.append(call)
            if call.train and call.kind == TRAIN:
                buzzes = buzzes_of(call.train, self.clicks, self.settings)
                known = {SNR: call.known[SNR]} if SNR in call.known else {}
                rows += [replace(call, kind="buzz", geometry=buzz, known=known) for buzz in buzzes]
        return tuple(rows)


def kind_of(geometry: Geometry) -> str:
    """The kind of call that it is, if it is a call."""
    if isinstance(geometry, Whistle):
        return BURST_PULSE if isinstance(geometry, Pulsed) else WHISTLE
    return geometry.call_kind


def geometry_id(geometry: Geometry) -> int:
    """A 63-bit digest, which is the same whenever and wherever the very same call is found."""
    if geometry not in _IDS:
        points = geometry.hertz if isinstance(geometry, Whistle) else 1e6 * geometry.times
        points = -points if isinstance(geometry, Pulsed) else points  # not the whistle along it
        values = np.rint(np.append(points, (1e6 * geometry.start, 1e6 * geometry.end)))
        digest = hashlib.blake2b(values.astype("<i8").tobytes(), digest_size=8).digest()
        _IDS[geometry] = int.from_bytes(digest) >> 1
    return _IDS[geometry]


def _numbered(call: Call, number: int) -> Call:
    """A train carries its number too, for its clicks, and has 0 unless it counts."""
    if (train := call.train) and train.number != number * call.counts:
        call = replace(call, geometry=replace(train, number=number * call.counts))
    return call if call.number == number else replace(call, number=number)


def _measure(geometry: Geometry) -> Measures:
    if isinstance(geometry, Pulsed):
        own = {"top_hz": geometry.high, "high_tone_hz": geometry.high_tone_hertz}
        return {**_measure(geometry.as_train()), **contour_measures(geometry), **own}
    if isinstance(geometry, Whistle):
        return contour_measures(geometry)
    intervals = geometry.intervals if len(geometry.intervals) else np.array([np.nan])
    return {
        "start_s": geometry.start,
        "end_s": geometry.end,
        "duration_s": geometry.end - geometry.start,
        "min_hz": geometry.low,
        "max_hz": geometry.high,
        "clicks": geometry.count,
        "median_interval_s": float(np.median(intervals).round(7)),
        "shortest_interval_s": float(intervals.min().round(7)),
        "longest_interval_s": float(intervals.max().round(7)),
        "level_db": float(np.round(geometry.level, 2)),
        "peak_hz": float(np.round(geometry.peak_frequency)),
    }
