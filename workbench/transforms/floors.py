"""Noise floors, by running medians and quantiles. Arrays are indexed [frame, bin]."""

import numpy as np

from workbench.core.arrays import Complexes, Floats, Integers
from workbench.transforms.quantiles import mirrored, ranked
from workbench.transforms.stft import Stft

TINY = 1e-18  # far below any sound at a peak of 1, yet safe to divide by in single precision
TIME, FREQUENCY = 0, 1
USUAL_FRAMES, MOST_SORTED = 256, 32  # a sample does as well as all, and sorts more quickly
GOLDEN = (5**0.5 - 1) / 2
SURROUNDING_SECONDS = 0.014
GAP_SHARE = 0.35  # below the median, so that the gaps within a buzz set its floor


def bins_within(band: tuple[float, float], stft: Stft, rate: int) -> slice:
    """The bins that cover `band`: at least two, however narrow it is."""
    low, high = (round(edge * stft.fft_size / rate) for edge in band)
    low = min(low, stft.fft_size // 2 - 1)
    return slice(low, max(high, low + 1) + 1)


def power(coefficients: Complexes) -> Floats:
    level = np.abs(coefficients)
    level *= level
    level += TINY
    return level


def subtraction_gain(level: Floats, floor: Floats | float) -> Floats:
    """The spectral subtraction gain, 0 to 1: the share of `level` above `floor`."""
    share = np.divide(floor, level)
    np.subtract(1, share, out=share)
    return np.clip(share, 0, 1, out=share)


def transients(sound: Floats, stft: Stft, rate: int, ratio: float) -> Floats:
    """The clicks, by spectral subtraction of `ratio` times a running quantile over time."""
    coefficients = stft.forward(sound)
    # With few bins and many frames, the work is quicker when time is contiguous.
    level = np.asfortranarray(power(coefficients))
    level = smoothed(smoothed(level, FREQUENCY), FREQUENCY)
    frames = SURROUNDING_SECONDS * rate / stft.hop
    floor = np.maximum(running_quantile(level, frames, TIME, GAP_SHARE), bin_quantile(level))
    coefficients *= subtraction_gain(level, ratio * floor)
    return stft.inverse(coefficients, len(sound))


def smoothed(values: Floats, axis: int) -> Floats:
    """Each value averaged with its two neighbours, weighted 1, 2, 1."""
    if values.flags.f_contiguous and not values.flags.c_contiguous:
        return smoothed(values.T, 1 - axis).T
    # Flat arrays are quicker than short rows. What runs over from row to row is then put right.
    flat, step = values.ravel(), values.shape[FREQUENCY] if axis == TIME else 1
    total: Floats = (flat * 2).reshape(values.shape)
    total.ravel()[step:] += flat[:-step]
    total.ravel()[:-step] += flat[step:]
    lines, sums = values.swapaxes(0, axis), total.swapaxes(0, axis)
    inner = min(1, len(lines) - 1)
    sums[0] = 2 * lines[0] + lines[inner] + lines[0]
    sums[-1] = 2 * lines[-1] + lines[-1 - inner] + lines[-1]
    total *= 0.25
    return total


def bin_quantile(values: Floats, share: float = 0.5) -> Floats:
    """Each bin's quantile over time, from a few hundred frames."""
    ordered = sorted_sample(values)
    return ordered[:, int(share * ordered.shape[1])]


def sorted_sample(values: Floats) -> Floats:
    """Indexed [bin, rank]: each bin's values in a few hundred frames, in rising order."""
    sample = np.ascontiguousarray(values[_irregular_indices(len(values), USUAL_FRAMES)].T)
    sample.sort()
    return sample


def running_quantile(values: Floats, width: float, axis: int, share: float = 0.5) -> Floats:
    """A quantile of `width` neighbours, found every third of that width and interpolated."""
    quantiles, stride = _strided_quantiles(values.swapaxes(axis, -1), width, share)
    return _interpolated(quantiles, stride, values.shape[axis]).swapaxes(axis, -1)


def median_across(level: Floats, bins: float) -> Floats:
    """The running median along frequency of a level that is smooth in time."""
    return np.repeat(running_quantile(level[::2], bins, FREQUENCY), 2, TIME)[: len(level)]


def median_around(level: Floats, bins: float, frames: float) -> Floats:
    """The running median over both axes of a level that is smooth in time."""
    skip = 3
    across, bin_stride = _strided_quantiles(level[::skip], bins)
    quantiles, frame_stride = _strided_quantiles(across.T, frames / skip)
    spectra = _interpolated(quantiles.T, bin_stride, level.shape[FREQUENCY])
    along = np.linspace(0, 1, skip * frame_stride, endpoint=False, dtype=level.dtype)[:, None]
    lines = np.diff(spectra, axis=TIME)[:, None] * along
    lines += spectra[:-1, None]
    return lines.reshape(-1, level.shape[FREQUENCY])[: len(level)]


def _irregular_indices(count: int, most: int) -> Integers:
    """At most `most` of `count` indices, spaced unevenly so as not to follow a buzz's pulses."""
    if count <= most:
        return np.arange(count)
    steps = np.arange(most)
    return np.asarray((steps + steps * GOLDEN % 1) * count / most, int)


def _strided_quantiles(values: Floats, width: float, share: float = 0.5) -> tuple[Floats, int]:
    """Running quantiles along the last axis at every few places, and the step between those."""
    reach = max(1, round(width / 2))
    stride = max(1, 2 * reach // 3)
    padded = mirrored(values, reach, reach + stride)
    offsets = _irregular_indices(2 * reach + 1, MOST_SORTED)
    count = len(range(0, values.shape[-1] + stride, stride))
    return ranked(padded, offsets, stride, count, int(share * len(offsets))), stride


def _interpolated(quantiles: Floats, stride: int, count: int) -> Floats:
    along = np.arange(stride, dtype=quantiles.dtype) / stride
    lines = np.repeat(np.diff(quantiles), stride, -1)
    lines *= np.tile(along, quantiles.shape[-1] - 1)
    lines += np.repeat(quantiles[..., :-1], stride, -1)
    return lines[..., :count]
