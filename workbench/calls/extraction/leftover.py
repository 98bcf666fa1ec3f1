"""What remains of the tonal sound once the whistles have been taken from it."""

import threading

import numpy as np
from cachetools import LRUCache, cached

from workbench.audio.sound import Sound, derived_key
from workbench.core.arrays import Samples, at_least, energy_of
from workbench.core.parallel import parallel_map
from workbench.transforms.stft import Stft

_WINDOW = 0.0107  # seconds
_BLOCK = 1 << 16  # about as many samples are worked out at once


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
        self._step = _BLOCK // self._stft.hop * self._stft.hop
        self._energies: dict[int, float] = {}

    def energy(self) -> float:
        """The sum of the squared samples, from the energy that is kept of each block."""
        numbers = self._numbers(self.start, self.stop)
        for _ in parallel_map(self._block, [n for n in numbers if n not in self._energies]):
            pass
        return sum(self._energies[number] for number in numbers)

    def _read(self, start: int, stop: int) -> Samples:
        blocks = list(parallel_map(self._block, self._numbers(start, stop)))
        return np.concatenate(blocks)[start % self._step :][: stop - start]

    def _numbers(self, start: int, stop: int) -> range:
        return range(start // self._step, -(-stop // self._step))

    def _block(self, number: int) -> Samples:
        samples: Samples = self._subtracted(number)
        start = number * self._step
        own = samples[max(self.start - start, 0) : self.stop - start]
        self._energies[number] = energy_of(own)
        return samples

    # A stem and the background read the same span, one after the other. One cache serves all
    # leftovers, since each step of undo has its own.
    @cached(LRUCache(64), key=lambda self, number: (self.key, number), lock=threading.Lock())
    def _subtracted(self, number: int) -> Samples:
        """One block after spectral subtraction. The grid is fixed, so that all reads agree."""
        stft, start = self._stft, number * self._step
        first, last = start - stft.size, start + self._step + stft.size
        samples, taken = self._whole.read(first, last), self._taken.read(first, last)
        if taken.any():
            cells = stft.forward(samples)
            size = abs(cells)
            cells *= at_least(size - abs(stft.forward(taken)), 0) / at_least(size, 1e-30)
            samples = stft.inverse(cells, last - first).astype(np.float32, copy=False)
        return samples[stft.size : -stft.size]
