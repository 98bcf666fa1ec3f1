"""One input for the network from several hydrophones, whose noise and fading differ."""

from collections.abc import Iterable

import numpy as np

from workbench.calls.ridges.inputs import MIDDLE
from workbench.core.arrays import Floats

_BRIGHTEST = 0.002  # the share of the cells that are taken to show the tones
_HEARING = 0.3, 0.6  # of their height, over which another hydrophone comes to count in full


def pooled(chosen: Floats, others: Iterable[Floats]) -> Floats:
    """The mean of the inputs' log heights.

    A hydrophone counts only as far as it shows the chosen one's tones, since a deaf one would
    dim them.
    """
    own = _tones(chosen)
    brightest = own >= np.quantile(own[::4], 1 - _BRIGHTEST)
    total, count = chosen.copy(), 1.0
    for other in others:
        share = _tones(other)[brightest].mean() / max(own[brightest].mean(), 1e-6)
        weight = float(np.interp(share, _HEARING, (0, 1)))
        total += weight * other
        count += weight
    return total / count


def _tones(inputs: Floats) -> Floats:
    """Each cell's height above its frame, in which clicks cancel."""
    heights = inputs[MIDDLE].mean(axis=0)
    return np.asarray(heights - heights.mean(axis=1, keepdims=True))
