"""The joins that could be made between tracks, and the features by which a network judges them."""

from typing import NamedTuple

import numpy as np

from workbench.calls.ridges.maps import SOURCES
from workbench.calls.whistles.tracer.points import Points
from workbench.calls.whistles.tracer.tracks import Tracks, nearest_points, probabilities
from workbench.core.arrays import Floats, Integers, arcsinh, ragged

LONGEST_JOIN = 60
"""Frames: the longest gap, be it a fade or a stretch hidden by another whistle."""

_OVERLAP = 12  # frames by which an echo may outlast the start of what follows
_RETRACED, _PAUSE = 1000.0, 6  # Hz and frames
_CONTEXT = 48  # points that describe an end
_SCALES = np.array([2, 6, 18], np.float32)  # frames over which an end's course is fitted
_SAMPLES = np.linspace(1 / 14, 13 / 14, 7, dtype=np.float32)  # where a gap is looked into


class Ends(NamedTuple):
    """One end of each track. `hertz`, `slope` and `level` are indexed [scale, track]."""

    frame: Integers
    hertz: Floats
    slope: Floats
    level: Floats
    traits: dict[str, Floats]

    def of(self, tracks: Integers) -> "Ends":
        """Those of these tracks, which may be repeated."""
        hertz, slope, level = (rows.take(tracks, 1) for rows in self[1:4])
        traits = np.array(list(self.traits.values()), np.float32).take(tracks, 1)
        named = dict(zip(self.traits, traits, strict=True))
        return Ends(self.frame.take(tracks), hertz, slope, level, named)


class Joins(NamedTuple):
    """Each continues an `earlier` track by a `later` one, across `unheard` frames with no ridge."""

    earlier: Integers
    later: Integers
    unheard: Floats
    features: dict[str, Floats]

    def rows(self) -> Floats:
        return np.array(list(self.features.values()), np.float32).T


def possible_joins(pieces: Tracks, parents: Integers, ridges: Points) -> Joins:
    """The plausible joins among the pieces.

    `parents` labels each point with the track from which its piece was cut, since that track
    still tells where the piece came from. `ridges` are all the points that were found.
    """
    tails, heads = _ends(pieces, parents, -1), _ends(pieces, parents, 1)
    a, b = _pairs(pieces, tails, heads)
    tails, heads = tails.of(a), heads.of(b)
    gap = (heads.frame - tails.frame).astype(np.float32)
    rise, out, into = heads.hertz - tails.hertz, tails.slope, heads.slope
    leeway = 100 + 12 * abs(gap)
    steepness = 30 + np.minimum(abs(out), abs(into))
    miss, turn, swell = rise - gap * (out + into) / 2, into - out, heads.level - tails.level
    by_scale = {
        "miss": arcsinh(miss / leeway),
        "distance": np.log(1 + abs(miss) / (leeway + steepness)),
        "miss ahead": arcsinh((rise - gap * out) / leeway),
        "miss behind": arcsinh((rise - gap * into) / leeway),
        "turn": arcsinh(turn / 30),
        "sharpness": np.log(1 + abs(turn) / steepness),
        "slope out": arcsinh(out / 30),
        "slope in": arcsinh(into / 30),
        "level change": swell,
        "level difference": abs(swell),
    }
    features = {
        "gap": gap,
        "log gap": arcsinh(gap / 2),
        "chord": arcsinh(rise[0] / np.maximum(gap, 1) / 30),
        "step": arcsinh(30 * rise[0] / np.maximum(tails.hertz[0], 500)),
    }
    for name, rows in by_scale.items():
        features |= {f"{name} {scale:g}": row for scale, row in zip(_SCALES, rows, strict=True)}
    for name, before in tails.traits.items():
        after = heads.traits[name]
        features |= {f"{name} out": before, f"{name} in": after}
        features[f"{name} difference"] = abs(after - before)

    path = tails.hertz[0] + bridge(_SAMPLES[:, None], gap, rise[0], out[0], into[0])
    frames = tails.frame + np.rint(_SAMPLES[:, None] * gap).astype(int)
    nearest, distance = nearest_points(ridges, frames, path)
    distance = distance.astype(np.float32) / (1 + abs(rise[0]) / np.maximum(gap, 4) / 500)
    louder = ridges["level"].take(nearest) - (tails.level[1] + heads.level[1]) / 2
    close, near = (1 / (1 + np.square((distance / reach) ** 2)) for reach in (200, 600))
    features |= {
        "ridge on the way": (close * probabilities(ridges).take(nearest)).mean(axis=0),
        "ridge near the way": near.mean(axis=0),
        "ridge near the middle": near[2:5].mean(axis=0),
        "its excess": (near * louder).sum(axis=0) / (near.sum(axis=0) + 0.5),
        "hidden": (near * (louder > 2)).mean(axis=0),
    }
    return Joins(a, b, (gap - 1) * (1 - near.mean(axis=0)), features)


