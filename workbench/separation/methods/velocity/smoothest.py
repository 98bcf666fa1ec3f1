"""The paper's demixing: where harmonics meet, each source keeps the smoothest spectral envelope."""

import numpy as np
import scipy

from workbench.core.arrays import Complexes, Flags, Floats
from workbench.core.progress import Progress, no_progress
from workbench.separation.methods.velocity.grid import Grid
from workbench.separation.methods.velocity.templates import REACH, TINY
from workbench.transforms.wavelet import SIGMA

_LEAD = 3  # frames on either side of an overlap, which tie z to its known values
_STIFFNESS = 3.0  # frames over which z can change
_RIDGE = 1e-3  # without it, two sources in unison could grow and cancel without limit


def demix_smoothly(
    grid: Grid,
    coefficients: Complexes,
    pitches: Floats,
    progress: Progress = no_progress,
) -> list[Complexes]:
    """The coefficients of each of two `pitches`, [2, frame], in which NaN is silence."""
    hertz = np.repeat(pitches, grid.cells, axis=1)
    filled = np.nan_to_num(hertz, nan=grid.wavelets.high)
    harmonics = [grid.nearest_harmonics(row) for row in filled]
    supports = [
        (np.abs(offsets) <= 1.5 * REACH) & np.isfinite(row)
        for (_, offsets), row in zip(harmonics, hertz, strict=True)
    ]
    overlap = supports[0] & supports[1]
    parts = [coefficients * cells for cells in supports]
    if not overlap.any():
        return parts
    progress(0.2)
    near = scipy.ndimage.maximum_filter1d(overlap, 2 * _LEAD * grid.cells + 1)
    bands, times = np.nonzero(near)
    carriers = []
    for row, (numbers, offsets), cells in zip(filled, harmonics, supports, strict=True):
        # Equation 5.2, corrected: harmonic k turns k times as fast as ∫ξ dt.
        phase = 2 * np.pi * np.cumsum(row) * grid.hop / grid.wavelets.rate
        gain = np.exp(-0.5 * (offsets[near] / SIGMA) ** 2) * cells[near]
        swell = _amplitude(grid, coefficients, cells & ~overlap)[times]
        carriers.append(swell * gain * np.exp(1j * numbers[near] * phase[times]))
        progress(0.2 + 0.2 * len(carriers))
    joined = (np.diff(times) == 1) & (np.diff(bands) == 0)
    mixed = coefficients[near]
    fitted = smoothest_parts(np.array(carriers), mixed, joined, (_STIFFNESS * grid.cells) ** 2)
    progress(0.9)
    fitted += (mixed - fitted.sum(axis=0)) / 2
    for part, values in zip(parts, fitted, strict=True):
        part[overlap] = values[overlap[near]]
    return parts


def smoothest_parts(
    carriers: Complexes, mixed: Complexes, joined: Flags, stiffness: float
) -> Complexes:
    """c₁·z₁ and c₂·z₂, whose sum is nearest `mixed` while z changes least between `joined` cells.

    With z₁ and z₂ interleaved, the normal equations have two diagonals above the main one.
    """
    links = np.repeat(stiffness * joined, 2)
    diagonals = np.zeros((3, carriers.size), complex)
    diagonals[0, 2:] = -links
    diagonals[1, 1::2] = carriers[0].conj() * carriers[1]
    diagonals[2] = (np.abs(carriers.T) ** 2).ravel() + _RIDGE
    diagonals[2] += np.pad(links, (2, 0)) + np.pad(links, (0, 2))
    z = scipy.linalg.solveh_banded(diagonals, (carriers.conj() * mixed).T.ravel())
    return np.asarray(carriers * z.reshape(-1, 2).T)


def _amplitude(grid: Grid, coefficients: Complexes, alone: Flags) -> Floats:
    """A source's rise and fall, about 1 on average, from the cells that it has to itself."""
    power = (np.abs(coefficients) ** 2 * alone).sum(axis=0)
    smooth = np.sqrt(scipy.ndimage.gaussian_filter1d(power, _STIFFNESS * grid.cells))
    return np.asarray(0.1 + smooth / (smooth.mean() + TINY))
