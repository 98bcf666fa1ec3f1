"""Calibrated levels of calls and clicks, corrected by the hydrophone's response curve."""

from collections.abc import Sequence

import numpy as np

from workbench.audio.response import Response
from workbench.calls.call import Call
from workbench.calls.clicks.table import Clicks
from workbench.calls.pulsed.geometry import Pulsed
from workbench.core.arrays import Floats

CALIBRATED = "level_db_re_1upa"


def call_levels(
    calls: Sequence[Call], clicks: Clicks, calibration: float, response: Response | None
) -> Floats:
    """In dB re 1 µPa, given that of full scale."""

    def level(call: Call) -> float:
        if CALIBRATED in call.known:
            return float(call.known[CALIBRATED])
        correction = _correction(call, clicks, response) if response else 0
        return float(call.measures["level_db"] + calibration + correction)

    return np.array([level(call) for call in calls]).round(2)


def click_levels(clicks: Clicks, calibration: float, response: Response | None) -> Floats:
    """In dB re 1 µPa. Each is corrected at its peak frequency."""
    correction = response.correction(clicks.peak_frequency) if response else 0
    return np.asarray(clicks.level.round(2) + calibration + correction).round(2)


def _correction(call: Call, clicks: Clicks, response: Response) -> float:
    """Each point of a contour is corrected at its own frequency, before their power is averaged.

    A train's level is its loudest click's, which may be another once they are corrected.
    """
    if isinstance(call.geometry, Pulsed):
        return float(response.correction(call.geometry.peak_frequency))
    if contour := call.contour:
        if not (heard := np.isfinite(contour.levels)).any():
            return 0.0
        power = 10 ** (contour.levels[heard].astype(float) / 10)
        gains = 10 ** (response.correction(contour.hertz[heard]) / 10)
        return float(10 * np.log10(np.average(gains, weights=power)))
    assert call.train
    if not len(rows := clicks.rows_of(call.train)):  # a burst pulse, whose clicks run together
        return float(response.correction(call.train.peak_frequency))
    levels = clicks.level[rows]
    return float((levels + response.correction(clicks.peak_frequency[rows])).max() - levels.max())
