"""A drawing of the components, in which they can be hovered, picked and dragged."""

import itertools

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from workbench.gui.components.board import Board
from workbench.gui.theme import CANVAS
from workbench.gui.views.base import Gesture
from workbench.gui.views.gestures import is_click
from workbench.separation.model.similarity import Similarity

INK = QColor("#e4e6ea")
FAINT_INK = QColor("#9aa0a8")
CAPTION_HEIGHT = 20


class Carrying:
    """A press on components. A click picks them; a drag carries all that are picked to a stem."""

    def __init__(
        self, board: Board, widget: QWidget, press: QPointF, components: tuple[int, ...]
    ) -> None:
        self._board, self._widget, self._press = board, widget, press
        self._components = components
        self._dragged = False

    def move(self, point: QPointF) -> None:
        if not self._dragged and not is_click(self._press, point):
            self._dragged = True
            if not self._board.document.focus.value.picked.issuperset(self._components):
                self._board.pick(self._components)
        if self._dragged:
            self._board.drag(self._widget.mapToGlobal(point).toPoint())

    def finish(self, point: QPointF) -> None:
        if self._dragged:
            self._board.drop(self._widget.mapToGlobal(point).toPoint())
        else:
            self._board.pick(self._components)


class Canvas(QWidget):
    def __init__(self, board: Board, name: str) -> None:
        super().__init__()
        self.board = board
        self.gesture: Gesture | None = None
        self.setAccessibleName(name)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(150, 110)
        board.changed.connect(self.update)

    def draw(self, painter: QPainter, likeness: Similarity) -> None:
        raise NotImplementedError

    def hit(self, point: QPointF, likeness: Similarity) -> tuple[int, ...]:
        """The components that a click here would pick."""
        raise NotImplementedError

    def begin(self, point: QPointF, likeness: Similarity) -> Gesture:
        return Carrying(self.board, self, point, self.hit(point, likeness))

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
        """Each component's centre and radius. Calls into Qt are few: each waits for workers."""
        focus, grouping = self.board.document.focus.value, self.board.grouping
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
            if self.board.likeness:
                self.draw(painter, self.board.likeness)
            else:
                working = self.board.grouping.labels
                self.caption(painter, "", "Comparing…" if working else "No components")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.board.likeness and event.button() == Qt.MouseButton.LeftButton:
            self.gesture = self.begin(event.position(), self.board.likeness)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.gesture:
            self.gesture.move(event.position())
        elif self.board.likeness:
            self.board.hover(self.hit(event.position(), self.board.likeness))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture, self.gesture = self.gesture, None
        if gesture:
            gesture.finish(event.position())
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self.board.hover(())

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.board.offer_menu(self, event.globalPos())
