"""A recording's spectrogram, worked out only where it is read."""

import math
from functools import lru_cache

import numpy as np

from workbench.audio.sound import Sound
from workbench.core.arrays import Floats, Integers
from workbench.transforms.stft import Stft

_WINDOW = 0.0107  # seconds
_BLOCK = 128  # frames
_KEPT = 32  # blocks: enough for a few neighbouring contours and their surroundings
_RANGE = 3e-5  # of a frame's largest amplitude: a floor for sound that has no noise


class Spectrogram:
    """Levels in dB. Frame k is centred on k × `step` seconds, and bin k on k × `width` hertz."""

    def __init__(self, sound: Sound, highest: float) -> None:
        self.sound = sound
        self._stft = stft = Stft.lasting(_WINDOW, sound.rate, overlap=2)
        self.step, self.width = stft.hop / sound.rate, sound.rate / stft.size
        self.bins = min(stft.size // 2, round(highest / self.width)) + 1
        self.frames = range(-(-sound.start // stft.hop), sound.stop // stft.hop + 1)
        self._block = lru_cache(_KEPT)(self._transform)

    def levels(self, frames: range, bins: Integers) -> Floats:
        """Indexed [frame, bin]. `bins` rise by one, except where they are mirrored at an edge."""
        first, last = frames.start // _BLOCK, (frames.stop - 1) // _BLOCK
        band = slice(bins.min(), bins.max() + 1)
        blocks = np.concatenate([self._block(n)[:, band] for n in range(first, last + 1)])
        rows = blocks[frames.start - first * _BLOCK :][: len(frames)]
        return rows if rows.shape[1] == len(bins) else rows.take(bins - band.start, 1)

    def _transform(self, number: int) -> Floats:
        hop = self._stft.hop
        samples = self.sound.read((number * _BLOCK - 1) * hop, (number + 1) * _BLOCK * hop)
        sizes = abs(self._stft.unpadded(samples)[:, : self.bins])
        sizes += _RANGE * sizes.max(axis=1, keepdims=True) + 1e-30
        levels: Floats = np.log(sizes) * (20 / math.log(10))  # `log10` has no SIMD loop
        return levels
