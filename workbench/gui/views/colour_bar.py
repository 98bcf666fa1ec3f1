"""The key from colour to level."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from workbench.document.document import Document
from workbench.gui.formats import level_unit, signed
from workbench.pictures.display import colour_table
from workbench.pictures.render import tint_scale
from workbench.pictures.ticks import multiples, round_step


class ColourBar(QWidget):
    """The colour map, or side by side the tint of each stem."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.setFixedWidth(54)
        document.display.changed.connect(self._refresh)
        document.calibration.changed.connect(self._refresh)
        document.scene_changed.connect(self._refresh)

    def _refresh(self) -> None:
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        display, layers = self._document.display.value, self._document.scene.layers
        brightness = display.brightness(np.linspace(display.ceiling, display.floor, 128))
        strips = [tint_scale(layer.colour, brightness) for layer in layers]
        strips = strips or [colour_table(display.colours)[(brightness * 255).astype(int), :3]]
        pixels = np.stack(strips, axis=1).tobytes()
        image = QImage(pixels, len(strips), 128, 3 * len(strips), QImage.Format.Format_RGB888)
        calibration = None if display.flat else self._document.calibration.value
        unit = "dB over\nnoise" if display.flat else level_unit(calibration).replace("re ", "re\n")
        top = self.fontMetrics().height() * len(unit.splitlines()) + 10
        bar = QRectF(2, top, 14, self.height() - top - 24)
        painter = QPainter(self)
        painter.drawImage(bar, image)
        painter.drawText(QRectF(0, 0, 54, top - 4), Qt.AlignmentFlag.AlignCenter, unit)
        span = max(display.ceiling - display.floor, 1)
        step = round_step(span * 32 / max(bar.height(), 32))
        floor = display.floor + (calibration or 0)
        for level in multiples(step, floor, floor + span):
            y = bar.bottom() - (level - floor) / span * bar.height()
            painter.drawText(
                QRectF(19, y - 9, 36, 18), Qt.AlignmentFlag.AlignVCenter, signed(level)
            )
        painter.end()
