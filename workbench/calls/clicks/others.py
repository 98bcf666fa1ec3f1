"""The impulses that are no call, as other sounds."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from workbench.calls.clicks.table import Clicks
from workbench.calls.others import OtherSound
from workbench.core.arrays import Flags, Integers

_PAUSE = 2.0  # seconds without a loose impulse that end a stretch of them
_LONGEST = 60.0  # seconds. Stretches also end at each whole minute of the recording


def other_sounds(clicks: Clicks) -> list[OtherSound]:
    """Each rejected sequence, and each stretch of impulses that are in none, in order of time."""
    others, loose = [], clicks.train == 0
    for train in (one for one in clicks.sequences if not one.number):
        rows = clicks.rows_of(train)
        loose[rows] = False
        place = train.begin, train.end, train.low, train.high
        call = replace(clicks.only(rows), sequences=(train,))
        others.append(
            OtherSound(train.other_kind, train.reason, *place, train.confidence, call, train.stem)
        )
    others += [_scattered(clicks, rows) for rows in _stretches(clicks, loose)]
    return sorted(others, key=lambda other: other.start)


def _stretches(clicks: Clicks, loose: Flags) -> Iterator[Integers]:
    for stem in np.unique(clicks.stem[loose]):
        rows = np.flatnonzero(loose & (clicks.stem == stem))
        times = clicks.time[rows]
        ends = (np.diff(times) > _PAUSE) | (np.diff(times // _LONGEST) > 0)
        yield from np.split(rows, np.flatnonzero(ends) + 1)


def _scattered(clicks: Clicks, rows: Integers) -> OtherSound:
    train = replace(clicks.train_of(rows), confidence=0.0)
    kind, reason = "snaps", f"{len(rows):,} impulses with no steady rhythm."
    if len(rows) == 1:
        kind, reason = "impulse", "A single impulse."
    call = replace(clicks.only(rows), sequences=(train,) if len(rows) > 1 else ())
    place = train.begin, train.end, train.low, train.high
    return OtherSound(kind, reason, *place, 0.0, call, train.stem)
