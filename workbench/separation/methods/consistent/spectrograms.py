"""Splitting a spectrogram in two: Krémé and Meynard's algorithm, and their NMF baseline.

Spectrograms are indexed [frame, bin]. The paper's Sz, Sx and Sy are `mixture`, `smooth` (clicks)
and `sparse` (whistles).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from workbench.core.arrays import Floats
from workbench.core.progress import Progress, no_progress

TINY = 1e-30
FISTA_STEPS = 20
CELLS_PER_SOLVE = 1 << 17  # LAPACK holds the interpreter's lock, so keep each call short


@dataclass(frozen=True)
class Stopping:
    """Stop when the cost falls by at most `tolerance` of itself, or after `most` iterations."""

    tolerance: float = 1e-3
    most: int = 300

    def reached(self, costs: list[float]) -> bool:
        settled = len(costs) > 1 and costs[-2] - costs[-1] <= self.tolerance * costs[-2]
        return settled or len(costs) >= self.most


@dataclass(frozen=True, eq=False)
class Fit:
    """Two spectrograms, the cost after each iteration, and the norm of what they leave."""

    smooth: Floats
    sparse: Floats
    costs: list[float]
    residual: float


def smoother(bins: int, smoothness: float) -> Callable[[Floats], Floats]:
    """The Sx step: solves (I + λBᵀB) Sx = target for each frame, from one factorisation."""
    diagonal = np.full(bins, 1 + 2.0 * smoothness)
    diagonal[[0, -1]] -= smoothness
    batch = max(1, CELLS_PER_SOLVE // bins)
    lapack = scipy.linalg.lapack
    pivots, multipliers, _ = lapack.dpttrf(diagonal, np.full(bins - 1, -float(smoothness)))

    def solve(target: Floats) -> Floats:
        solution = np.empty_like(target)
        for first in range(0, len(target), batch):
            frames = slice(first, first + batch)
            solution[frames] = lapack.dpttrs(pivots, multipliers, target[frames].T)[0].T
        return solution

    return solve


def soft_threshold(target: Floats, sparsity: float) -> Floats:
    """The Sy step in closed form: the minimiser of ‖target − Sy‖² + μ‖Sy‖₁."""
    return target - np.clip(target, -sparsity / 2, sparsity / 2)


def fista(target: Floats, sparsity: float) -> Floats:
    """The Sy step by Beck and Teboulle's iteration, as the paper describes it."""
    step = 0.45  # at the limit, 1/2, the first iterate is simply the closed form
    estimate = ahead = np.zeros_like(target)
    pace = 1.0
    for _ in range(FISTA_STEPS):
        previous, previous_pace = estimate, pace
        estimate = soft_threshold(ahead + 2 * step * (target - ahead), 2 * step * sparsity)
        pace = (1 + (1 + 4 * pace**2) ** 0.5) / 2
        ahead = estimate + (previous_pace - 1) / pace * (estimate - previous)
    return estimate


def unchanged(spectrogram: Floats) -> Floats:
    return spectrogram


def alternate(
    mixture: Floats,
    smoothness: float,
    sparsity: float,
    stopping: Stopping,
    sparse_step: Callable[[Floats, float], Floats] = soft_threshold,
    project: Callable[[Floats], Floats] = unchanged,
    progress: Progress = no_progress,
) -> Fit:
    """Algorithm 1 of the paper. `project` makes a spectrogram consistent."""
    smooth_step = smoother(mixture.shape[1], smoothness)
    sparse = np.zeros_like(mixture)
    costs: list[float] = []
    while not stopping.reached(costs):
        smooth = project(smooth_step(mixture - sparse))
        progress(len(costs) / stopping.most)
        rest = mixture - smooth
        sparse = project(sparse_step(rest, sparsity))
        residual = norm(rest - sparse)
        # The published iteration counts come from these unsquared norms.
        costs.append(
            residual + smoothness * norm(np.diff(smooth)) + sparsity * float(np.abs(sparse).sum())
        )
    return Fit(smooth, sparse, costs, residual)


def factorise(mixture: Floats, stopping: Stopping, progress: Progress = no_progress) -> Fit:
    """Two-component NMF by coordinate descent. The flatter spectrum is the clicks."""
    from sklearn.decomposition import non_negative_factorization

    # Starting from one flat and one peaked spectrum makes a random seed unnecessary.
    mean = mixture.mean(axis=0)
    spectra = np.stack([np.full_like(mean, mean.mean()), mean])
    gains = np.zeros((len(mixture), 2), mixture.dtype)
    costs: list[float] = []
    while not stopping.reached(costs):  # A step at a time, for the paper's rule of stopping.
        progress(len(costs) / stopping.most)
        start = gains + TINY, spectra + TINY  # scikit-learn refuses a factor of zeros
        gains, spectra, _ = non_negative_factorization(
            mixture, *start, n_components=2, init="custom", solver="cd", tol=0, max_iter=1
        )
        costs.append(norm(mixture - gains @ spectra))
    peakedness = spectra.std(axis=1) / (spectra.mean(axis=1) + TINY)
    smooth, sparse = (np.outer(gains[:, k], spectra[k]) for k in np.argsort(peakedness))
    return Fit(smooth, sparse, costs, costs[-1])


def norm(values: Floats) -> float:
    return float(np.sqrt(np.square(values).sum()))
