"""A small picture of each component, with its bases and its share of the energy."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

import numpy as np
from PySide6.QtCore import QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from workbench.gui.components.canvas import FAINT_INK, INK
from workbench.gui.components.cards import Cards
from workbench.gui.components.model import ComponentsModel
from workbench.gui.widgets.paths import polyline
from workbench.pictures.region import Region
from workbench.pictures.render import Size, tint_scale
from workbench.pictures.thumbnail import Thumbnail, thumbnail
from workbench.separation.model.pieces import Piece
from workbench.separation.model.result import Separation
from workbench.separation.model.similarity import Similarity, subsample

_CARD = QSize(116, 84)
_PICTURE = QRectF(18, 19, 92, 48)
_BASIS = 11  # pixels that a basis may swing
_TIP = (
    "Each component's spectrogram, with its time basis below, its spectral basis on the left, "
    "and its share of the energy of all the components."
)


class Thumbnails(Cards):
    def __init__(self, model: ComponentsModel) -> None:
        super().__init__(model, _CARD, _TIP)
        self.components = model
        self.worker = model.shell.worker()
        self._drawn: dict[str, Thumbnail] = {}
        self._pieces: Sequence[Piece] = ()
        self._asked: set[Piece] = set()
        self._ordered_by: Similarity | None = None
        self._asking = QTimer(self, singleShot=True, interval=0)
        self._asking.timeout.connect(self._draw_those_in_view)
        self.follow()

    def drawn(self, item: int) -> Thumbnail | None:
        """A component's thumbnail, if it is ready. Only those that have been on screen are made."""
        key = self._pieces[item].sound.key
        if key not in self._drawn and not self._asking.isActive():
            self._asking.start()
        return self._drawn.get(key)

    @property
    def settled(self) -> bool:
        return self.worker.idle and not self._asking.isActive()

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
            self._pieces, keys = pieces, {piece.sound.key for piece in pieces}
            self._drawn = {key: drawn for key, drawn in self._drawn.items() if key in keys}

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
        if drawn := self.drawn(item):
            painter.drawImage(0, 0, _image(drawn, colour, self.devicePixelRatioF()))

    def _draw_those_in_view(self) -> None:
        if not (grouped := self.components.document.grouped):
            return
        rows, bottom = range(self.count()), self.viewport().height()

        def top(row: int) -> int:
            return self.visualItemRect(self.item(row)).top()

        items = self.listed[bisect(rows, -_CARD.height(), key=top) : bisect(rows, bottom, key=top)]
        shown = [self._pieces[item] for item in items]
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


def _thumbnail(separation: Separation, piece: Piece, size: Size) -> Thumbnail:
    """A piece's thumbnail over the excerpt, or over its own span if that is much shorter."""
    excerpt, sound = separation.excerpt, subsample(piece.sound, separation)
    whole = piece.sound is separation.sounds[piece.origin]
    bases = separation.decomposition.components[piece.origin] if whole else None
    brief = 0 < sound.stop - sound.start < excerpt.frames / 2
    span = sound if brief or sound is not piece.sound else excerpt
    return thumbnail(sound, bases, Region(span.start, span.stop, *excerpt.band), size)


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
    painter.drawPath(polyline(across, _PICTURE.bottom() + 1 + _BASIS * (1 - drawn.over_time)))
    painter.drawPath(polyline(_PICTURE.left() - 1 - _BASIS * drawn.over_frequency, up))


@cache
def _colour_table(colour: str) -> list[int]:
    return [QColor(*shade).rgb() for shade in tint_scale(colour, np.linspace(0, 1, 256)).tolist()]
