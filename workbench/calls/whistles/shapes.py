"""How much whistles differ in the shape of their contours, and sorting them into types.

A contour is compared with many views of another: parts of it, each under a few warps of time. So
a fragment matches the whole that it came from, and two loops match three. Each comparison is a
Euclidean distance, so all of them together are one matrix product.
"""

import itertools
from collections.abc import Callable, Sequence

import numpy as np
import scipy

from workbench.calls.pulsed import shapes as pulsed_shapes
from workbench.calls.pulsed.geometry import Pulsed
from workbench.calls.whistles.contour import Contour
from workbench.core.arrays import Floats, Integers
from workbench.core.exemplars import exemplars, nearest_exemplar

LINKAGE = "ward"

ALIKE = 0.035
"""The distance below which two whistles are taken to resemble each other."""

# The weight of each difference, against that of the shapes in log frequency.
_PITCH, _DURATION = 0.2, 0.08
_UNCOVERED, _WARPED = 0.06, 0.02

_OTHER_KIND = 0.2  # too far to share a type. More would flatten the rest of a tree

_View = tuple[float, float, float]
"""The first and last share of a contour, and by how much its middle is hurried."""

_WHOLE: _View = (0, 1, 0)
_TRIMMED: tuple[_View, ...] = (_WHOLE, (0.12, 1, 0), (0, 0.88, 0))
_PARTS: tuple[_View, ...] = tuple(
    (first / 10, last / 10, warp)
    for first, last in itertools.combinations(range(11), 2)
    for warp in ((0, -0.3, 0.3) if last - first >= 9 else (0,))
    if last - first >= 3
)
_POINTS = 16
_FINE = 96  # points from which the views are picked
_ROWS = 64  # contours compared at once, so that their distances stay in the processor's cache
_BATCH = 500  # contours whose views are held in memory at once


def embedding(contours: Sequence[Contour]) -> Floats:
    """A short row of numbers for each contour, for searching among very many.

    The Euclidean distance between two rows is that of the contours end to end, without warping.
    """
    return _features(*_sampled(contours), [_WHOLE])[:, 0]


def distances(contours: Sequence[Contour], others: Sequence[Contour] | None = None) -> Floats:
    """Indexed [contour, other], by default between the contours themselves.

    A distance is about the rms difference in log frequency where the two match best, so 0.05 is
    5%. A difference in pitch alone counts for less, and one in duration or extent adds a little.
    Pulsed calls are compared in their own way, and are far from every whistle.
    """
    if others is not None and len(contours) > _BATCH:
        batches = (contours[first : first + _BATCH] for first in range(0, len(contours), _BATCH))
        return np.vstack([distances(batch, others) for batch in batches])
    sides = contours, contours if others is None else others
    rows, columns = (np.array([isinstance(c, Pulsed) for c in side], bool) for side in sides)
    if not (rows.any() or columns.any()):
        return _between_whistles(contours, others)
    apart = np.full((len(rows), len(columns)), _OTHER_KIND, np.float32)
    if rows.any() and columns.any():
        pulsed = ([one for one in side if isinstance(one, Pulsed)] for side in sides)
        apart[np.ix_(rows, columns)] = pulsed_shapes.distances(*pulsed)
    if not (rows.all() or columns.all()):
        ours, theirs = ([one for one in side if not isinstance(one, Pulsed)] for side in sides)
        apart[np.ix_(~rows, ~columns)] = _between_whistles(ours, None if others is None else theirs)
    return apart


def _between_whistles(contours: Sequence[Contour], others: Sequence[Contour] | None) -> Floats:
    ours = _sampled(contours)
    if others is None:
        apart = _within(ours, ours)
        np.fill_diagonal(apart, 0)
        return np.minimum(apart, apart.T)
    theirs = _sampled(others)
    return np.minimum(_within(ours, theirs), _within(theirs, ours).T)


def similar(contour: Contour, contours: Sequence[Contour], limit: float = ALIKE) -> list[int]:
    """The indices of the contours that resemble this one, the nearest first."""
    apart = distances([contour], contours)[0]
    return [int(index) for index in apart.argsort(kind="stable") if apart[index] < limit]