def bridge(share: Floats, gap: Floats, rise: Floats, out: Floats, into: Floats) -> Floats:
    """The rise in Hz at that share of a gap, on a cubic Hermite curve with these end slopes."""
    out, into = (np.clip(slope * gap - rise, -6000, 6000) for slope in (out, into))
    return np.asarray(share * rise + share * (1 - share) * ((1 - share) * out - share * into))


def _pairs(pieces: Tracks, tails: Ends, heads: Ends) -> tuple[Integers, Integers]:
    """Short pieces may only be joined across short gaps, or there would be too many to judge."""
    order = np.argsort(heads.frame, kind="stable")
    reach = np.minimum(14 + 4 * tails.traits["size"] ** 4, LONGEST_JOIN)
    soonest = np.maximum(tails.frame - _OVERLAP, heads.frame + 1)
    low = np.searchsorted(heads.frame[order], soonest)
    counts = np.maximum(np.searchsorted(heads.frame[order], tails.frame + reach, "right") - low, 0)
    a, place = ragged(counts)
    b = order[low[a] + place]
    pitch, out, into = tails.hertz[0][a], tails.slope[0][a], heads.slope[0][b]
    gap, rise = (heads.frame[b] - tails.frame[a]).astype(np.float32), heads.hertz[0][b] - pitch
    shorter = np.minimum((tails.traits["size"] ** 4)[a], (heads.traits["size"] ** 4)[b])
    courses = gap * np.array([out, into, np.zeros_like(out)])
    miss = np.maximum(rise - courses.max(axis=0), courses.min(axis=0) - rise)
    leeway = np.where(shorter < 4, 700 + 30 * abs(gap), 0.25 * pitch + 100 * abs(gap))
    kept = (miss < leeway) & (gap <= 14 + 4 * shorter) & (tails.frame[b] > tails.frame[a])
    kept &= -gap < np.minimum(pieces.sizes[a], pieces.sizes[b]) / 1.5
    # Sweeps that repeat after a pause are not one whistle that turned twice unheard.
    against = (courses[:2] * np.sign(rise)).max(axis=0) < -_RETRACED
    kept &= ~(against & (abs(rise) > _RETRACED) & (gap > _PAUSE))
    return a.compress(kept), b.compress(kept)


def _ends(pieces: Tracks, parents: Integers, inwards: int) -> Ends:
    """The heads (`inwards` is 1) or tails (-1), by exponentially weighted least squares."""
    points, tips = pieces.points, pieces.firsts if inwards > 0 else pieces.lasts
    bound = np.searchsorted(parents, parents[tips] + (inwards > 0))
    size = bound - tips if inwards > 0 else tips - bound + 1
    # The points near each tip, one tip after another.
    counts = np.minimum(size, _CONTEXT)
    starts = np.cumsum(counts) - counts
    owner, place = ragged(counts)
    near = points.take(tips[owner] + inwards * place)
    frame, tip = points["frame"][tips], points["hertz"][tips]
    x, y = (near["frame"] - frame[owner]).astype(np.float32), near["hertz"] - tip[owner]
    weights = np.exp(-np.minimum(abs(x) / _SCALES[:, None], 30)) * probabilities(near)
    total = np.add.reduceat(weights, starts, axis=1)

    def mean(values: Floats, scale: int | slice = slice(None)) -> Floats:
        return np.asarray(np.add.reduceat(weights[scale] * values, starts, axis=-1) / total[scale])

    # The points' own slopes count as much as a spread of a frame or two.
    mean_x, mean_y = mean(x), mean(y)
    slope = (mean(x * y) - mean_x * mean_y + 2 * mean(near["slope"])) / (
        mean(x * x) - mean_x**2 + 2
    )
    inner = place > 0
    course = (near["slope"] + np.roll(near["slope"], 1)) / 2 * np.diff(x, prepend=x[:1])
    jitter = np.minimum(abs(np.diff(y, prepend=y[:1]) - course), 300) * inner
    flutter = abs(np.diff(near["level"], prepend=near["level"][:1])) * inner
    level = mean(near["level"])
    traits = {
        "size": np.minimum(size, 150) ** 0.25,
        "own size": np.log(np.minimum(pieces.sizes, 150)),
        "density": np.log(total[2]),
        "tip score": mean(np.minimum(near["score"], 6), 0),
        "score": mean(np.minimum(near["score"], 6), 2),
        "height": mean(np.minimum(near["height"], 40), 1),
        "fade": level[0] - level[2],
        **{name: mean(share, 1) for name, share in zip(SOURCES, near["sources"].T, strict=True)},
        "second harmonic": mean(near["above"], 2),
        "jitter": np.log(10 + mean(jitter, 2)),
        "flutter": mean(flutter, 2),
        "steepness": np.log(10 + mean(abs(near["slope"]), 2)),
        "bend": np.arcsinh(inwards * (slope[2] - slope[0]) / 30),
        "pitch": np.log(np.clip(tip, 3000, 20_000)),
    }
    return Ends(frame, tip + mean_y - slope * mean_x, slope, level, traits)
