"""How much pulsed calls differ: dynamic time warping of their pulse rates, and their high tones.

The parts of a call keep their order and their rates from one rendition to the next, but not their
lengths, so time is warped further than it is between whistles.
"""

from collections.abc import Sequence

import numpy as np

from workbench.calls.pulsed.geometry import Pulsed
from workbench.core.arrays import Floats

_POINTS, _WARP = 20, 5  # and by how many of them the two calls may get out of step
_SLOW = 200.0  # Hz. Slower pulses are all heard as a creak, so their rates differ little
_FAR = 0.7  # the difference in log rate beyond which more does not count: an octave
_SLOPE, _STEEPEST = 1.5, 0.15  # the weight of the change from point to point, and its limit
_TONE, _DURATION = 0.15, 0.03  # for a high tone in only one, and for each unit of log duration
_CLICKS = 0.15  # for the share of a call that is slow clicks
_FINE = (np.arange(64) + 0.5) / 64
_LIVELY = 0.3  # Calls whose log rate travels further may differ by more.
_SCALE = 0.13  # puts calls of a type about as far apart as whistles of a type are
_ROWS = 16  # calls compared at once, which keeps the work in the processor's cache


def distances(calls: Sequence[Pulsed], others: Sequence[Pulsed]) -> Floats:
    """Indexed [call, other], on the scale of the distances between whistles."""
    (ours, our_traits), (theirs, their_traits) = _described(calls), _described(others)
    firsts = range(0, len(calls), _ROWS)
    apart = np.concatenate([_warped(ours[..., at : at + _ROWS], theirs) for at in firsts])
    for own, other in zip(our_traits, their_traits, strict=True):
        apart += abs(np.subtract.outer(own, other))
    travels = (abs(np.diff(one[:, 0], axis=0)).clip(max=0.5).sum(axis=0) for one in (ours, theirs))
    return np.asarray(_SCALE * apart / (1 + _LIVELY * np.minimum.outer(*travels)))


def _described(calls: Sequence[Pulsed]) -> tuple[Floats, Floats]:
    """Indexed [point, the log rate or its change, call]; and weighted traits [trait, call].

    Slow clicks are often too faint to be found, so they are a trait and not part of the course.
    """
    courses, traits = [], []
    for call in calls:
        rates = np.interp(call.start + call.duration * _FINE, call.times, call.hertz)
        fast = rates[rates > _SLOW] if (rates > _SLOW).mean() > 0.15 else rates
        courses.append(fast[((np.arange(_POINTS) + 0.5) * len(fast) / _POINTS).astype(int)])
        share = len(fast) / len(rates)
        length = np.log(call.duration * share)
        traits.append((_TONE * bool(call.high_tone), _DURATION * length, _CLICKS * share))
    logs = np.log(np.hypot(courses, _SLOW)).T
    changes = _SLOPE * np.gradient(logs, axis=0).clip(-_STEEPEST, _STEEPEST)
    return np.stack([logs, changes], axis=1).astype(np.float32), np.array(traits, np.float32).T


def _warped(ours: Floats, theirs: Floats) -> Floats:
    """The mean difference along the best path, for all pairs at once (Sakoe and Chiba's form)."""
    totals = np.full((_POINTS + 1, ours.shape[2], theirs.shape[2]), np.inf, np.float32)
    totals[0] = 0
    for row, (level, change) in enumerate(ours[..., None]):
        before, totals = totals, np.full_like(totals, np.inf)
        for column in range(max(row - _WARP, 0), min(row + _WARP + 1, _POINTS)):
            cost = np.minimum(abs(level - theirs[column, 0]), _FAR) + abs(
                change - theirs[column, 1]
            )
            aside = np.minimum(before[column + 1], totals[column])
            totals[column + 1] = cost + np.minimum(aside, before[column] + cost)
    return np.asarray(totals[-1] / (2 * _POINTS))
