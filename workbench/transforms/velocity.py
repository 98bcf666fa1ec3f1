"""How a scalogram moves: Wolf, Mallat and Shamma's velocity field, in natural logarithms.

A harmonic sound obeys ∂I/∂t = Va·I − Vξ·∂I/∂λ, where λ is log frequency. (The paper misprints the
sign.) Filtering both sides with a complex wavelet Ψ makes two real equations of it in each cell.
"""

from typing import NamedTuple

import numpy as np
import scipy

from workbench.core.arrays import Complexes, Floats
from workbench.transforms.wavelet import Wavelets

_TINY = np.float32(1e-30)


class Field(NamedTuple):
    """Arrays indexed [band, time], as the magnitudes were. Velocities are per second."""

    swell: Floats
    """Va: the rate of change of log amplitude."""
    glide: Floats
    """Vξ: the rate of change of log frequency. An octave a second is 0.69."""
    image: Complexes
    """The magnitudes filtered by Ψ. Where its modulus is small, the velocities mean nothing."""


def velocity_field(magnitudes: Floats, wavelets: Wavelets, step: float, smoothing: float) -> Field:
    """The velocities in magnitudes (not decibels) of `wavelets`, whose columns are `step` s apart.

    `smoothing` is the σ of Ψ in seconds; less than one step counts as one. Columns within 4σ of
    either end are biased towards rest.
    """
    peak = magnitudes.max(initial=0) or 1  # squares of faint sound would vanish in float32
    scaled = (magnitudes / peak).astype(np.float32, copy=False)
    sigma = max(smoothing / step, 1.0)
    smooth, changing = (
        scipy.ndimage.gaussian_filter1d(scaled, sigma, axis=1, order=order, mode="nearest")
        for order in (0, 1)
    )
    gabor, gabor_slope = _gabor(wavelets.density)
    image = _across_bands(smooth, gabor)
    conjugate = image.conj()
    by_time = conjugate * _across_bands(changing, gabor) / np.float32(step)
    by_band = conjugate * _across_bands(smooth, gabor_slope)
    # The phase of the image all but always rises with the band, so the divisor is positive.
    drift = -by_time.imag / np.maximum(by_band.imag, 0.05 * np.abs(by_band) + _TINY)
    swell = (by_time.real + drift * by_band.real) / (np.abs(image) ** 2 + _TINY)
    per_bandwidth = wavelets.bandwidth(wavelets.centres) / np.maximum(wavelets.centres, 1)
    return Field(swell, drift * per_bandwidth.astype(np.float32)[:, None], image * np.float32(peak))


def _gabor(density: float) -> tuple[Complexes, Complexes]:
    """Ψ across the bands, and its derivative: σ is a bandwidth, over which it turns a radian."""
    reach = int(4 * density)
    position = np.arange(-reach, reach + 1) / density
    envelope, wave = np.exp(-0.5 * position**2) / density, np.exp(1j * position)
    gabor = envelope * (
        wave - np.average(wave, weights=envelope)
    )  # blind to clicks, which are flat
    return gabor, 1j * envelope * wave - position * gabor


def _across_bands(values: Floats, kernel: Complexes) -> Complexes:
    filtered = np.empty(values.shape, np.complex64)
    filtered.real = scipy.ndimage.convolve1d(values, kernel.real, axis=0, mode="nearest")
    filtered.imag = scipy.ndimage.convolve1d(values, kernel.imag, axis=0, mode="nearest")
    return filtered
