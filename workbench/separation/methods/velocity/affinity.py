"""The affinity matrix: how strongly each two stretches seem to come from one source."""

import numpy as np
import scipy

from workbench.core.arrays import Floats
from workbench.core.progress import Progress
from workbench.separation.methods.velocity.grid import Grid
from workbench.separation.methods.velocity.settings import VelocitySettings
from workbench.separation.methods.velocity.stretches import END, Stretch

_SIMILARITY_DECAY = 2.0  # seconds between stretches at which their similarity counts 1/e
_CONTINUITY_DECAY = 0.08  # seconds of silence after which continuity counts 1/e
_BRIEF = 0.03  # seconds; the ends of a shorter stretch are trusted less
_MOMENTS = 20  # at which stretches are compared


def affinities(
    grid: Grid,
    stretches: list[Stretch],
    magnitudes: Floats,
    settings: VelocitySettings,
    progress: Progress,
) -> Floats:
    """The signed affinity of each pair of stretches: positive for one source, negative for two."""
    starts, ends = np.array([(s.first, s.stop - 1) for s in stretches]).T * grid.step
    levels = [_decibels(stretch.ridge(grid, magnitudes)) for stretch in stretches]
    lengths, middles = ends - starts, (starts + ends) / 2
    weights = np.sqrt(np.outer(lengths, lengths)) * np.exp(
        -np.abs(middles[:, None] - middles) / _SIMILARITY_DECAY
    )
    trust = np.sqrt(np.minimum(lengths / _BRIEF, 1))
    affinity = _continuity(stretches, levels, grid.step) * np.outer(trust, trust)
    if settings.link_by == "continuity":
        features = [_features(grid, stretch, magnitudes) for stretch in stretches]
        affinity += 3 * weights * _similarity(np.array(features, np.float32), progress)
        repulsion = 20.0
    else:
        pitches = np.array([np.log(stretch.hertz).mean() for stretch in stretches])
        alike = np.exp(-0.5 * ((pitches[:, None] - pitches) / 0.55) ** 2)
        affinity += 1.3 * weights * (alike - np.average(alike, weights=weights))
        repulsion = 2.5
    together = overlaps(starts, ends)
    affinity = np.where(together >= 0, -0.15 - repulsion * together, affinity)
    np.fill_diagonal(affinity, 0)
    return affinity.astype(np.float32)


def overlaps(starts: Floats, ends: Floats) -> Floats:
    """For each pair of spans, the length of their overlap. A gap is negative."""
    return np.asarray(np.minimum.outer(ends, ends) - np.maximum.outer(starts, starts))


def _continuity(stretches: list[Stretch], levels: list[Floats], step: float) -> Floats:
    """How well the later carries on the earlier in pitch, velocity and level, from 0 to 1."""
    frames = np.array([(stretch.first, stretch.stop - 1) for stretch in stretches])
    pitches = np.log([stretch.hertz[[0, -1]] for stretch in stretches])
    glides = np.array([stretch.slopes() for stretch in stretches]) / step
    loudness = np.array([(np.median(level[:END]), np.median(level[-END:])) for level in levels])
    gap, rise, swell = (x[:, 0] - x[:, 1:] for x in (frames * step, pitches, loudness))
    after, before, wait = glides[:, 0], glides[:, 1:], np.abs(gap)
    misfit = (
        ((rise - (before + after) / 2 * gap) / (0.03 + wait)) ** 2
        + ((after - before) / (1 + 0.25 * (np.abs(before) + np.abs(after)))) ** 2
        + (swell / 7) ** 2
    )
    onward = np.where(gap > 0, np.exp(-wait / _CONTINUITY_DECAY) / (1 + misfit), 0)
    return np.asarray(onward + onward.T)


def _features(grid: Grid, stretch: Stretch, magnitudes: Floats) -> Floats:
    """Pitch, glide, level, timbre and flutter, [moment, feature], scaled by their usual spread."""
    pitch = np.log(stretch.hertz)
    level, overtone = (_decibels(stretch.ridge(grid, magnitudes, harmonic=k)) for k in (1, 2))
    flutter = np.abs(np.gradient(np.gradient(level)))  # echoes give each place its own
    glide, level, timbre, flutter = scipy.ndimage.gaussian_filter1d(
        [np.gradient(pitch) / grid.step, level, overtone - level, flutter], 3, mode="nearest"
    )
    traits = pitch / 0.15, np.arcsinh(glide / 2) / 0.25, level / 6, timbre / 10
    moments = ((np.arange(_MOMENTS) + 0.5) * len(pitch) / _MOMENTS).astype(int)
    return np.asarray(np.column_stack([*traits, np.log(flutter + 0.05) / 0.5])[moments])


def _similarity(features: Floats, progress: Progress) -> Floats:
    """The similarity of each pair of stretches, 0 to 1, by a normalised Gaussian kernel.

    It helps because a dolphin repeats its whistle.
    """
    sums = np.zeros((len(features), len(features)))
    for index, own in enumerate(features):
        progress(index / len(features))
        later = features[index:].reshape(-1, own.shape[1])
        squares = scipy.spatial.distance.cdist(later, own, "sqeuclidean")
        closeness = np.exp(-0.5 * np.minimum(squares, 60)).reshape(-1, _MOMENTS**2).sum(axis=1)
        sums[index, index:] = sums[index:, index] = closeness
    return np.asarray(sums / np.sqrt(np.outer(sums.diagonal(), sums.diagonal())))


def _decibels(magnitudes: Floats) -> Floats:
    return np.asarray(20 * np.log10(magnitudes + 1e-7))
