"""Zooming and panning a drawing that fills its area when it is not zoomed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF

from workbench.core.arrays import Floats

_MOST = 2000.0  # times; enough to give each of 10,000 leaves a thumbnail


@dataclass(frozen=True)
class Zoom:
    """Each pair is across and down. `hidden` is what lies left of and above the area, in areas."""

    scale: tuple[float, float] = (1.0, 1.0)
    hidden: tuple[float, float] = (0.0, 0.0)

    def pixels(self, shares: Floats, area: QRectF) -> Floats:
        """Where points lie that are given in shares of the drawing, from its top left corner."""
        shown = shares * self.scale - self.hidden
        return np.asarray(shown * (area.width(), area.height()) + (area.left(), area.top()))

    def about(self, point: QPointF, area: QRectF, factors: tuple[float, float]) -> "Zoom":
        """Magnified by these factors, with what lies under the point staying there."""
        fixed = _shares(point - area.topLeft(), area).clip(0, 1)
        scale = np.multiply(self.scale, factors).clip(1, _MOST)
        return _within_bounds(scale, (fixed + self.hidden) * scale / self.scale - fixed)

    def moved(self, by: QPointF, area: QRectF) -> "Zoom":
        return _within_bounds(self.scale, self.hidden - _shares(by, area))


def _shares(offset: QPointF, area: QRectF) -> Floats:
    return np.array([offset.x() / area.width(), offset.y() / area.height()])


def _within_bounds(scale: ArrayLike, hidden: Floats) -> Zoom:
    scale = np.asarray(scale)
    return Zoom(tuple(scale.tolist()), tuple(hidden.clip(0, scale - 1).tolist()))
