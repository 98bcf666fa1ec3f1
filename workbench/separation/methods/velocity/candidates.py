"""A shortlist of pitches in each frame, and a score for every pair of them."""

from typing import NamedTuple

import numpy as np
import scipy

from workbench.core.arrays import Floats, Integers
from workbench.core.progress import Progress
from workbench.separation.methods.velocity.grid import DENSITY, Grid
from workbench.separation.methods.velocity.joint_search import joint_scores
from workbench.separation.methods.velocity.settings import TrackerParameters, VelocitySettings
from workbench.separation.methods.velocity.templates import TINY
from workbench.transforms.velocity import Field

_TOOTH = 0.38  # σ, in bandwidths
_CLAIM = 0.9  # σ of what a harmonic explains, in bandwidths
_AGREEMENT = 0.0035  # log pitch a frame, within which two velocities agree


class Candidates(NamedTuple):
    """Indexed by frame, then candidate. `scores` has a last row and column for silence."""

    hertz: Floats
    glide: Floats
    scores: Floats


class Combs(NamedTuple):
    """For each pitch: a weight for every band, and the share of each band that it explains."""

    hertz: Floats
    teeth: Floats
    claims: Floats

    @classmethod
    def of(cls, grid: Grid, settings: VelocitySettings) -> "Combs":
        tracker, wavelets = settings.tracker, grid.wavelets
        low, high = settings.lowest_pitch, min(settings.highest_pitch, wavelets.high)
        hertz = np.geomspace(low, high, int(np.log2(high / low) * tracker.pitches_per_octave) + 3)
        numbers, offsets = grid.nearest_harmonics(hertz)
        weights = numbers**-tracker.harmonic_decay / (1 + (numbers * hertz / tracker.roll_off) ** 2)
        teeth = np.exp(-0.5 * (offsets / _TOOTH) ** 2) / (np.sqrt(2 * np.pi) * _TOOTH * DENSITY)
        claims = np.exp(-0.5 * (offsets / _CLAIM) ** 4)
        # Subnormal numbers would slow the products down many times over.
        return cls(
            hertz, *(np.ascontiguousarray(x.T.round(6), "f4") for x in (weights * teeth, claims))
        )


def evidence(grid: Grid, magnitudes: Floats, tracker: TrackerParameters) -> Floats:
    """How far each cell stands above its neighbours in frequency, which a click does not."""
    compressed = magnitudes**tracker.compression
    peaks = compressed.max(axis=0)
    loud = np.percentile(peaks, 90)
    compressed /= np.sqrt(peaks * loud) + 0.1 * loud + 1e-3 * peaks.max() + TINY
    compressed -= scipy.ndimage.gaussian_filter1d(compressed, tracker.blur * DENSITY, axis=0)
    # In a short excerpt, a steady ridge is as likely to be a call as a hum.
    hum_weight = tracker.hum_weight * min(max(2 * grid.frames * grid.step - 1, 0), 1)
    compressed -= hum_weight * np.median(compressed, axis=1, keepdims=True).clip(0)
    compressed[compressed < 0] *= tracker.trough_weight
    return compressed


def find_candidates(
    grid: Grid, magnitudes: Floats, ridges: Floats, settings: VelocitySettings, progress: Progress
) -> Candidates:
    """`ridges` are the `evidence`."""
    combs, found = Combs.of(grid, settings), []
    for block in grid.blocks(progress):
        padded = grid.field(block.around(magnitudes))
        field = Field._make(part[:, block.inner] for part in padded)
        here = np.ascontiguousarray(ridges[:, block.frames].T)
        chosen = _shortlist(here, combs, settings.tracker.shortlist)
        teeth, claims = combs.teeth[chosen], combs.claims[chosen]
        glide, agreement = _common_glide(grid, field, teeth * np.maximum(here, 0)[:, None])
        progress(block.frames.start / grid.frames)  # a chance to cancel
        merits = teeth * here[:, None]
        if settings.criterion == "comb":
            merits *= np.where(merits > 0, 0.75 + 0.375 * agreement, 1)
        cost = settings.tracker.sounding_cost / settings.sensitivity
        scores = _pair_scores(merits, claims, cost)
        if settings.criterion == "joint":
            weight = settings.ridge_weight  # The sum keeps its scale against the path's costs.
            scores = (joint_scores(grid, field, claims) + weight * scores) / max(weight, 1)
        found.append((combs.hertz[chosen], glide, scores))
    return Candidates(*map(np.concatenate, zip(*found, strict=True)))


def third_scores(
    grid: Grid, magnitudes: Floats, pitches: Floats, settings: VelocitySettings
) -> Floats:
    """In each frame in which both `pitches` sound, the score of the best pitch beside them."""
    combs, ridges = Combs.of(grid, settings), evidence(grid, magnitudes, settings.tracker).T
    both = np.isfinite(pitches).all(axis=0)
    rest = ridges[both]
    for hertz in pitches[:, both]:
        claims = combs.claims[np.searchsorted(combs.hertz[:-1], hertz)]
        rest = _unexplained(rest, claims)
    scores = np.zeros(grid.frames)
    scores[both] = (rest @ combs.teeth.T).max(axis=1)
    return scores


def _unexplained(ridges: Floats, claims: Floats) -> Floats:
    return np.where(ridges > 0, ridges * (1 - claims), ridges)


def _shortlist(ridges: Floats, combs: Combs, count: int) -> Integers:
    """The best pitches, and the best again without what the very best explains."""
    first = _peaks(ridges @ combs.teeth.T, count)
    rest = _unexplained(ridges, combs.claims[first[:, 0]])
    return np.hstack([first, _peaks(rest @ combs.teeth.T, count)])


def _peaks(salience: Floats, count: int) -> Integers:
    peaks = np.where(salience == scipy.ndimage.maximum_filter1d(salience, 3), salience, -np.inf)
    best = []
    for _ in range(count):
        best.append(peaks.argmax(axis=1))
        peaks[np.arange(len(peaks)), best[-1]] = -np.inf
    return np.column_stack(best)


def _common_glide(grid: Grid, field: Field, weights: Floats) -> tuple[Floats, Floats]:
    """Each candidate's robust mean Vξ, and how well each band agrees with it, from 0 to 1."""
    glides = np.ascontiguousarray(field.glide.T)[:, None]
    agreement = np.ones_like(weights)
    for _ in range(3):
        trusted = weights * agreement
        glide = np.vecdot(trusted, glides) / (trusted.sum(axis=2) + TINY)
        agreement = 1 / (1 + ((glides - glide[..., None]) * (grid.step / _AGREEMENT)) ** 2)
    return glide, agreement


def _pair_scores(merits: Floats, claims: Floats, cost: float) -> Floats:
    """The score of each pair of pitches: the sum of their merits, less what they share."""
    alone = merits.sum(axis=2) - cost
    shared = np.maximum(merits, 0) @ claims.transpose(0, 2, 1)
    alone = np.pad(alone, ((0, 0), (0, 1)))
    scores = alone[:, :, None] + alone[:, None, :]
    scores[:, :-1, :-1] -= np.maximum(shared, shared.transpose(0, 2, 1))
    return np.asarray(scores)
