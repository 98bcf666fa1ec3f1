"""A recording's calls as the rows of a NumPy record array, in which a season is read at once."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.arrays.plane_waves import BEARING, ELEVATION
from workbench.calls.call import REJECTED, SNR, Call, kind_of
from workbench.calls.whistles.measures import HEADINGS
from workbench.measuring.levels import CALIBRATED, call_levels
from workbench.measuring.reading import Results

MEASURES = {
    **{name: text for name, text in HEADINGS.items() if not name.endswith("_sweep")},
    CALIBRATED: "Level (dB re 1 µPa)",
    "confidence": "Confidence",
    SNR: "SNR (dB)",
    "clicks": "Clicks",
    "buzzes": "Buzzes",
    "median_interval_s": "Interval (s)",
    "peak_hz": "Peak (Hz)",
    BEARING: "Bearing (°)",
    ELEVATION: "Elevation (°)",
}
"""The heading of each numeric column."""

TEXTS = "kind", "found_kind", "reason", "verdict", "reviewer"
"""The columns that hold places in a list of texts."""

ROW = np.dtype(
    [
        *[("id", "<i8"), ("number", "<i4"), ("detected", "?")],
        *((name, "<i4") for name in TEXTS),
        *((name, "<f8" if name in ("start_s", "end_s") else "<f4") for name in MEASURES),
    ]
)

Records = tuple[NDArray[Any], list[str]]
"""Records of the type `ROW`, and their texts."""


def records_of(results: Results, calls: Sequence[Call]) -> Records:
    """For some of the calls that annotations have made of those in `results`."""
    found, texts = {call.id: call for call in results.calls.every}, {"": 0}
    buzzes = Counter(call.number for call in results.calls.trains_and_buzzes if call.kind == "buzz")
    rows = []
    for call in calls:
        first = found.get(call.id, call)
        found_kind = first.kind if call.id in found or not call.verdict else kind_of(call.geometry)
        kind = found_kind if call.kind == REJECTED else call.kind
        reason = first.reason or ("" if call.verdict else call.reason)
        words = kind, found_kind, reason, call.verdict, call.reviewer
        measures = {**call.measures, "confidence": call.confidence}
        if call.train and first.counts:
            measures["buzzes"] = buzzes[first.number]
        rows.append(
            (
                *(call.id, call.number, call.id in found and first.counts),
                *(texts.setdefault(word, len(texts)) for word in words),
                *(measures.get(name, np.nan) for name in MEASURES),
            )
        )
    records = np.array(rows, ROW)
    if (calibration := results.file.calibration) is not None:
        records[CALIBRATED] = call_levels(
            calls, results.calls.clicks, calibration, results.response
        )
    return records, list(texts)
