"""Ridge detection: the peaks of a spectrogram that lie on a narrow line above the noise."""

from functools import reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.audio.sound import Sound
from workbench.calls.whistles.contour import STEP
from workbench.calls.whistles.settings import WhistleSettings
from workbench.core.arrays import Floats, Integers
from workbench.core.progress import Progress
from workbench.transforms.ridges import RidgeFilter
from workbench.transforms.stft import Stft, fast_size

POINT = np.dtype(
    [
        ("frame", "i8"),
        ("hertz", "f4"),
        ("slope", "f4"),
        ("level", "f4"),
        ("height", "f4"),
        ("overtone", "?"),
    ]
)
"""`slope` is in Hz a frame, `level` in dB re full scale, and `height` in dB above the noise.

A point may be an `overtone` if there is a louder one where a lower harmonic would lie.
"""

Points = np.ndarray[tuple[int, ...], np.dtype[np.void]]

_WINDOW = 0.0096  # s
_REACH = 4  # frames either way, over which a whistle is taken to be straight
_LINES = RidgeFilter(_REACH, (0.3, 0.6, 1, 1.5, 2, 2.7, 3.5, 4.5, 6, 8))  # up to 320 kHz a second
_EDGE = 8  # bins beyond the band, without which a peak on its edge could not be seen
_APART = 4  # bins within which two peaks are one
_SKIRT, _SKIRT_DEPTH = 15, 0.1  # a peak within these bins of one 20 dB louder is its echo
_BROAD = 48  # bins: far wider than a whistle
_STEADY = 1.0  # s: a tone that lasts through a span this long counts as noise
_RANGE = 10 ** (-70 / 20)  # the lowest noise floor, relative to the loudest cell
_CLEANED = 0.25  # in a clean stem a whistle can be followed this far under the mixture's noise
_FAINTEST = 6.0  # dB above what surrounds it in the stem
_BATCH = 256  # frames


