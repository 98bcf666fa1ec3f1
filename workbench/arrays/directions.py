"""From correlations to delays and a direction, with their uncertainty.

A narrow band correlates almost as well a cycle early or late. So each channel offers its best
peaks, a beam search combines them, and combinations that no plane wave explains lose weight. What
is left is a posterior, and a direction is given only if that is concentrated.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.arrays.correlation import BEST_SQUARED, Correlations
from workbench.arrays.geometry import ArrayGeometry
from workbench.arrays.hydrophones import Hydrophones
from workbench.arrays.plane_waves import (
    ANGLES,
    BEARING,
    CONE,
    ELEVATION,
    PlaneWaves,
    mean_angle,
    turn,
)
from workbench.core.arrays import Flags, Floats, Integers

Directions = NDArray[Any]
"""Records whose fields are the columns of `column_names`. NaN is what could not be told."""

SPREADS = {angle: angle.replace("_deg", "_sd_deg") for angle in ANGLES}
"""The column of each angle's standard deviation."""

_ABOVE_CHANCE = 4.5  # the log odds by which a peak must beat the best that noise would give
_WORST_MISFIT = 8.0  # the greatest log odds against delays that fit no plane wave
_VAGUE = 15.0  # degrees of standard deviation, beyond which an angle is not given
_SAME_WAY = np.cos(np.radians(_VAGUE))
_SURE = 0.85  # the probability that a delay needs, of being right to within `_NEARLY`
_NEARLY = 0.05  # of the longest possible delay, or without a geometry of the delay itself


class Peaks(NamedTuple):
    """The best peaks, indexed [call, other channel, rank]: `delays` in s, and log probabilities.

    The rest are indexed [call, other channel]. `error` is the best peak's standard deviation in s,
    widened by the peaks that are not listed, and `heard` says whether it beats chance and them.
    """

    delays: Floats
    scores: Floats
    error: Floats
    heard: Flags


def delay_column(first: int, second: int) -> str:
    """Of the seconds by which the `second` channel hears a sound later than the `first`."""
    return f"delay_{first}_{second}_s"


def is_direction_column(name: str) -> bool:
    return name in ANGLES or name in SPREADS.values() or name.startswith("delay_")


def angle_columns(geometry: ArrayGeometry | None) -> list[str]:
    angles = (BEARING, ELEVATION, *[CONE] * geometry.shape.endswith("line")) if geometry else ()
    return [name for angle in angles for name in (angle, SPREADS[angle])]


def column_names(hydrophones: Hydrophones) -> list[str]:
    chosen, *others = hydrophones.listed
    return angle_columns(hydrophones.geometry or hydrophones.set_aside) + [
        delay_column(chosen, one) for one in others
    ]


def unknown(hydrophones: Hydrophones, count: int) -> Directions:
    names = column_names(hydrophones)
    return np.full((count, len(names)), np.nan).view([(name, float) for name in names])[:, 0]


def delays_of(hydrophones: Hydrophones, columns: Mapping[str, Any] | Directions) -> Floats:
    """The delays of the live channels but the first, along the last axis."""
    chosen, *others = hydrophones.numbers
    return np.stack([columns[delay_column(chosen, one)] for one in others], axis=-1)


def summary(directions: Directions) -> Directions:
    """One record for many, such as a train's clicks: medians, and the scatter about them."""
    names = directions.dtype.names or ()
    middle = np.full(len(names), np.nan).view(directions.dtype)
    for name in (name for name in names if name not in SPREADS.values()):
        values = directions[name][np.isfinite(directions[name])]
        if len(values) < max(len(directions) / 4, 1):
            continue
        if name not in ANGLES:
            middle[name] = np.median(values).round(9)
            continue
        centre = mean_angle(values)
        centre += float(np.median(turn(values - centre)))
        middle[name] = np.round(centre % 360 if name == BEARING else centre, 2)
        scatter = 1.48 * np.median(abs(turn(values - centre)))
        middle[SPREADS[name]] = np.round(max(scatter, np.nanmin(directions[SPREADS[name]])), 2)
    return middle


