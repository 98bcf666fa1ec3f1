"""How much pulsed calls differ: dynamic time warping of their pulse rates, and their high tones.

The parts of a call keep their order and their rates from one rendition to the next, but not their
lengths, so time is warped further than it is between whistles.
"""

from collections.abc import Sequence

import numpy as np

from workbench.calls.pulsed.geometry import Pulsed
from workbench.core.arrays import Floats

_POINTS, _WARP = 20, 5  # and by how many of them the two calls may get out of step
_SLOW = 150.0  # Hz. Slower pulses are all heard as a creak, so their rates differ little
_FAR = 0.7  # the difference in log rate beyond which more does not count: an octave
_SLOPE, _STEEPEST = 2.0, 0.15  # the weight of the change from point to point, and its limit
_TONE, _DURATION = 0.05, 0.05  # for a high tone in only one, and for each unit of log duration
_SCALE = 0.13  # puts calls of a type about as far apart as whistles of a type are
_ROWS = 16  # calls compared at once, which keeps the work in the processor's cache


def distances(calls: Sequence[Pulsed], others: Sequence[Pulsed]) -> Floats:
    """Indexed [call, other], on the scale of the distances between whistles."""
    ours, theirs = _points(calls), _points(others)
    firsts = range(0, len(calls), _ROWS)
    apart = np.concatenate([_warped(ours[..., at : at + _ROWS], theirs) for at in firsts])
    tones = ([bool(one.high_tone) for one in some] for some in (calls, others))
    lengths = (np.log([one.duration for one in some]) for some in (calls, others))
    apart += _TONE * np.not_equal.outer(*tones) + _DURATION * abs(np.subtract.outer(*lengths))
    return np.asarray(_SCALE * apart)


def _points(calls: Sequence[Pulsed]) -> Floats:
    """Indexed [point, the log rate or its change, call]."""
    places = (np.arange(_POINTS) + 0.5) / _POINTS
    rates = [np.interp(one.start + one.duration * places, one.times, one.hertz) for one in calls]
    logs = np.log(np.hypot(rates, _SLOW)).T
    changes = _SLOPE * np.gradient(logs, axis=0).clip(-_STEEPEST, _STEEPEST)
    return np.stack([logs, changes], axis=1).astype(np.float32)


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
