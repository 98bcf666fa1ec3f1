"""Giving a likely train the clicks that fall on its beat but sound unlike their neighbours.

An animal turns its head, and another sound spoils a click, so likeness alone leaves holes in a
train and cuts its ends. Once a train is known, its rhythm says where to look.
"""

from collections.abc import Sequence

import numpy as np

from workbench.calls.clicks.impulses import Impulses
from workbench.calls.clicks.trains.judging import periods
from workbench.core.arrays import Flags, Integers

_OFF_BEAT = 0.15  # of an interval. More follows a faster change of pace, and takes more snaps
_LEVEL_STEP = 6.0  # dB
_MAX_CANDIDATES = (
    5  # Among more impulses of a like level in three intervals, one on the beat is chance.
)
_MAX_GAP_INTERVALS = 4.5  # intervals, within which a second part must begin
_SAME_PACE = 0.25  # the change of log interval across which two parts are one train


def completed(chains: Sequence[Integers], impulses: Impulses, free: Flags) -> list[Integers]:
    """The chains with gaps filled and ends extended by `free` impulses, which are marked as taken.

    Two chains are joined where the second soon continues the first at the same interval.
    """
    filled = [_filled(rows, impulses, free) for rows in _joined(chains, impulses)]
    return _joined([_extended(rows, impulses, free) for rows in filled], impulses)


def _joined(chains: Sequence[Integers], impulses: Impulses) -> list[Integers]:
    joined: list[Integers] = []
    recent: list[int] = []
    for rows in sorted(chains, key=lambda rows: rows[0]):
        recent = [
            place
            for place in recent
            if _gap_in_intervals(joined[place], rows, impulses) < _MAX_GAP_INTERVALS
        ]
        place = next((place for place in recent if _follows(joined[place], rows, impulses)), None)
        if place is None:
            recent.append(len(joined))
            joined.append(rows)
        else:
            joined[place] = np.concatenate([joined[place], rows])
    return joined


def _filled(rows: Integers, impulses: Impulses, free: Flags) -> Integers:
    times = impulses.time[rows]
    paces, found = periods(times), []
    spanned = np.round(np.diff(times) / paces).astype(int)
    for place in np.flatnonzero((spanned > 1) & (spanned <= 4)):
        level = impulses.level[rows[place : place + 2]].mean()
        for beat in range(1, spanned[place]):
            due = times[place] + beat * paces[place]
            found += _claim_on_beat(due, paces[place], level, impulses, free)
    return np.union1d(rows, np.array(found, int))


def _extended(rows: Integers, impulses: Impulses, free: Flags) -> Integers:
    chain = rows.tolist()
    for direction in (1, -1):
        pace = _last_interval(np.array(chain), impulses)
        while True:
            time, level = impulses.time[chain[-1]], impulses.level[chain[-2:]].mean()
            for beats in (1, 2):
                due = time + direction * beats * pace
                if taken := _claim_on_beat(due, pace, level, impulses, free, skipping=beats > 1):
                    break
            else:
                break
            chain += taken
            pace = (pace + abs(impulses.time[chain[-1]] - time) / beats) / 2
        chain.reverse()
    return np.array(chain)


def _claim_on_beat(
    due: float, pace: float, level: float, impulses: Impulses, free: Flags, skipping: bool = False
) -> list[int]:
    """Claim the free impulse of like level nearest to the time `due`, and return its row in a list.

    The list is empty if none is near enough, or if so many are that one would fit by chance.
    """
    near = np.arange(*np.searchsorted(impulses.time, (due - 1.5 * pace, due + 1.5 * pace)))
    near = near[free[near] & (abs(impulses.level[near] - level) < _LEVEL_STEP)]
    errors = abs(impulses.time[near] - due) / pace
    slack = _OFF_BEAT * (2 if len(near) <= 2 and not skipping else 1)  # Chance is then less likely.
    if not 0 < len(near) <= _MAX_CANDIDATES or errors.min() > slack:
        return []
    free[row := int(near[errors.argmin()])] = False
    return [row]


def _last_interval(rows: Integers, impulses: Impulses) -> float:
    return float(np.median(abs(np.diff(impulses.time[rows[-4:]]))))


def _gap_in_intervals(one: Integers, other: Integers, impulses: Impulses) -> float:
    return float(impulses.time[other[0]] - impulses.time[one[-1]]) / _last_interval(one, impulses)


def _follows(one: Integers, other: Integers, impulses: Impulses) -> bool:
    beats = _gap_in_intervals(one, other, impulses)
    change = np.log(_last_interval(one, impulses) / _last_interval(other[::-1], impulses))
    step = impulses.level[one[-2:]].mean() - impulses.level[other[:2]].mean()
    return bool(beats > 0.5 and abs(change) < _SAME_PACE and abs(step) < _LEVEL_STEP)
