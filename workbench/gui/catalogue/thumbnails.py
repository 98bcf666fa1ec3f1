"""A small picture of each whistle of the chosen types."""

import numpy as np
from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QPainter

from workbench.gui.catalogue.model import WhistlesModel
from workbench.gui.components.canvas import INK
from workbench.gui.components.cards import Cards
from workbench.gui.review.thumbnails import CallThumbnails

_CARD = QSize(88, 70)
_PICTURE = QRect(6, 19, 76, 45)
_TIP = (
    "The calls of the selected types, the most typical first. Click one to hear it, and drag it "
    "onto a type to move it. A dot marks those that were placed by hand."
)


class WhistleThumbnails(Cards):
    def __init__(self, model: WhistlesModel, pictures: CallThumbnails) -> None:
        super().__init__(model, _CARD, _TIP)
        self._model, self._pictures = model, pictures
        self._filled: tuple[object, ...] = ()
        pictures.ready.connect(self.viewport().update)

    def refill(self) -> None:
        model = self._model
        catalogue, chosen, rows = model.session.catalogue, model.chosen.value, model.items.rows
        search = model.review.shown.tobytes() if model.review.title else None
        if (subject := (model.items, catalogue, model.summaries, chosen, search)) == self._filled:
            return
        self._filled = subject
        # A search has an order of its own, and finds whistles of any type.
        ranked = [model.review.shown] if model.review.title else []
        ranked += [one.members.rows for one in model.summaries.values()]
        ordered = np.concatenate([*ranked, rows])
        known, firsts = np.unique(ordered, return_index=True)
        items = firsts[known.searchsorted(rows)].argsort()
        if chosen and not model.review.title:
            items = items[np.isin(catalogue.labels[rows[items]], chosen)]
        names = [name or "untyped" for name in catalogue.names(rows[items])]
        self.show_items(items.tolist(), names)

    def draw_card(self, painter: QPainter, item: int, name: str, colour: str) -> None:
        row, line = int(self._model.items.rows[item]), QRect(7, 3, _CARD.width() - 14, 16)
        by_hand = bool(self._model.session.catalogue.by_hand[row])
        room = line.width() - 8 * by_hand
        painter.setPen(INK)
        painter.drawText(
            line, painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, room)
        )
        painter.drawText(line, Qt.AlignmentFlag.AlignRight, "•" * by_hand)
        if pixmap := self._pictures.pixmap(row, _PICTURE.size() * self.devicePixelRatioF()):
            painter.drawPixmap(_PICTURE, pixmap)
