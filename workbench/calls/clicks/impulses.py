"""Impulses as the detector finds them, before they are sorted into trains and echoes."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from workbench.calls.clicks.table import MEASURES
from workbench.core.arrays import Flags, Floats, Integers


@dataclass(frozen=True, eq=False)
class Impulses:
    """A row for each, in order of time.

    `measures` are those of `Clicks`, and `height` is in dB above the detector's threshold. `delay`
    is the time since the impulse that this one seems to be an echo of, and otherwise 0.
    """

    time: Floats
    measures: Floats
    height: Floats
    delay: Floats

    def __len__(self) -> int:
        return len(self.time)

    @classmethod
    def none(cls) -> Self:
        return cls(np.zeros(0), np.zeros((0, MEASURES)), np.zeros(0), np.zeros(0))

    @property
    def level(self) -> Floats:
        return self.measures[:, 0]

    @property
    def bandwidth_10db(self) -> Floats:
        return self.measures[:, 4]

    @property
    def is_echo(self) -> Flags:
        return self.delay.astype(bool)

    def only(self, rows: Flags | Integers | slice) -> Self:
        return type(self)(*(column[rows] for column in vars(self).values()))
