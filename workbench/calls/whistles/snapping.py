"""Pulling a rough hand stroke onto the ridge beneath it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from workbench.audio.sound import Sound
from workbench.calls.whistles.contour import Contour, Whistle, redrawn
from workbench.core.arrays import Floats, Integers
from workbench.transforms.stft import fast_size

_WINDOW = 0.0096  # s
_PADDING = 2  # bins are about 50 Hz apart
_AROUND = 3000.0  # Hz either side of the stroke, over which the noise is judged
_RANGE = 1e-3  # the lowest noise floor, relative to the loudest cell
_RIDGE = 2.8  # times the median magnitude, which noise alone seldom keeps up along a path
_TURNS = 8  # bins a frame by which the ridge's slope may differ from the stroke's
_TURN_COST = 0.04  # per squared bin of that; more would cut corners, less would follow noise
_PULL, _PULL_WIDTH = 1.5, 450.0  # cost of a frame so many Hz or more from the stroke
_PLAIN = 1.6  # a ridge that is higher, in log magnitude, counts little more: it may be another's
_TRACED, _TRACED_WIDTH = 0.3, 90.0  # what a frame gains on a traced contour, and within how many Hz
_RUN = 9  # frames over which a ridge is told from noise, and the path smoothed
_BATCH = 256  # frames


def snap_to_ridge(
    sound: Sound,
    times: ArrayLike,
    hertz: ArrayLike,
    reach_hz: float = 1000.0,
    traced: Sequence[Contour] = (),
) -> Whistle:
    """The contour along the nearest smooth ridge within `reach_hz` of a stroke (Viterbi search).

    The stroke is given as for `redrawn`. Where there is no ridge the contour follows the stroke,
    and its levels are NaN. It prefers to run along contours that are already `traced`.
    """
    stroke = redrawn(None, times, hertz)
    guide = np.minimum(stroke.hertz, sound.rate / 2)
    size = fast_size(_WINDOW * sound.rate)
    width = sound.rate / (size * _PADDING)
    reach = max(1, round(min(reach_hz, sound.rate / 2) / width))
    around = max(reach + 2 * _PADDING, round(_AROUND / width))
    centres = np.rint(_smoothed(guide) / width).astype(int)
    bins = centres[:, None] + np.arange(-around, around + 1)
    magnitudes = _magnitudes(sound, stroke.times, bins, size)
    if not magnitudes.any():
        return replace(stroke, hertz=guide)

    noise = np.maximum(np.median(magnitudes, axis=1, keepdims=True), _RANGE * magnitudes.max())
    heights = np.log(np.maximum(magnitudes / np.maximum(noise, np.median(noise)), 1))
    within = slice(around - reach, around + reach + 1)
    peaks = scipy.ndimage.maximum_filter1d(heights, 4 * _PADDING + 1)  # of each cell's ridge
    gains = (heights * np.minimum(0.1 + _PLAIN / np.maximum(peaks, 1), 1))[:, within]
    gains += _TRACED * _nearness(bins[:, within] * width, stroke.times, traced)
    away = np.arange(-reach, reach + 1)  # the nearer of two ridges wins, but any beats none
    pull = _PULL * (1 - np.exp(-np.square(away * width / _PULL_WIDTH)) + (away / reach) ** 2 / 3)
    path = around - reach + _best_path(gains - pull)
    frames = np.arange(len(path))
    on_ridge = _smoothed(np.minimum(heights[frames, path], 2)) > np.log(_RIDGE)
    if not on_ridge.any():
        return replace(stroke, hertz=guide)

    lobe = np.arange(-2 * _PADDING, 2 * _PADDING + 1)
    power = np.square(magnitudes[frames[:, None], path[:, None] + lobe], dtype=float) + 1e-30
    weights = np.square(power / power.max(axis=1, keepdims=True))
    ridge = (bins[frames, path] + weights @ lobe / weights.sum(axis=1)) * width
    # Across a fade the stroke is shifted to meet the ridge at both ends.
    sure = scipy.ndimage.binary_erosion(on_ridge, iterations=2, border_value=1)  # edges are blurred
    sure = sure if sure.any() else on_ridge
    shift = np.interp(frames, frames[sure], (ridge - guide)[sure])
    # Half the power lies at negative frequencies, and a Hann window is 1.5 unpadded bins wide.
    levels = 10 * np.log10(power.sum(axis=1) * 2 / (1.5 * _PADDING))
    snapped = np.clip(_smoothed(guide + shift), width, sound.rate / 2)
    return replace(stroke, hertz=snapped, levels=np.where(on_ridge, levels, np.nan))


def _nearness(hertz: Floats, times: Floats, contours: Sequence[Contour]) -> Floats:
    """For each cell [frame, place], from 1 on one of the contours to 0 far from all."""
    gaps = np.full(hertz.shape, np.inf)
    for contour in contours:
        np.fmin(gaps, abs(hertz - contour.at(times)[:, None]), out=gaps)
    return np.asarray(np.exp(-np.square(gaps / _TRACED_WIDTH)))


def _magnitudes(sound: Sound, times: Floats, bins: Integers, size: int) -> Floats:
    """The spectrogram at these bins, [frame, place]. The spectrum is mirrored at its two ends."""
    window = np.hanning(size + 1)[:-1]
    window = (window * size * _PADDING / window.sum()).astype(np.float32)
    starts = np.rint(times * sound.rate).astype(int) - size // 2
    half = size * _PADDING // 2
    mirrored = abs((bins + half) % (2 * half) - half)
    rows = []
    for first in range(0, len(starts), _BATCH):
        batch = starts[first : first + _BATCH]
        samples = sound.read(int(batch[0]), int(batch[-1]) + size)
        frames = sliding_window_view(samples, size)[batch - batch[0]] * window
        spectra = np.abs(np.fft.rfft(frames, 2 * half, norm="forward"))
        rows.append(np.take_along_axis(spectra, mirrored[first : first + _BATCH], axis=1))
    return np.concatenate(rows)


def _best_path(gains: Floats) -> Integers:
    """The column in each row such that the gains, less the cost of turning, add up to most."""
    turns = np.arange(-_TURNS, _TURNS + 1)
    costs = _TURN_COST * np.square(turns)
    totals = np.full((len(gains), gains.shape[1] + 2 * _TURNS), -np.inf)
    reachable = sliding_window_view(totals, len(turns), axis=1)
    totals[0, _TURNS:-_TURNS] = gains[0]
    for row in range(1, len(gains)):
        totals[row, _TURNS:-_TURNS] = gains[row] + (reachable[row - 1] - costs).max(axis=1)
    path = [int(totals[-1].argmax()) - _TURNS]
    for row in range(len(gains) - 2, -1, -1):
        path.append(path[-1] + int(turns[(reachable[row, path[-1]] - costs).argmax()]))
    return np.array(path[::-1])


def _smoothed(values: Floats) -> Floats:
    weights = np.hanning(_RUN + 2)[1:-1]
    padded = np.pad(values, _RUN // 2, mode="reflect", reflect_type="odd")
    return np.convolve(padded, weights / weights.sum(), mode="valid")
