"""The sequences and the loose impulses of a table of clicks, as calls and other sounds."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from workbench.calls.call import Call
from workbench.calls.clicks.table import Clicks
from workbench.core.arrays import Flags, Integers

_PAUSE = 2.0  # seconds without a loose impulse that end a stretch of them
_LONGEST = 60.0  # seconds. Stretches also end at each whole minute of the recording


def impulsive_calls(clicks: Clicks) -> list[Call]:
    """One for each sequence, which counts if it has a number, and each stretch of the rest."""
    calls, loose = [], np.ones(len(clicks), bool)
    for train in clicks.sequences:
        loose[clicks.rows_of(train)] = False
        kind, reason = (train.kind, "") if train.number else (train.other_kind, train.reason)
        calls.append(Call(kind, train, train.number, reason, train.stem))
    return calls + [_scattered(clicks, rows) for rows in _stretches(clicks, loose)]


def _stretches(clicks: Clicks, loose: Flags) -> Iterator[Integers]:
    for stem in np.unique(clicks.stem[loose]):
        rows = np.flatnonzero(loose & (clicks.stem == stem))
        times = clicks.time[rows]
        ends = (np.diff(times) > _PAUSE) | (np.diff(times // _LONGEST) > 0)
        yield from np.split(rows, np.flatnonzero(ends) + 1)


def _scattered(clicks: Clicks, rows: Integers) -> Call:
    train = replace(clicks.train_of(rows), confidence=0.0)
    kind, reason = "snaps", f"{len(rows):,} impulses with no steady rhythm."
    if len(rows) == 1:
        kind, reason = "impulse", "A single impulse."
    return Call(kind, train, reason=reason, stem=train.stem)
