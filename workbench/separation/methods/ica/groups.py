"""The suggested grouping: groups within each block, matched from block to block."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from workbench.core.arrays import Floats, Integers
from workbench.separation.methods.ica import clustering, statistics
from workbench.separation.methods.ica.distances import Parts, distances, outlines, tonality
from workbench.separation.methods.ica.settings import IcaSettings
from workbench.separation.model.grouping import BACKGROUND
from workbench.separation.model.method import Decomposition, Suggestion

# Likely components count as machines only if some are sure, so that elsewhere whistles stay whole.
LIKELY, SURE, LEAST_SURE_SHARE = 0.7, 0.9, 0.02
PROMINENT = 0.2  # share of the energy from which a machine is one of two sources

_MACHINES = (
    "What seems to be a pinger, a sonar or an engine went to {}. "
    "If it is a flat whistle, set Machines to ignore."
)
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
    if settings.measure == "shape":
        labels, notices = _by_shape(found, parts, apart, settings, sources)
    else:
        labels = _block_by_block(found, parts, apart, settings, sources) + 1
    numbers = tuple(labels.tolist())
    return Suggestion(_names(max(*numbers, 1)), numbers, notices, apart, settings.linkage)


def _block_by_block(
    found: Decomposition, parts: Parts, apart: Floats, settings: IcaSettings, sources: int | None
) -> Integers:
    """Each component's group, from 0."""
    count = sources or _count(apart, parts.members, settings)
    labels, norms = np.zeros(len(apart), int), parts.norms
    for rows in parts.members:
        labels[rows] = _cluster(apart[np.ix_(rows, rows)], norms[rows], count, settings)
        if settings.measure in ("beta", "negentropy"):
            weights = found.arrays["cell_weights"][found.arrays["blocks"][rows[0]]]
            labels[rows] = _search(found.arrays["cells"][rows], weights, labels[rows], settings)
    if settings.measure == "beta":  # Each group already belongs to its own β.
        return labels
    return _ranked(_matched(labels, parts.members, parts), norms, np.linalg.norm)


def _by_shape(
    found: Decomposition, parts: Parts, apart: Floats, settings: IcaSettings, sources: int | None
) -> tuple[Integers, tuple[str, ...]]:
    """Each component's source, from the most tonal, with machines last or in the background.

    Shape means the same in every block, so all are grouped at once.
    """
    machine, share = _machines(found, parts.norms**2)
    labels = np.full(len(apart), BACKGROUND)
    own_source = bool(settings.machines == "source" and machine.any() and sources != 1)
    if sources == 2 and share < PROMINENT:  # not worth the parting of whistles from clicks
        own_source = False
    if len(rows := np.flatnonzero(~machine)):
        count = sources - own_source if sources else _count(apart, [rows], settings)
        groups = _cluster(apart[np.ix_(rows, rows)], parts.norms[rows], count, settings)
        labels[rows] = _ranked(groups, tonality(parts, settings.overlap)[rows], np.mean) + 1
    if not machine.any():
        return labels, ()
    if own_source:
        labels[machine] = labels.max() + 1
    where = f"source {labels.max()}" if own_source else "the background"
    return labels, (_MACHINES.format(where),)


def _machines(found: Decomposition, energies: Floats) -> tuple[NDArray[np.bool_], float]:
    """Which components are machines', and their share of the energy."""
    chances = found.arrays.get("machines", np.zeros(len(energies)))
    shares = energies / energies.sum()
    machine = (chances > LIKELY) & (shares[chances > SURE].sum() > LEAST_SURE_SHARE)
    return machine, float(shares[machine].sum())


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
