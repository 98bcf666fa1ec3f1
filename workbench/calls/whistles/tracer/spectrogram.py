"""Whitened spectrograms of a stem and its mixture, in which noise has a median of 1."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.audio.sound import Sound
from workbench.calls.whistles.contour import STEP
from workbench.core.arrays import Floats, at_least
from workbench.transforms.quantiles import ranked
from workbench.transforms.stft import Stft, fast_size

FRAME = 2 * STEP
"""Seconds from frame to frame."""

BLOCK = 800
"""Frames over which the noise is estimated."""

_WINDOW = 0.0096  # s
_EDGE = 8  # bins beyond the band, without which a peak on its edge could not be seen
_BROAD = 48  # bins: far wider than a whistle
_STEADY = 1.0  # s: a tone that lasts through a span this long counts as noise
_RANGE = 10 ** (-70 / 20)  # the lowest noise floor, relative to the loudest cell at about that time
_BATCH = 256  # frames transformed at once, which keeps the work in the processor's cache


class Whitened(NamedTuple):
    """Magnitudes divided by the noise and clicks about them, indexed [frame, bin].

    `floor` is what the stem was divided by. Bin 0 is at `lowest` times `width` hertz.
    """

    stem: Floats
    mixture: Floats
    floor: Floats
    lowest: int
    width: float
    unseparated: bool


class Block(NamedTuple):
    """`first` is the frame of the first row of `cells`."""

    first: int
    cells: Whitened

    def frames(self, margin: int) -> range:
        return range(self.first + margin, self.first + len(self.cells.stem) - margin)

    def only(self, frames: range, margin: int) -> "Block":
        rows = slice(frames.start - margin - self.first, frames.stop + margin - self.first)
        stem, mixture, floor = self.cells[:3]
        cells = self.cells._replace(stem=stem[rows], mixture=mixture[rows], floor=floor[rows])
        return Block(frames.start - margin, cells)


class Spectrogram:
    """Frame k is centred on sample k × `hop`, so that every span of a recording has one grid."""

    def __init__(self, stem: Sound, mixture: Sound, band: tuple[float, float]) -> None:
        self._stem, self._mixture = stem, mixture
        self.hop = 2 * max(1, round(STEP * stem.rate))
        self._stft = Stft(fast_size(_WINDOW * stem.rate), self.hop)
        self._width = stem.rate / self._stft.size
        self._low = max(0, int(band[0] / self._width) - _EDGE)
        self._high = min(self._stft.size // 2, int(band[1] / self._width) + _EDGE) + 1

    def block(self, number: int, margin: int) -> Block | None:
        """A block with `margin` more frames on either side, or None if it has no sound."""
        recorded = range(-(-self._mixture.start // self.hop), -(-self._mixture.stop // self.hop))
        first, stop = max(number * BLOCK, recorded.start), min((number + 1) * BLOCK, recorded.stop)
        if first >= stop or self._high - self._low <= _EDGE:
            return None
        frames = range(first - margin, stop + margin)
        stem = self._magnitudes(self._stem, frames)
        unseparated = self._mixture.key == self._stem.key
        mixture = stem if unseparated else self._magnitudes(self._mixture, frames)
        peaks = (stem if stem.any() else mixture).max(axis=1)
        if not peaks.any():
            return None
        if stop - first == min(BLOCK, len(recorded)):
            around = mixture[margin:-margin:2]
        else:  # a block at either end of the recording borrows from its neighbour
            nearest = recorded[:BLOCK] if first == recorded.start else recorded[-BLOCK:]
            around = self._magnitudes(self._mixture, nearest[::2])
        noise = np.maximum(_noise(around), peaks.max() * np.float32(_RANGE**2))
        # A loud ping must not hide what sounds before and after it.
        loudest = sliding_window_view(np.pad(peaks, margin), 2 * margin + 1).max(axis=1)
        noise = np.maximum(noise, _RANGE * loudest[:, None])
        floor, sounding = noise.copy(), stem.any(axis=1)
        floor[sounding] *= _broadband((stem / noise)[sounding])
        stem = stem / floor
        mixture = stem if unseparated else mixture / (noise * _broadband(mixture / noise))
        cells = Whitened(stem, mixture, floor, self._low, self._width, unseparated)
        return Block(frames.start, cells)

    def _magnitudes(self, sound: Sound, frames: range) -> Floats:
        stft = Stft(self._stft.size, self.hop * frames.step)
        rows = np.zeros((len(frames), self._high - self._low), np.float32)
        for first in range(0, len(frames), _BATCH):
            batch = frames[first : first + _BATCH]
            start = batch[0] * self.hop - stft.size // 2
            samples = sound.read(start, start + (len(batch) - 1) * stft.hop + stft.size)
            only = stft.sounding(samples)
            cells = stft.unpadded(samples, only)[:, self._low : self._high]
            rows[first : first + _BATCH][only] = abs(cells)
        return rows


def _noise(magnitudes: Floats) -> Floats:
    """The median magnitude of the noise in each bin, from every other frame that is not silent."""
    sounding = magnitudes[magnitudes.any(axis=1)]
    if len(sounding) < len(magnitudes) / 2:
        return np.zeros(magnitudes.shape[1], np.float32)
    lowest, usual = np.sort(sounding.T)[:, [len(sounding) // 10, len(sounding) // 2]].T
    # In a short recording a flat whistle is the usual thing in its own bins.
    beside = sliding_window_view(np.pad(usual, _BROAD // 2, mode="edge"), _BROAD + 1)
    broad: Floats = np.sort(beside)[:, _BROAD // 2]
    return np.maximum(broad, 2.2 * lowest) if 2 * len(magnitudes) * FRAME >= _STEADY else broad


def _broadband(ratios: Floats) -> Floats:
    """The factor, 1 or more, by which clicks and bursts of noise raise each cell's surroundings."""
    stride = _BROAD // 4
    padded = np.pad(ratios[:, ::2], [(0, 0), (_BROAD // 4, _BROAD // 2)], mode="symmetric")
    offsets, count = stride // 4 + np.arange(_BROAD // 2), -(-ratios.shape[1] // stride)
    raised = at_least(ranked(padded, offsets, stride // 2, count, _BROAD // 5), 1)
    return np.repeat(raised, stride, axis=1)[:, : ratios.shape[1]]
