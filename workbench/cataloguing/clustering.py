"""Clustering contours at any scale: k-medoids of a sample, whose clusters the rest then join.

The medoids are chosen as in Kaufman and Rousseeuw's PAM, but a whistle's cost is capped, so that
odd whistles and fragments are left out instead of each taking a cluster.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from workbench.calls.whistles import shapes
from workbench.cataloguing.contours import NO_CONTOURS, POINTS, Contours
from workbench.core.arrays import Floats, Integers
from workbench.core.progress import Progress, no_progress, portion

SAMPLE = 2000
"""The most whistles that are all compared with each other."""

MOST_SUGGESTED = 60
"""Clusters that are found when no number is given."""

FITS = 0.04
"""The distance within which a whistle joins a cluster. Less gives more and purer clusters."""

FITS_LOOSELY = 0.09
"""The same when the number of clusters is given, since each may then have to hold more shapes."""

NONE = -1
"""The cluster of a whistle that fits none."""

EXEMPLARS = 8
"""Whistles that stand for a cluster. A distance from it is the mean from the nearer half."""

# Unless the number is given, a medoid must gain this much, in whistles that it matches exactly,
# and this share of what it would gain if there were no other.
_LEAST_GAIN, _LEAST_NOVELTY = 1.3, 0.25
_STEEP = 1.5  # the rms slope of log frequency, per duration, at which distances shrink by √2
_CHUNK = 1000  # contours compared with the exemplars at once


def distances_between(contours: Contours, others: Contours | None = None) -> Floats:
    """Those of `calls.whistles.shapes`, in which 0.05 is about 5% in frequency.

    Between steep contours, such as those of several loops, a small slip in time makes a large
    difference in frequency, so their distances are scaled down.
    """
    apart = shapes.distances(contours.each(), None if others is None else others.each())
    gentler = np.minimum.outer(_steepness(contours), _steepness(others or contours))
    return np.asarray(apart / np.hypot(1, gentler / _STEEP), np.float32)


def sample_of(contours: Contours, size: int = SAMPLE) -> Contours:
    """A random sample, which is the same each time."""
    return contours[np.sort(np.random.default_rng(0).permutation(len(contours))[:size])]


def cluster(
    contours: Contours,
    count: int | None = None,
    limit: float | None = None,
    progress: Progress = no_progress,
) -> Integers:
    """Each contour's cluster, or `NONE` if it lies beyond `limit` of all of them."""
    if not len(contours):
        return np.zeros(0, int)
    sample = sample_of(contours)
    progress(0)
    distances = distances_between(sample)
    progress(0.2)
    medoids, labels = _clustered(sample, distances, count)
    if not medoids:
        return np.full(len(contours), NONE)
    groups = [exemplars(sample[labels == number]) for number in range(len(medoids))]
    limit = limit or (FITS_LOOSELY if count else FITS)
    labels = nearest(contours, groups, limit, portion(progress, 0.3, 1))
    labels[np.isin(contours.rows, sample.rows[medoids])] = np.argsort(medoids)
    return labels


def nearest(
    contours: Contours, groups: Sequence[Contours], limit: float, progress: Progress = no_progress
) -> Integers:
    """For each contour, the nearest of the groups of exemplars, or `NONE` beyond `limit`."""
    if not groups:
        return np.full(len(contours), NONE)
    apart = distances_from(contours, groups, progress)
    return np.where(apart.min(axis=1) < limit, apart.argmin(axis=1), NONE)


