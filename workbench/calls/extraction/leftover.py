"""What remains of the tonal sound once the whistles have been taken from it."""

import numpy as np

from workbench.audio.sound import Sound, derived_key
from workbench.core.arrays import Samples
from workbench.core.parallel import parallel_map
from workbench.transforms.stft import Stft

_WINDOW = 0.0107  # seconds
_STEP = 256  # frames worked out at once


class Leftover(Sound):
    """`whole` less `taken`, by spectral subtraction.

    Whistles are extracted from the recording, so they may hold more than `whole` does. A plain
    difference would then leave them behind with their sign turned.
    """

    def __init__(self, whole: Sound, taken: Sound) -> None:
        key = derived_key("leftover", whole.key, taken.key)
        super().__init__(whole.rate, whole.start, whole.stop, key)
        self._whole, self._taken = whole, taken
        self._stft = Stft.lasting(_WINDOW, whole.rate, overlap=3)

    def _read(self, start: int, stop: int) -> Samples:
        step = _STEP * self._stft.hop
        parts = parallel_map(lambda n: self._part(n, min(n + step, stop)), range(start, stop, step))
        return np.concatenate(list(parts))

    def _part(self, start: int, stop: int) -> Samples:
        stft = self._stft
        # Frames lie on the recording's own grid, so that any two reads agree.
        first, last = start // stft.hop * stft.hop - stft.size, stop + stft.size
        samples, taken = self._whole.read(first, last), self._taken.read(first, last)
        if taken.any():
            cells = stft.forward(samples)
            size = abs(cells)
            cells *= np.maximum(size - abs(stft.forward(taken)), 0) / np.maximum(size, 1e-30)
            samples = stft.inverse(cells, last - first).astype(np.float32, copy=False)
        return samples[start - first : stop - first]
