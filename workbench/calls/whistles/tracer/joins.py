"""The joins that could be made between tracks, and the features by which a network judges them."""

from typing import Any, NamedTuple

import numpy as np

from workbench.calls.ridges.evidence import UNLIKELY, Evidence
from workbench.calls.ridges.inputs import PASSBAND
from workbench.calls.whistles.tracer.tracks import Tracks, probabilities
from workbench.core.arrays import Floats, Integers, arcsinh, ragged

LONGEST_JOIN = 60
"""Frames: the longest gap, be it a fade or a stretch hidden by another whistle."""

_OVERLAP = 12  # frames by which an echo may outlast the start of what follows
_RETRACED, _PAUSE = 1000.0, 6  # Hz and frames
_STURDY = 12  # points in a track that may go on beyond a steep flank that was not heard
_LAGS = np.array([0, 1, 2, 3, 4, 6, 8, 11, 14, 18, 23, 29, 37, 47])  # the points that show an end
_SPACINGS = np.gradient(_LAGS).astype(np.float32)[:, None]
_SCALES = np.array([2, 6, 18], np.float32)  # frames over which an end's course is fitted
_SAMPLES = np.linspace(1 / 14, 13 / 14, 7, dtype=np.float32)[:, None]  # where a gap is looked into


class Ends(NamedTuple):
    """Indexed [..., end]. `hertz`, `slope` and `level` are fitted over each of `_SCALES`.

    `traits` are compared between two ends, and the `course` is only shown.
    """

    frame: Integers
    size: Integers
    height: Floats
    hertz: Floats
    slope: Floats
    level: Floats
    traits: Floats
    course: Floats

    def of(self, ends: Integers) -> "Ends":
        fields: list[Any] = [values.take(ends, -1) for values in self]
        return Ends(*fields)


class Joins(NamedTuple):
    """Each continues an `earlier` track by a `later` one, across `unheard` frames with no ridge.

    `features` are indexed [join, feature].
    """

    earlier: Integers
    later: Integers
    unheard: Floats
    features: Floats


def possible_joins(pieces: Tracks, parents: Integers, evidence: Evidence) -> Joins:
    """The plausible joins among the pieces.

    `parents` labels each point with the track from which its piece was cut, since that track
    still tells where the piece came from.
    """
    ends = _ends(pieces, parents)
    a, b = _pairs(pieces, ends)
    tails, heads = ends.of(a), ends.of(b + len(pieces))
    gap = (heads.frame - tails.frame).astype(np.float32)
    rise, out, into = heads.hertz - tails.hertz, tails.slope, heads.slope
    leeway, steepness = 100 + 12 * abs(gap), 30 + np.minimum(abs(out), abs(into))
    miss, turn, swell = rise - gap * (out + into) / 2, into - out, heads.level - tails.level
    chord, step = rise[0] / np.maximum(gap, 1), rise[0] / np.maximum(tails.hertz[0], 500)
    misses = np.vstack([miss, rise - gap * out, rise - gap * into]) / leeway
    signed = misses, turn / 30, out / 30, into / 30, gap / 2, chord / 30, 30 * step
    sizes = abs(miss) / (leeway + steepness), abs(turn) / steepness, abs(swell) / 3

    path = tails.hertz[0] + bridge(_SAMPLES, gap, rise[0], out[0], into[0])
    frames = tails.frame + np.rint(_SAMPLES * gap).astype(int)
    on, near, height = evidence.at(frames, path)
    octave = np.where(2 * path < PASSBAND, evidence.at(frames, 2 * path)[0], UNLIKELY).mean(axis=0)
    on_the_way = on, near, height - (tails.height + heads.height) / 2, octave
    traits = tails.traits, heads.traits, abs(heads.traits - tails.traits)
    geometry = gap, swell, arcsinh(np.vstack([*signed, *sizes])), tails.course, heads.course
    features = np.vstack([*geometry, *traits, *on_the_way], dtype=np.float32)
    return Joins(a, b, (gap - 1) * (near < -1).mean(axis=0), features.T)


def bridge(share: Floats, gap: Floats, rise: Floats, out: Floats, into: Floats) -> Floats:
    """The rise in Hz at that share of a gap, on a cubic Hermite curve with these end slopes."""
    out, into = (np.clip(slope * gap - rise, -6000, 6000) for slope in (out, into))
    return np.asarray(share * rise + share * (1 - share) * ((1 - share) * out - share * into))


