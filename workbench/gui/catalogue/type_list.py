"""The types, each with its typical whistle, its contours overlaid, and when it occurred."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from PySide6.QtCore import QPoint, QRect, QRectF, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPalette, QPen
from PySide6.QtWidgets import (
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from workbench.cataloguing.catalogue import LONGEST_NAME, UNTYPED, UNTYPED_NAME
from workbench.cataloguing.summary import TimeAxis, TypeSummary
from workbench.core.wording import counted
from workbench.gui.catalogue.model import WhistlesModel
from workbench.gui.components.canvas import FAINT_INK, INK
from workbench.gui.review.thumbnails import CallThumbnails
from workbench.gui.theme import CANVAS
from workbench.gui.widgets import tooltip
from workbench.gui.widgets.paths import polyline
from workbench.gui.widgets.tables import Index

_HEIGHT, _LEAST_WIDTH = 60, 262
_TYPICAL, _OVERLAY = QRect(4, 4, 58, 52), QRect(64, 4, 58, 52)
_TEXT_LEFT = 128
_BINS = 48


class TypeList(QListWidget):
    """`ids` is the type in each row. The last row holds the untyped whistles."""

    def __init__(self, model: WhistlesModel, pictures: CallThumbnails) -> None:
        super().__init__()
        self.whistles, self.pictures = model, pictures
        self.axis = TimeAxis(model.session.deployment)
        self.ids: list[int] = []
        self.untyped = 0
        self.setAccessibleName("Types")
        self.setSelectionMode(self.SelectionMode.ExtendedSelection)
        self.setEditTriggers(self.EditTrigger.DoubleClicked)
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setUniformItemSizes(True)
        self.setMinimumWidth(_LEAST_WIDTH)
        self.setItemDelegate(_Delegate(self))
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.Base, CANVAS)
        self.viewport().setPalette(palette)
        self.itemSelectionChanged.connect(self._choose)
        self.itemClicked.connect(self._play_typical)
        pictures.ready.connect(self.viewport().update)
        model.summaries_changed.connect(self._fill)
        model.chosen.changed.connect(self._show_chosen)
        model.targets.append(self._type_at)

    def rename_chosen(self) -> None:
        row = self.ids.index(self.whistles.chosen.value[0])
        self.scrollToItem(self.item(row))
        self.editItem(self.item(row))

    def _fill(self) -> None:
        session, summaries = self.whistles.session, self.whistles.summaries
        self.untyped = len(session.contours) - sum(len(s.members) for s in summaries.values())
        with QSignalBlocker(self):
            self.ids = [*summaries, UNTYPED]
            while self.count() > len(self.ids):
                self.takeItem(self.count() - 1)
            self.addItems([""] * (len(self.ids) - self.count()))
            for row, id in enumerate(self.ids):
                item, summary = self.item(row), summaries.get(id)
                editable, flags = Qt.ItemFlag.ItemIsEditable, item.flags()
                item.setFlags(flags | editable if summary else flags & ~editable)
                item.setText(summary.type.name if summary else UNTYPED_NAME)
                item.setToolTip(tooltip(self._tip(summary) if summary else ""))
        self._show_chosen()

    def _tip(self, summary: TypeSummary) -> str:
        kept = " Suggesting again leaves it as it is." * summary.type.kept
        return (
            f"{summary.type.name}. {summary.sigid}. The bars count its calls over "
            f"{self.axis.words}.{kept} Click to hear it, and double-click to rename it."
        )

    def _show_chosen(self) -> None:
        with QSignalBlocker(self):
            for row, id in enumerate(self.ids):
                self.item(row).setSelected(id in self.whistles.chosen.value)
        self.viewport().update()

    def _choose(self) -> None:
        rows = sorted(map(self.row, self.selectedItems()))
        self.whistles.chosen.set(tuple(self.ids[row] for row in rows))

    def _play_typical(self, item: QListWidgetItem) -> None:
        summary = self.whistles.summaries.get(self.ids[self.row(item)])
        if summary and summary.members and item.isSelected():
            self.whistles.review.choose(int(summary.members.rows[0]))

    def _type_at(self, on_screen: QPoint) -> tuple[str, Callable[[], object]] | None:
        point = self.viewport().mapFromGlobal(on_screen)
        row = self.indexAt(point).row() if self.viewport().rect().contains(point) else -1
        if row < 0:
            return None
        return self.item(row).text(), partial(self.whistles.move, self.ids[row])


class _Delegate(QStyledItemDelegate):
    def __init__(self, types: TypeList) -> None:
        super().__init__(types)
        self._list = types

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(_TEXT_LEFT, _HEIGHT)

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        editor = QLineEdit(parent, maxLength=LONGEST_NAME)
        editor.setStyleSheet("background: #fff; color: #000")  # not the dark list's colours
        editor.setProperty("type", self._list.ids[index.row()])
        return editor

    def updateEditorGeometry(self, editor: QWidget, option: QStyleOptionViewItem, _: Index) -> None:
        editor.setGeometry(option.rect.adjusted(_TEXT_LEFT - 3, 1, -1, 23 - _HEIGHT))

    def setModelData(self, editor: QWidget, model: object, index: Index) -> None:
        whistles, id, name = self._list.whistles, editor.property("type"), editor.property("text")
        session = whistles.session
        if any(one.id == id and one.name != name for one in session.catalogue.types):
            whistles.shell.attempt(
                lambda: session.edit("Rename the type", session.catalogue.renamed(id, name))
            )

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        types, row = self._list, index.row()
        summary, width = types.whistles.summaries.get(types.ids[row]), option.rect.width()
        painter.save()
        painter.translate(option.rect.topLeft())
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(0, 0, width, _HEIGHT, QColor("#24466b"))
        painter.fillRect(0, _HEIGHT - 1, width, 1, QColor("#2c2f36"))
        line = QRect(_TEXT_LEFT if summary else 8, 3, 0, 18)
        line.setRight(width - 5)
        key = f"[{row + 1}]" * (row < 9) if summary else "[0]"
        count = len(summary.members) if summary else types.untyped
        sigid = ", SIGID" if summary and summary.sigid.met else ""
        caption = counted(count, "call") + sigid
        metrics = painter.fontMetrics()
        room = line.width() - metrics.horizontalAdvance(key) - 3
        painter.setPen(QColor(summary.type.colour).lighter(115) if summary else INK)
        painter.drawText(line, metrics.elidedText(index.data(), Qt.TextElideMode.ElideMiddle, room))
        painter.setPen(FAINT_INK)
        painter.drawText(line, Qt.AlignmentFlag.AlignRight, key)
        if metrics.horizontalAdvance(caption) > line.width():
            caption = f"{count:,}{sigid}"
        painter.drawText(line.translated(0, 17), caption)
        if summary:
            ratio = types.devicePixelRatioF()
            painter.drawImage(0, 0, _pictures(summary, types.axis, width, ratio))
            for typical in summary.members.rows[:1].tolist():
                if pixmap := types.pictures.pixmap(typical, _TYPICAL.size() * ratio):
                    painter.drawPixmap(_TYPICAL, pixmap)
        painter.restore()


@lru_cache(maxsize=32)
def _pictures(summary: TypeSummary, axis: TimeAxis, width: int, ratio: float) -> QImage:
    image = QImage(QSize(width, _HEIGHT) * ratio, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        _draw_times(painter, summary, axis, QRectF(_TEXT_LEFT, 41, width - _TEXT_LEFT - 5, 14))
        painter.fillRect(_OVERLAY, QColor("#1b1d21"))
        if summary.overlay:
            _draw_overlay(painter, summary)
    return image


def _draw_times(painter: QPainter, summary: TypeSummary, axis: TimeAxis, area: QRectF) -> None:
    counts, step = axis.counts(summary.members.rows, _BINS), area.width() / _BINS
    painter.fillRect(QRectF(area.left(), area.bottom(), area.width(), 1), QColor("#6c717a"))
    for place in np.flatnonzero(counts).tolist():
        height = area.height() * (0.25 + 0.75 * counts[place] / counts.max())
        bar = QRectF(area.left() + place * step, area.bottom() - height, step, height)
        painter.fillRect(bar, QColor(summary.type.colour))


def _draw_overlay(painter: QPainter, summary: TypeSummary) -> None:
    typical, faint = summary.overlay[0], QColor(summary.type.colour)
    faint.setAlpha(120)
    middle = (typical.hertz.max() + typical.hertz.min()) / 2
    band = max(1.5 * np.ptp(typical.hertz), 0.5 * middle)
    painter.setClipRect(_OVERLAY)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for contour in reversed(summary.overlay):
        painter.setPen(QPen(INK, 1.4) if contour is typical else QPen(faint, 1))
        x = _OVERLAY.left() + (contour.times / typical.duration + 0.15) / 1.3 * _OVERLAY.width()
        y = _OVERLAY.center().y() - (contour.hertz - middle) / band * _OVERLAY.height()
        painter.drawPath(polyline(x, y.astype(float)))
