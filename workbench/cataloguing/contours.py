"""The contours of many calls, thinned so that those of a whole season fit in memory."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from workbench.calls.pulsed.geometry import HIGH_TONE, Pulsed
from workbench.calls.whistles.contour import Contour, Overtone
from workbench.core.arrays import Flags, Floats, Integers

POINTS = 64

_EVEN = np.linspace(0, 1, POINTS)


@dataclass(frozen=True, eq=False)
class Contours:
    """For each of the deployment's `rows`, a duration and `POINTS` evenly spaced frequencies.

    Those of a call that is `pulsed` are the pulse rates of its `core`, and `tones` has its high
    tone in hertz, or 0.
    """

    rows: Integers
    durations: Floats
    hertz: Floats
    pulsed: Flags
    tones: Floats

    @classmethod
    def of(cls, contours: Iterable[tuple[int, Contour]]) -> Self:
        """From pairs of a row and its contour. They are put in order of row."""
        rows, durations, hertz, pulsed, tones = [], [], [], [], []
        for row, whole in contours:
            one = whole.core if isinstance(whole, Pulsed) else whole
            rows.append(row)
            durations.append(one.duration)
            times = one.start + one.duration * _EVEN
            hertz.append(np.interp(times, one.times, one.hertz).astype(np.float32))
            pulsed.append(isinstance(one, Pulsed))
            tones.append(np.nan_to_num(one.high_tone_hertz) if isinstance(one, Pulsed) else 0.0)
        points = np.array(hertz, np.float32).reshape(-1, POINTS)
        kinds = np.array(pulsed, bool), np.array(tones)
        return cls(np.array(rows, int), np.array(durations), points, *kinds)[np.argsort(rows)]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, which: Integers | Flags | slice) -> Self:
        return type(self)(*(column[which] for column in vars(self).values()))

    def __add__(self, other: Self) -> Self:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*map(np.concatenate, pairs))

    def among(self, rows: Integers) -> Self:
        return self[np.isin(self.rows, rows)]

    def each(self) -> list[Contour]:
        """A `Contour` for each row, which begins at 0 s and has no levels."""
        return list(map(outline, self.durations, self.hertz, self.pulsed, self.tones))


def outline(duration: float, hertz: Floats, pulsed: bool, tone: float) -> Contour:
    """A contour from 0 s with evenly spaced frequencies, and a level high tone unless that is 0."""
    times = duration * (_EVEN if len(hertz) == POINTS else np.linspace(0, 1, len(hertz)))
    levels = times * np.nan
    if not pulsed:
        return Contour(times, hertz, levels)
    tones = (Overtone(times, np.full(len(times), tone), levels, HIGH_TONE),) if tone else ()
    return Pulsed(times, hertz, levels, tones)


NO_CONTOURS = Contours.of(())
