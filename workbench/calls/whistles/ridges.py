"""The points of a spectrogram that lie on a narrow line above the noise."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.audio.sound import Sound
from workbench.calls.whistles.contour import STEP
from workbench.calls.whistles.settings import WhistleSettings
from workbench.core.arrays import Floats, Integers
from workbench.core.progress import Progress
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
_RISES = (0.3, 0.6, 1, 1.5, 2, 2.7, 3.5, 4.5, 6, 8)  # bins a frame: up to 320 kHz a second
_SLOPES = np.array([0, *_RISES, *(-rise for rise in _RISES)])
_EDGE = 8  # bins beyond the band, without which a peak on its edge could not be seen
_APART = 4  # bins within which two peaks are one
_SKIRT, _SKIRT_DEPTH = 15, 0.1  # so near to a peak, and so far below it, lies its own echo
_BROAD = 48  # bins: far wider than a whistle
_STEADY = 1.0  # s: a tone that fills so long a span is a machine's
_RANGE = 10 ** (-70 / 20)  # stands in for the noise of a sound that has none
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
        """In order of frame. The noise is judged over the frames `around`."""
        progress(0.0)
        if self._high - self._low <= _EDGE:
            return np.zeros(0, POINT)
        sizes = self._sizes(self._stem, range(frames.start - _REACH, frames.stop + _REACH))
        if not sizes.any():
            return np.zeros(0, POINT)
        # What the separation has left of the noise limits how far a whistle can be followed.
        left = np.maximum(self._noise(self._stem, around), sizes.max() * _RANGE)
        noise = np.maximum(self._noise(self._mixture, around), left)
        left = np.maximum(left, noise * _CLEANED)
        found = []
        for first in range(0, len(frames), _BATCH):
            progress(first / len(frames))
            batch = sizes[first : first + _BATCH + 2 * _REACH]
            found.append(self._peaks(batch, noise, left, frames.start + first))
        points = np.concatenate(found)
        hertz = points["hertz"]
        return points[(self._settings.lowest <= hertz) & (hertz <= self._settings.highest)]

    def _sizes(self, sound: Sound, frames: range) -> Floats:
        stft = Stft(self._stft.size, self.hop * frames.step)
        rows = []
        for first in range(0, len(frames), _BATCH):
            batch = frames[first : first + _BATCH]
            start = batch[0] * self.hop - stft.size // 2
            samples = sound.read(start, start + (len(batch) - 1) * stft.hop + stft.size)
            rows.append(abs(stft.unpadded(samples)[:, self._low : self._high]))
        return np.concatenate(rows)

    def _noise(self, sound: Sound, frames: range) -> Floats:
        """The usual size of each bin, not counting digital silence."""
        sizes = self._sizes(sound, frames[::4])
        sounding = sizes[sizes.any(axis=1)]
        if len(sounding) < len(sizes) / 2:
            return np.zeros(sizes.shape[1], np.float32)
        lowest, usual = np.sort(sounding, axis=0)[[len(sounding) // 10, len(sounding) // 2]]
        # In a short recording a flat whistle is the usual thing in its own bins.
        broad: Floats = np.median(_neighbours(usual, _BROAD // 2), axis=-1)
        return np.maximum(broad, 2 * lowest) if len(frames) * STEP >= _STEADY else broad

    def _peaks(self, sizes: Floats, noise: Floats, left: Floats, first: int) -> Points:
        floor = np.maximum(left, _broadband(sizes))
        # Averaging logarithms favours a line that is there throughout over one loud click.
        heights = np.log1p(sizes / floor)
        lines = _Lines(heights)
        best = lines.highest()
        least = np.log1p(10 ** (_FAINTEST / 20))
        inner = best[:, 1:-1]
        rows, bins = np.nonzero((inner > least) & (inner > best[:, :-2]) & (inner >= best[:, 2:]))
        bins += 1
        sizes = sizes[_REACH:-_REACH]
        top = _neighbours(sizes, 1)[rows, bins]
        kept = best[rows, bins] >= _neighbours(best, _APART)[rows, bins].max(axis=1)
        kept &= top.max(axis=1) > _SKIRT_DEPTH * _neighbours(sizes, _SKIRT)[rows, bins].max(axis=1)
        kept &= _neighbours(heights[_REACH:-_REACH], 1)[rows, bins].max(axis=1) > least
        rows, bins = rows[kept], bins[kept]

        points = np.zeros(len(rows), POINT)
        points["frame"] = first + rows
        points["slope"] = lines.slopes(rows, bins) * self._bin
        under = np.maximum(noise[bins], floor[rows + _REACH, bins])
        points["height"] = 20 * np.log10(top[kept].max(axis=1) / under)
        centres, points["level"] = _centres(sizes, rows, bins)
        points["hertz"] = (self._low + centres) * self._bin
        lower = np.rint((self._low + centres) / [[1.5], [2], [3]]).astype(int) - self._low
        louder = _neighbours(sizes, 1)[rows, np.maximum(lower, 0)].max(axis=-1) > top[kept].max(
            axis=1
        )
        points["overtone"] = (louder & (lower >= 0)).any(axis=0)
        return points


def _neighbours(values: Floats, reach: int) -> Floats:
    """A view with one more axis, which holds the bins within `reach` of each bin."""
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(reach, reach)], mode="edge")
    return sliding_window_view(padded, 2 * reach + 1, axis=-1)


def _broadband(sizes: Floats) -> Floats:
    """What clicks and bursts of noise add to each frame."""
    stride = _BROAD // 4
    bands = np.sort(_neighbours(sizes, _BROAD // 2)[:, stride // 2 :: stride], axis=-1)
    spread = np.repeat(bands[..., _BROAD * 2 // 5], stride, axis=1)
    return np.pad(spread, [(0, 0), (0, stride)], mode="edge")[:, : sizes.shape[1]]


class _Lines:
    """Short lines at each of `_SLOPES`, through every cell but those of the outermost frames."""

    def __init__(self, heights: Floats) -> None:
        margin = round(max(_RISES) * _REACH)
        frames, self._bins = heights.shape
        self._frames, self._width = frames - 2 * _REACH, self._bins + 2 * margin
        # Laid out flat, a line is a set of offsets, and each sum is over contiguous memory.
        self._cells = np.pad(heights, [(0, 1), (margin, margin)]).ravel()
        rows = np.arange(2 * _REACH + 1)
        shifts = np.rint(np.outer(_SLOPES, rows - _REACH)).astype(int)
        self._offsets = rows * self._width + margin + shifts

    def highest(self) -> Floats:
        """The mean height along the best line through each cell."""
        count = self._frames * self._width
        best = np.zeros(count, np.float32)
        for first, *rest in self._offsets.tolist():
            total = self._cells[first : first + count].copy()
            for offset in rest:
                total += self._cells[offset : offset + count]
            np.maximum(best, total, out=best)
        return best.reshape(self._frames, -1)[:, : self._bins] / (2 * _REACH + 1)

    def slopes(self, rows: Integers, bins: Integers) -> Floats:
        """Of the best lines through these cells, in bins a frame."""
        cells = self._cells[(rows * self._width + bins)[:, None, None] + self._offsets]
        slopes: Floats = _SLOPES[cells.sum(axis=-1).argmax(axis=-1)]
        return slopes


def _centres(sizes: Floats, rows: Integers, bins: Integers) -> tuple[Floats, Floats]:
    """The centre of each peak's power, in bins, and its level. A sweep spreads over several."""
    power = np.square(_neighbours(sizes, _APART)[rows, bins], dtype=float)
    sharpened = np.square(power / power.max(axis=1, keepdims=True))
    offsets = sharpened @ np.arange(-_APART, _APART + 1) / sharpened.sum(axis=1)
    # Half the power lies at negative frequencies, and a Hann window is 1.5 bins wide.
    return bins + offsets, 10 * np.log10(power.sum(axis=1) * 2 / 1.5)
