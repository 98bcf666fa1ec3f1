"""A small picture of each component, with its bases and its share of the energy."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import (
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QRectF,
    QSignalBlocker,
    QSize,
    Qt,
    QTimer,
)
from PySide6.QtGui import QColor, QContextMenuEvent, QImage, QMouseEvent, QPainter, QPalette, QPen
from PySide6.QtWidgets import QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from workbench.gui.components.canvas import FAINT_INK, INK, DragGesture
from workbench.gui.components.model import ComponentsModel
from workbench.gui.theme import CANVAS
from workbench.gui.widgets import tooltip
from workbench.gui.widgets.tables import Index
from workbench.pictures.region import Region
from workbench.pictures.render import Size, tint_scale
from workbench.pictures.thumbnail import Thumbnail, thumbnail
from workbench.separation.model.pieces import Piece
from workbench.separation.model.result import Separation
from workbench.separation.model.similarity import digest

_CARD = QSize(116, 84)
_PICTURE = QRectF(18, 19, 92, 48)
_BASIS = 11  # pixels that a basis may swing
_TIP = (
    "Each component's spectrogram, with its time basis below, its spectral basis on the left, "
    "and its share of the energy of all the components."
)


class Thumbnails(QListWidget):
    def __init__(self, model: ComponentsModel) -> None:
        super().__init__()
        self.components = model
        self.worker = model.shell.worker()
        self._drawn: dict[str, Thumbnail] = {}
        self._pieces: Sequence[Piece] = ()
        self._asked: set[Piece] = set()
        self._asking = QTimer(self, singleShot=True, interval=0)
        self._asking.timeout.connect(self._draw_those_in_view)
        self._drag: DragGesture | None = None
        self.setAccessibleName("Thumbnails")
        self.setToolTip(tooltip(_TIP))
        self.setViewMode(self.ViewMode.IconMode)
        self.setMovement(self.Movement.Static)
        self.setResizeMode(self.ResizeMode.Adjust)
        self.setSelectionMode(self.SelectionMode.ExtendedSelection)
        self.setUniformItemSizes(True)
        self.setMouseTracking(True)
        self.setMinimumWidth(_CARD.width() + 24)
        self.setItemDelegate(_Card(self))
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.Base, CANVAS)
        self.viewport().setPalette(palette)
        self.itemSelectionChanged.connect(self._pick_selected)
        model.changed.connect(self._follow)
        self._follow()

    def drawn(self, row: int) -> Thumbnail | None:
        """A row's thumbnail, if it is ready. Only those that have been on screen are made."""
        key = self._pieces[row].sound.key
        if key not in self._drawn and not self._asking.isActive():
            self._asking.start()
        return self._drawn.get(key)

    @property
    def settled(self) -> bool:
        return self.worker.idle and not self._asking.isActive()

    def _follow(self) -> None:
        grouped = self.components.document.grouped
        pieces = grouped.pieces if grouped else ()
        picked = self.components.document.focus.value.picked
        with QSignalBlocker(self):
            if pieces is not self._pieces:
                self._fill(pieces)
            if picked != self._selected():
                self._select(picked)
        self.viewport().update()

    def _fill(self, pieces: Sequence[Piece]) -> None:
        names = [piece.name for piece in pieces]
        if names != [piece.name for piece in self._pieces]:
            self.clear()
            self.addItems(names)
        self._pieces, keys = pieces, {piece.sound.key for piece in pieces}
        self._drawn = {key: drawn for key, drawn in self._drawn.items() if key in keys}

    def _select(self, rows: frozenset[int]) -> None:
        selection, index = QItemSelection(), self.model().index
        if rows:
            self.setCurrentRow(min(rows))
        for row in sorted(rows):
            selection.select(index(row, 0), index(row, 0))
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def _draw_those_in_view(self) -> None:
        if not (grouped := self.components.document.grouped):
            return
        rows, bottom = range(self.count()), self.viewport().height()

        def top(row: int) -> int:
            return self.visualItemRect(self.item(row)).top()

        shown = self._pieces[bisect(rows, -_CARD.height(), key=top) : bisect(rows, bottom, key=top)]
        missing = [piece for piece in shown if piece.sound.key not in self._drawn]
        size = (_PICTURE.size() * self.devicePixelRatioF()).toSize()

        def draw() -> Iterator[tuple[str, Thumbnail]]:
            for piece in missing:
                yield piece.sound.key, _thumbnail(grouped, piece, (size.width(), size.height()))

        if self.worker.idle or not self._asked.issuperset(missing):
            self._asked = set(missing)
            self.worker.request(draw, self._show)

    def _show(self, finished: tuple[str, Thumbnail]) -> None:
        self._drawn[finished[0]] = finished[1]
        self.viewport().update()

    def _selected(self) -> frozenset[int]:
        selection = self.selectionModel().selection()
        spans = map(selection.at, range(selection.count()))
        return frozenset(row for span in spans for row in range(span.top(), span.bottom() + 1))

    def _pick_selected(self) -> None:
        focus = self.components.document.focus
        focus.set(focus.value.picking(self._selected()).hovering(()))

    def _under(self, event: QMouseEvent) -> tuple[int, ...]:
        row = self.indexAt(event.position().toPoint()).row()
        return (row,) if row >= 0 else ()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        ranging = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if self._under(event) and not ranging:
            self._drag = DragGesture(
                self.components, self.viewport(), event.position(), self._under(event)
            )
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._drag.move(event.position())
        else:
            super().mouseMoveEvent(event)
            self.components.hover(self._under(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        if drag:
            drag.finish(event.position())
        else:
            super().mouseReleaseEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self.components.hover(())

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.components.offer_menu(self, event.globalPos())


def _thumbnail(separation: Separation, piece: Piece, size: Size) -> Thumbnail:
    """Over the excerpt; or over the piece's own span, if there it would be a speck."""
    excerpt, sound = separation.excerpt, digest(piece.sound, separation)
    whole = piece.sound is separation.sounds[piece.origin]
    bases = separation.decomposition.components[piece.origin] if whole else None
    brief = 0 < sound.stop - sound.start < excerpt.frames / 2
    span = sound if brief or sound is not piece.sound else excerpt
    return thumbnail(sound, bases, Region(span.start, span.stop, *excerpt.band), size)


class _Card(QStyledItemDelegate):
    def __init__(self, thumbnails: Thumbnails) -> None:
        super().__init__(thumbnails)
        self._list = thumbnails

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return _CARD

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        model, row = self._list.components, index.row()
        focus, grouping = model.document.focus.value, model.grouping
        colour = grouping.group(grouping.labels[row]).colour
        painter.save()
        painter.translate(option.rect.topLeft())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        style = Qt.PenStyle.SolidLine
        if option.state & QStyle.StateFlag.State_HasFocus and row not in focus.picked:
            style = Qt.PenStyle.DashLine
        painter.setPen(QPen(INK, 2.5) if row in focus.picked else QPen(QColor(colour), 1, style))
        painter.setBrush(QColor(255, 255, 255, 50 if row in focus.hovered else 8))
        painter.drawRoundedRect(QRectF(2.5, 2.5, _CARD.width() - 5, _CARD.height() - 5), 4, 4)
        self._write(painter, str(index.data()).replace("component", "no."), row)
        if drawn := self._list.drawn(row):
            painter.drawImage(0, 0, _image(drawn, colour, self._list.devicePixelRatioF()))
        painter.restore()

    def _write(self, painter: QPainter, name: str, row: int) -> None:
        similarity, line = self._list.components.similarity, QRectF(7, 3, _CARD.width() - 14, 16)
        share = float(similarity.shares[row]) if similarity else None
        text = "" if share is None else f"{share:.0%}" if share >= 0.0095 else f"{share:.1%}"
        painter.setPen(FAINT_INK)
        painter.drawText(line, Qt.AlignmentFlag.AlignRight, text)
        room = int(line.width()) - painter.fontMetrics().horizontalAdvance(text) - 3
        painter.setPen(INK)
        painter.drawText(
            line, painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, room)
        )


@lru_cache(maxsize=128)
def _image(drawn: Thumbnail, colour: str, ratio: float) -> QImage:
    image = QImage(_CARD * ratio, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        _draw(painter, drawn, colour)
    return image


def _draw(painter: QPainter, drawn: Thumbnail, colour: str) -> None:
    height, width = drawn.shades.shape
    image = QImage(drawn.shades.data, width, height, width, QImage.Format.Format_Indexed8)
    image.setColorTable(_colour_table(colour))
    painter.drawImage(_PICTURE, image)
    painter.setPen(QPen(QColor(colour), 1))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    across = np.linspace(_PICTURE.left(), _PICTURE.right(), width)
    up = np.linspace(_PICTURE.bottom(), _PICTURE.top(), height)
    painter.drawPath(
        pg.arrayToQPath(across, _PICTURE.bottom() + 1 + _BASIS * (1 - drawn.over_time))
    )
    painter.drawPath(pg.arrayToQPath(_PICTURE.left() - 1 - _BASIS * drawn.over_frequency, up))


@cache
def _colour_table(colour: str) -> list[int]:
    return [QColor(*shade).rgb() for shade in tint_scale(colour, np.linspace(0, 1, 256)).tolist()]
