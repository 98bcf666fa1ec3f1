"""A drawing of the components, in which they can be hovered, picked and dragged."""

import itertools

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from workbench.gui.components.model import ComponentsModel
from workbench.gui.theme import CANVAS
from workbench.gui.views.base import Gesture
from workbench.gui.views.gestures import is_click
from workbench.gui.widgets import tooltip
from workbench.separation.model.similarity import Similarity

INK = QColor("#e4e6ea")
FAINT_INK = QColor("#9aa0a8")
CAPTION_HEIGHT = 20


class DragGesture:
    """A press on components. A click picks them; a drag carries all that are picked to a stem."""

    def __init__(
        self, model: ComponentsModel, widget: QWidget, press: QPointF, components: tuple[int, ...]
    ) -> None:
        self._model, self._widget, self._press = model, widget, press
        self._components = components
        self._dragged = False

    def move(self, point: QPointF) -> None:
        if not self._dragged and not is_click(self._press, point):
            self._dragged = True
            if not self._model.document.focus.value.picked.issuperset(self._components):
                self._model.pick(self._components)
        if self._dragged:
            self._model.drag(self._widget.mapToGlobal(point).toPoint())

    def finish(self, point: QPointF) -> None:
        if self._dragged:
            self._model.drop(self._widget.mapToGlobal(point).toPoint())
        else:
            self._model.pick(self._components)


class Canvas(QWidget):
    def __init__(self, model: ComponentsModel, name: str, tip: str) -> None:
        super().__init__()
        self.model = model
        self.gesture: Gesture | None = None
        self.setAccessibleName(name)
        self.setToolTip(tooltip(tip))
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(150, 110)
        model.changed.connect(self.update)

    def draw(self, painter: QPainter, similarity: Similarity) -> None:
        raise NotImplementedError

    def hit(self, point: QPointF, similarity: Similarity) -> tuple[int, ...]:
        """The components that a click here would pick."""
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

    def dots(self, painter: QPainter, dots: dict[int, tuple[QPointF, float]]) -> None:
        """Draw components from their centres and radii, in few Qt calls: each waits for the GIL."""
        focus, grouping = self.model.document.focus.value, self.model.grouping
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(255, 255, 255, 90))
        for centre, radius in (dots[index] for index in focus.hovered):
            painter.drawEllipse(centre, radius + 4, radius + 4)

        def style(index: int) -> tuple[bool, int]:
            return index in focus.picked, grouping.labels[index]

        for (picked, stem), alike in itertools.groupby(sorted(dots, key=style), style):
            painter.setPen(QPen(Qt.GlobalColor.white, 1.5) if picked else QPen(CANVAS, 0.6))
            painter.setBrush(QColor(grouping.group(stem).colour))
            for centre, radius in (dots[index] for index in alike):
                painter.drawEllipse(centre, radius, radius)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), CANVAS)
            if self.hasFocus():
                painter.setPen(self.palette().highlight().color())
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.model.similarity:
                self.draw(painter, self.model.similarity)
            else:
                working = self.model.grouping.labels
                self.caption(painter, "", "Comparing…" if working else "No components")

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