def distances_from(
    contours: Contours, groups: Sequence[Contours], progress: Progress = no_progress
) -> Floats:
    """Indexed [contour, group]: the mean distance from the nearer half of the group."""
    others = sum(groups, NO_CONTOURS)
    edges = np.cumsum([len(group) for group in groups])[:-1]
    apart = np.empty((len(contours), len(groups)), np.float32)
    for first in range(0, len(contours), _CHUNK):
        progress(first / len(contours))
        chunk = slice(first, first + _CHUNK)
        blocks = np.split(distances_between(contours[chunk], others), edges, axis=1)
        for place, block in enumerate(blocks):
            apart[chunk, place] = np.sort(block)[:, : (block.shape[1] + 1) // 2].mean(axis=1)
    return apart


def by_typicality(contours: Contours) -> Contours:
    """In order of distance, end to end, from the median shape.

    Long contours weigh more in the median, so that a fragment is not taken for typical.
    """
    if len(contours) < 2:
        return contours
    features = shapes.embedding(contours.each())
    weights = np.minimum(contours.durations, np.percentile(contours.durations, 75)) ** 2
    middle = np.quantile(features, 0.5, axis=0, weights=weights, method="inverted_cdf")
    return contours[np.linalg.norm(features - middle, axis=1).argsort(kind="stable")]


def exemplars(contours: Contours) -> Contours:
    """A spread of the more typical ones, with the most typical first."""
    ranked = by_typicality(sample_of(contours))
    usual = int(np.ceil(0.6 * len(ranked)))
    return ranked[np.linspace(0, usual - 1, min(usual, EXEMPLARS)).round().astype(int)]


def _steepness(contours: Contours) -> Floats:
    """From every fourth point, so that jitter counts for little. Jumps in a pulse rate are 0."""
    slopes = np.diff(np.log(contours.hertz[:, ::4])) * ((POINTS - 1) / 4)
    return np.asarray(np.sqrt(np.square(slopes).mean(axis=1)) * ~contours.pulsed)


def _clustered(
    sample: Contours, distances: Floats, count: int | None
) -> tuple[list[int], Integers]:
    """The medoids and the labels. A given `count` is shared between the kinds by their seconds.

    That of pulsed calls is cut from Ward's tree, since medoids split a common, varied type.
    """
    labels, medoids, rest = np.full(len(sample), NONE), [], np.arange(len(sample))
    pulsed = np.flatnonzero(sample.pulsed)
    own = round((count or 0) * np.average(sample.pulsed, weights=sample.durations))
    if count and 1 < own < len(pulsed):
        apart = scipy.spatial.distance.squareform(distances[np.ix_(pulsed, pulsed)], checks=False)
        merges = scipy.cluster.hierarchy.linkage(apart, "ward")
        labels[pulsed] = scipy.cluster.hierarchy.fcluster(merges, own, "maxclust") - 1
        for members in (np.flatnonzero(labels == n) for n in range(labels.max() + 1)):
            medoids.append(int(members[distances[np.ix_(members, members)].sum(axis=0).argmin()]))
        rest, count = np.flatnonzero(~sample.pulsed), count - len(medoids)
    if len(rest) and count != 0:
        among = distances[np.ix_(rest, rest)]
        if chosen := _medoids(among, sample.durations[rest], count):
            near = among[:, chosen].min(axis=1) < FITS
            labels[rest[near]] = len(medoids) + among[:, chosen].argmin(axis=1)[near]
            medoids += rest[chosen].tolist()
    labels[medoids] = range(len(medoids))
    return medoids, labels


def _medoids(distances: Floats, durations: Floats, count: int | None) -> list[int]:
    """Greedy choice, and then two rounds in which each medoid may yield to a better one."""
    weights = np.minimum(durations / np.percentile(durations, 75), 1).astype(np.float32)
    worth = weights[:, None] * (1 - np.square(distances / FITS)).clip(0)  # [whistle, medoid]
    np.fill_diagonal(worth, weights / 2)
    gains, served = worth.sum(axis=0, dtype=float), np.zeros(len(worth), np.float32)
    least = np.full(len(worth), -1.0) if count else np.maximum(_LEAST_GAIN, _LEAST_NOVELTY * gains)
    medoids: list[int] = []
    while len(medoids) < (count or MOST_SUGGESTED) and (gains > least).any():
        medoids.append(best := int(np.where(gains > least, gains, -1).argmax()))
        least[best] = np.inf
        better = np.flatnonzero(worth[:, best] > served)
        before, served[better] = served[better, None], worth[better, best]
        gains -= (worth[better].clip(before, served[better, None]) - before).sum(axis=0)
    for place in [*range(len(medoids))] * 2:
        others = medoids[:place] + medoids[place + 1 :]
        served = worth[:, others].max(axis=1, initial=0)
        rivals = np.setdiff1d(np.flatnonzero(worth[:, medoids[place]]), others)
        medoids[place] = int(rivals[(worth[:, rivals].T - served).clip(0).sum(axis=1).argmax()])
    return medoids
