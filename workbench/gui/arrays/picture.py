"""An array drawn from above, inside a ring of bearings, and from the side."""

from collections import defaultdict

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from workbench.arrays.geometry import ArrayGeometry
from workbench.core.arrays import Floats
from workbench.gui.arrays.hues import hue_of
from workbench.gui.theme import CANVAS

_INK, _FAINT = QColor("#e4e6ea"), QColor("#8b919b")
_COMPASS = {0: "0° (y)", 90: "90° (x)", 180: "180°", 270: "270°"}
_CENTRED = Qt.AlignmentFlag.AlignCenter


class ArrayPicture(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Picture of the array")
        self.setMinimumSize(420, 260)
        self._geometry: ArrayGeometry | None = None

    def show_array(self, geometry: ArrayGeometry | None) -> None:
        self._geometry = geometry
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        above = QRectF(0, 0, 0.64 * self.width(), self.height())
        side = QRectF(above.right(), 0, self.width() - above.right(), self.height())
        radius = min(above.width() - 110, above.height() - 84) / 2
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), CANVAS)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            _draw_ring(painter, above.center(), radius)
            painter.drawLine(side.topLeft(), side.bottomLeft())
            top = Qt.AlignmentFlag.AlignTop
            painter.drawText(above.adjusted(6, 4, 0, 0), top, "From above")
            painter.drawText(side.adjusted(6, 4, 0, 0), top, "From the side")
            if not self._geometry:
                return
            places, channels = self._geometry.positions(), self._geometry.channels
            places -= (places.min(axis=0) + places.max(axis=0)) / 2
            places *= (
                min(0.75 * radius, side.width() / 2 - 22) / np.linalg.norm(places, axis=1).max()
            )
            across = int(np.ptp(places[:, 1]) > np.ptp(places[:, 0]))
            foot = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignHCenter
            painter.drawText(side.adjusted(0, 0, 0, -4), foot, f"{'xy'[across]} →    z ↑")
            _draw_hydrophones(painter, above.center(), places[:, :2], channels)
            _draw_hydrophones(painter, side.center(), places[:, [across, 2]], channels)


def _draw_ring(painter: QPainter, centre: QPointF, radius: float) -> None:
    """In the hues that calls get by their bearing."""
    ring = QRectF(centre - QPointF(radius, radius), centre + QPointF(radius, radius))
    for bearing in range(0, 360, 5):
        painter.setPen(QPen(QColor(hue_of(bearing + 2.5)), 2))
        painter.drawArc(ring, 16 * (90 - bearing), -16 * 5)
    painter.setPen(_FAINT)
    for bearing, text in _COMPASS.items():
        x, y = np.sin(np.radians(bearing)), -np.cos(np.radians(bearing))
        box = QRectF(0, 0, 60, 20)
        box.moveCenter(centre + QPointF(x * (radius + 28), y * (radius + 12)))
        painter.drawText(box, _CENTRED, text)


def _draw_hydrophones(
    painter: QPainter, centre: QPointF, pixels: Floats, channels: tuple[int, ...]
) -> None:
    """Those that hide each other share a label."""
    names = defaultdict[tuple[int, int], list[str]](list)
    for (x, y), number in zip(pixels.tolist(), channels, strict=True):
        spot = next((s for s in names if abs(s[0] - x) + abs(s[1] - y) < 9), (round(x), round(y)))
        names[spot].append(str(number))
    painter.setPen(_INK)
    painter.setBrush(_INK)
    for (x, y), numbers in names.items():
        point = centre + QPointF(x, -y)
        painter.drawEllipse(point, 3.5, 3.5)
        painter.drawText(
            QRectF(point.x() - 40, point.y() - 22, 80, 18), _CENTRED, ", ".join(numbers)
        )
