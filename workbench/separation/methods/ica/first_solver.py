"""The randomised SVD and FastICA of the first release, kept so that its records still repeat.

A record holds a grouping of particular components. scikit-learn runs the same algorithms but
rounds differently, and that is enough to give other components. Started alike on 12 field
recordings, its SVD gave other components in 7, and its FastICA in 1.
"""

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.progress import Progress


def randomised_svd(matrix: Floats, count: int) -> tuple[Floats, Floats]:
    """The first left singular vectors and values, by Halko, Martinsson and Tropp's method."""
    probes = np.random.default_rng(0).standard_normal((matrix.shape[1], count + 10))
    for _ in range(4):
        span = np.linalg.qr(matrix @ probes).Q
        probes = matrix.T @ span
    axes, values, _ = np.linalg.svd(probes.T, full_matrices=False)
    return span @ axes[:, :count], values[:count]


def fast_ica(
    white: Floats, start: Floats, steps: int, tolerance: float, progress: Progress
) -> tuple[Floats, bool]:
    """The unmixing rotation by Hyvärinen's symmetric fixed point, and whether it converged."""
    rotation = _nearest_rotation(start)
    for step in range(steps):
        progress(step / steps)
        slopes = np.tanh(rotation @ white)
        curvatures = 1 - (slopes**2).mean(axis=1, keepdims=True)
        before = rotation
        rotation = _nearest_rotation(slopes @ white.T / white.shape[1] - curvatures * before)
        if np.abs((rotation * before).sum(axis=1)).min() > 1 - tolerance:
            return rotation, True
    return rotation, False


def _nearest_rotation(matrix: Floats) -> Floats:
    left, _, right = np.linalg.svd(matrix)
    return np.asarray(left @ right)
