"""How well the ridge network's lines fit a comb of each rate.

Lines are thin, so those of one call can be set aside to find another that sounds at the same time.
"""

import numpy as np
import scipy

from workbench.calls.pulsed.combs import Teeth
from workbench.calls.pulsed.salience import HOP, RATES
from workbench.core.arrays import Flags, Floats, Integers

RESOLVED = 300.0  # Hz: the least spacing at which sidebands are lines
_STEP, _BINS, _WIDTH = 25.0, 480, 2.0  # Hz, and so up to 12 kHz; bins by which a tooth may miss
_MOST_TEETH = 24
_MISS_HERTZ, _MISS_SHARE = 50.0, 0.012  # within which a point belongs to a known comb
_BETWEEN = 0.5  # what a line between two teeth takes off


def teeth_scores(teeth: Teeth, times: Floats, without: Floats | None = None) -> Floats:
    """Indexed [frame, rate]: about the number of pairs of neighbouring teeth that are lines.

    `without` is a pulse rate for each frame, or NaN. One of each pair must lie off that comb.
    """
    frames, hertz = _frames(teeth, times), teeth["hertz"]
    inside = (frames >= 0) & (frames < len(times)) & (hertz < _STEP * _BINS)

    def spectra(kept: Flags) -> Floats:
        """With a last column of zeros, for teeth that lie too high."""
        heights = np.zeros((len(times), _BINS), np.float32)
        np.add.at(heights, (frames[kept], (hertz[kept] / _STEP).astype(int)), teeth["chance"][kept])
        heights = scipy.ndimage.gaussian_filter1d(heights, _WIDTH) * (1.25 * _WIDTH)
        return np.pad(heights.clip(max=1), [(0, 0), (0, 1)])

    every = free = spectra(inside)
    if without is not None:
        free = spectra(inside & ~_on_comb(hertz, without.take(frames, mode="clip")))
    scores = np.zeros((len(times), len(RATES)), np.float32)
    states = slice(RATES.searchsorted(RESOLVED), None)
    for number in range(1, _MOST_TEETH):
        multiples = np.array([[number], [number + 0.5], [number + 1]])
        low, middle, high = np.rint(multiples * RATES[states] / _STEP).astype(int).clip(max=_BINS)
        pairs = np.maximum(free[:, low] * every[:, high], every[:, low] * free[:, high])
        pairs *= np.maximum(free[:, low], free[:, high])
        scores[:, states] += np.sqrt(pairs) - _BETWEEN * free[:, middle]
    return scores


def share_on_comb(teeth: Teeth, times: Floats, rates: Floats) -> float:
    """Of the lines in the frames that have a rate, the share that lie on a multiple of it."""
    own = rates.take(_frames(teeth, times), mode="clip")
    chances = teeth["chance"] * (own > 0)
    return float(chances @ _on_comb(teeth["hertz"], own) / (chances.sum() + 1))


def _frames(teeth: Teeth, times: Floats) -> Integers:
    return np.asarray(np.rint((teeth["time"] - times[0]) / HOP + 0.01), np.int64)


def _on_comb(hertz: Floats, rates: Floats) -> Flags:
    away = abs(hertz - rates * np.rint(hertz / rates))
    near = away < np.minimum(_MISS_HERTZ + _MISS_SHARE * hertz, 0.2 * rates)
    return np.asarray(near & (rates > 0.8 * RESOLVED))
