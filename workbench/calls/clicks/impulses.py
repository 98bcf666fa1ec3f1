"""Impulses as the detector finds them, before they are sorted into trains and echoes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from workbench.calls.clicks.table import MEASURES
from workbench.core.arrays import Flags, Floats, Integers

TRAITS = "height", "prominence", "swell", "slope", "rise", "breadth"
"""In dB: the peak over the threshold, and over the sound around it; the sound just before it over
the noise; its two `tilts`; and its `breadths`."""


@dataclass(frozen=True, eq=False)
class Impulses:
    """A row for each, in order of time.

    `measures` are those of `Clicks`, and `traits` are the `TRAITS`. `delay` is the time since the
    impulse that this one seems to be an echo of, and otherwise 0.
    """

    time: Floats
    measures: Floats
    traits: Floats
    delay: Floats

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

    def only(self, rows: Flags | Integers | slice) -> Self:
        return type(self)(*(column[rows] for column in vars(self).values()))
