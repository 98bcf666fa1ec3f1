"""The short vector that describes each traced line to a classifier."""

import numpy as np

from workbench.calls.ridges.maps import ACTIVATIONS, SOURCES
from workbench.calls.whistles.judging.table import LineTable
from workbench.core.arrays import Floats

FEATURE_VERSION = 3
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


def surroundings(table: LineTable) -> Floats:
    """Indexed [line, source]: the mean sources of the lines near each in time and frequency."""
    lows, highs = np.log(table.lows + 1), np.log(table.highs + 1)
    sums = np.tile(_PRIOR, (len(lows), 1))
    for this, other in table.pairs(_REACH, _REACH):
        pause = np.maximum(
            table.starts[other] - table.ends[this], table.starts[this] - table.ends[other]
        )
        apart = np.maximum(lows[other] - highs[this], lows[this] - highs[other])
        weights = table.supports[other] * np.clip(1 - pause / _REACH, 0, 1)
        weights *= np.exp(-apart.clip(0) / _BESIDE)
        for column, shares in zip(sums.T, table.sources.T, strict=True):
            np.add.at(column, this, weights * shares[other])
    return np.asarray(sums / sums.sum(axis=1, keepdims=True))


def features_of(table: LineTable, confidence: Floats, around: Floats, relations: Floats) -> Floats:
    """Indexed [line, feature]. None depends on the gain or on the sample rate.

    `relations` are each line's number of overtones, whether it is an echo, and whether it repeats.
    """
    extent, steepness = table.highs - table.lows + 20, table.swept / table.durations + 100
    sizes = np.log(
        [table.durations, table.supports, table.hertz.mean(axis=1) + 1, extent, steepness]
    )
    shape = *sizes[:2], table.heights / 10, *sizes[2:]
    learnt = table.sources, around, [line.activations for line in table.lines]
    return np.column_stack([confidence, *shape, relations, *learnt]).astype(np.float32)
