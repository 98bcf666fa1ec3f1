"""A grid of cards, one for each item, which are hovered, picked and dragged like the dots."""

from collections.abc import Sequence

from PySide6.QtCore import (
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QRectF,
    QSignalBlocker,
    QSize,
    Qt,
)
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QPainter, QPalette, QPen
from PySide6.QtWidgets import QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from workbench.gui.components.canvas import INK, DragGesture
from workbench.gui.components.clusters import ClusterModel
from workbench.gui.theme import CANVAS
from workbench.gui.widgets import tooltip
from workbench.gui.widgets.tables import Index


class Cards(QListWidget):
    """`listed` is the item in each row."""

    def __init__(self, model: ClusterModel, card: QSize, tip: str) -> None:
        super().__init__()
        self.clusters, self.card = model, card
        self.listed: Sequence[int] = ()
        self._names: list[str] = []
        self._drag: DragGesture | None = None
        self.setAccessibleName("Thumbnails")
        self.setToolTip(tooltip(tip))
        self.setViewMode(self.ViewMode.IconMode)
        self.setMovement(self.Movement.Static)
        self.setResizeMode(self.ResizeMode.Adjust)
        self.setSelectionMode(self.SelectionMode.ExtendedSelection)
        self.setUniformItemSizes(True)
        self.setMouseTracking(True)
        self.setMinimumWidth(card.width() + 24)
        self.setItemDelegate(_Delegate(self))
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.Base, CANVAS)
        self.viewport().setPalette(palette)
        self.itemSelectionChanged.connect(self._pick_selected)
        model.changed.connect(self.follow)
        model.thumbnail_ready.connect(self.viewport().update)

    def refill(self) -> None:
        """Call `show_items` if what is to be listed has changed."""
        raise NotImplementedError

    def draw_card(self, painter: QPainter, item: int, name: str, colour: str) -> None:
        """Draw within the frame, from the card's top left corner."""
        raise NotImplementedError

    def show_items(self, items: Sequence[int], names: list[str]) -> None:
        self.listed = items
        if names != self._names:
            self._names = names
            self.clear()
            self.addItems(names)

    def follow(self) -> None:
        picked = self.clusters.focus.value.picked
        with QSignalBlocker(self):
            self.refill()
            rows = [row for row, item in enumerate(self.listed) if item in picked]
            if rows != self._selected():
                self._select(rows)
        self.viewport().update()

    def _select(self, rows: Sequence[int]) -> None:
        selection, index = QItemSelection(), self.model().index
        if rows:
            self.setCurrentRow(rows[0])
        for row in rows:
            selection.select(index(row, 0), index(row, 0))
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def _selected(self) -> list[int]:
        selection = self.selectionModel().selection()
        spans = map(selection.at, range(selection.count()))
        return sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})

    def _pick_selected(self) -> None:
        focus, items = self.clusters.focus, (self.listed[row] for row in self._selected())
        focus.set(focus.value.picking(items).hovering(()))

    def _under(self, event: QMouseEvent) -> tuple[int, ...]:
        row = self.indexAt(event.position().toPoint()).row()
        return (self.listed[row],) if row >= 0 else ()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        ranging = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if (under := self._under(event)) and not ranging:
            self._drag = DragGesture(self.clusters, self.viewport(), event.position(), under)
        else:
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.clusters.play_picked()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._drag.move(event.position())
        else:
            super().mouseMoveEvent(event)
            self.clusters.point_at(self._under(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        if drag:
            drag.finish(event.position())
        else:
            super().mouseReleaseEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self.clusters.leave()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.clusters.offer_menu(self, event.globalPos())


class _Delegate(QStyledItemDelegate):
    def __init__(self, cards: Cards) -> None:
        super().__init__(cards)
        self._cards = cards

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return self._cards.card

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        model, item, size = self._cards.clusters, self._cards.listed[index.row()], self._cards.card
        focus, grouping = model.focus.value, model.grouping
        colour = grouping.group(grouping.labels[item]).colour
        painter.save()
        painter.translate(option.rect.topLeft())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        style = Qt.PenStyle.SolidLine
        if option.state & QStyle.StateFlag.State_HasFocus and item not in focus.picked:
            style = Qt.PenStyle.DashLine
        painter.setPen(QPen(INK, 2.5) if item in focus.picked else QPen(QColor(colour), 1, style))
        painter.setBrush(QColor(255, 255, 255, 50 if item in focus.hovered else 8))
        painter.drawRoundedRect(QRectF(2.5, 2.5, size.width() - 5, size.height() - 5), 4, 4)
        self._cards.draw_card(painter, item, str(index.data()), colour)
        painter.restore()
