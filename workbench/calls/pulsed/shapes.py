"""How much pulsed calls differ: dynamic time warping of their pulse rates, and their high tones.

The parts of a call keep their order from one rendition to the next, and roughly their rates, but
not their lengths. So time may be warped without limit, and a shift of the whole counts for less.
"""

from collections.abc import Sequence

import numpy as np

from workbench.calls.pulsed.geometry import Pulsed
from workbench.core.arrays import Floats

_POINTS, _ENDS = 20, 4  # of a course, and those of them that are its beginning or its end
_SLOW = 50.0  # Hz. Slower pulses are all heard as clicks, so their rates differ little
_FAR = 0.7  # the difference in log rate beyond which more does not count: an octave
_SHIFT, _MOST_SHIFT = 0.4, 0.4  # the share of a difference in median that is forgiven; its limit
_SLOPE, _STEEPEST = 1.5, 0.15  # the weight of the change from point to point, and its limit
_TONE, _DURATION, _RISE = 0.12, 0.05, 0.1  # for a high tone, log duration, and the net change
_LIVELY = 0.5  # Calls whose log rate travels further may differ by more.
_SCALE = 0.14  # puts calls of a type about as far apart as whistles of a type are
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
    """Indexed [point, the log rate or its change, call]; and weighted traits [trait, call]."""
    calls, places = [one.core for one in calls], (np.arange(_POINTS) + 0.5) / _POINTS
    logs = np.log(np.hypot([one.at(one.start + one.duration * places) for one in calls], _SLOW)).T
    changes = _SLOPE * np.gradient(logs, axis=0).clip(-_STEEPEST, _STEEPEST)
    traits = (
        _TONE * np.array([bool(one.high_tone) for one in calls]),
        _DURATION * np.log([one.duration for one in calls]),
        _RISE * (logs[-_ENDS:] - logs[:_ENDS]).mean(axis=0),
    )
    return np.stack([logs, changes], axis=1).astype(np.float32), np.array(traits, np.float32)


def _warped(ours: Floats, theirs: Floats) -> Floats:
    """The mean difference along the best path, for all pairs at once (Sakoe and Chiba's form)."""
    medians = (np.median(one[:, 0], axis=0) for one in (ours, theirs))
    shifts = _SHIFT * np.subtract.outer(*medians).clip(-_MOST_SHIFT, _MOST_SHIFT)
    totals = np.full((_POINTS + 1, *shifts.shape), np.inf, np.float32)
    totals[0] = 0
    for level, change in ours[..., None]:
        before, totals, shifted = totals, np.full_like(totals, np.inf), level - shifts
        for column, (other, other_change) in enumerate(theirs):
            cost = np.minimum(abs(shifted - other), _FAR) + abs(change - other_change)
            aside = np.minimum(before[column + 1], totals[column])
            totals[column + 1] = cost + np.minimum(aside, before[column] + cost)
    return np.asarray(totals[-1] / (2 * _POINTS))
