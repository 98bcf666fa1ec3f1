"""The clicks of several stems as one list, for the table and the pictures."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.calls.clicks import Clicks, Train, trains_of
from workbench.core.arrays import Floats
from workbench.document.measurements import Found


@dataclass(frozen=True, eq=False)
class Pooled:
    """In order of time. Intervals and trains remain those within each stem.

    A train's `first` is its first click's row in this list.
    """

    all: Clicks
    stems: NDArray[np.str_]
    trains: tuple[Train, ...]

    @cached_property
    def spans(self) -> Floats:
        """The begin and end of each train."""
        return np.array([(train.begin, train.end) for train in self.trains]).reshape(-1, 2)

    @classmethod
    def of(cls, found: Found | None) -> "Pooled":
        if not found or not found.clicks:
            return cls(Clicks.none(), np.array([], str), ())
        parts = list(found.clicks.values())
        order = np.concatenate([part.time for part in parts]).argsort(kind="stable")
        columns = {
            name: np.concatenate([vars(part)[name] for part in parts])[order]
            for name in vars(parts[0])
        }
        counts = list(map(len, parts))
        rows = np.split(order.argsort(), np.cumsum(counts)[:-1])
        trains = [
            replace(train, first=int(places[train.first]))
            for part, places in zip(parts, rows, strict=True)
            for train in trains_of(part, found.click_settings)
        ]
        stems = np.repeat(list(found.clicks), counts)[order]
        return cls(Clicks(**columns), stems, tuple(sorted(trains, key=lambda one: one.first)))
