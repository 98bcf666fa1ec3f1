"""What is kept of a ridge map for linking, which looks into the gaps between tracks."""

from dataclasses import dataclass

import numpy as np

from workbench.calls.ridges.inputs import BIN
from workbench.core.arrays import Floats, Integers

UNLIKELY = -7.0
"""The least log odds of a line."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """What speaks for a line in each pair of frames from frame `first` on, and each pair of bins.

    `cells` are indexed [pair of frames, pair of bins, measure]. The measures are the log odds of
    a line, the greatest of those nearby, and dB above the noise.
    """

    first: int
    cells: Floats

    def at(self, frames: Integers, hertz: Floats) -> Floats:
        """Indexed [measure, ...]. A place beyond an edge is taken to lie on it."""
        places = (frames - self.first) // 2, (hertz / (2 * BIN) + 0.25).astype(int)
        flat = np.ravel_multi_index(places, self.cells.shape[:2], "clip")
        return np.moveaxis(self.cells.reshape(-1, 3).take(flat, axis=0), -1, 0)

    def before(self, later: "Evidence", first: int) -> "Evidence":
        """This from about the frame `first` on, followed by that of the next block."""
        own = self.cells[(min(first, later.first) - self.first) // 2 :]
        shape = len(own) + len(later.cells), max(own.shape[1], later.cells.shape[1]), 3
        cells = np.full(shape, UNLIKELY, np.float32)
        cells[: len(own), : own.shape[1]] = own
        cells[len(own) :, : later.cells.shape[1]] = later.cells
        return Evidence(later.first - 2 * len(own), cells)