def peaks_of(found: Correlations, reach: Floats, most: int) -> Peaks:
    """The `most` likely peaks within each channel's `reach` in seconds."""
    count, channels, lags = found.values.shape
    inside = abs(np.arange(1, lags - 1) - lags // 2) * found.step <= reach[:, None] + found.step
    values = found.values.reshape(-1, lags)
    middle = (found.values[..., 1:-1] * inside).reshape(-1, lags - 2)
    row, lag = (middle > np.maximum(middle.max(axis=1, keepdims=True) / 2, 1e-3)).nonzero()
    left, top, right = (values[row, lag + step].astype(float) for step in range(3))
    kept = (top > left) & (top >= right)
    row, lag, left, top, right = (one[kept] for one in (row, lag, left, top, right))
    # A cosine through three points places the peak, and gives its frequency in radians a lag.
    pace = np.arccos(((left + right) / (2 * top)).clip(-0.9, 1 - 1e-12))
    phase = np.arctan((right - left) / (2 * top * np.sin(pace)))
    delay = (lag + 1 - lags // 2 + phase / pace) * found.step
    left_over = 1 - BEST_SQUARED * np.square(top / np.cos(phase)).clip(max=1)
    looks = found.looks[row // channels]
    trusted = np.minimum(looks, found.trusted)
    score = -trusted * np.log(left_over)

    order = np.lexsort((-score, row))
    firsts = row.searchsorted(row)
    rank, best = np.empty_like(row), order[firsts]
    rank[order] = np.arange(len(row)) - firsts
    weight = np.exp(score - score[best])
    weight /= np.bincount(row, weight)[row]
    listed, lead = rank < most, rank == 0
    delays, scores = np.zeros((len(values), most)), np.full((len(values), most), -np.inf)
    delays[row[listed], rank[listed]] = delay[listed]
    scores[row[listed], rank[listed]] = (score - score[best])[listed]
    variance = np.zeros(len(values))
    np.add.at(variance, row, weight * ~listed * np.square(delay - delay[best]))
    is_vague = np.sqrt(variance) > _NEARLY * np.tile(reach, count)
    sharpness = 2 * trusted * (1 / left_over - 1) * np.square(pace / found.step)
    variance[row[lead]] += 1 / sharpness[lead]
    cycles = reach[row % channels] / found.step * pace / np.pi
    heard = np.zeros(len(values), bool)
    heard[row[lead]] = (-looks * np.log(left_over) > _ABOVE_CHANCE + np.log1p(cycles))[lead]
    heard &= ~is_vague
    shape = count, channels
    arrays = delays.reshape(*shape, most), scores.reshape(*shape, most)
    return Peaks(*arrays, np.sqrt(variance).reshape(shape), heard.reshape(shape))


def resolved(hydrophones: Hydrophones, batches: Sequence[Peaks]) -> Directions:
    """Each call's delays and direction, from those channels in which it was heard."""
    if not batches:
        return unknown(hydrophones, 0)
    peaks = Peaks(*map(np.concatenate, zip(*batches, strict=True)))
    found = unknown(hydrophones, len(peaks.heard))
    patterns, which = np.unique(peaks.heard, axis=0, return_inverse=True)
    for number, pattern in enumerate(patterns):
        if pattern.any():
            rows, others = np.flatnonzero(which.ravel() == number), np.flatnonzero(pattern)
            some = Peaks._make(one[np.ix_(rows, others)] for one in peaks)
            columns = _resolved(hydrophones.only([0, *(others + 1)]), some, hydrophones.in_use)
            for name in columns.keys() & set(column_names(hydrophones)):
                found[name][rows] = columns[name]
    return found


def _resolved(
    hydrophones: Hydrophones, peaks: Peaks, geometry: ArrayGeometry | None
) -> dict[str, Floats]:
    """`hydrophones` heard the calls, and may be only some of those of the `geometry`."""
    chosen, *others = hydrophones.numbers
    delays, weights = _combinations(hydrophones, peaks)
    best = delays[:, 0]
    leeway = _NEARLY * (hydrophones.reach if geometry else abs(best)) + 1 / hydrophones.rate
    near = abs(delays - best[:, None]) <= np.broadcast_to(leeway, best.shape)[:, None]
    sure = (np.einsum("nh,nhc->nc", weights, near) >= _SURE) & (peaks.error < 3 * leeway)
    given = np.where(sure, best, np.nan).round(9)
    columns = {delay_column(chosen, one): given[:, place] for place, one in enumerate(others)}
    if geometry:
        columns |= _angles(geometry, hydrophones.numbers, delays, weights, peaks.error)
    return columns


def _combinations(hydrophones: Hydrophones, peaks: Peaks) -> tuple[Floats, Floats]:
    """Sets of delays, indexed [call, rank, channel], and their probabilities. The best is first."""
    geometry, (count, channels, most) = hydrophones.geometry, peaks.delays.shape
    rows: Integers = np.arange(count)[:, None]
    delays, scores, judged = np.zeros((count, 1, 0)), np.zeros((count, 1)), np.zeros((count, 1))
    for channel in range(channels):
        offered = np.tile(peaks.delays[:, channel], len(scores[0]))[..., None]
        delays = np.concatenate([delays.repeat(most, axis=1), offered], axis=2)
        judged = scores = (scores[..., None] + peaks.scores[:, None, channel]).reshape(count, -1)
        if geometry:
            positions = geometry.positions(hydrophones.numbers[: channel + 2])
            waves = PlaneWaves(positions, geometry.sound_speed)
            judged = scores - _misfit(waves, delays, peaks.error).clip(max=_WORST_MISFIT)
        kept = np.argsort(-judged, axis=1, kind="stable")[:, : most**2]
        delays, scores, judged = delays[rows, kept], scores[rows, kept], judged[rows, kept]
    weights = np.exp(judged - judged[:, :1])
    return delays, weights / weights.sum(axis=1, keepdims=True)


def _misfit(waves: PlaneWaves, delays: Floats, error: Floats) -> Floats:
    """The log odds against each set of delays being those of a plane wave."""
    variance = waves.tolerance**2 + np.square(error[:, : delays.shape[2]]).mean(1, keepdims=True)
    return np.asarray(waves.fit(delays)[1] / (2 * variance))


def _angles(
    geometry: ArrayGeometry, channels: list[int], delays: Floats, weights: Floats, error: Floats
) -> dict[str, Floats]:
    """The spread is that of the combinations, and that of moving each delay by its error."""
    waves = PlaneWaves(geometry.positions(channels), geometry.sound_speed)
    # Without a channel, the rest may leave a mirror image where the whole array has none.
    is_level_plane = waves.shape == "horizontal plane"
    if waves.shape != geometry.shape and not is_level_plane:
        return {}
    ends = geometry.positions()
    axis = (ends[0] - ends[-1]) / np.linalg.norm(ends[0] - ends[-1])
    nudges = np.hypot(error, waves.tolerance / 2)[..., None] * np.eye(delays.shape[2])
    tried = np.concatenate([delays, delays[:, :1] + nudges, delays[:, :1] - nudges], axis=1)
    vectors = waves.fit(tried)[0]
    angles = waves.angles(vectors, axis)
    shares = np.hstack([weights, np.full((len(delays), 2 * delays.shape[2]), 0.5)])
    spreads = np.sqrt(np.einsum("nh,nha->na", shares, np.square(turn(angles - angles[:, :1]))))
    given = (spreads <= _VAGUE) & (_misfit(waves, delays[:, :1], error) < _WORST_MISFIT)
    near = np.einsum("nhx,nx->nh", vectors[:, : weights.shape[1]], vectors[:, 0]) > _SAME_WAY
    given &= (weights * near).sum(axis=1, keepdims=True) >= _SURE
    given[:, ANGLES.index(ELEVATION)] &= waves.shape == geometry.shape
    given &= waves.beat_their_mirrors(vectors[:, 0])[:, None]
    best, spreads = (np.where(given, one, np.nan).round(2) for one in (angles[:, 0], spreads))
    columns = dict(zip(ANGLES, best.T, strict=True))
    columns |= dict(zip(SPREADS.values(), spreads.T, strict=True))
    columns[BEARING] = (columns[BEARING] % 360).round(2)
    return columns
