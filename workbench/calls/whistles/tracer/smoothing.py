"""From tracks of ridge points to contours: gaps filled, jitter smoothed and steps kept."""

import numpy as np

from workbench.calls.ridges.inputs import FRAME
from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.tracer.joins import bridge
from workbench.calls.whistles.tracer.tracks import Tracks, probabilities
from workbench.core.arrays import Flags, Floats, ragged

_SMOOTHING = 4  # frames either way
_JUMP, _JUMP_SHARE, _JUMP_GAP = 400.0, 0.04, 5  # a step is this large, within so many frames
_STRAY_DEPTH = 12.0  # dB below the usual height of a track
_BRIDGED = 0.1  # the weight in smoothing of a frame with no point
_DOUBTFUL = 0.05  # a join that is this likely to be wrong is shown to the user
_ARM = 12  # points on both sides of a join, without which it matters little


def contours_of(tracks: Tracks, origin: float, highest: float) -> list[Whistle]:
    """Two points to each frame, with frame 0 at `origin` s."""
    tracks = _trimmed(tracks)
    points, slopes = tracks.points, _slopes(tracks)
    onward = np.arange(len(points)) + (tracks.until > 0)
    heard, hertz = points["frame"], points["hertz"].astype(float)
    gaps, rise = np.maximum(heard[onward] - heard, 1), hertz[onward] - hertz
    surprise = abs(rise - gaps * (slopes + slopes[onward]) / 2)
    steepest = np.maximum(abs(slopes), abs(slopes[onward]))
    least = np.maximum(_JUMP, _JUMP_SHARE * hertz[onward]) + (gaps + 1) * steepest
    stepping = (surprise > least) & (gaps <= _JUMP_GAP)

    at, since = ragged(gaps)  # for each frame, the last point and the frames since
    share, own = since / gaps[at], since == 0
    curve = bridge(share, gaps[at], rise[at], slopes[at], slopes[onward[at]])
    filled = hertz[at] + np.where(stepping[at], (share > 0.5) * rise[at], curve)
    last = (tracks.until == 0)[at]
    breaks = last | (stepping[at] & (since == gaps[at] // 2))
    smooth = _smoothed(filled, np.where(own, probabilities(points)[at], _BRIDGED), breaks)
    levels = np.where(own, points["level"][at], np.nan)
    times = origin + ((heard[at] + since)[:, None] + [0, 0.5]).ravel() * FRAME
    smooth, levels = _doubled(smooth, breaks).clip(0, highest), _doubled(levels, last)

    doubtful = (points["doubt"] > _DOUBTFUL) & (np.minimum(tracks.since, tracks.until + 1) >= _ARM)
    doubts: list[list[float]] = [[] for _ in range(len(tracks))]
    for place in np.flatnonzero(doubtful):
        doubts[tracks.labels[place]].append(
            float(origin + heard[place - 1 : place + 1].mean() * FRAME)
        )
    stops = 2 * np.flatnonzero(last) + 1
    spans = map(slice, np.append(0, stops[:-1] + 1), stops)
    return [
        Whistle(times[span], smooth[span], levels[span], doubts=tuple(some))
        for span, some in zip(spans, doubts, strict=False)
    ]


def _trimmed(tracks: Tracks) -> Tracks:
    """Without the unlikely points that a loud whistle has picked up from the noise at its ends."""
    points, places = tracks.points, np.arange(len(tracks.points))
    usual = tracks.means(points["height"])[tracks.labels]
    sound = (points["score"] > 0) | (points["height"] > usual - _STRAY_DEPTH)
    first = np.minimum.reduceat(np.where(sound, places, len(places)), tracks.firsts)
    last = np.maximum.reduceat(places * sound, tracks.firsts)
    kept = (first[tracks.labels] <= places) & (places <= last[tracks.labels])
    return Tracks(points.compress(kept), tracks.labels[kept])


def _slopes(tracks: Tracks) -> Floats:
    """Hz a frame at each point: a running median, which a step does not disturb."""
    points = tracks.points
    between = np.diff(points["hertz"]) / np.maximum(np.diff(points["frame"]), 1)
    shifts = np.arange(-2, 2)[:, None].clip(-tracks.since, tracks.until - 1)
    around = between.take(np.arange(len(points)) + shifts, mode="clip")
    return np.asarray(np.sort([*around, points["slope"]], axis=0)[2])


def _smoothed(hertz: Floats, weights: Floats, breaks: Flags) -> Floats:
    """Local linear regression, run again on its residuals so that bends are not flattened.

    It reaches across none of the `breaks`, each of which follows a flagged frame.
    """
    offsets = np.arange(-_SMOOTHING, _SMOOTHING + 1)
    places = np.arange(len(hertz)) + _SMOOTHING * (np.cumsum(breaks) - breaks)

    def moment(values: Floats | float, power: int) -> Floats:
        spaced = np.bincount(places + _SMOOTHING, weights * values, places[-1] + len(offsets))
        return np.correlate(spaced, np.hanning(len(offsets) + 2)[1:-1] * offsets**power)[places]

    total, lean, spread = moment(1, 0), moment(1, 1), moment(1, 2) + 1e-6
    smooth = np.zeros(len(hertz))
    for _ in range(2):
        sums = moment(hertz - smooth, 0), moment(hertz - smooth, 1)
        smooth += (spread * sums[0] - lean * sums[1]) / (spread * total - lean**2)
    return smooth


def _doubled(values: Floats, breaks: Flags) -> Floats:
    """With a value halfway after each, or the same again before a break."""
    halfway = np.where(breaks, values, (values + np.roll(values, -1)) / 2)
    return np.column_stack([values, halfway]).ravel()
