"""The confidence that a comb is a toothed whale's call, and what else it may be."""

import numpy as np

from workbench.calls.pulsed.combs import PULSED
from workbench.calls.pulsed.inputs import HOP
from workbench.calls.pulsed.tracking import Part
from workbench.core.arrays import Floats

NOISE, OTHER_ANIMAL, MACHINERY = "noise", "other animal", "machinery"

# Where each kind of evidence alone leaves even odds, and its weight in the log odds.
_TOOTHED, _TOOTHED_WEIGHT = 0.5, 25.0  # see `_toothed`
_EVIDENCE, _EVIDENCE_WEIGHT = 6.0, 4.0
_PLAIN, _PLAIN_WEIGHT = 0.5, 4.0  # the mean chance of its peaks
_AREA, _AREA_WEIGHT = 400.0, 1.0  # Hz × s taken for pulsed by the ridge network. More adds nothing
_CONTEXT = 0.35  # the weight of the combs around it, since a humpback sings on and on

_STEADY, _LONG = 0.03, 3.0  # A machine keeps its rate within this share for so many seconds.
_BAND, _NARROW = (5000.0, 20_000.0), 2.6  # Hz, and a ratio. Animals reach lower, or higher
_UNSURE = 0.2  # the confidence in what either rule takes for a machine


def judged(
    voice: Part, band: tuple[float, float], areas: Floats, around: Floats
) -> tuple[float, str, str]:
    """The confidence; the likeliest kind if it is no call; and why.

    It fills a `band` in hertz. `areas` are those of the combs during it, and of those `around` it.
    """
    rate = np.median(voice.rates)
    pulses = f"It pulses {rate:,.0f} times a second"
    if (abs(voice.rates / rate - 1) < _STEADY).sum() * HOP > _LONG:
        return _UNSURE, MACHINERY, f"{pulses} for over {_LONG:g} s without change."
    if _BAND[0] < band[0] and band[1] < min(_BAND[1], _NARROW * band[0]):
        return _UNSURE, MACHINERY, f"{pulses} within a sharp band, like a modem."
    share = (1 - _CONTEXT) * _toothed(areas) + _CONTEXT * _toothed(around)
    toothed = _logistic(_TOOTHED_WEIGHT * (share - _TOOTHED))
    real = _logistic(
        _EVIDENCE_WEIGHT * np.log(max(voice.evidence, 1) / _EVIDENCE)
        + _PLAIN_WEIGHT * np.log(voice.chances.mean() / _PLAIN)
        + _AREA_WEIGHT * np.log(np.clip(areas[PULSED] / _AREA, 1e-3, 1))
    )
    if toothed < real:
        return toothed * real, OTHER_ANIMAL, f"{pulses}, like a baleen whale, a seal or a fish."
    return toothed * real, NOISE, f"Too faint or brief a pulsing, at {rate:,.0f} a second."


def _toothed(areas: Floats) -> float:
    """The share that is a toothed whale's, and more if its lines are as sharp as a whistle's."""
    sharpness = min(areas[:PULSED].sum() / (areas[PULSED] + 1), 0.4)
    return float(areas[: PULSED + 1].sum() / areas.sum() + sharpness / 2)


def _logistic(log_odds: float) -> float:
    return float(0.5 + 0.5 * np.tanh(log_odds / 2))