def dissimilarities(contours: Sequence[Contour], columns: Integers | None = None) -> Floats:
    """The `distances` as they are clustered, from 0 to 1: to the contours of `columns`, or to all.

    Their square root is taken, and short contours weigh less, as in Ward's criterion. So a few odd
    fragments do not each take a type to themselves.
    """
    columns = np.arange(len(contours)) if columns is None else columns
    if not len(columns):
        return np.zeros((len(contours), 0), np.float32)
    others = None if len(columns) == len(contours) else [contours[n] for n in columns.tolist()]
    apart, durations = distances(contours, others), np.array([one.duration for one in contours])
    apart[columns, np.arange(len(columns))] = 0
    lightness = np.maximum(np.percentile(durations, 75) / durations, 1)
    apart *= 2 / np.add.outer(lightness, lightness[columns], dtype=np.float32)
    return np.asarray(np.sqrt(apart / max(apart.max(), ALIKE)))


def types(
    contours: Sequence[Contour], count: int, unlike: Callable[[Integers], Floats] | None = None
) -> Integers:
    """For each contour its type, from 0 in order of first appearance.

    Of very many, a sample is clustered, and the rest take the type of the nearest in it.
    `unlike` takes the place of the contours' `dissimilarities` to some columns.
    """
    if len(contours) <= count:
        return np.arange(len(contours))
    unlabelled = np.zeros(len(contours), int)
    columns = exemplars(unlabelled)
    apart = unlike(columns) if unlike else dissimilarities(contours, columns)
    condensed = scipy.spatial.distance.squareform(apart[columns], checks=False)
    merges = scipy.cluster.hierarchy.linkage(condensed, LINKAGE)
    clusters = scipy.cluster.hierarchy.fcluster(merges, count, "maxclust")
    clusters = clusters[nearest_exemplar(apart, columns, unlabelled)]
    _, firsts, numbers = np.unique(clusters, return_index=True, return_inverse=True)
    return np.asarray(firsts.argsort().argsort()[numbers])


def _sampled(contours: Sequence[Contour]) -> tuple[Floats, Floats]:
    """Each contour's log frequency at evenly spaced times, and its log duration."""
    places = np.linspace(0, 1, _FINE)
    rows = [np.interp(one.start + one.duration * places, one.times, one.hertz) for one in contours]
    durations = np.log([one.duration for one in contours])
    return np.log(np.reshape(rows, (-1, _FINE)) / 10_000), durations


def _within(parts: tuple[Floats, Floats], wholes: tuple[Floats, Floats]) -> Floats:
    """Indexed [part, whole]: the distance of each part from the nearest view of each whole."""
    (queries, query_costs), (keys, key_costs) = _costed(parts, _TRIMMED), _costed(wholes, _PARTS)
    # With two more columns, a dot product is the squared distance.
    queries = np.dstack([-2 * queries, query_costs, np.ones_like(query_costs)]).astype(np.float32)
    keys = np.dstack([keys, np.ones_like(key_costs), key_costs]).astype(np.float32)
    by_view = np.ascontiguousarray(keys.transpose(1, 2, 0))
    best = np.empty((len(queries), len(keys)), np.float32)
    for first in range(0, len(queries), _ROWS):
        some = queries[first : first + _ROWS]
        rows = some.reshape(-1, some.shape[-1])
        least = rows @ by_view[0]
        for view in by_view[1:]:
            np.minimum(least, rows @ view, out=least)
        best[first : first + _ROWS] = least.reshape(*some.shape[:2], len(keys)).min(axis=1)
    return np.asarray(np.sqrt(best.clip(0)))


def _costed(sampled: tuple[Floats, Floats], views: Sequence[_View]) -> tuple[Floats, Floats]:
    """The views' features, and their squared norms plus the cost of taking each view."""
    features, (first, last, warp) = _features(*sampled, views), np.array(views).T
    cost = (_UNCOVERED * (1 - last + first)) ** 2 + (_WARPED * warp) ** 2
    return features, np.square(features).sum(axis=-1) + cost


def _features(shapes: Floats, durations: Floats, views: Sequence[_View]) -> Floats:
    """Indexed [contour, view, feature]: the shape about its mean pitch, the pitch, the duration."""
    first, last, warp = np.array(views, float).T[..., None]
    even = (np.arange(_POINTS) + 0.5) / _POINTS
    places = first + (last - first) * (even + warp * even * (1 - even))
    points = shapes[:, np.rint(places * (_FINE - 1)).astype(int)]
    pitch = points.mean(axis=-1, keepdims=True)
    length = (durations[:, None] + np.log(last - first).T)[..., None]
    return np.dstack([(points - pitch) / np.sqrt(_POINTS), _PITCH * pitch, _DURATION * length])
