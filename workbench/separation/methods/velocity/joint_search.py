"""The paper's joint search (section 5): how well each pair of pitches predicts the next frame.

Each pitch of a pair has one velocity: the mean over its support, less the overlap. Equation 5.1 is
taken to first order, which makes its squared error a quadratic form in that velocity. Every sum
over the supports of every pair is then one matrix product.
"""

import numpy as np

from workbench.core.arrays import Floats
from workbench.separation.methods.velocity.grid import DENSITY, Grid
from workbench.separation.methods.velocity.templates import TINY
from workbench.transforms.velocity import Field


def joint_scores(grid: Grid, field: Field, supports: Floats) -> Floats:
    """The share of the prediction error that each pair removes, indexed [frame, pitch, pitch].

    `supports` is indexed [frame, pitch, band]. A last row and column are added for silence. The
    error is set against that of one velocity for the whole frame, which also predicts the cells
    that a pair leaves out. So a pair gains nothing merely by covering more cells, or fewer.
    """
    terms = _error_terms(grid, field)
    supports = np.pad(supports, ((0, 0), (0, 1), (0, 0)))
    outside = np.ascontiguousarray(1 - supports.transpose(0, 2, 1))
    own = np.stack([(supports * term[:, None]) @ outside for term in terms])
    whole = terms.sum(axis=2)[..., None, None]
    common = _mean_velocity(whole)
    gains = _error(own, *common) - _error(own, *_mean_velocity(own))
    before = _error(whole, *common)
    scale = before + 0.01 * before.max() + TINY
    return np.asarray((gains + gains.transpose(0, 2, 1)) / scale)


def _error_terms(grid: Grid, field: Field) -> Floats:
    """What `_mean_velocity` and `_error` need of each cell, indexed [term, frame, band]."""
    image, centres = field.image, grid.wavelets.centres
    earlier = np.concatenate([image[:, :1], image[:, :-1]], axis=1)
    change, middle = image - earlier, (image + earlier) / 2
    bands_per_log = (DENSITY * centres / grid.wavelets.bandwidth(centres)).astype(np.float32)
    slope = np.gradient(middle, axis=0) * bands_per_log[:, None]
    weight = np.abs(image)
    means = weight, weight * field.swell * grid.step, weight * field.glide * grid.step
    pairs = (change, change), (change, middle), (middle, middle), (change, slope), (middle, slope)
    products = [(a * b.conj()).real for a, b in (*pairs, (slope, slope))]
    return np.ascontiguousarray(np.stack([*means, *products]).transpose(0, 2, 1), np.float32)


def _mean_velocity(sums: Floats) -> tuple[Floats, Floats]:
    """Va·Δ and Vξ·Δ, weighted by the modulus of the image."""
    return sums[1] / (sums[0] + TINY), sums[2] / (sums[0] + TINY)


def _error(sums: Floats, swell: Floats, glide: Floats) -> Floats:
    """The sum of |change − swell·middle + glide·slope|²."""
    cc, cm, mm, cs, ms, ss = sums[3:]
    return np.asarray(
        cc + swell * (swell * mm - 2 * cm) + glide * (glide * ss + 2 * (cs - swell * ms))
    )
