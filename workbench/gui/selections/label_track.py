"""The labels of the selections, in a track under the pictures, where they cover no sound."""

from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from workbench.gui.selections.drawing import COLOUR, in_view
from workbench.gui.selections.model import SelectionsModel
from workbench.gui.theme import CANVAS
from workbench.gui.views.stack import ViewStack
from workbench.tables.selections.table import Selection

_MOST_LABELS = 200
_NARROWEST = 18  # pixels, in which a number can still be read
_WIDEST = 240


class Label(NamedTuple):
    row: Selection
    text: str
    patch: QRectF


class LabelTrack(QWidget):
    """Each label begins under its box and ends before the next. The chosen one is never cut."""

    def __init__(self, model: SelectionsModel, views: ViewStack) -> None:
        super().__init__()
        self._model, self._views = model, views
        self.setAccessibleName("Labels")
        self.setFixedHeight(self.fontMetrics().height() + 3)
        self.hide()
        model.changed.connect(self._follow)
        for signal in (model.chosen.changed, views.leading.document.view.changed):
            signal.connect(self._repaint)

    def labels(self) -> list[Label]:
        view, metrics = self._views.leading, self.fontMetrics()
        places, edges = in_view(self._model, view)
        if len(places) > _MOST_LABELS:
            return []
        lefts = edges[:, 0].clip(min=view.area.left()).tolist()
        starts: list[tuple[float, Selection]] = []
        chosen: list[tuple[float, Selection, float]] = []
        for left, place in sorted(zip(lefts, places.tolist(), strict=True)):
            if (row := self._model.rows[place]) == self._model.chosen.value:
                chosen.append((left, row, self.width()))
            elif not starts or left - starts[-1][0] >= _NARROWEST:
                starts.append((left, row))
        ends = [*(left for left, _ in starts), self.width()][1:]
        spans = [
            (*start, min(end, start[0] + _WIDEST)) for start, end in zip(starts, ends, strict=True)
        ]
        labels = []
        for left, row, end in (*spans, *chosen):
            words = f"{row.number} {row.label}".strip()
            text = metrics.elidedText(words, Qt.TextElideMode.ElideRight, int(end - left - 6))
            patch = QRectF(left, 0, metrics.horizontalAdvance(text) + 6, self.height() - 1)
            labels.append(Label(row, text, patch))
        return labels

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for row, text, patch in self.labels():
                chosen = row == self._model.chosen.value
                painter.fillRect(patch, COLOUR if chosen else CANVAS)
                painter.fillRect(QRectF(patch.left(), 0, 1, patch.height()), COLOUR)
                painter.setPen(CANVAS if chosen else QColor("#e4e6ea"))
                painter.drawText(patch, Qt.AlignmentFlag.AlignCenter, text)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if hit := [label.row for label in self.labels() if label.patch.contains(event.position())]:
            self._model.hold(hit[-1])

    def _follow(self) -> None:
        self.setVisible(bool(self._model.rows))
        self._repaint()

    def _repaint(self) -> None:
        if self._model.rows:
            self.update()
