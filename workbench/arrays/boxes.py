"""The delays of whatever stands above the noise in a box of time and frequency.

Spectrograms are compared first, which gives a rough delay even where echoes have scrambled the
waveform. Waveforms are then compared about that delay.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from workbench.arrays.correlation import WINDOW, Course, margin_for, matched, tukey
from workbench.arrays.directions import Directions, Peaks, peaks_of, resolved, unknown
from workbench.arrays.hydrophones import Hydrophones
from workbench.core.arrays import Complexes, Flags, Floats, Samples
from workbench.transforms.stft import Stft, fast_size

Span = tuple[float, float]

BOX_REACH = 0.1
"""Seconds: the longest delay that is sought for a box. It is 150 m of water, or 34 m of air."""

_LONGEST = 4.0  # seconds of a box that are used, about its middle
_FEWEST_SAMPLES = 32
_CONTEXT = 0.2  # seconds on either side of a box, which show its noise
_CLEAR = 4.0  # times the noise's power, at which a cell has half its full weight
_DEEPEST = 1e-3  # of the loudest cell's power: no noise is taken to be fainter
_LIKE = 0.45  # the correlation from which two spectrograms show the same sound
_FEWEST_FRAMES = 0.3  # as a share
_FEWEST_LOOKS = 4.0
_PEAKS = 8


class PairDelay(NamedTuple):
    """The seconds by which the `second` channel hears it later, or NaN, and their error."""

    first: int
    second: int
    delay: float
    error: float


class Box:
    """A `span` in seconds and a `band` in hertz, on all channels, ready for delays of `reach` s.

    It leaves out the cells of `rivals`, and the frames at the times of `clicks` if enough remain.
    """

    def __init__(
        self,
        hydrophones: Hydrophones,
        span: Span,
        band: Span,
        reach: float,
        rivals: Sequence[Course] = (),
        clicks: Floats | None = None,
    ) -> None:
        self._hydrophones, rate = hydrophones, hydrophones.rate
        self._length = max(round(min(span[1] - span[0], _LONGEST) * rate), _FEWEST_SAMPLES)
        start = round(sum(span) / 2 * rate) - self._length // 2
        self._start = round((reach + _CONTEXT) * rate)  # of the box, within what is read
        window = min(max(WINDOW, 8 / max(band[1] - band[0], 1)), _CONTEXT / 2)
        self._stft = stft = Stft.lasting(window, rate)
        first, last = start - self._start, start + self._length + self._start
        hertz = stft.frequencies(rate)
        times = (first + stft.hop * np.arange(stft.frame_count(last - first))) / rate
        inside = (np.minimum(hertz - band[0], band[1] - hertz) / hertz[1] + 0.5).clip(0, 1)
        lowest = int((inside > 0).argmax())
        bins = slice(lowest, lowest + max(int(np.count_nonzero(inside)), 1))
        gain = np.tile(inside[bins].astype(np.float32), (len(times), 1))
        for course in rivals:
            pitch = np.interp(times, *course, -1e9, -1e9)[:, None]
            gain *= abs(hertz[bins] - pitch) > 3 * hertz[1]
        if clicks is not None:
            wide = stft.size / 3 / rate
            clear = clicks.searchsorted(times - wide) == clicks.searchsorted(times + wide)
            gain *= clear[:, None] | (clear.mean() < _FEWEST_FRAMES)
        recorded = (times >= 0) & (times <= hydrophones.channels[0].stop / rate)
        self._sounds: list[Samples] = []
        self._heights: list[Floats] = []
        for samples in hydrophones.read(first, last):
            cells = stft.forward(samples / (abs(samples).max() or 1))
            clean, height = _above_noise(cells[:, bins] * gain, recorded | ~recorded.any())
            cells[:] = 0
            cells[:, bins] = clean
            self._sounds.append(stft.inverse(cells, last - first).astype(np.float32))
            self._heights.append(height)

    def direction(self) -> Directions:
        """One record, with the delays of the chosen channel."""
        others = enumerate(self._hydrophones.reach.tolist(), 1)
        found = [self._peaks(0, place, reach) for place, reach in others]
        if not found:
            return unknown(self._hydrophones, 1)
        peaks = Peaks(*(np.concatenate(one, axis=1) for one in zip(*found, strict=True)))
        return resolved(self._hydrophones, [peaks])

    def pair_delays(self, reach: float) -> Iterator[PairDelay]:
        """In PAMGuard's order. Each pair is measured by itself, so that they check each other."""
        numbers = self._hydrophones.numbers
        for first, second in combinations(sorted(numbers), 2):
            # The box was drawn on the chosen channel, and lies elsewhere on the others.
            places = numbers.index(first), numbers.index(second)
            one, other = sorted(places)
            peaks = self._peaks(one, other, reach, self._rough(0, one, reach, 0)[0])
            delays, weights = peaks.delays[0, 0], np.exp(peaks.scores[0, 0])
            if peaks.heard.item():
                others = weights @ np.square(delays - delays[0]) / weights.sum()
                error = float(np.sqrt(peaks.error.item() ** 2 + others))
                yield PairDelay(first, second, delays[0] * np.sign(np.diff(places)).item(), error)
            else:
                yield PairDelay(first, second, np.nan, np.nan)

    def _peaks(self, one: int, other: int, reach: float, late: int = 0) -> Peaks:
        """Of the channel at the place `other`, against the box `late` samples on in `one`."""
        rate, half = self._hydrophones.rate, self._stft.size / 2 / self._hydrophones.rate
        shift, alike = self._rough(one, other, reach, late) if reach > half else (0, False)
        reaches = np.array([half if alike else reach])
        start, margin = self._start + late, margin_for(reaches, rate)
        template = _cut(self._sounds[one], start, self._length)
        template *= tukey(self._length, self._length // 16)
        heard = _cut(self._sounds[other], start + shift - margin, self._length + 2 * margin)
        found = matched(template[None], heard[None, None], rate)
        power = np.square(template, dtype=float)  # A call may fill only a little of its box.
        filled = min(3 * power.mean() ** 2 / (np.square(power).mean() + 1e-300), 1)
        looks = np.maximum(found.looks * filled, _FEWEST_LOOKS)
        peaks = peaks_of(found._replace(looks=looks), reaches, _PEAKS)
        heard_at_all = peaks.heard | (alike & np.isfinite(peaks.scores[..., 0]))
        return peaks._replace(delays=peaks.delays + shift / rate, heard=heard_at_all)

    def _rough(self, one: int, other: int, reach: float, late: int) -> tuple[int, bool]:
        """The delay in samples by the spectrograms, and whether they are alike. If not, it is 0."""
        hop, heights = self._stft.hop, self._heights[other]
        first, count = round((self._start + late) / hop), self._length // hop + 1
        margin = int(reach * self._hydrophones.rate / hop) + 1
        own = _cut(self._heights[one], first, count)
        heard = _cut(heights, first - margin, count + 2 * margin)
        size = fast_size(len(heard))
        cross = np.fft.rfft(heard, size, axis=0) * np.fft.rfft(own, size, axis=0).conj()
        products = np.fft.irfft(cross.sum(axis=1), size)[: 2 * margin + 1]
        best = int(products.argmax())
        scale = np.linalg.norm(own) * np.linalg.norm(heard[best : best + count])
        alike = bool(products[best] > _LIKE * scale)
        return (best - margin) * hop * alike, alike


def _above_noise(cells: Complexes, recorded: Flags) -> tuple[Complexes, Floats]:
    """The cells whitened, with their steady noise damped; and their log height above its mean."""
    power = np.square(abs(cells))
    noise = np.quantile(power[recorded], 0.4, axis=0) / 0.51 + _DEEPEST * power.max() + 1e-30
    ratio = power / noise
    height = np.log1p(ratio / _CLEAR)
    height = (height - np.median(height[recorded], axis=0)) * recorded[:, None]
    return cells * (ratio / (ratio + _CLEAR) / np.sqrt(noise)), height


def _cut(values: Floats, start: int, length: int) -> Floats:
    """A copy of some rows, with zeros beyond the ends."""
    cut = np.zeros((length, *values.shape[1:]), values.dtype)
    part = values[max(start, 0) : max(start + length, 0)]
    cut[max(-start, 0) :][: len(part)] = part
    return cut
