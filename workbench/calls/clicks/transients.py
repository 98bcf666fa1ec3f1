"""The clicks of a recording without its whistles and noise, at a tenth of a separation's cost."""

import threading
from collections.abc import Hashable

import numpy as np
from cachetools import LRUCache, cachedmethod

from workbench.audio.sound import Sound, derived_key
from workbench.core.arrays import Samples
from workbench.transforms.floors import transients
from workbench.transforms.stft import Stft

_WINDOW, _LEAST_WINDOW = 0.00035, 16  # s, and samples
_RATIO = 4.0  # times the power around it, which a click must exceed
_BLOCK, _MARGIN = 1 << 18, 0.02  # about so many samples at once, and s on either side of them
_CACHED_BLOCKS = 16


class Transients(Sound):
    """What stands out of a sound for a moment. It is worked out in blocks, as it is read."""

    def __init__(self, sound: Sound) -> None:
        super().__init__(sound.rate, sound.start, sound.stop, derived_key("transients", sound.key))
        self._sound = sound
        self._stft = Stft.lasting(max(_WINDOW, _LEAST_WINDOW / sound.rate), sound.rate, overlap=2)
        self._step = _BLOCK // self._stft.hop * self._stft.hop
        self._cache = LRUCache[Hashable, Samples](_CACHED_BLOCKS)
        self._condition = threading.Condition()

    def _read(self, start: int, stop: int) -> Samples:
        firsts = range(start - start % self._step, stop, self._step)
        return np.concatenate([self._block(at)[max(start - at, 0) : stop - at] for at in firsts])

    @cachedmethod(lambda self: self._cache, condition=lambda self: self._condition)
    def _block(self, start: int) -> Samples:
        """Blocks lie on the recording's own grid, so that every span gives the same clicks."""
        stft, block = self._stft, np.zeros(self._step, np.float32)
        margin = max(round(_MARGIN * self.rate / stft.hop), 2) * stft.hop
        first, last = max(start - margin, self.start), min(start + self._step + margin, self.stop)
        samples = self._sound.read(first, last)
        if peak := abs(samples).max():
            # Odd reflection, so that an offset does not end in a click.
            padded = np.pad(samples / peak, stft.size, "reflect", reflect_type="odd")
            found = transients(padded, stft, self.rate, _RATIO)[stft.size : -stft.size]
            own = found[max(start - first, 0) : start + self._step - first]
            block[max(first - start, 0) :][: len(own)] = own * peak
        return block
