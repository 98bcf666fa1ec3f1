"""Demixing by masks: each harmonic is a Gaussian ridge, and the ridges share the power."""

import numpy as np
import scipy

from workbench.core.arrays import Complexes, Floats
from workbench.separation.methods.velocity.grid import DENSITY, Grid
from workbench.separation.methods.velocity.settings import TrackerParameters
from workbench.separation.methods.velocity.templates import TINY
from workbench.transforms.wavelet import SIGMA

_ROUNDS = 3
_WIDTH = 1.05 * SIGMA  # bandwidths in which a steady ridge's power falls to 1/e
_PITCH_ERROR = 0.002
_STEADINESS = 2.0  # σ, in frames, of the smoothing of each ridge's height


def demix_by_ridges(
    grid: Grid, coefficients: Complexes, pitches: Floats, tracker: TrackerParameters
) -> list[Complexes]:
    """The coefficients of each of two `pitches`, [2, frame], in which NaN is silence."""
    power = grid.power(coefficients)
    # The geometric mean across bands follows noise and clicks, and is little moved by a ridge.
    noise = np.exp(_blurred(np.log(power + TINY), 6))
    ridges = [_Ridges(grid, hertz, tracker.skirt) for hertz in pitches]
    models = [ridge.shape * power.max(axis=0) for ridge in ridges]
    for _ in range(_ROUNDS):
        total = models[0] + models[1] + TINY
        models = [
            ridge.fitted(power - noise, model / total)
            for ridge, model in zip(ridges, models, strict=True)
        ]
    total = models[0] + models[1] + noise + tracker.background_share * _blurred(power, 2) + TINY
    return [coefficients * _in_cells(model / total, grid.cells) for model in models]


class _Ridges:
    """The harmonics of one pitch, in a block of frames."""

    def __init__(self, grid: Grid, hertz: Floats, skirt: float) -> None:
        numbers, offsets = grid.nearest_harmonics(np.nan_to_num(hertz, nan=grid.wavelets.high))
        centres = grid.wavelets.centres.astype(np.float32)[:, None]
        widths = grid.wavelets.bandwidth(centres)
        glide = np.nan_to_num(np.gradient(np.log(hertz))).clip(-0.05, 0.05) / grid.step
        # A sweep smears a ridge by as far as it moves during a wavelet and a frame.
        duration = np.sqrt(1 / (2 * np.pi * SIGMA * widths) ** 2 + grid.step**2 / 6)
        smear = (glide.astype(np.float32) * duration) ** 2 + _PITCH_ERROR**2
        spread = offsets**2 / (_WIDTH**2 + smear * (centres / widths) ** 2)
        profile = np.exp(-np.minimum(spread, 30)) + skirt / (1 + spread)
        self.shape = profile * np.isfinite(hertz)
        self._harmonics = numbers * len(hertz) + np.arange(len(hertz))
        self._size = (numbers.max() + 1, len(hertz))

    def fitted(self, power: Floats, share: Floats) -> Floats:
        """The ridges' power. Where they have little share, their heights come from either side."""
        trust = self.shape * share**2
        heights = self._sums(trust * share * power) / (self._sums(trust * self.shape) + 1e-6)
        return np.asarray(heights.clip(0).ravel()[self._harmonics] * self.shape)

    def _sums(self, values: Floats) -> Floats:
        """For each harmonic and frame, smoothed over time."""
        sums = np.bincount(self._harmonics.ravel(), values.ravel(), np.prod(self._size))
        table = sums.astype(np.float32).reshape(self._size)
        return np.asarray(scipy.ndimage.gaussian_filter1d(table, _STEADINESS))


def _blurred(values: Floats, bandwidths: float) -> Floats:
    return np.asarray(scipy.ndimage.gaussian_filter1d(values, bandwidths * DENSITY, axis=0))


def _in_cells(mask: Floats, cells: int) -> Floats:
    """Interpolated from the frames' middles to every coefficient."""
    padded = np.pad(mask, ((0, 0), (1, 1)), mode="edge")
    neighbours = np.stack([padded[:, :-2], mask, padded[:, 2:]], axis=-1)
    places = (np.arange(cells) + 0.5) / cells - 0.5
    weights = np.maximum(1 - np.abs(places - np.array([[-1], [0], [1]])), 0).astype(np.float32)
    return np.asarray(neighbours.reshape(-1, 3) @ weights).reshape(len(mask), -1)
