"""The features of a recording's traced lines, as arrays in which a season is read at once."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.calls.call import Call
from workbench.core.arrays import Floats, Integers
from workbench.measuring.reading import Results

LINE = np.dtype(
    [
        *[("place", "<i4"), ("number", "<i4"), ("whistle_number", "<i4")],
        *[("confidence", "<f4"), ("least_confidence", "<f8")],
    ]
)
"""A line's place among its recording's calls, how it was measured, and its number if it counts."""


class Lines(NamedTuple):
    """For each line: the place of its file, a record of the type `LINE`, and its features."""

    files: Integers
    records: NDArray[Any]
    features: Floats


def packed_lines(results: Results, as_whistles: Sequence[Call]) -> tuple[str, bytes, bytes]:
    """The version of the features, the records and the features, for a row of the store.

    `as_whistles` are the results' calls, numbered as they would be if all were whistles.
    """
    least, records, features = results.settings.calls.least_confidence, [], []
    for place, (call, whistle) in enumerate(zip(results.calls.every, as_whistles, strict=True)):
        if call.contour and len(call.contour.features):
            records.append((place, call.number, whistle.number, call.confidence, least))
            features.append(call.contour.features.astype("<f4").tobytes())
    version = f"{results.record['feature_version']} {len(features[0]) // 4 if features else 0}"
    return version, np.array(records, LINE).tobytes(), b"".join(features)
