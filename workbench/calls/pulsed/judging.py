"""The confidence that a comb is a toothed whale's call, and what else it may be."""

from typing import NamedTuple

import numpy as np

from workbench.calls.pulsed.combs import PULSED
from workbench.calls.pulsed.salience import HOP
from workbench.core.arrays import Floats

NOISE, OTHER_ANIMAL, MACHINERY = "noise", "other animal", "machinery"

# Where each kind of evidence alone leaves even odds, and its weight in the log odds.
_TOOTHED, _TOOTHED_WEIGHT = 0.5, 25.0  # see `_toothed`
_SCORE, _SCORE_WEIGHT = 24.0, 2.5
_PLAIN, _PLAIN_WEIGHT = 1.3, 2.0  # the score of each frame
_AREA, _AREA_WEIGHT = 400.0, 1.0
_WHISTLING, _WHISTLING_WEIGHT = 0.82, 15.0  # whistles against pulses: a chorus can fit a comb
_CONTEXT = 0.35  # the weight of the combs around it, since a humpback sings on and on
_STEADY, _LONG = 0.03, 3.0  # A machine keeps its rate within this share for so many seconds.

_REASONS = {
    NOISE: "Too faint or brief a pulsing, at {rate:,.0f} a second.",
    OTHER_ANIMAL: "It pulses {rate:,.0f} times a second, like a baleen whale, a seal or a fish.",
    MACHINERY: "It pulses {rate:,.0f} times a second for over {long:g} s without change.",
}


class Evidence(NamedTuple):
    """The `rates` of its frames and their summed `score`; its `areas`, and those `around` it.

    It is `stacked` if nearly all lines fit its comb, and the fundamental is not the loudest.
    """

    rates: Floats
    score: float
    areas: Floats
    around: Floats
    stacked: bool


def judged(evidence: Evidence) -> tuple[float, str, str]:
    """The confidence; the likeliest kind if it is no call; and why."""
    rates, score, areas, around, stacked = evidence
    whistles, pulses, rate = areas[:PULSED].sum(), areas[PULSED] + 1, np.median(rates)
    if stacked:  # the network takes the few sidebands of a fast rate for whistles
        whistles, pulses = 0, pulses + whistles
    share = (1 - _CONTEXT) * _toothed(areas) + _CONTEXT * _toothed(around)
    toothed = _logistic(_TOOTHED_WEIGHT * (share - _TOOTHED))
    real = _logistic(_WHISTLING_WEIGHT * (_WHISTLING - whistles / pulses)) * _logistic(
        _SCORE_WEIGHT * np.log(max(score, 1) / _SCORE)
        + _PLAIN_WEIGHT * np.log(np.clip(score / len(rates) / _PLAIN, 0.1, 1.5))
        + _AREA_WEIGHT * np.log(pulses / _AREA)
    )
    confidence, kind = toothed * real, OTHER_ANIMAL if toothed < real else NOISE
    if (abs(rates / rate - 1) < _STEADY).sum() * HOP > _LONG:
        confidence, kind = 0.2, MACHINERY
    return confidence, kind, _REASONS[kind].format(rate=rate, long=_LONG)


def _toothed(areas: Floats) -> float:
    """The share that is a toothed whale's, and more if its lines are as sharp as a whistle's."""
    sharpness = min(areas[:PULSED].sum() / (areas[PULSED] + 1), 0.4)
    return float(areas[: PULSED + 1].sum() / areas.sum() + sharpness / 2)


def _logistic(log_odds: float) -> float:
    return float(0.5 + 0.5 * np.tanh(log_odds / 2))
