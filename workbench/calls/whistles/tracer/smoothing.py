"""From a track of ridge points to a contour: gaps filled, jitter smoothed and steps kept."""

from bisect import bisect, bisect_left
from itertools import pairwise

import numpy as np

from workbench.calls.ridges.inputs import FRAME
from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.tracer.joins import bridge
from workbench.calls.whistles.tracer.points import Points
from workbench.calls.whistles.tracer.tracks import nearest_points, probabilities
from workbench.core.arrays import Floats, Integers
from workbench.transforms.quantiles import median

_SMOOTHING = 4  # frames either way
_TAPER = np.hanning(2 * _SMOOTHING + 3)[1:-1]
_JUMP, _JUMP_SHARE, _JUMP_GAP = 400.0, 0.04, 5  # a step is this large, within so many frames
_ADOPTED = 200.0  # Hz within which a ridge in a gap is taken for the track's
_STRAY_DEPTH = 12.0  # dB below the usual height of a track
_BRIDGED = 0.1  # the weight in smoothing of a frame with no point
_DOUBTFUL = 0.04  # a join that is this likely to be wrong is shown to the user
_ARM = 12  # points on both sides of a join, without which it matters little


def contour_of(track: Points, ridges: Points, origin: float, highest: float) -> Whistle:
    """Two points to each frame, with frame 0 at `origin` s. `ridges` are all the points."""
    track = _trimmed(track)
    heard, hertz = track["frame"], track["hertz"].astype(float)
    slopes = _slopes(track)
    gaps = np.diff(heard)
    steepest = np.maximum(abs(slopes[1:]), abs(slopes[:-1]))
    surprise = abs(np.diff(hertz) - gaps * (slopes[1:] + slopes[:-1]) / 2)
    least = np.maximum(_JUMP, _JUMP_SHARE * hertz[1:]) + (gaps + 1) * steepest
    stepping = (surprise > least) & (gaps <= _JUMP_GAP)

    frames = np.arange(heard[0], heard[-1] + 1)
    at = np.minimum(np.searchsorted(heard, frames, "right") - 1, len(gaps) - 1)
    share, rise = (frames - heard[at]) / gaps[at], np.diff(hertz)[at]
    filled = hertz[at] + bridge(share, gaps[at], rise, slopes[at], slopes[at + 1])
    filled = np.where(stepping[at], hertz[at] + (share > 0.5) * rise, filled)
    ridges = ridges[bisect_left(ridges["frame"], heard[0]) : bisect(ridges["frame"], heard[-1])]
    nearest, distance = nearest_points(ridges, frames, filled)
    filled = np.where(distance < _ADOPTED, ridges["hertz"][nearest], filled)
    weights, levels = np.full(len(frames), _BRIDGED), np.full(len(frames), np.nan)
    own = heard - heard[0]
    filled[own], weights[own], levels[own] = hertz, probabilities(track), track["level"]

    cuts = (own[:-1] + own[1:])[stepping] // 2 + 1
    parts = [slice(*ends) for ends in pairwise([0, *cuts.tolist(), len(frames)])]
    smooth = np.concatenate([_doubled(_smoothed(filled[at], weights[at])) for at in parts])[:-1]
    times = origin + np.arange(2 * heard[0], 2 * heard[-1] + 1) * FRAME / 2
    doubtful = _ARM + np.flatnonzero(track["doubt"][_ARM:-_ARM] > _DOUBTFUL)
    doubts = origin + (heard[doubtful - 1] + heard[doubtful]) / 2 * FRAME
    return Whistle(
        times, np.clip(smooth, 0, highest), _doubled(levels)[:-1], doubts=tuple(doubts.tolist())
    )


def _trimmed(track: Points) -> Points:
    """Without the unlikely points that a loud whistle has picked up from the noise at its ends."""
    heights = track["height"]
    sound = np.flatnonzero((track["score"] > 0) | (heights > median(heights) - _STRAY_DEPTH))
    return track[sound[0] : sound[-1] + 1]


def _slopes(track: Points) -> Floats:
    """Hz a frame at each point: a running median, which a step does not disturb."""
    between = np.diff(track["hertz"]) / np.diff(track["frame"])
    padded = between.take([1, 0, *range(len(between)), -1, -2], mode="wrap")
    around = [padded[shift : shift + len(track)] for shift in range(4)]
    return np.asarray(np.sort([*around, track["slope"]], axis=0)[2])


def _smoothed(hertz: Floats, weights: Floats) -> Floats:
    """Local linear regression, run again on its residuals so that bends are not flattened."""
    offsets: Integers = np.arange(-_SMOOTHING, _SMOOTHING + 1)

    places = np.arange(len(hertz))[:, None] + offsets
    windows = places.clip(0, len(hertz) - 1)
    near = weights[windows] * (windows == places) * _TAPER
    spread = (near @ offsets**2 + 1e-6)[:, None]
    kernels = near * (spread - (near @ offsets)[:, None] * offsets)
    kernels /= kernels.sum(axis=1, keepdims=True)
    once = (kernels * hertz[windows]).sum(axis=1)
    return np.asarray(once + (kernels * (hertz - once)[windows]).sum(axis=1))


def _doubled(values: Floats) -> Floats:
    """With a value halfway after each. The last is repeated."""
    doubled = values.repeat(2)
    doubled[1:-1:2] = (values[1:] + values[:-1]) / 2
    return doubled