class Ridges:
    """Frame k is centred on sample k × `hop`, so that blocks of a recording share one grid."""

    def __init__(self, stem: Sound, mixture: Sound, settings: WhistleSettings) -> None:
        self._stem, self._mixture, self._settings = stem, mixture, settings
        self.hop = max(1, round(STEP * stem.rate))
        self._stft = Stft(fast_size(_WINDOW * stem.rate), self.hop)
        self._bin = stem.rate / self._stft.size
        self._low = max(0, int(settings.lowest / self._bin) - _EDGE)
        self._high = min(self._stft.size // 2, int(settings.highest / self._bin) + _EDGE) + 1

    def within(self, frames: range, around: range, progress: Progress) -> Points:
        """The ridge points in order of frame. Noise is estimated over the frames `around`."""
        progress(0.0)
        if self._high - self._low <= _EDGE:
            return np.zeros(0, POINT)
        wider = range(frames.start - _REACH, frames.stop + _REACH)
        magnitudes = self._magnitudes(self._stem, wider)
        if not magnitudes.any():
            return np.zeros(0, POINT)
        # What the separation has left of the noise limits how far a whistle can be followed.
        left = np.maximum(self._noise(self._stem, around), magnitudes.max() * _RANGE)
        noise = np.maximum(self._noise(self._mixture, around), left)
        left = np.maximum(left, noise * _CLEANED)
        found = []
        for first in range(0, len(frames), _BATCH):
            progress(first / len(frames))
            batch = magnitudes[first : first + _BATCH + 2 * _REACH]
            found.append(self._peaks(batch, noise, left, frames.start + first))
        points = np.concatenate(found)
        hertz = points["hertz"]
        return points[(self._settings.lowest <= hertz) & (hertz <= self._settings.highest)]

    def _magnitudes(self, sound: Sound, frames: range) -> Floats:
        stft = Stft(self._stft.size, self.hop * frames.step)
        rows = []
        for first in range(0, len(frames), _BATCH):
            batch = frames[first : first + _BATCH]
            start = batch[0] * self.hop - stft.size // 2
            samples = sound.read(start, start + (len(batch) - 1) * stft.hop + stft.size)
            rows.append(abs(stft.unpadded(samples)[:, self._low : self._high]))
        return np.concatenate(rows)

    def _noise(self, sound: Sound, frames: range) -> Floats:
        """The noise magnitude in each bin, not counting digital silence."""
        magnitudes = self._magnitudes(sound, frames[::4])
        sounding = magnitudes[magnitudes.any(axis=1)]
        if len(sounding) < len(magnitudes) / 2:
            return np.zeros(magnitudes.shape[1], np.float32)
        lowest, usual = np.sort(sounding, axis=0)[[len(sounding) // 10, len(sounding) // 2]]
        # In a short recording a flat whistle is the usual thing in its own bins.
        broad: Floats = np.median(_neighbours(usual, _BROAD // 2), axis=-1)
        return np.maximum(broad, 2 * lowest) if len(frames) * STEP >= _STEADY else broad

    def _peaks(self, magnitudes: Floats, noise: Floats, left: Floats, first: int) -> Points:
        floor = np.maximum(left, _broadband(magnitudes))
        # Averaging logarithms favours a line that is there throughout over one loud click.
        heights = np.log1p(magnitudes / floor)
        padded = np.pad(heights, [(1, 1), (_LINES.margin, _LINES.margin)])
        highest = reduce(lambda most, sums: np.maximum(most, sums, out=most), _LINES.sums(padded))
        best = _LINES.cropped(highest, padded.shape[1]) / (2 * _REACH + 1)
        least = np.log1p(10 ** (_FAINTEST / 20))
        inner = best[:, 1:-1]
        rows, bins = np.nonzero((inner > least) & (inner > best[:, :-2]) & (inner >= best[:, 2:]))
        bins += 1
        magnitudes = magnitudes[_REACH:-_REACH]
        top = _neighbours(magnitudes, 1)[rows, bins].max(axis=1)
        kept = best[rows, bins] >= _neighbours(best, _APART)[rows, bins].max(axis=1)
        kept &= top > _SKIRT_DEPTH * _neighbours(magnitudes, _SKIRT)[rows, bins].max(axis=1)
        kept &= _neighbours(heights[_REACH:-_REACH], 1)[rows, bins].max(axis=1) > least
        rows, bins = rows[kept], bins[kept]

        points = np.zeros(len(rows), POINT)
        points["frame"] = first + rows
        points["slope"] = _LINES.best_slopes(padded, rows, bins) * self._bin
        under = np.maximum(noise[bins], floor[rows + _REACH, bins])
        points["height"] = 20 * np.log10(top[kept] / under)
        centres, points["level"] = _centres(magnitudes, rows, bins)
        points["hertz"] = (self._low + centres) * self._bin
        lower = np.rint((self._low + centres) / [[1.5], [2], [3]]).astype(int) - self._low
        below = _neighbours(magnitudes, 1)[rows, np.maximum(lower, 0)].max(axis=-1)
        points["overtone"] = ((below > top[kept]) & (lower >= 0)).any(axis=0)
        return points


def _neighbours(values: Floats, reach: int) -> Floats:
    """A view with one more axis, which holds the bins within `reach` of each bin."""
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(reach, reach)], mode="edge")
    return sliding_window_view(padded, 2 * reach + 1, axis=-1)


def _broadband(magnitudes: Floats) -> Floats:
    """What clicks and bursts of noise add to each frame."""
    stride = _BROAD // 4
    bands = np.sort(_neighbours(magnitudes, _BROAD // 2)[:, stride // 2 :: stride], axis=-1)
    spread = np.repeat(bands[..., _BROAD * 2 // 5], stride, axis=1)
    return np.pad(spread, [(0, 0), (0, stride)], mode="edge")[:, : magnitudes.shape[1]]


def _centres(magnitudes: Floats, rows: Integers, bins: Integers) -> tuple[Floats, Floats]:
    """The centre of each peak's power, in bins, and its level. A sweep spreads over several."""
    power = np.square(_neighbours(magnitudes, _APART)[rows, bins], dtype=float)
    sharpened = np.square(power / power.max(axis=1, keepdims=True))
    offsets = sharpened @ np.arange(-_APART, _APART + 1) / sharpened.sum(axis=1)
    # Half the power lies at negative frequencies, and a Hann window is 1.5 bins wide.
    return bins + offsets, 10 * np.log10(power.sum(axis=1) * 2 / 1.5)
