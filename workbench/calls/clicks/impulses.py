"""Impulses as the detector finds them, before they are sorted into trains and echoes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from workbench.calls.clicks.table import MEASURES
from workbench.core.arrays import Flags, Floats, Integers

TRAITS = "height", "prominence", "swell", "slope", "rise", "breadth"
"""In dB: the peak over the threshold, and over the sound around it; the sound just before it over
the noise; its two `tilts`; and its `breadths`."""

_SAME_WAY, _TURNING = 0.08, 0.15  # about radians, and radians a second


@dataclass(frozen=True, eq=False)
class Impulses:
    """A row for each, in order of time.

    `measures` are those of `Clicks`, and `traits` are the `TRAITS`. `delay` is the time since the
    impulse that this one seems to be an echo of, and otherwise 0. With an array, `ways` are its
    delays at the other hydrophones, as shares of the longest possible, or NaN.
    """

    time: Floats
    measures: Floats
    traits: Floats
    delay: Floats
    ways: Floats = field(default_factory=lambda: np.zeros((0, 0)))

    def __post_init__(self) -> None:
        if not self.ways.shape[1]:
            object.__setattr__(self, "ways", np.zeros((len(self), 0)))

    def __len__(self) -> int:
        return len(self.time)

    @classmethod
    def none(cls) -> Self:
        return cls(np.zeros(0), np.zeros((0, MEASURES)), np.zeros((0, len(TRAITS))), np.zeros(0))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    @property
    def level(self) -> Floats:
        return self.measures[:, 0]

    def trait(self, name: str) -> Floats:
        return self.traits[:, TRAITS.index(name)]

    @property
    def is_echo(self) -> Flags:
        return self.delay.astype(bool)

    def differ_in_way(self, rows: Integers | int, others: Integers) -> Flags | np.bool_:
        """Whether they are known to come from directions too far apart for one animal."""
        if not self.ways.shape[1]:
            return np.False_
        leeway = _SAME_WAY + _TURNING * abs(self.time[rows] - self.time[others])
        apart = abs(self.ways[rows] - self.ways[others])
        return np.asarray((apart > leeway[..., None]).any(axis=-1))

    def only(self, rows: Flags | Integers | slice) -> Self:
        return type(self)(*(column[rows] for column in vars(self).values()))
