"""Which unchecked calls would teach most."""

import numpy as np

from workbench.calls.taught import likeness
from workbench.core.arrays import Flags, Floats, Integers
from workbench.teaching.fitting import Metric

_POOL = 1200  # lines that are compared with each other
_CHOSEN = 60  # of them, one by one. The rest follow by their doubt alone
_FAINTEST = 0.15  # the least confidence of an other sound that is worth a look
_SURE_CALL = 0.2  # doubt added to every call's, since an unknown impostor may seem quite sure


def most_telling(
    metric: Metric, features: Floats, confidence: Floats, called: Flags, free: Flags, known: Floats
) -> Integers:
    """The indices of the `free` lines that are calls, or nearly: those that would teach most first.

    Each is the most like the doubtful lines that are unlike the `known` features, and unlike those
    before it. That is the greedy solution of facility location.
    """
    doubt = np.minimum(confidence, 1 - confidence) + _SURE_CALL * called
    every = np.flatnonzero(free & (called | (confidence >= _FAINTEST)))
    pool = np.random.default_rng(0).permutation(every)[:_POOL]
    points = metric.points(features[pool]).astype(np.float32)
    near = likeness(points, points)
    covered = likeness(points, metric.points(known)).max(axis=1, initial=0).astype(np.float32)
    weights, first = doubt[pool].astype(np.float32), list[int]()
    for _ in range(min(_CHOSEN, len(pool))):
        gains = weights * (np.maximum(near - covered, 0) @ weights)
        gains[first] = -1
        first.append(int(gains.argmax()))
        covered = np.maximum(covered, near[first[-1]])
    rest = np.setdiff1d(every, pool[first], assume_unique=True)
    return np.concatenate([pool[first], rest[np.argsort(-doubt[rest], kind="stable")]])
