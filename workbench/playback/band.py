"""One band of a sound, so that a box can be heard without what lies above and below it."""

from functools import cached_property, lru_cache

import numpy as np

from workbench.audio.sound import Sound, derived_key
from workbench.core.arrays import Complexes, Samples

_KAISER_BETA = 7.9  # 80 dB down in the stop band
_TRANSITION = 0.05  # as a share of the band's width: sharper edges make clicks ring longer
_LONGEST_REACH = 1 << 16  # samples; it bounds the delay before a very narrow band is heard


def band_of(sound: Sound, low: float, high: float) -> Sound:
    """The sound between `low` and `high` hertz: the very same one, if that is all of it."""
    return sound if low <= 0 and high >= sound.rate / 2 else _Band(sound, low, high)


class _Band(Sound):
    """A zero-phase Kaiser-windowed sinc filter, by overlap-save. It is 6 dB down at the edges.

    Playback reads a few milliseconds at a time, so the last blocks are cached.
    """

    def __init__(self, whole: Sound, low: float, high: float) -> None:
        key = derived_key("band", whole.key, float(low), float(high))
        super().__init__(whole.rate, whole.start, whole.stop, key)
        self._whole, self._edges = whole, (max(low, 0), min(high, whole.rate / 2))
        transition = max(_TRANSITION * (high - low), 1)
        transition = min(transition, max(low, 20)) if low > 0 else transition  # keeps rumble out
        self._reach = min(int(2.5 * whole.rate / transition), _LONGEST_REACH)
        self._size = 1 << max(6 * self._reach, 1 << 13).bit_length()
        self._hop = self._size - 2 * self._reach
        self._block = lru_cache(maxsize=3)(self._filter_block)

    @cached_property
    def _response(self) -> Complexes:
        lags = np.arange(-self._reach, self._reach + 1)
        low, high = (2 * edge / self.rate for edge in self._edges)
        taps = high * np.sinc(high * lags) - low * np.sinc(low * lags)
        return np.fft.rfft(taps * np.kaiser(len(lags), _KAISER_BETA), self._size)

    def _filter_block(self, number: int) -> Samples:
        first = number * self._hop - self._reach
        spectrum = np.fft.rfft(self._whole.read(first, first + self._size)) * self._response
        return np.fft.irfft(spectrum)[2 * self._reach :].astype(np.float32)

    def _read(self, start: int, stop: int) -> Samples:
        hop = self._hop
        numbers = range(start // hop, (stop - 1) // hop + 1)
        return np.concatenate(
            [self._block(n)[max(start - n * hop, 0) : stop - n * hop] for n in numbers]
        )
