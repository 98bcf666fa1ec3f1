"""The sequences and the loose impulses of a table of clicks, as calls and other sounds."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from workbench.calls.call import Call, Calls, geometry_id
from workbench.calls.clicks.table import Clicks
from workbench.calls.clicks.train import Train
from workbench.calls.matching import same_call, same_clicks
from workbench.core.arrays import Flags, Integers

_PAUSE = 2.0  # seconds without a loose impulse that end a stretch of them
_LONGEST = 60.0  # seconds. Stretches also end at each whole minute of the recording


def impulsive_calls(clicks: Clicks) -> list[Call]:
    """One for each sequence, which counts if it has a number, and each stretch of the rest."""
    calls, loose = [], np.ones(len(clicks), bool)
    for train in clicks.sequences:
        loose[clicks.rows_of(train)] = False
        kind, reason = (train.call_kind, "") if train.number else (train.other_kind, train.reason)
        calls.append(Call(kind, train, train.number, reason, train.stem))
    return calls + [_scattered(clicks, rows) for rows in _stretches(clicks, loose)]


def gathered(found: Calls, trains: Iterable[Train]) -> Calls:
    """With a sequence for each of these trains whose clicks were found, but only as loose ones."""
    # The detector gives each sequence a reason, and a stretch of loose impulses has none.
    kept = [call for call in found.every if call.counts or not call.train or call.train.reason]
    sequences, clicks = [call.train for call in kept if call.train], found.clicks
    known, ids = len(sequences), {call.id for call in found.every}
    for train in trains:
        if geometry_id(train) not in ids and not any(same_call(s, [train]) for s in sequences):
            taken = np.concatenate([np.zeros(0), *(one.times for one in sequences)])
            own = same_clicks(clicks.time, train.times) & ~np.isin(clicks.time, taken)
            if train.has_clicks and own.sum() > 1:
                sequences.append(replace(clicks.train_of(np.flatnonzero(own)), confidence=0.0))
    if len(sequences) == known:
        return found
    new = impulsive_calls(replace(clicks, sequences=tuple(sequences)))[known:]
    return found.holding([*kept, *new])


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
