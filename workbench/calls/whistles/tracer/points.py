"""Ridge points: the peaks of the network's map in each frame."""

import numpy as np

from workbench.calls.ridges.inputs import BIN, PASSBAND
from workbench.calls.ridges.maps import ACTIVATIONS, SOURCES, RidgeMap

PHASORS = 3
_MEASURES = ("hertz", "slope", "score", "level", "height", "above", "doubt")
POINT = np.dtype(
    [
        ("frame", "i8"),
        *((name, "f4") for name in _MEASURES),
        ("sources", "f4", len(SOURCES)),
        ("activations", "f2", ACTIVATIONS),
        ("phasors", "c8", PHASORS),
    ],
    align=True,
)
"""A point on a ridge.

`slope` is in Hz a frame, `score` the log odds that a line is there, `level` in dB re full scale,
`height` in dB above the noise, and `above` in dB against what lies at twice its frequency, if that
is in the `PASSBAND`. In a track, `doubt` is the probability that the point does not follow the one
before it. With an array, `phasors` are its phase at other hydrophones.
"""

Points = np.ndarray[tuple[int, ...], np.dtype[np.void]]

_LEAST_SCORE = -0.6  # lower follows fainter whistles, but strays more and is less steady
_LOBE = np.arange(-8, 9)  # bins about a point that may hold its power


def ridge_points(found: RidgeMap) -> Points:
    """The points in the map's own frames, in order of frame and frequency."""
    ridge, top = found.ridge, found.ridge.shape[1] - 1
    rows, bins = np.divmod(np.flatnonzero(ridge > _LEAST_SCORE), top + 1)
    lower, score, upper = (ridge[rows, (bins + step).clip(0, top)] for step in (-1, 0, 1))
    kept = (score > lower) & (score >= upper)
    kept &= (found.own.start <= rows + found.first) & (rows + found.first < found.own.stop)
    rows, bins, score = rows[kept], bins[kept], score[kept]
    # The network draws a Gaussian across each line, which is a parabola in log probability.
    before, at, after = -np.logaddexp(0, -np.array([lower[kept], score, upper[kept]], float))
    centres = bins + (after - before) / (2 * (2 * at - before - after) + 1e-12)

    points = np.zeros(len(rows), POINT)
    points["frame"], points["hertz"], points["score"] = found.first + rows, centres * BIN, score
    points["slope"] = found.slopes(rows, bins)
    points["sources"] = found.sources(rows, bins)
    points["activations"] = found.activations(rows, bins)

    noise = np.maximum(found.floor[bins], 1e-36)
    lobe = found.power[rows[:, None], (bins[:, None] + _LOBE).clip(0, top)]
    inside = abs(_LOBE) <= 2 + abs(points["slope"][:, None]) / BIN * 0.7
    peak = np.maximum(lobe[:, abs(_LOBE) <= 1].max(axis=1), noise)
    tone = ((lobe - 1.5 * noise[:, None]) * inside).sum(axis=1) / 1.5  # a Hann window's width
    points["level"] = 10 * np.log10(np.maximum(tone, noise))
    points["height"] = 10 * np.log10(peak / np.maximum(noise, 1e-8 * peak))
    octave = found.power[rows, np.rint(2 * centres).astype(int).clip(0, top)]
    octave *= 2 * points["hertz"] < PASSBAND
    points["above"] = 10 * np.log10(np.maximum(octave / peak, 1e-6))

    # A steep sweep is wide, and may have several peaks in one frame.
    below, over = points[:-1], points[1:]
    apart = 150 + 0.4 * np.minimum(abs(below["slope"]), abs(over["slope"]))
    same = (below["frame"] == over["frame"]) & (over["hertz"] - below["hertz"] < apart)
    kept = np.ones(len(points), bool)
    kept[:-1] &= ~(same & (below["score"] < over["score"]))
    kept[1:] &= ~(same & (below["score"] >= over["score"]))
    return points.compress(kept)
