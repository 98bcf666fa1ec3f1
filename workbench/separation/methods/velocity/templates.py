"""A harmonic template's support, its mean velocity, and how well that predicts the scalogram."""

import numpy as np

from workbench.core.arrays import Flags, Floats
from workbench.separation.methods.velocity.grid import DENSITY, Grid
from workbench.transforms.velocity import Field

REACH = 1.0
"""Bandwidths that a harmonic claims on either side of its frequency."""

TINY = np.float32(1e-20)


def support(grid: Grid, hertz: Floats) -> Flags:
    """The cells, [band, frame], that a pitch claims. NaN is silence, and claims none."""
    _, offsets = grid.nearest_harmonics(np.nan_to_num(hertz, nan=1))
    return np.asarray((np.abs(offsets) <= REACH) & np.isfinite(hertz))


def _mean_velocity(field: Field, cells: Floats | Flags) -> tuple[Floats, Floats]:
    """Va and Vξ in each frame, over those cells."""
    weights = cells * np.abs(field.image)
    weights /= weights.sum(axis=0) + TINY
    return (weights * field.swell).sum(axis=0), (weights * field.glide).sum(axis=0)


def _prediction_errors(grid: Grid, field: Field, swell: Floats, glide: Floats) -> Floats:
    """In each cell, the squared error of the image as predicted from the frame before.

    The paper's equation 5.1, corrected: A(t + Δ, λ) = exp(Va·Δ)·A(t, λ − Vξ·Δ).
    """
    centres = grid.wavelets.centres
    bands_per_log = (DENSITY * centres / grid.wavelets.bandwidth(centres)).astype(np.float32)
    bands = np.arange(len(centres), dtype=np.float32)[:, None]
    origin = (bands - bands_per_log[:, None] * glide * grid.step).clip(0, len(centres) - 1.001)
    below = origin.astype(np.intp)
    before = np.maximum(np.arange(len(glide)) - 1, 0)
    lower, upper = field.image[below, before], field.image[below + 1, before]
    moved = lower + (origin - np.floor(origin)) * (upper - lower)
    return np.asarray(np.abs(field.image - np.exp(swell * grid.step) * moved) ** 2)


def motion(grid: Grid, field: Field, own: Flags, other: Flags) -> tuple[Floats, Floats]:
    """A source's Vξ and relative prediction error, leaving out the overlap where it can."""
    cells = own * np.where(other, np.float32(1e-3), np.float32(1))
    swell, glide = _mean_velocity(field, cells)
    error = (cells * _prediction_errors(grid, field, swell, glide)).sum(axis=0)
    energy = (cells * np.abs(field.image) ** 2).sum(axis=0)
    return glide, np.minimum(np.sqrt(error / (energy + TINY)), 1)
