"""The selections on the views, and the handles of the chosen one."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from workbench.core.arrays import Floats
from workbench.gui.selections.model import SelectionsModel
from workbench.gui.views.base import TimeView
from workbench.tables.selections.table import Selection

COLOUR = QColor("#5fe0ff")
MOST_BOXES = 500
"""More than this in view would hide the picture, so they become ticks along its top."""
_REACH = 6  # pixels from a handle, or from a box, that still hit it

Handle = tuple[int, int]
"""Which edges it holds: -1, 0 or 1 for begin, neither or end; and for low, neither or high."""


def draw(model: SelectionsModel, view: TimeView, painter: QPainter) -> None:
    places, edges = in_view(model, view)
    top = view.area.top()
    if len(places) > MOST_BOXES:
        painter.setPen(COLOUR)
        columns = np.unique(edges[:, 0].round()).tolist()
        painter.drawLines([QLineF(x, top, x, top + 6) for x in columns])
    elif len(places):
        rectangles = [QRectF(QPointF(a, b), QPointF(c, d)) for a, b, c, d in edges.tolist()]
        for colour, shift in ((QColor(0, 0, 0, 170), 1), (COLOUR, 0)):
            painter.setPen(colour)
            painter.drawRects([box.translated(shift, shift) for box in rectangles])
    painter.setPen(QPen(Qt.GlobalColor.black))
    painter.setBrush(Qt.GlobalColor.white)
    for point in _handles(model, view).values():
        painter.drawRect(QRectF(point.x() - 3, point.y() - 3, 6, 6))


def row_at(model: SelectionsModel, view: TimeView, point: QPointF) -> Selection | None:
    """The smallest selection at `point`, so that a box within another can be reached."""
    places, edges = in_view(model, view)
    where, first, last = np.array([point.x(), point.y()]), edges[:, :2], edges[:, 2:]
    hit = ((first - _REACH / 2 <= where) & (where <= last + _REACH / 2)).all(axis=1)
    areas = (last - first + 1).prod(axis=1)
    return model.rows[places[hit][areas[hit].argmin()]] if hit.any() else None


def handle_at(model: SelectionsModel, view: TimeView, point: QPointF) -> Handle | None:
    away = {handle: (at - point).manhattanLength() for handle, at in _handles(model, view).items()}
    return min((h for h in away if away[h] <= 1.5 * _REACH), key=away.__getitem__, default=None)


def _handles(model: SelectionsModel, view: TimeView) -> dict[Handle, QPointF]:
    region = view.document.selection.value
    if not (model.chosen.value and region and view.shows_frequency):
        return {}
    box = view.rectangle_of(region)
    return {
        (across, up): box.center() + QPointF(across * box.width() / 2, -up * box.height() / 2)
        for across in (1, -1, 0)
        for up in (1, -1, 0)
        if across or up
    }


def in_view(model: SelectionsModel, view: TimeView) -> tuple[NDArray[np.intp], Floats]:
    """The places of the rows in view, and their left, top, right and bottom in pixels."""
    document, region, area = view.document, view.region, view.area.adjusted(-8, -8, 8, 8)
    begin, end, low, high, channel = model.boxes.T
    seen = (end >= region.start / document.rate) & (begin <= region.stop / document.rate)
    seen &= channel == (document.channel.number if document.channel else 0)
    if view.shows_frequency:
        seen &= (high >= region.low) & (low <= region.high)
    places = np.flatnonzero(seen)
    edges = np.empty((len(places), 4))
    across = view.x_of(model.boxes[places, :2] * document.rate)
    edges[:, ::2] = across.clip(area.left(), area.right())
    edges[:, 1::2] = area.top(), area.bottom()
    if view.shows_frequency:
        down = view.y_of(model.boxes[places][:, [3, 2]].clip(max=document.rate / 2))
        edges[:, 1::2] = down.clip(area.top(), area.bottom())
    return places, edges
