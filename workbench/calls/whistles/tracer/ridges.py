"""Ridge detection: spectral peaks that lie on a line, each judged by a small network."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from workbench.calls.network import Network
from workbench.calls.whistles.tracer.spectrogram import Whitened
from workbench.core.arrays import Floats, Integers
from workbench.transforms.ridges import RidgeFilter

_MEASURES = ("hertz", "slope", "score", "level", "height", "in_stem", "below", "above", "doubt")
POINT = np.dtype([("frame", "i8"), *((name, "f4") for name in _MEASURES)], align=True)
"""A point on a ridge.

`slope` is in Hz a frame, `score` the log odds that a tone is there, `level` in dB re full scale and
`height` in dB above the noise. The others are in dB against the point itself: `in_stem` is what the
stem holds of it, `below` the most at 1/2, 1/3 or 2/3 of its frequency, and `above` at twice that.
In a track, `doubt` is the probability that the point does not follow the one before it.
"""

Points = np.ndarray[tuple[int, ...], np.dtype[np.void]]

MARGIN = 8
"""Frames on either side that are needed to judge a point."""

_REACH = 3  # frames either way, over which a whistle is taken to be straight
_LINES = RidgeFilter(_REACH, (0.3, 0.6, 1, 1.5, 2, 2.6, 3.3, 4.2, 5.3, 6.6, 8, 10, 12.5, 15))
_PAD = 136  # bins: room for the steepest patch
LEAST_PEAK, _LEAST_LINE = 1.5, 1.8  # times the noise; lower finds little more, and costs time
_SATURATED = 3.5  # times the noise: so that one loud cell does not make a line
_SKIRT, _SKIRT_DEPTH = (-9, -6, -3, 3, 6, 9), 0.04  # a peak so near one 28 dB louder is leakage
_CONTRAST = 20.0  # the network sees no further below a peak than this factor
_BATCH = 512  # peaks at once, which keeps the work in the processor's cache
_LEAST_SCORE = -2.3  # lower follows fainter whistles, and strays more
# Corrections are shrunk by so many Hz at these heights: a clear peak is surer than the network.
_OWN_ERROR = (15.0, 30.0), (25.0, 75.0)

# The patch that the network sees, as (frames, bins) from a line through the peak.
_PATCH = np.array(
    [
        (frame, place)
        for frame in (-8, -6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 8)
        for place in (-8, -5, -3, -2, -1, 0, 1, 2, 3, 5, 8)
    ]
)
_CORE = np.flatnonzero((abs(_PATCH[:, 0]) <= 2) & np.isin(_PATCH[:, 1], (-3, -1, 0, 1, 3)))
FEATURES = (
    *(f"both {frame} {place}" for frame, place in _PATCH),
    *(f"stem {frame} {place}" for frame, place in _PATCH[_CORE]),
    *("steepness", "height", "centre", "unseparated"),
)
OUTPUTS = ("score", "hertz", "slope")
"""The last two are corrections, in bins and in bins a frame, towards where the peak is heading."""


class Peaks(NamedTuple):
    """Candidate `points`, not yet scored. `signs` is -1 where `features` are mirrored to rise."""

    points: Points
    features: Floats
    signs: Floats


def ridge_points(cells: Whitened, first: int, network: Network) -> Points:
    """The likely points, in order of frame and frequency. `first` is the frame of the first row."""
    points, features, signs = peaks(cells, first)
    score, shift, turn = network.outputs(features).T
    shift = shift * signs * cells.width
    points["score"] = score
    error = np.interp(points["height"], *_OWN_ERROR)
    points["hertz"] += shift - np.clip(shift, -error, error)
    points["slope"] += turn * signs * cells.width
    points = points.compress(score > _LEAST_SCORE)
    points = points.take(np.lexsort((points["hertz"], points["frame"])))
    # A steep sweep is wide, and may have several peaks in one frame.
    lower, upper = points[:-1], points[1:]
    apart = 150 + 0.4 * np.minimum(abs(lower["slope"]), abs(upper["slope"]))
    same = (lower["frame"] == upper["frame"]) & (upper["hertz"] - lower["hertz"] < apart)
    kept = np.ones(len(points), bool)
    kept[:-1] &= ~(same & (lower["score"] < upper["score"]))
    kept[1:] &= ~(same & (lower["score"] >= upper["score"]))
    return points.compress(kept)


def peaks(cells: Whitened, first: int) -> Peaks:
    """The peaks that might lie on a ridge, except in the `MARGIN`."""
    # Separation uncovers a whistle under clicks, but loses faint and steep ones.
    both = np.maximum(cells.stem, cells.mixture)
    rows, bins = _on_lines(both)
    padded = np.pad(both, [(0, 0), (_PAD, _PAD)], constant_values=1)
    flat, stride = padded.ravel(), padded.shape[1]
    at = rows * stride + _PAD + bins
    kept = flat[at] > _SKIRT_DEPTH * flat[at[:, None] + _SKIRT].max(axis=1)
    rows, bins, at = rows[kept], bins[kept], at[kept]
    top = flat[at]

    best = _best_lines(padded, at)
    slopes = _LINES.slopes[best]
    signs = np.where(slopes < 0, -1, 1).astype(np.float32)

    lobe = np.arange(-6, 7)
    inside = abs(lobe) <= 2 + abs(slopes[:, None]) / 2
    floor = cells.floor[rows[:, None], np.clip(bins[:, None] + lobe, 0, both.shape[1] - 1)]
    power = np.square(flat[at[:, None] + lobe] * floor / cells.floor[rows, bins, None]) * inside
    weights = np.square(np.minimum(power / np.square(top[:, None]), 1))
    centres = weights @ lobe / weights.sum(axis=1)

    stem = np.pad(cells.stem, [(0, 0), (_PAD, _PAD)]).ravel()
    unseparated = np.full(len(at), cells.unseparated)
    others = np.log1p(abs(slopes)), np.log(np.minimum(top, 100)), centres * signs, unseparated
    features = np.empty((len(at), len(FEATURES)), np.float32)
    features[:, -len(others) :] = np.array(others, np.float32).T
    _fill_patches(features[:, : -len(others)], (flat, stem), stride, at, best)

    def against_peak(*ratios: float) -> Floats:
        places = np.rint(np.outer(ratios, cells.lowest + bins + centres)).astype(int) - cells.lowest
        there = at - bins + np.clip(places, -2, both.shape[1] + 1)
        most = flat[np.add.outer((-1, 0, 1), there)].max(axis=(0, 1))
        return np.asarray(20 * np.log10(np.maximum(most, 1) / top))

    points = np.zeros(len(at), POINT)
    points["frame"] = first + rows
    points["hertz"] = (cells.lowest + bins + centres) * cells.width
    points["slope"] = slopes * cells.width
    points["height"] = 20 * np.log10(top)
    points["in_stem"] = 20 * np.log10(np.maximum(stem[at] / top, 0.01))
    points["below"], points["above"] = against_peak(1 / 2, 1 / 3, 2 / 3), against_peak(2)
    # Half the power lies at negative frequencies, and a Hann window is 1.5 bins wide.
    tone = np.maximum(power.sum(axis=1) - inside.sum(axis=1), np.square(top))
    points["level"] = 10 * np.log10(tone * 2 / 1.5) + 20 * np.log10(cells.floor[rows, bins])
    return Peaks(points, features, signs)


def _fill_patches(
    patches: Floats, pictures: tuple[Floats, Floats], stride: int, at: Integers, lines: Integers
) -> None:
    """What the network sees around each peak, along the line of that index through it.

    `pictures` are both spectrograms' maximum and the stem's, flattened.
    """
    cells, offsets = np.concatenate(pictures), _offsets(stride, *_PATCH.T)
    offsets = np.hstack([offsets, offsets[:, _CORE] + len(pictures[0])])
    logs = np.log(cells + 1)
    for first in range(0, len(at), _BATCH):
        rows = slice(first, first + _BATCH)
        patches[rows] = logs.take(offsets[lines[rows]] + at[rows, None])
    loud = np.flatnonzero(cells[at] > _CONTRAST)
    seen = cells.take(offsets[lines[loud]] + at[loud, None])
    patches[loud] = np.log(1 + seen / (cells[at[loud], None] / _CONTRAST))


def _on_lines(both: Floats) -> tuple[Integers, Integers]:
    """The rows and bins of the local maxima through which some line stands above the noise."""
    scale = 255 // (2 * _REACH + 1) / _SATURATED  # sums of bytes are four times as quick
    rows = both[MARGIN - _REACH - 1 : len(both) - MARGIN + _REACH + 1]
    heights = (np.minimum(rows, _SATURATED) * scale + 0.5).astype(np.uint8)
    padded = np.pad(heights, [(0, 0), (_LINES.margin, _LINES.margin)])
    highest = reduce(lambda most, sums: np.maximum(most, sums, out=most), _LINES.sums(padded))
    on_line = _LINES.cropped(highest, padded.shape[1]) > int(_LEAST_LINE * scale * (2 * _REACH + 1))
    own = both[MARGIN:-MARGIN]
    inner = own[:, 1:-1]
    is_peak = (
        on_line[:, 1:-1] & (inner > LEAST_PEAK) & (inner > own[:, :-2]) & (inner >= own[:, 2:])
    )
    frames, bins = np.divmod(np.flatnonzero(is_peak), inner.shape[1])
    return frames + MARGIN, bins + 1


def _best_lines(padded: Floats, at: Integers) -> Integers:
    """The index of the slope of the strongest line through each of these flattened cells."""
    roots = np.sqrt(padded).ravel()
    # A line may not count what is louder than the peak, or it would lean towards a loud neighbour.
    most = 1.1 * roots[at]
    lines = _offsets(padded.shape[1], np.arange(-_REACH, _REACH + 1), 0)
    sums = [np.minimum(roots.take(line[:, None] + at), most).sum(axis=0) for line in lines]
    return np.asarray(np.argmax(sums, axis=0))


def _offsets(stride: int, frames: Integers, places: Integers | int) -> Integers:
    """Where cells beside a line lie in a flattened spectrogram, indexed [slope, cell]."""
    slopes = _LINES.slopes[:, None]
    across = np.rint(slopes * frames).astype(int) + np.where(slopes < 0, -1, 1) * places
    return np.asarray(frames * stride + across)
