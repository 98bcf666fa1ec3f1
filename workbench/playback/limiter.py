"""A look-ahead peak limiter, so that a click in an amplified stem cannot deafen the listener."""

import math

import numpy as np

from workbench.core.arrays import Samples
from workbench.playback.ring_buffer import silence
from workbench.transforms.filters import ramp

CEILING = 0.89  # −1 dB, which leaves room for peaks between frames
LOOK_AHEAD_SECONDS = 0.002
_RELEASE = 60.0  # dB a second


class Limiter:
    """Delays the sound a little, so as to turn it down before a peak instead of clipping it."""

    def __init__(self, rate: int, block: int) -> None:
        self._held = silence(int(LOOK_AHEAD_SECONDS * rate))
        self._attack = 1 - ramp(len(self._held))
        self._release = 1 - ramp(block)
        self._recovery = math.pow(10, _RELEASE / 20 * block / rate)
        self._gain = 1.0

    def limit(self, block: Samples) -> Samples:
        peak = float(max(np.abs(block).max(), np.abs(self._held).max()))
        if not math.isfinite(peak):
            return silence(len(block))
        delay = len(self._held)
        frames = np.concatenate([self._held, block[:-delay]])
        self._held = block[-delay:]

        # The old gain is safe for the frames that were held, so the attack has that long.
        gain = min(self._gain * self._recovery, CEILING / max(peak, CEILING))
        if gain == self._gain == 1:
            return frames
        glide = self._attack if gain < self._gain else self._release
        head = frames[: len(glide)]
        head *= gain + (self._gain - gain) * glide
        frames[len(glide) :] *= gain
        self._gain = gain
        return frames
