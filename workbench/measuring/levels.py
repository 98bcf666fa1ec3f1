"""What a hydrophone's response curve adds to the calibrated level of each call, in dB."""

from collections.abc import Sequence

import numpy as np

from workbench.audio.response import Response
from workbench.calls.clicks import Clicks, Train
from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Floats


def whistle_corrections(whistles: Sequence[Whistle], response: Response | None) -> Floats:
    """Each point of a contour is corrected at its own frequency, before their power is averaged."""

    def change(whistle: Whistle) -> float:
        heard = np.isfinite(whistle.levels)
        if not (response and heard.any()):
            return 0.0
        power = 10 ** (whistle.levels[heard].astype(float) / 10)
        gains = 10 ** (response.correction(whistle.hertz[heard]) / 10)
        return float(10 * np.log10(np.average(gains, weights=power)))

    return np.array([change(whistle) for whistle in whistles])


def click_corrections(clicks: Clicks, response: Response | None) -> Floats:
    """At each click's peak frequency."""
    return response.correction(clicks.peak_frequency) if response else np.zeros(len(clicks))


def train_corrections(trains: Sequence[Train], clicks: Clicks, response: Response | None) -> Floats:
    """A train's level is its loudest click's, which may be another once they are corrected."""
    if not response:
        return np.zeros(len(trains))
    levels = clicks.level + click_corrections(clicks, response)

    def change(train: Train) -> float:
        rows = clicks.rows_of(train)
        if not len(rows):  # a burst pulse, whose clicks cannot be told apart
            return float(response.correction(train.peak_frequency))
        return float(levels[rows].max() - clicks.level[rows].max())

    return np.array([change(train) for train in trains])
