"""The suggested grouping: groups within each block, matched from block to block."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from workbench.core.arrays import Floats, Integers
from workbench.separation.methods.ica import clustering, statistics
from workbench.separation.methods.ica.distances import Parts, distances, outlines, tonality
from workbench.separation.methods.ica.settings import IcaSettings
from workbench.separation.model.method import Decomposition, Suggestion

_NO_BETAS = (
    "The β distance needs a source's β, so components were grouped by common fate. "
    "Type one, or take one from an example."
)


def suggest(found: Decomposition, settings: IcaSettings, sources: int | None) -> Suggestion:
    if not found.components:
        return Suggestion(_names(sources or 2), ())
    notices: tuple[str, ...] = ()
    if settings.measure == "beta" and not settings.betas:
        settings, notices = settings.changed({"measure": "common-fate"}), (_NO_BETAS,)
    parts = Parts.of(found)
    apart = distances(parts, settings)
    # Shape means the same in every block, so a block need not hold every source.
    sets: list[Integers] = [np.arange(len(apart))] if settings.measure == "shape" else parts.members
    count = sources or _count(apart, sets, settings)
    labels, norms = np.zeros(len(apart), int), parts.norms
    for block, rows in enumerate(sets):
        labels[rows] = _cluster(apart[np.ix_(rows, rows)], norms[rows], count, settings)
        if settings.measure in ("beta", "negentropy"):
            cells, weights = found.arrays["cells"][rows], found.arrays["cell_weights"][block]
            labels[rows] = _search(cells, weights, labels[rows], settings)
    if settings.measure == "shape":
        labels = _ranked(labels, tonality(parts, settings.overlap), np.mean)
    elif settings.measure != "beta":  # There each group already belongs to its own β.
        labels = _ranked(_matched(labels, sets, parts), norms, np.linalg.norm)
    numbers = tuple(int(label) + 1 for label in labels)
    return Suggestion(_names(max(numbers)), numbers, notices, apart, settings.linkage)


def _names(count: int) -> tuple[str, ...]:
    return tuple(f"source {number + 1}" for number in range(count))


def _count(apart: Floats, sets: list[Integers], settings: IcaSettings) -> int:
    if settings.measure == "beta":
        return int(np.clip(len(settings.betas), 2, 9))
    counts = [clustering.natural_count(apart[np.ix_(rows, rows)]) for rows in sets]
    return int(np.ceil(np.median(counts)))


def _cluster(apart: Floats, norms: Floats, count: int, settings: IcaSettings) -> Integers:
    labels = clustering.hierarchical(apart, count, settings.linkage)
    if settings.clustering == "hierarchical":
        return labels
    # The paper's k-means, on Euclidean distances, is unweighted.
    weights = np.ones(len(norms)) if settings.measure == "euclidean" else norms
    return clustering.k_means(apart, weights, labels, settings.seed)


def _search(cells: Floats, weights: Floats, start: Integers, settings: IcaSettings) -> Integers:
    count = int(start.max()) + 1
    known = np.array(settings.betas[:count])

    def cost(sums: Floats) -> Floats:
        if settings.measure == "negentropy":
            return -statistics.negentropy(sums, weights)
        betas = statistics.BETA_FROM[settings.beta_from](sums[:, : len(known)], weights)
        return np.asarray(np.abs(betas - known))

    shuffled = np.random.default_rng(settings.seed).permutation(len(start)) % count
    return statistics.search(cells, count, cost, [start, (start + 1) % count, shuffled])


def _matched(labels: Integers, sets: list[Integers], parts: Parts) -> Integers:
    """Renumber each block's groups after the earlier groups whose spectra they most resemble."""
    count = labels.max() + 1
    spectra = np.maximum(parts.spectra, 0) * parts.norms[:, None]
    heard, matched = np.zeros((count, spectra.shape[1])), labels.copy()
    for rows in sets:
        groups = (labels[rows] == np.arange(count)[:, None]) @ spectra[rows]
        alike = outlines(groups, 3) @ outlines(heard, 3).T
        _, sources = scipy.optimize.linear_sum_assignment(alike, maximize=True)
        matched[rows] = sources[labels[rows]]
        heard[sources] += groups
    return matched


def _ranked(labels: Integers, values: Floats, summary: Callable[[Floats], Any]) -> Integers:
    """Renumber the groups, from the one whose values have the highest summary."""
    groups, places = np.unique(labels, return_inverse=True)
    order = np.argsort([-summary(values[labels == group]) for group in groups])
    return np.argsort(order)[places]
