"""The selection, playhead and crosshair, drawn alike on every view."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from workbench.gui.views.base import TimeView


def outlined(painter: QPainter, line: QLineF, colour: QColor) -> None:
    """A line that shows on any colour map."""
    for pen in (QPen(QColor(0, 0, 0, 110), 3), QPen(colour, 1)):
        painter.setPen(pen)
        painter.drawLine(line)


def selection(view: TimeView, painter: QPainter) -> None:
    if region := view.document.selection.value:
        rectangle = view.rectangle_of(region)
        painter.fillRect(rectangle, QColor(255, 255, 255, 26))
        for pen in (
            QPen(Qt.GlobalColor.black),
            QPen(Qt.GlobalColor.white, 1, Qt.PenStyle.DashLine),
        ):
            painter.setPen(pen)
            painter.drawRect(rectangle)


def playhead(view: TimeView, painter: QPainter) -> None:
    x, area = view.x_of(view.document.playhead.value), view.area
    if area.left() < x <= area.right():
        outlined(painter, QLineF(x, area.top(), x, area.bottom()), QColor("#7dffb0"))


def crosshair(view: TimeView, painter: QPainter) -> None:
    if pointer := view.document.pointer.value:
        area, x = view.area, view.x_of(pointer.sample)
        painter.setPen(QColor(170, 190, 210, 150))
        painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
        if pointer.hertz is not None and view.shows_frequency:
            y = view.y_of(pointer.hertz)
            painter.drawLine(QLineF(area.left(), y, area.right(), y))


def tag(painter: QPainter, corner: QPointF, text: str) -> None:
    """A few words on a dark patch."""
    patch = painter.fontMetrics().boundingRect(text).toRectF().adjusted(0, 0, 10, 2)
    patch.moveTopLeft(corner)
    painter.fillRect(patch, QColor(0, 0, 0, 180))
    painter.setPen(QColor("#e4e6ea"))
    painter.drawText(patch, Qt.AlignmentFlag.AlignCenter, text)


def hint(view: TimeView, painter: QPainter, text: str) -> None:
    """A line of advice beside the title, cut short if there is no room."""
    metrics = painter.fontMetrics()
    left = metrics.horizontalAdvance(view.heading) + 16
    text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(view.area.width() - left - 12))
    tag(painter, view.area.topLeft() + QPointF(left, 0), text)


def title(view: TimeView, painter: QPainter) -> None:
    tag(painter, view.area.topLeft(), view.heading)


def unfinished(view: TimeView, painter: QPainter) -> None:
    """Hatching, so that what is still to be drawn is not taken for silence."""
    if view.blank_from is None:
        return
    rest = QRectF(view.area)
    rest.setLeft(min(max(view.x_of(view.blank_from), rest.left()), rest.right()))
    painter.fillRect(rest, QBrush(QColor(140, 145, 155, 130), Qt.BrushStyle.BDiagPattern))
    text = f"Drawing… {1 - rest.width() / view.area.width():.0%}"
    width = painter.fontMetrics().horizontalAdvance(text) + 14
    tag(painter, view.area.topRight() - QPointF(width, 0), text)


ON_EVERY_VIEW = (unfinished, title, selection, playhead, crosshair)
