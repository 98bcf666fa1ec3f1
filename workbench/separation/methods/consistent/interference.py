"""Removing rumble, and the steady tones of instruments."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from workbench.core.arrays import Complexes, Flags, Floats, Samples
from workbench.separation.model.method import Task
from workbench.transforms.floors import (
    TIME,
    TINY,
    bin_quantile,
    power,
    running_quantile,
    smoothed,
    sorted_sample,
    subtraction_gain,
)
from workbench.transforms.stft import Stft

WINDOW = 0.01  # seconds
NEIGHBOURHOOD = 21  # bins: about 2 kHz

STEADY_SECONDS = 0.4  # the least sound in which a steady phase means anything
STEADY_LAG = 4  # of every other frame: about 20 ms
LEAST_STEADINESS = 0.45
LASTING_SECONDS = 0.9  # whistles seldom hold one pitch for longer
LASTING_CONTRAST = 3
LEAST_CONTRAST = 1.5
MOST_CROWDING = 0.3

CONTEXT_SECONDS = 4.0  # a short excerpt is judged by so much of the recording around it

# One very clean tone that fills a short recording is most likely what the user is after. It is
# kept whole up to the first of these lengths, and less and less up to the second.
SHORT_SECONDS = 2.0, 3.0
CLEAN_CONTRAST = 1e4


@dataclass(frozen=True, eq=False)
class ToneEvidence:
    """The context for detecting steady tones: the sound `around` a short excerpt, if any.

    `clean_share` is how much of a very clean tone's amplitude is kept.
    """

    around: Samples | None
    clean_share: float

    @classmethod
    def of(cls, task: Task) -> Self:
        length = len(task.samples)
        around, whole = None, task.whole
        context = min(round(CONTEXT_SECONDS * task.rate), whole.stop - whole.start if whole else 0)
        if whole and length < min(context, SHORT_SECONDS[1] * task.rate):
            start = task.start + (length - context) // 2
            start = min(max(start, whole.start), whole.stop - context)
            around = whole.read(start, start + context)
            around /= np.abs(around).max() or 1
        seconds = max(length, context) / task.rate
        return cls(around, float(np.interp(seconds, SHORT_SECONDS, (1, 0))))


def without_interference(
    samples: Samples, rate: int, lowest: float, evidence: ToneEvidence | None
) -> Floats:
    """`samples` without what lies below `lowest` hertz and, given `evidence`, without the steady
    tones of instruments."""
    stft = Stft.lasting(WINDOW, rate)
    extended = _odd_padded(samples, stft)
    coefficients = stft.forward(extended)
    judged = samples if evidence is None or evidence.around is None else evidence.around
    if evidence and (seconds := len(judged) / rate) >= STEADY_SECONDS:
        level = smoothed(power(coefficients), TIME)
        if judged is samples:
            tonal = _tonal(coefficients, level, seconds)
        else:
            wider = stft.forward(_odd_padded(judged, stft))
            tonal = _tonal(wider, smoothed(power(wider), TIME), seconds)
        # Whatever is well above the tone, such as a whistle crossing it, stays.
        gains = subtraction_gain(level[:, tonal], 2 * bin_quantile(level[:, tonal], 0.9))
        if evidence.clean_share:
            clean = _share_nearby(_is_peak(bin_quantile(level), CLEAN_CONTRAST), NEIGHBOURHOOD) > 0
            gains = np.maximum(gains, np.float32(evidence.clean_share) * clean[tonal])
        coefficients[:, tonal] *= gains
    if lowest > 0:
        hertz = stft.frequencies(rate)[: int(lowest * stft.size / rate) + 1]
        coefficients[:, : len(hertz)] *= np.clip(4 * hertz / lowest - 3, 0, 1).astype(np.float32)
    return stft.inverse(coefficients, len(extended))[stft.size : -stft.size]


def _odd_padded(samples: Samples, stft: Stft) -> Samples:
    """The samples padded by odd reflection, so that an offset does not end in a click."""
    return np.pad(samples, stft.size, "reflect", reflect_type="odd")


def _tonal(coefficients: Complexes, level: Floats, seconds: float) -> Flags:
    """The bins that hold a lone line, steady in phase or lasting throughout."""
    ordered = sorted_sample(level).T
    lasting, median = (ordered[int(share * len(ordered))] for share in (0.1, 0.5))
    prominent = _is_peak(median, LEAST_CONTRAST)
    tonal = _share_nearby(prominent, 3 * NEIGHBOURHOOD) > 0  # no other bin bears on the result
    tonal[tonal] = _steadiness(coefficients[::2, tonal]) > LEAST_STEADINESS
    if seconds >= LASTING_SECONDS:
        tonal |= _is_peak(lasting, LASTING_CONTRAST)
    # A very regular click train is steady too, but at many frequencies at once.
    lone = _share_nearby(tonal, 3 * NEIGHBOURHOOD) < MOST_CROWDING
    return tonal & lone & prominent


def _is_peak(spectrum: Floats, contrast: float) -> Flags:
    return spectrum > contrast * running_quantile(spectrum, NEIGHBOURHOOD, 0)


def _share_nearby(flags: Flags, width: int) -> Floats:
    return np.convolve(flags, np.ones(width) / width)[width // 2 :][: len(flags)]


def _steadiness(coefficients: Complexes) -> Floats:
    """For each bin, how regularly its phase advances, from 0 to 1.

    An instrument keeps its frequency and scores near 1, whereas even a flat whistle wobbles.
    """
    turns = coefficients[STEADY_LAG:] * coefficients[:-STEADY_LAG].conj()
    return np.asarray(np.abs((turns * (1 / (np.abs(turns) + TINY))).mean(axis=TIME)))
