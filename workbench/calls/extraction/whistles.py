"""A whistle's own sound, by a Wiener filter along its contour and its harmonics."""

import hashlib
import threading
from collections.abc import Iterable, Sequence

import numpy as np

from workbench.audio.sound import Sound, derived_key
from workbench.calls.extraction.wiener import whistle_samples
from workbench.calls.whistles.contour import Contour, Whistle
from workbench.core.arrays import Samples
from workbench.transforms.blocks import equal_blocks

EDGE = 0.015
"""Seconds by which a whistle's sound reaches beyond each end of its contour."""

_BLOCK, _OVERLAP = 4.0, 0.1  # seconds. A longer contour is extracted in blocks
_CACHED_BLOCKS = 3


class WhistleSound(Sound):
    """The part of `mixture` that belongs to `whistle`, and not to its `neighbours` or to noise.

    Only neighbours that overlap it in time count. `clicks`, if known, are taken out first.
    """

    def __init__(
        self,
        mixture: Sound,
        whistle: Whistle,
        neighbours: Iterable[Whistle] = (),
        clicks: Sound | None = None,
    ) -> None:
        rate, bounds = mixture.rate, clicks or mixture
        start = max(round((whistle.start - EDGE) * rate), bounds.start)
        stop = max(min(round((whistle.end + EDGE) * rate), bounds.stop), start)
        self.neighbours = [one for one in neighbours if one is not whistle and _meet(one, whistle)]
        shapes = _digest(whistle), sorted(map(_digest, self.neighbours))
        key = derived_key("whistle", mixture.key, clicks and clicks.key, shapes)
        super().__init__(rate, start, stop, key)
        self._mixture, self.whistle, self._clicks = mixture, whistle, clicks
        count = max(round((stop - start) / rate / _BLOCK), 1)
        self._blocks = equal_blocks(start, stop, count, round(_OVERLAP * rate))
        self._cache: dict[int, Samples] = {}
        self._lock = threading.Lock()
        self._energy: float | None = None

    def energy(self) -> float:
        """Kept, because the tree asks for that of every whistle after each edit."""
        if self._energy is None:
            self._energy = super().energy()
        return self._energy

    def _read(self, start: int, stop: int) -> Samples:
        samples = np.zeros(stop - start, np.float32)
        for number, block in enumerate(self._blocks):
            first, last = max(start, block.start), min(stop, block.stop)
            if first < last:
                part = self._extracted(number)[first - block.start : last - block.start]
                samples[first - start : last - start] += part
        return samples

    def _extracted(self, number: int) -> Samples:
        with self._lock:
            if number not in self._cache:
                if len(self._cache) >= _CACHED_BLOCKS:
                    del self._cache[next(iter(self._cache))]
                block = self._blocks[number]
                mixed = self._mixture.read(block.start, block.stop)
                if self._clicks:
                    mixed -= self._clicks.read(block.start, block.stop)
                contours = self.whistle, self.neighbours
                samples = whistle_samples(mixed, self.rate, block.start, *contours)
                block.fade(samples)
                self._cache[number] = samples
            return self._cache[number]


def whistle_sounds(
    mixture: Sound,
    whistles: Sequence[Whistle],
    clicks: Sound | None = None,
    known: Iterable[Sound] = (),
) -> list[WhistleSound]:
    """The sound of each of the whistles, apart from the rest of them.

    Those among the `known` sounds of the same mixture that would come out alike are used again.
    """
    earlier = [sound for sound in known if isinstance(sound, WhistleSound)]
    by_whistle, by_key = {s.whistle: s for s in earlier}, {s.key: s for s in earlier}
    sounds = []
    for whistle, near in zip(whistles, _overlapping(whistles), strict=True):
        sound = by_whistle.get(whistle)
        if not sound or sound.neighbours != near:
            sound = WhistleSound(mixture, whistle, near, clicks)
            sound = by_key.get(sound.key, sound)
        sounds.append(sound)
    return sounds


def _overlapping(whistles: Sequence[Whistle]) -> list[list[Whistle]]:
    """For each whistle, the others that sound during it, by a sweep through their starts."""
    found: list[list[Whistle]] = [[] for _ in whistles]
    sounding: list[tuple[float, int]] = []
    for start, index in sorted((one.start, index) for index, one in enumerate(whistles)):
        sounding = [(end, other) for end, other in sounding if start < end + EDGE]
        for _, other in sounding:
            found[index].append(whistles[other])
            found[other].append(whistles[index])
        sounding.append((whistles[index].end, index))
    return found


def _meet(one: Contour, other: Contour) -> bool:
    return one.start < other.end + EDGE and one.end > other.start - EDGE


def _digest(contour: Contour) -> str:
    return hashlib.sha1(contour.times.tobytes() + contour.hertz.tobytes()).hexdigest()
