"""A small picture of each component, with its bases and its share of the energy."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from workbench.gui.components.canvas import FAINT_INK, INK
from workbench.gui.components.cards import Cards
from workbench.gui.components.model import ComponentsModel
from workbench.gui.components.pictures import SIZE, tinted
from workbench.gui.widgets.paths import polyline
from workbench.pictures.thumbnail import Thumbnail
from workbench.separation.model.pieces import Piece
from workbench.separation.model.similarity import Similarity

_CARD = QSize(116, 84)
_PICTURE = QRectF(18, 19, *SIZE)
_BASIS = 11  # pixels that a basis may swing
_TIP = (
    "Each component's spectrogram, with its time basis below, its spectral basis on the left, "
    "and its share of the energy of all the components."
)


class Thumbnails(Cards):
    def __init__(self, model: ComponentsModel) -> None:
        super().__init__(model, _CARD, _TIP)
        self.components = model
        self._pieces: Sequence[Piece] = ()
        self._ordered_by: Similarity | None = None
        self.follow()

    def refill(self) -> None:
        """List the components: ICA's from the loudest down, and all others in order of time."""
        grouped, similarity = self.components.document.grouped, self.components.similarity
        pieces = grouped.pieces if grouped else ()
        if pieces is not self._pieces or similarity is not self._ordered_by:
            order, self._ordered_by = list(range(len(pieces))), similarity
            if grouped and similarity and len(similarity.shares) == len(order):
                components = grouped.decomposition.components
                if all(one.spectral_basis is not None for one in components):
                    order = np.argsort(-similarity.shares, kind="stable").tolist()
            self.components.actions.order = order
            self.show_items(order, [pieces[item].name for item in order])
            self._pieces = pieces

    def draw_card(self, painter: QPainter, item: int, name: str, colour: str) -> None:
        similarity, line = self.components.similarity, QRectF(7, 3, _CARD.width() - 14, 16)
        share = float(similarity.shares[item]) if similarity else None
        text = "" if share is None else f"{share:.0%}" if share >= 0.0095 else f"{share:.1%}"
        metrics, name = painter.fontMetrics(), name.replace("component", "no.").split(": ")[-1]
        text = "<0.1%" if text == "0.0%" else text
        if metrics.horizontalAdvance(name + text) + 3 > line.width():
            text = ""  # the name matters more
        painter.setPen(FAINT_INK)
        painter.drawText(line, Qt.AlignmentFlag.AlignRight, text)
        room = int(line.width()) - metrics.horizontalAdvance(text) - 3
        painter.setPen(INK)
        painter.drawText(line, metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, room))
        if drawn := self.components.pictures.of(item):
            painter.drawImage(0, 0, _image(drawn, colour, self.devicePixelRatioF()))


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
    painter.drawImage(_PICTURE, tinted(drawn, colour))
    painter.setPen(QPen(QColor(colour), 1))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    across = np.linspace(_PICTURE.left(), _PICTURE.right(), width)
    up = np.linspace(_PICTURE.bottom(), _PICTURE.top(), height)
    painter.drawPath(polyline(across, _PICTURE.bottom() + 1 + _BASIS * (1 - drawn.over_time)))
    painter.drawPath(polyline(_PICTURE.left() - 1 - _BASIS * drawn.over_frequency, up))
