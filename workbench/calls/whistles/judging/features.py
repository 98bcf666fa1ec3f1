"""The short vector that describes each traced line to a classifier."""

from collections.abc import Sequence

import numpy as np

from workbench.calls.ridges.maps import ACTIVATIONS, SOURCES
from workbench.calls.whistles.tracing import Line
from workbench.core.arrays import Floats

FEATURE_VERSION = 2
"""Rises with any change of the features or of the ridge network, whose activations they hold."""

FEATURES = (
    "confidence",  # the shipped detector's, from which a taught one starts
    *("log duration", "log support", "height", "log hertz", "log extent", "log steepness"),
    *("overtones", "echo", "repeats"),
    *(f"{source} share" for source in SOURCES),
    *(f"{source} share around" for source in SOURCES),
    *(f"activation {number}" for number in range(ACTIVATIONS)),
)

_REACH = 4.0  # s either way, within which lines are a line's surroundings
_BESIDE = 0.25  # in log hertz: lines so far apart in frequency count for 1/e
_PRIOR = np.array([0.1, 0.02, 0.02, 0.02, 0.02, 0.02])  # s of each source, assumed around any line


def surroundings(lines: Sequence[Line]) -> Floats:
    """Indexed [line, source]: the mean sources of the lines near each in time and frequency.

    Lines are in order of start.
    """
    starts, ends, lows, highs, supports = np.reshape(
        [(c.start, c.end, c.low, c.high, one.support) for one in lines for c in [one.contour]],
        (-1, 5),
    ).T
    lows, highs = np.log(lows + 1), np.log(highs + 1)
    sources = np.reshape([line.sources for line in lines], (-1, len(SOURCES)))
    firsts = np.maximum.accumulate(ends).searchsorted(starts - _REACH)
    lasts, means = starts.searchsorted(ends + _REACH), np.empty_like(sources)
    for this, near in enumerate(map(slice, firsts, lasts)):
        pause = np.maximum(starts[near] - ends[this], starts[this] - ends[near])
        apart = np.maximum(lows[near] - highs[this], lows[this] - highs[near])
        weights = supports[near] * np.clip(1 - pause / _REACH, 0, 1)
        weights *= np.exp(-np.maximum(apart, 0) / _BESIDE)
        weights[this - near.start] = 0
        means[this] = (weights @ sources[near] + _PRIOR) / (weights.sum() + _PRIOR.sum())
    return means


def features_of(
    line: Line, confidence: float, around: Floats, overtones: int, echo: bool, repeats: bool
) -> Floats:
    """The values of `FEATURES`. None depends on the gain or on the sample rate."""
    one = line.contour
    swept = float(abs(np.diff(one.hertz)).sum())
    sizes = one.duration, line.support, one.hertz.mean() + 1, one.high - one.low + 20
    duration, support, hertz, extent, steepness = np.log([*sizes, swept / one.duration + 100])
    shape = duration, support, line.height / 10, hertz, extent, steepness
    parts = [confidence], shape, (overtones, echo, repeats), line.sources, around, line.activations
    return np.concatenate(parts, dtype=np.float32)
