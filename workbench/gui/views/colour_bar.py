"""The key from colour to level."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from workbench.document.document import Document
from workbench.gui.formats import signed
from workbench.gui.views.axes import multiples, round_step
from workbench.pictures.look import colour_table
from workbench.pictures.render import tint_scale


class ColourBar(QWidget):
    """The colour map, or side by side the tint of each stem."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.setFixedWidth(54)
        document.look.changed.connect(self._refresh)
        document.scene_changed.connect(self._refresh)

    def _refresh(self) -> None:
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        look, layers = self._document.look.value, self._document.scene.layers
        brightness = look.brightness(np.linspace(look.ceiling, look.floor, 128))
        strips = [tint_scale(layer.colour, brightness) for layer in layers]
        strips = strips or [colour_table(look.colours)[(brightness * 255).astype(int), :3]]
        pixels = np.stack(strips, axis=1).tobytes()
        image = QImage(pixels, len(strips), 128, 3 * len(strips), QImage.Format.Format_RGB888)
        bar = QRectF(2, 24, 14, self.height() - 48)
        painter = QPainter(self)
        painter.drawImage(bar, image)
        painter.drawText(QRectF(0, 0, 54, 20), Qt.AlignmentFlag.AlignCenter, "dB FS")
        span = max(look.ceiling - look.floor, 1)
        step = round_step(span * 32 / max(bar.height(), 32))
        for level in multiples(step, look.floor, look.ceiling):
            y = bar.bottom() - (level - look.floor) / span * bar.height()
            painter.drawText(
                QRectF(19, y - 9, 36, 18), Qt.AlignmentFlag.AlignVCenter, signed(level)
            )
        painter.end()
