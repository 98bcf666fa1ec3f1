"""One channel of sound that can be read anywhere, whether it lies in a file or is computed."""

import uuid
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from workbench.core.arrays import Samples, energy_of

CHUNK = 1 << 20
"""Samples to hold at once when passing over a sound of any length."""

MOST_SAMPLES = 1 << 25
"""Of a sound that has to be held in memory whole, such as an example."""


class Sound(ABC):
    """Samples `start` to `stop` of a recording's timeline, with silence on either side.

    A sound never changes, and may be read from several threads. Two sounds with the same `key`
    hold the same samples, so whatever is derived from one can be cached under it.
    """

    def __init__(self, rate: int, start: int, stop: int, key: str) -> None:
        self.rate = rate
        self.start = start
        self.stop = stop
        self.key = key
        self._energy: float | None = None

    @abstractmethod
    def _read(self, start: int, stop: int) -> Samples:
        """A span that is not empty and lies within the sound. The caller only reads it."""

    def read(self, start: int, stop: int) -> Samples:
        """A new array of `stop - start` samples. Any span is allowed."""
        samples = np.zeros(stop - start, np.float32)
        self.add_to(samples, start)
        return samples

    def add_to(self, samples: Samples, start: int) -> None:
        """Mix this sound into `samples`, which begin at `start`."""
        first, last = max(start, self.start), min(start + len(samples), self.stop)
        if first < last:
            samples[first - start : last - start] += self._read(first, last)

    def chunks(self, start: int, stop: int) -> Iterator[Samples]:
        for first in range(start, stop, CHUNK):
            yield self.read(first, min(first + CHUNK, stop))

    def energy(self) -> float:
        """The sum of the squared samples. It is computed once."""
        if self._energy is None:
            self._energy = sum(map(energy_of, self.chunks(self.start, self.stop)))
        return self._energy


class Clip(Sound):
    """A sound held in memory."""

    def __init__(self, samples: Samples, rate: int, start: int = 0) -> None:
        super().__init__(rate, start, start + len(samples), uuid.uuid4().hex)
        self.samples = samples

    def _read(self, start: int, stop: int) -> Samples:
        return self.samples[start - self.start : stop - self.start]


class Sum(Sound):
    """Sounds added together. The sum of none is silence."""

    def __init__(self, parts: Sequence[Sound], rate: int) -> None:
        start = min((part.start for part in parts), default=0)
        stop = max((part.stop for part in parts), default=0)
        super().__init__(rate, start, stop, derived_key("sum", *(part.key for part in parts)))
        self._parts = parts
        self._spans = np.array([(part.start, part.stop) for part in parts]).reshape(-1, 2).T

    def _read(self, start: int, stop: int) -> Samples:
        total = np.zeros(stop - start, np.float32)
        for index in np.flatnonzero((self._spans[0] < stop) & (self._spans[1] > start)).tolist():
            self._parts[index].add_to(total, start)
        return total


class Remainder(Sound):
    """What is left of a sound once another has been taken from it."""

    def __init__(self, whole: Sound, taken: Sound) -> None:
        key = derived_key("remainder", whole.key, taken.key)
        super().__init__(
            whole.rate, min(whole.start, taken.start), max(whole.stop, taken.stop), key
        )
        self._whole = whole
        self._taken = taken

    def _read(self, start: int, stop: int) -> Samples:
        return self._whole.read(start, stop) - self._taken.read(start, stop)


class _Cut(NamedTuple):
    at: int
    fade: int
    later: bool

    def reaches(self, start: int, stop: int) -> bool:
        return start < self.at + self.fade and self.at - self.fade < stop


class Part(Sound):
    """A sound before sample `at`, or else the `later` part. The two cross-fade, and add up."""

    def __init__(self, whole: Sound, at: int, fade: int, *, later: bool) -> None:
        key, fade = derived_key("part", whole.key, at, fade, later), max(fade, 1)
        start = max(whole.start, at - fade) if later else whole.start
        stop = whole.stop if later else min(whole.stop, at + fade)
        super().__init__(whole.rate, start, max(start, stop), key)
        # A part of a part reads the uncut sound, or hundreds of cuts would overflow the stack.
        self._whole: Sound = whole._whole if isinstance(whole, Part) else whole
        earlier = whole._cuts if isinstance(whole, Part) else []
        self._cuts: list[_Cut] = [cut for cut in earlier if cut.reaches(start, stop)]
        self._cuts.append(_Cut(at, fade, later))

    def _read(self, start: int, stop: int) -> Samples:
        samples = self._whole.read(start, stop)
        for at, fade, later in self._cuts:
            share = np.clip((np.arange(start, stop) - at) / fade + 0.5, 0, 1)
            samples *= share if later else 1 - share
        return samples


def derived_key(*recipe: object) -> str:
    """The key of a sound that follows from `recipe` alone."""
    return uuid.uuid5(uuid.NAMESPACE_OID, repr(recipe)).hex
