"""Small spectrograms of the components, drawn on a worker as they are asked for."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from cachetools import LRUCache
from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QColor, QImage

from workbench.gui.shell import Shell
from workbench.pictures.region import Region
from workbench.pictures.render import Size, tint_scale
from workbench.pictures.thumbnail import Thumbnail, thumbnail
from workbench.separation.model.pieces import Piece
from workbench.separation.model.result import Separation
from workbench.separation.model.similarity import subsample

SIZE = (92, 48)
_KEPT, _MOST_WANTED = 1000, 200


class ComponentPictures(QObject):
    ready = Signal()
    """Another picture can be had."""

    def __init__(self, shell: Shell, parent: QObject) -> None:
        super().__init__(parent)
        self._shell, self._worker = shell, shell.worker()
        self._made = LRUCache[str, Thumbnail](_KEPT)
        self._asked: dict[str, tuple[Separation, Piece]] = {}
        self._waiting: dict[str, tuple[Separation, Piece]] = {}
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._request)
        shell.document.replaced.connect(self._cancel)

    @property
    def settled(self) -> bool:
        return self._worker.idle and not self._timer.isActive()

    def of(self, item: int) -> Thumbnail | None:
        """None until it is `ready`. Those asked for most recently are drawn first."""
        grouped = self._shell.document.grouped
        assert grouped
        key = (piece := grouped.pieces[item]).sound.key
        if key not in self._made and key not in self._waiting:
            self._asked[key] = grouped, piece
            self._timer.start()
        return self._made.get(key)

    def _cancel(self) -> None:
        self._worker.cancel()
        self._asked, self._waiting = {}, {}

    def _request(self) -> None:
        wanted = [*self._asked.items(), *self._waiting.items()][:_MOST_WANTED]
        self._asked, self._waiting = {}, dict(wanted)
        ratio = self._shell.window.devicePixelRatioF()
        size = round(SIZE[0] * ratio), round(SIZE[1] * ratio)

        def drawn() -> Iterator[tuple[str, Thumbnail]]:
            for key, (separation, piece) in wanted:
                if key in self._waiting:
                    yield key, _thumbnail(separation, piece, size)

        self._worker.request(drawn, self._keep)

    def _keep(self, finished: tuple[str, Thumbnail]) -> None:
        key, self._made[key] = finished
        self._waiting.pop(key, None)
        self.ready.emit()


def tinted(drawn: Thumbnail, colour: str) -> QImage:
    """The spectrogram in a stem's colour. It shares its pixels with `drawn`."""
    height, width = drawn.shades.shape
    image = QImage(drawn.shades.data, width, height, width, QImage.Format.Format_Indexed8)
    image.setColorTable(_colour_table(colour))
    return image


def _thumbnail(separation: Separation, piece: Piece, size: Size) -> Thumbnail:
    """A piece's thumbnail over the excerpt, or over its own span if that is much shorter."""
    excerpt, sound = separation.excerpt, subsample(piece.sound, separation)
    whole = piece.sound is separation.sounds[piece.origin]
    bases = separation.decomposition.components[piece.origin] if whole else None
    brief = 0 < sound.stop - sound.start < excerpt.frames / 2
    span = sound if brief or sound is not piece.sound else excerpt
    low, high = excerpt.band
    if piece.call and piece.call.contour:  # its fundamental and first overtone
        high = min(high, max((1 if piece.call.pulses else 2.2) * piece.call.high, low + 1000))
    return thumbnail(sound, bases, Region(span.start, span.stop, low, high), size)


@cache
def _colour_table(colour: str) -> list[int]:
    return [QColor(*shade).rgb() for shade in tint_scale(colour, np.linspace(0, 1, 256)).tolist()]