def _pairs(pieces: Tracks, ends: Ends) -> tuple[Integers, Integers]:
    """Short pieces may only be joined across short gaps, or there would be too many to judge."""
    (stops, starts), sizes = ends.frame.reshape(2, -1), ends.size.reshape(2, -1)
    hertz, slopes = ends.hertz[0].reshape(2, -1), ends.slope[0].reshape(2, -1)
    order, reach = np.argsort(starts, kind="stable"), np.minimum(6 + 4 * sizes, LONGEST_JOIN)
    low = starts[order].searchsorted(np.maximum(stops - _OVERLAP, starts + 1))
    a, place = ragged(np.maximum(starts[order].searchsorted(stops + reach[0], "right") - low, 0))
    b = order[low[a] + place]
    gap, rise = (starts[b] - stops[a]).astype(np.float32), hertz[1, b] - hertz[0, a]
    shorter, courses = np.minimum(sizes[0, a], sizes[1, b]), gap * [slopes[0, a], slopes[1, b]]
    miss = np.maximum(rise - courses.max(axis=0, initial=0), courses.min(axis=0, initial=0) - rise)
    flank = np.where(shorter < _STURDY, 100 * abs(gap), np.minimum(500 * abs(gap), 6000))
    leeway = np.where(shorter < 4, 700 + 30 * abs(gap), 0.25 * hertz[0, a] + flank)
    kept = (miss < leeway) & (gap <= reach[1, b]) & (stops[b] > stops[a])
    kept &= -gap < np.minimum(pieces.sizes[a], pieces.sizes[b]) / 1.5
    # Sweeps that repeat after a pause are not one whistle that turned twice unheard.
    against = (courses * np.sign(rise)).max(axis=0) < -_RETRACED
    kept &= ~(against & (abs(rise) > _RETRACED) & (gap > _PAUSE))
    return a.compress(kept), b.compress(kept)


def _ends(pieces: Tracks, parents: Integers) -> Ends:
    """All the tails and then all the heads, by exponentially weighted least squares."""
    points, tips = pieces.points, np.append(pieces.lasts, pieces.firsts)
    inwards, whole = np.repeat([-1, 1], len(pieces)), Tracks.numbered(points, parents)
    owner = whole.labels[tips]
    size = np.where(inwards > 0, whole.lasts[owner] - tips, tips - whole.firsts[owner]) + 1
    places = tips + inwards * np.minimum(_LAGS[:, None], size - 1)
    near = {name: points[name][places] for name in ("frame", "hertz", "slope", "level", "score")}
    x, y = (near["frame"] - near["frame"][0]).astype(np.float32), near["hertz"] - near["hertz"][0]
    weights = np.exp(-np.minimum(abs(x) / _SCALES[:, None, None], 30))
    weights *= probabilities(points)[places] * _SPACINGS * (_LAGS[:, None] < size)
    total = weights.sum(axis=1)
    weights /= total[:, None]

    def mean(values: Floats, scale: int | slice = slice(None)) -> Floats:
        return np.asarray(np.einsum("...le,le->...e", weights[scale], values))

    # The points' own slopes count as much as a spread of a frame or two.
    mean_x, mean_y, level = mean(x), mean(y), mean(near["level"])
    slope = mean(x * y) - mean_x * mean_y + 2 * mean(near["slope"])
    slope /= mean(x * x) - mean_x**2 + 2
    courses = (points["slope"][1:] + points["slope"][:-1]) / 2 * np.diff(points["frame"])
    strays = np.minimum(abs(np.diff(points["hertz"]) - courses), 300)
    unrest = strays, abs(np.diff(points["level"]))
    steps = np.minimum(places - (inwards < 0), len(points) - 2)
    jitter, flutter = (mean(one[steps] * (_LAGS[:, None] < size - 1), 2) for one in unrest)
    height, sureness = mean(points["height"][places].clip(0, 40), 1), near["score"].clip(-1, 6)
    bounds = (one.reduceat(points["hertz"], whole.firsts)[owner] for one in (np.fmin, np.fmax))
    traits = [
        *np.log([size.clip(0, 150), np.tile(pieces.sizes, 2).clip(0, 150), total[2]]),
        *np.log(np.clip([near["hertz"][0], *bounds], 2000, 24_000)),
        *(mean(sureness, 0), mean(sureness, 2), height, level[0] - level[2]),
        level[2] - whole.means(points["level"])[owner],
        *np.einsum("le,les->se", weights[1], points["sources"][places]),
        *(mean(points["above"][places], 2), np.log(10 + jitter), flutter),
        np.log(10 + mean(abs(near["slope"]), 2)),
        arcsinh(inwards * (slope[2] - slope[0]) / 30),
    ]
    chords = arcsinh(y[4::2] / np.maximum(abs(x[4::2]), 1) / 30)
    course = np.vstack([chords, near["level"][2::4] - level[0]])
    hertz = near["hertz"][0] + mean_y - slope * mean_x
    return Ends(near["frame"][0], size, height, hertz, slope, level, np.array(traits, "f4"), course)
