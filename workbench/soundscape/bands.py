"""Bands of frequency, each set as its edges in hertz. The last band is cut at half the rate.

Hybrid millidecades are those of Martin and others, "Hybrid millidecade spectra: A practical format
for exchange of long-term ambient sound data". Decidecades are third octaves to base ten.
"""

from functools import cache

import numpy as np

from workbench.core.arrays import Floats

WHISTLE_BAND = 10**3.3, 10**4.3
"""2 to 20 kHz. It does not follow the detector's settings, so that sites can be compared."""

_LINEAR_BANDS = 435  # of one hertz each, from 0
_FIRST_MILLIDECADE = 2638  # the next band begins at 10 to the power of this over 1000
_NOMINAL = 10, 12.5, 16, 20, 25, 31.5, 40, 50, 63, 80


@cache
def millidecade_edges(rate: int) -> Floats:
    linear = (np.arange(_LINEAR_BANDS) - 0.5).clip(0)
    return _cut(np.append(linear, 10 ** (np.arange(_FIRST_MILLIDECADE, 7000) / 1000)), rate)


@cache
def millidecade_centres(rate: int) -> Floats:
    """The last is that of the whole band, so that a band has one name at every sample rate."""
    bands = np.arange(len(millidecade_edges(rate)) - 1.0)
    logarithmic = 10 ** ((bands - _LINEAR_BANDS + _FIRST_MILLIDECADE + 0.5) / 1000)
    return np.where(bands < _LINEAR_BANDS, bands, logarithmic)


@cache
def centidecade_edges(rate: int) -> Floats:
    """Ten to a decidecade, from the lower edge of that at 10 Hz."""
    return _cut(10 ** (np.arange(95, 700) / 100), rate)


@cache
def decidecade_edges(rate: int) -> Floats:
    """From the band at 10 Hz."""
    return _cut(10 ** (np.arange(95, 700, 10) / 100), rate)


def decidecade_names(rate: int) -> list[str]:
    """The nominal hertz of each band that lies wholly below half the rate, such as "31.5"."""
    whole = range(len(decidecade_edges(rate)) - 2)
    return [f"{_NOMINAL[band % 10] * 10 ** (band // 10):.10g}" for band in whole]


def band_power(density: Floats, edges: Floats, bands: Floats) -> Floats:
    """The integral over each of `bands` of a density that is constant between its `edges`.

    Frequency is the last axis. `bands` must lie within `edges`.
    """
    cuts = np.union1d(edges[(bands[0] < edges) & (edges < bands[-1])], bands)
    parts = density.take(edges.searchsorted(cuts[:-1], "right") - 1, axis=-1)
    parts *= np.diff(cuts).astype(parts.dtype)
    return np.add.reduceat(parts, cuts.searchsorted(bands[:-1]), axis=-1)


def decibels(power: Floats) -> Floats:
    """NaN for digital silence."""
    return np.asarray(10 * np.log10(np.where(power > 0, power, np.nan)))


def _cut(edges: Floats, rate: int) -> Floats:
    return np.append(edges[edges < rate / 2], rate / 2)
