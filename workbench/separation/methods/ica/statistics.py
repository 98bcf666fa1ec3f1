"""The measures that score a whole grouping, β and negentropy, and the search that they need."""

import math
from collections.abc import Callable
from functools import cache
from itertools import product

import numpy as np
import scipy

from workbench.core.arrays import Floats, Integers
from workbench.separation.methods.ica.bases import Bases

CELLS = 512
MOST_GROUPINGS = 256  # up to which the search is exhaustive

Cost = Callable[[Floats], Floats]
"""From the cells of groups, [..., source, cell], to the cost of each, [..., source]."""


def sample_cells(spectrogram: Floats, bases: Bases) -> tuple[Floats, Floats]:
    """Each component's value in a few cells, and the share of all cells that each stands for.

    Loud cells are rare and decide the statistics, so they are drawn more often and weigh less.
    """
    levels = spectrogram.ravel().astype(np.float64) / spectrogram.max()
    chances = (1 / len(levels) + levels / levels.sum() + levels**2 / (levels @ levels)) / 3
    order = np.argsort(levels)
    drawn = order[np.searchsorted(np.cumsum(chances[order]), (np.arange(CELLS) + 0.5) / CELLS)]
    frames, bins = np.unravel_index(drawn, spectrogram.shape)
    weights = 1 / chances[drawn]
    cells = bases.times[:, frames] * bases.spectra[:, bins] / spectrogram.max()
    return cells, (weights / weights.sum()).astype(np.float32)


def moment_beta(cells: Floats, weights: Floats) -> Floats:
    """Box and Tiao's β along the last axis: 0 for a Gaussian, 1 for a Laplacian, more if sparser.

    It is that of the generalised Gaussian with the same ratio of mean to standard deviation.
    """
    ratios, betas = _beta_table()
    return np.asarray(np.interp(np.abs(_standardised(cells, weights)) @ weights, ratios, betas))


def posterior_beta(cells: Floats, weights: Floats) -> Floats:
    """The β of highest posterior probability along the last axis: the paper's equation 13.

    The mean and the deviation are those of the cells. The prior is taken as flat, since the
    likelihood of a spectrogram's thousands of cells outweighs any broad one.
    """
    logs = np.log(np.abs(_standardised(cells, weights)) + 1e-20)
    grid, step = np.linspace(np.log(0.25), np.log(32), 22, retstep=True)  # of log(1 + β)
    likelihoods = []
    for shape in np.exp(grid).tolist():
        first, third = math.lgamma(shape / 2), math.lgamma(3 * shape / 2)
        log_omega = third / 2 - 3 * first / 2 - math.log(shape)  # equation 10
        c = math.exp((third - first) / shape)  # equation 11
        likelihoods.append(log_omega - c * (np.exp(np.maximum(2 / shape * logs, -80)) @ weights))
    curves = np.stack(likelihoods, axis=-1)
    # The peak of a parabola through the best point and its neighbours.
    best = np.clip(curves.argmax(axis=-1), 1, len(grid) - 2)
    around = np.take_along_axis(curves, best[..., None] + np.arange(-1, 2), axis=-1)
    below, at, above = np.moveaxis(around, -1, 0)
    shift = (above - below) / (2 * np.maximum(2 * at - below - above, 1e-12))
    return np.asarray(np.expm1(grid[best] + step * np.clip(shift, -1, 1)))


BETA_FROM = {"moments": moment_beta, "posterior": posterior_beta}


def negentropy(cells: Floats, weights: Floats) -> Floats:
    """Hyvärinen's approximation with G(y) = −exp(−y²/2), along the last axis."""
    bells = np.exp(-0.5 * np.minimum(_standardised(cells, weights) ** 2, 100))
    return np.asarray((bells @ weights - np.sqrt(0.5)) ** 2)


def search(cells: Floats, count: int, cost: Cost, starts: list[Integers]) -> Integers:
    """The cheapest grouping with no empty group: by exhaustive search, or by hill climbing."""

    def cheapest(groupings: Integers) -> tuple[float, Integers]:
        members = groupings[:, None, :] == np.arange(count)[:, None]
        sums = members.reshape(-1, len(cells)).astype(np.float32) @ cells
        costs = cost(sums.reshape(len(groupings), count, -1)).sum(axis=1)
        costs[~members.any(axis=2).all(axis=1)] = np.inf
        return float(costs.min()), groupings[costs.argmin()]

    def descend(labels: Integers) -> tuple[float, Integers]:
        lowest = np.inf
        moved = np.repeat(np.eye(len(cells), dtype=bool), count, axis=0)
        targets = np.tile(np.arange(count), len(cells))[:, None]
        while (best := cheapest(np.where(moved, targets, labels)))[0] < lowest - 1e-6:
            lowest, labels = best
        return lowest, labels

    if count ** len(cells) <= MOST_GROUPINGS:
        return cheapest(np.array(list(product(range(count), repeat=len(cells)))))[1]
    return min(map(descend, starts), key=lambda found: found[0])[1]


def _standardised(cells: Floats, weights: Floats) -> Floats:
    centred = cells - (cells @ weights)[..., None]
    return np.asarray(centred / np.sqrt(centred**2 @ weights + 1e-30)[..., None])


@cache
def _beta_table() -> tuple[Floats, Floats]:
    betas = np.linspace(30, -0.99, 1000)
    first, second, third = (scipy.special.gammaln(n * (1 + betas) / 2) for n in (1, 2, 3))
    return np.exp(second - (first + third) / 2), betas
