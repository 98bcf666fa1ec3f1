"""A drawing of the items of a `ClusterModel`, in which they can be hovered, picked and dragged."""

import itertools
from collections.abc import Iterable

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPixmap,
)
from PySide6.QtWidgets import QWidget

from workbench.core.arrays import Floats
from workbench.gui.components.clusters import ClusterModel
from workbench.gui.theme import CANVAS
from workbench.gui.views.base import Gesture
from workbench.gui.views.gestures import is_click
from workbench.gui.widgets import tooltip
from workbench.separation.model.similarity import Similarity

INK = QColor("#e4e6ea")
FAINT_INK = QColor("#9aa0a8")
CAPTION_HEIGHT = 20
_MANY = 200  # selected dots, from which their rings are thin, which is quicker to draw


class DragGesture:
    """A press on items. A click picks them; a drag carries all that are picked to a group."""

    def __init__(
        self, model: ClusterModel, widget: QWidget, press: QPointF, items: tuple[int, ...]
    ) -> None:
        self._model, self._widget, self._press = model, widget, press
        self._items = items
        self._dragged = False

    def move(self, point: QPointF) -> None:
        if not self._dragged and not is_click(self._press, point):
            self._dragged = True
            if not self._model.focus.value.picked.issuperset(self._items):
                self._model.pick(self._items)
        if self._dragged:
            self._model.drag(self._widget.mapToGlobal(point).toPoint())

    def finish(self, point: QPointF) -> None:
        if self._dragged:
            self._model.drop(self._widget.mapToGlobal(point).toPoint())
        else:
            self._model.pick(self._items)


class Canvas(QWidget):
    def __init__(self, model: ClusterModel, name: str, tip: str) -> None:
        super().__init__()
        self.model = model
        self.gesture: Gesture | None = None
        self._drawn: object = None
        self._pixmap = QPixmap()
        self.setAccessibleName(name)
        self.setToolTip(tooltip(tip.format(**vars(model.words))))
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(150, 110)
        model.changed.connect(self.update)

    def draw(self, painter: QPainter, similarity: Similarity) -> None:
        """Draw what lies under the dots, and changes only with the grouping."""
        raise NotImplementedError

    def draw_over(self, painter: QPainter, similarity: Similarity) -> None:
        """Draw what follows the mouse."""
        raise NotImplementedError

    def dots(self, similarity: Similarity) -> tuple[Floats, Floats]:
        """The centre and the radius of each item's dot, in pixels."""
        raise NotImplementedError

    def hit(self, point: QPointF, similarity: Similarity) -> tuple[int, ...]:
        """The items that a click here would pick."""
        raise NotImplementedError

    def begin(self, point: QPointF, similarity: Similarity) -> Gesture:
        return DragGesture(self.model, self, point, self.hit(point, similarity))

    def caption(self, painter: QPainter, title: str, hint: str) -> None:
        line = QRectF(6, 0, self.width() - 12, CAPTION_HEIGHT)
        painter.setPen(INK)
        painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, title)
        line.setLeft(line.left() + painter.fontMetrics().horizontalAdvance(title) + 8)
        painter.setPen(FAINT_INK)
        hint = painter.fontMetrics().elidedText(
            hint, Qt.TextElideMode.ElideRight, int(line.width())
        )
        painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, hint)

    def draw_dots(self, painter: QPainter, similarity: Similarity, which: Iterable[int]) -> None:
        """Draw these items in their groups' colours, with the painter's pen."""
        grouping, (places, radii) = self.model.grouping, self.dots(similarity)
        group_of = grouping.labels.__getitem__
        large_first = sorted(which, key=lambda index: (group_of(index), -radii[index]))
        for group, alike in itertools.groupby(large_first, group_of):
            painter.setBrush(QColor(grouping.group(group).colour))
            for index in alike:
                painter.drawEllipse(QPointF(*places[index].tolist()), *[float(radii[index])] * 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if similarity := self.model.similarity:
                painter.drawPixmap(0, 0, self._backdrop(similarity))
                self.draw_over(painter, similarity)
                self._draw_focus(painter, similarity)
            else:
                painter.fillRect(self.rect(), CANVAS)
                none = f"No {self.model.words.item}s"
                self.caption(painter, "", "Comparing…" if self.model.grouping.labels else none)
            if self.hasFocus():
                painter.setPen(self.palette().highlight().color())
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5))

    def _backdrop(self, similarity: Similarity) -> QPixmap:
        """All that does not follow the mouse, cached: with thousands of calls it is slow."""
        ratio = self.devicePixelRatioF()
        subject = (similarity, self.model.grouping, self.size(), ratio)
        if subject != self._drawn:
            self._drawn, self._pixmap = subject, QPixmap(self.size() * ratio)
            self._pixmap.setDevicePixelRatio(ratio)
            self._pixmap.fill(CANVAS)
            with QPainter(self._pixmap) as painter:
                painter.setFont(self.font())
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                self.draw(painter, similarity)
                painter.setPen(QPen(CANVAS, 0.6))
                self.draw_dots(painter, similarity, range(len(similarity.shares)))
        return self._pixmap

    def _draw_focus(self, painter: QPainter, similarity: Similarity) -> None:
        focus, (places, radii) = self.model.focus.value, self.dots(similarity)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(255, 255, 255, 90))
        for index in focus.hovered:
            painter.drawEllipse(QPointF(*places[index].tolist()), *[float(radii[index]) + 4] * 2)
        painter.setPen(QPen(Qt.GlobalColor.white, 1.5 if len(focus.picked) < _MANY else 1))
        self.draw_dots(painter, similarity, focus.picked)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.model.similarity and event.button() == Qt.MouseButton.LeftButton:
            self.gesture = self.begin(event.position(), self.model.similarity)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.gesture:
            self.gesture.move(event.position())
        elif self.model.similarity:
            self.model.hover(self.hit(event.position(), self.model.similarity))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture, self.gesture = self.gesture, None
        if gesture:
            gesture.finish(event.position())
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self.model.hover(())

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.model.offer_menu(self, event.globalPos())
