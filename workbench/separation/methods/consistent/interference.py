"""Removing rumble, and the steady tones of instruments."""

import numpy as np

from workbench.core.arrays import Complexes, Flags, Floats, Samples
from workbench.separation.methods.consistent.floors import (
    TIME,
    TINY,
    excess,
    power,
    running_quantile,
    smoothed,
    usual,
)
from workbench.transforms.stft import Stft

WINDOW = 0.01  # seconds
NEIGHBOURHOOD = 21  # bins: about 2 kHz

STEADY_SECONDS = 0.4  # the least sound in which a steady phase means anything
STEADY_LAG = 8  # frames: about 20 ms
LEAST_STEADINESS = 0.45
LASTING_SECONDS = 0.9  # whistles seldom hold one pitch for longer
LASTING_CONTRAST = 3
LEAST_CONTRAST = 1.5
MOST_CROWDING = 0.3

# Someone who picks a short span with one very clean tone in it most likely wants that tone.
SHORT_SECONDS = 2.0
CLEAN_CONTRAST = 1e4


def without_interference(
    samples: Samples, rate: int, lowest: float, drop_tones: bool, excerpt_seconds: float
) -> Floats:
    """`samples` without what lies below `lowest` hertz and, if asked, without instrument tones."""
    stft = Stft.lasting(WINDOW, rate)
    # Continuing the slope at each end keeps an offset or a rumble from ending in a click.
    extended = np.pad(samples, stft.size, "reflect", reflect_type="odd")
    coefficients = stft.forward(extended)
    seconds = len(samples) / rate
    if drop_tones and seconds >= STEADY_SECONDS:
        level = smoothed(power(coefficients), TIME)
        tonal = _tonal(coefficients, level, seconds)
        if excerpt_seconds <= SHORT_SECONDS:
            clean = _stands_out(usual(level), CLEAN_CONTRAST)
            tonal &= _share_nearby(clean, NEIGHBOURHOOD) == 0
        # Whatever is well above the tone, such as a whistle crossing it, stays.
        level = level[:, tonal]
        coefficients[:, tonal] *= excess(level, 2 * usual(level, 0.9))
    if lowest > 0:
        coefficients *= np.clip(4 * stft.frequencies(rate) / lowest - 3, 0, 1).astype(np.float32)
    return stft.inverse(coefficients, len(extended))[stft.size : -stft.size]


def _tonal(coefficients: Complexes, level: Floats, seconds: float) -> Flags:
    """The bins that hold a lone line, steady in phase or lasting throughout."""
    tonal = _steadiness(coefficients) > LEAST_STEADINESS
    if seconds >= LASTING_SECONDS:
        tonal |= _stands_out(usual(level, 0.1), LASTING_CONTRAST)
    # A very regular click train is steady too, but at many frequencies at once.
    lone = _share_nearby(tonal, 3 * NEIGHBOURHOOD) < MOST_CROWDING
    return tonal & lone & _stands_out(usual(level), LEAST_CONTRAST)


def _stands_out(spectrum: Floats, contrast: float) -> Flags:
    return spectrum > contrast * running_quantile(spectrum, NEIGHBOURHOOD, 0)


def _share_nearby(flags: Flags, width: int) -> Floats:
    return np.convolve(flags, np.ones(width) / width)[width // 2 :][: len(flags)]


def _steadiness(coefficients: Complexes) -> Floats:
    """For each bin, how regularly its phase advances, from 0 to 1.

    An instrument keeps its frequency and scores near 1, whereas even a flat whistle wobbles.
    """
    turns = coefficients[STEADY_LAG::2] * coefficients[:-STEADY_LAG:2].conj()
    return np.asarray(np.abs((turns * (1 / (np.abs(turns) + TINY))).mean(axis=TIME)))
