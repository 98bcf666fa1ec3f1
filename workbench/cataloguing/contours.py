"""The contours of many whistles, thinned so that those of a whole season fit in memory."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from workbench.calls.whistles.contour import Contour
from workbench.core.arrays import Flags, Floats, Integers

POINTS = 64

_EVEN = np.linspace(0, 1, POINTS)


@dataclass(frozen=True, eq=False)
class Contours:
    """For each of the deployment's `rows`, a duration and `POINTS` evenly spaced frequencies."""

    rows: Integers
    durations: Floats
    hertz: Floats

    @classmethod
    def of(cls, contours: Iterable[tuple[int, Contour]]) -> Self:
        """From pairs of a row and its contour. They are put in order of row."""
        rows, durations, hertz = [], [], []
        for row, one in contours:
            rows.append(row)
            durations.append(one.duration)
            times = one.start + one.duration * _EVEN
            hertz.append(np.interp(times, one.times, one.hertz).astype(np.float32))
        points = np.array(hertz, np.float32).reshape(-1, POINTS)
        return cls(np.array(rows, int), np.array(durations), points)[np.argsort(rows)]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, which: Integers | Flags | slice) -> Self:
        return type(self)(self.rows[which], self.durations[which], self.hertz[which])

    def __add__(self, other: Self) -> Self:
        return type(self)(
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.durations, other.durations]),
            np.concatenate([self.hertz, other.hertz]),
        )

    def among(self, rows: Integers) -> Self:
        return self[np.isin(self.rows, rows)]

    def each(self) -> list[Contour]:
        """A `Contour` for each row, which begins at 0 s and has no levels."""
        levels, pairs = np.full(POINTS, np.nan), zip(self.durations, self.hertz, strict=True)
        return [Contour(duration * _EVEN, hertz, levels) for duration, hertz in pairs]


NO_CONTOURS = Contours.of(())
