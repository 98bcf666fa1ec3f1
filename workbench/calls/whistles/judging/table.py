"""Traced lines as columns, so that thousands can be compared and judged at once."""

from collections.abc import Iterator, Sequence

import numpy as np

from workbench.calls.whistles.contour import STEP
from workbench.calls.whistles.tracing import Line
from workbench.core.arrays import Floats, Integers, ragged

SAMPLES = 32
"""The points at which each line is compared with others."""

_BATCH = 256  # lines at once, which bounds the memory that their pairs take


class LineTable:
    """Of one line or more, which are known by their places.

    `times`, `hertz` and `levels` are indexed [line, sample]. Levels are carried through gaps.
    """

    def __init__(self, lines: Sequence[Line]) -> None:
        self.lines, contours = lines, [line.contour for line in lines]
        scalars = [(one.contour.start, one.support, one.height) for one in lines]
        self.starts, self.supports, self.heights = np.array(scalars).T
        self.sources = np.array([line.sources for line in lines])
        self.sizes = np.array([len(one.times) for one in contours])
        self.durations = STEP * (self.sizes - 1)
        self.ends = self.starts + self.durations
        # End to end, with a NaN on either side of each.
        self._firsts, gap = np.cumsum(self.sizes + 1) - self.sizes, np.full(1, np.nan)
        hertz = np.concatenate([gap, *(x for one in contours for x in (one.hertz, gap))])
        levels = np.concatenate([gap, *(x for one in contours for x in (one.levels, gap))])
        heard = np.flatnonzero(np.isfinite(levels))
        self._levels = np.interp(np.arange(len(levels)), heard, levels[heard]).astype(np.float32)
        self._hertz = hertz.astype(np.float32)
        self.lows, self.highs = (one.reduceat(hertz, self._firsts) for one in (np.fmin, np.fmax))
        self.swept = np.add.reduceat(np.nan_to_num(abs(np.diff(hertz))), self._firsts)
        points = np.rint(np.outer(self.sizes - 1, np.linspace(0, 1, SAMPLES))).astype(int)
        self.times = self.starts[:, None] + STEP * points
        points += self._firsts[:, None]
        self.hertz, self.levels = self._hertz[points], self._levels[points]
        self.loudness = np.median(self.levels, axis=1)

    def hertz_at(self, places: Integers, times: Floats) -> Floats:
        """For a row of times for each of these lines: the nearest point's, or NaN beyond it."""
        return np.asarray(self._hertz.take(self._points(places, times)))

    def levels_at(self, places: Integers, times: Floats) -> Floats:
        return np.asarray(self._levels.take(self._points(places, times)))

    def pairs(self, before: float = 0, after: float = 0) -> Iterator[tuple[Integers, Integers]]:
        """Batches of each line with each other that sounds within so many seconds of it.

        The lines must be in order of start. All the pairs of a line are in one batch.
        """
        firsts = np.maximum.accumulate(self.ends).searchsorted(self.starts - before)
        counts = self.starts.searchsorted(self.ends + after) - firsts
        for first in range(0, len(counts), _BATCH):
            rows, steps = ragged(counts[first : first + _BATCH])
            this, other = first + rows, firsts[first + rows] + steps
            near = (this != other) & (self.ends[other] > self.starts[this] - before)
            yield this[near], other[near]

    def parabolas(self) -> tuple[Floats, Floats]:
        """Fitted to each line: the bend, slope and hertz at its middle; and the median miss."""
        powers = (self.times - self.times.mean(axis=1, keepdims=True))[..., None] ** [2, 1, 0]
        normal = powers.mT @ powers + 1e-12 * np.eye(3)
        fits = np.linalg.solve(normal, powers.mT @ self.hertz[..., None])
        return fits[..., 0].T, np.median(abs((powers @ fits)[..., 0] - self.hertz), axis=1)

    def _points(self, places: Integers, times: Floats) -> Integers:
        steps = np.rint((times - self.starts[places, None]) / STEP).astype(int)
        return np.asarray(steps.clip(-1, self.sizes[places, None]) + self._firsts[places, None])
