"""A tick for each click, along the foot of the pictures."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from workbench.gui.calls.drawing import FOOT, SELECTED, seconds_in_view, x_at
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.views.base import TimeView

CLICK, BUZZ, CHOSEN = QColor("#e4e6ea"), QColor("#ff6b8b"), QColor(SELECTED)
_LOOSE = QColor("#70757d")
_REACH = 5  # pixels within which a tick is hit


def draw_ticks(model: MeasurementsModel, view: TimeView, painter: QPainter) -> None:
    """Impulses that are in no train are dim."""
    clicks, area = model.clicks, view.area
    shown = slice(*np.searchsorted(clicks.time, seconds_in_view(view)))
    if shown.start == shown.stop:
        return
    foot, columns = area.bottom(), x_at(view, clicks.time[shown]).astype(int)
    painter.fillRect(QRectF(area.left(), foot - FOOT, area.width(), FOOT), QColor(0, 0, 0, 190))
    in_train = clicks.train[shown] > 0
    for colour, which in ((_LOOSE, ~in_train), (CLICK, in_train), (BUZZ, clicks.buzz[shown])):
        painter.setPen(colour)
        ticks = np.unique(columns[which]).tolist()
        painter.drawLines([QLineF(x, foot - FOOT + 1, x, foot) for x in ticks])
    if (row := model.click.value) is not None and shown.start <= row < shown.stop:
        x = float(x_at(view, clicks.time[row]))
        painter.setPen(Qt.GlobalColor.black)
        painter.setBrush(CHOSEN)
        for base, tip in ((foot, foot - 14), (area.top(), area.top() + 10)):
            painter.drawPolygon([QPointF(x - 6, base), QPointF(x + 6, base), QPointF(x, tip)])


def click_at(model: MeasurementsModel, view: TimeView, point: QPointF) -> int | None:
    if not len(model.clicks) or point.y() < view.area.bottom() - FOOT:
        return None
    gaps = abs(x_at(view, model.clicks.time) - point.x())
    return int(gaps.argmin()) if gaps.min() <= _REACH else None
