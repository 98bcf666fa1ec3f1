"""Giving a likely train the clicks that fall on its beat, and joining its fragments.

An animal turns its head, and another sound spoils a click, so likeness alone leaves holes in a
train and cuts its ends. Once a train is known, its rhythm says where to look.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from workbench.calls.clicks.impulses import Impulses
from workbench.calls.clicks.trains.chaining import rhythm
from workbench.calls.clicks.trains.judging import periods
from workbench.core.arrays import Flags, Floats, Integers
from workbench.transforms.quantiles import median

_PRIOR = 2.6  # log odds that a train goes on. More follows fainter clicks, and takes more snaps
_NEXT = (0.65, 2.3)  # intervals, within which the next click is sought
_MISSED = 4.5  # intervals. A shorter gap is a few lost clicks, however slow the train
_SAME_PACE = 0.35  # the change of log interval across which two parts are one train
_SAME_LEVEL = 9.0  # dB
_EDGE = 4  # clicks that give the interval and the level at an end


def completed(
    chains: Sequence[Integers], impulses: Impulses, chances: Floats, free: Flags, pause: float
) -> list[Integers]:
    """The chains with gaps filled and ends extended by `free` impulses, which are marked as taken.

    `chances` are each impulse's of being a click. Two chains are joined where the second continues
    the first within a `pause`.
    """
    times, odds = impulses.time, np.log((chances + 0.01) / (1.01 - chances)) - impulses.is_echo

    def followed(row: int, pace: float, limit: float) -> list[int]:
        """Claims the clicks from `row` towards the time `limit`, for as long as they keep pace."""
        taken, direction = [row], np.sign(limit - times[row])
        while True:
            now = times[taken[-1]]
            gaps = _NEXT[0] * pace, min(_NEXT[1] * pace, abs(limit - now) - _NEXT[0] * pace)
            near = np.arange(*times.searchsorted(np.sort(now + direction * np.array(gaps))))
            near = near[
                free[near] & (abs(impulses.level[near] - impulses.level[taken[-1]]) < _SAME_LEVEL)
            ]
            if impulses.ways.size:
                near = near[~impulses.differ_in_way(taken[-1], near)]
            if gaps[1] <= gaps[0] or not len(near):
                return taken[1:]
            scores = _PRIOR + odds[near] + rhythm(np.full(1, pace), abs(times[near] - now))
            scores -= np.log1p(
                chances[near].sum() - chances[near]
            )  # among many, one fits by chance
            if scores.max() <= 0:
                return taken[1:]
            taken.append(int(near[scores.argmax()]))
            free[taken[-1]], gap = False, abs(times[taken[-1]] - now)
            pace = gap / max(np.floor(gap / pace + 0.3), 1)

    def filled(rows: Integers) -> Integers:
        paces = periods(times[rows])
        found = followed(rows[0], paces[0], -np.inf) + followed(rows[-1], paces[-1], np.inf)
        for place in np.flatnonzero(np.diff(times[rows]) > 1.5 * paces):
            found += followed(rows[place], paces[place], times[rows[place + 1]])
        return np.union1d(rows, np.array(found, int))

    return _joined([filled(rows) for rows in _joined(chains, impulses, pause)], impulses, pause)


def _joined(chains: Sequence[Integers], impulses: Impulses, pause: float) -> list[Integers]:
    def pace_and_level(rows: Integers) -> Floats:
        return np.array(
            [np.log(median(np.diff(impulses.time[rows]))), median(impulses.level[rows])]
        )

    finished: list[Integers] = []
    running: list[Integers] = []
    for rows in sorted(chains, key=lambda rows: rows[0]):
        ends = np.reshape([pace_and_level(one[-_EDGE:]) for one in running], (-1, 2))
        gaps = impulses.time[rows[0]] - impulses.time[[one[-1] for one in running]]
        costs = (abs(ends - pace_and_level(rows[:_EDGE])) / (_SAME_PACE, _SAME_LEVEL)).max(axis=1)
        over = gaps >= np.maximum(pause, _MISSED * np.exp(ends[:, 0]))
        costs[over | (gaps < 0.5 * np.exp(ends[:, 0]))] = np.inf
        costs[impulses.differ_in_way(rows[0], np.array([one[-1] for one in running], int))] = np.inf
        finished += compress(running, over)
        if costs.min(initial=np.inf) < 1:
            rows, over[costs.argmin()] = np.concatenate([running[costs.argmin()], rows]), True
        running = [*compress(running, ~over), rows]
    return finished + running
