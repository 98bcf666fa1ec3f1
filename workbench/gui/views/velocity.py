"""The switch that colours the scalogram by velocity, and its legend."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from workbench.gui.formats import signed
from workbench.gui.shell import Shell
from workbench.gui.views.base import TimeView
from workbench.gui.views.picture import ScalogramView
from workbench.pictures.analyses import LONGEST_SCALOGRAM
from workbench.pictures.velocities import FASTEST, hues, place_on_scale

_WIDTH = 150
_TICKS = (-FASTEST, -1.0, 0.0, 1.0, FASTEST)


def add_velocity_colouring(shell: Shell, scalogram: ScalogramView) -> None:
    def switch() -> None:
        scalogram.by_velocity = action.isChecked()
        if scalogram.by_velocity:
            scalogram.overlays.append(_legend)
        else:
            scalogram.overlays.remove(_legend)
        scalogram.request()

    action = shell.action(
        "View",
        "Colour the scalogram by velocity",
        switch,
        keys="V",
        tip="Orange where the pitch rises, blue where it falls",
        checkable=True,
    )


def _legend(view: TimeView, painter: QPainter) -> None:
    """Draw the legend at the bottom right, where there is more often rumble than a call."""
    if view.region.length > LONGEST_SCALOGRAM:
        return
    line, centred = painter.fontMetrics().height(), Qt.AlignmentFlag.AlignCenter
    patch = QRectF(0, 0, _WIDTH + 36, 2 * line + 12)
    patch.moveBottomRight(view.area.bottomRight())
    bar = QRectF(patch.left() + 18, patch.top() + line + 3, _WIDTH, 7)
    colours = hues(np.linspace(0, 1, _WIDTH)).tobytes()
    painter.fillRect(patch, QColor(0, 0, 0, 190))
    painter.drawImage(bar, QImage(colours, _WIDTH, 1, 3 * _WIDTH, QImage.Format.Format_RGB888))
    painter.setPen(QColor("#e4e6ea"))
    heading = QRectF(patch.left(), patch.top() + 1, patch.width(), line)
    painter.drawText(heading, centred, "falling   Vξ (1/s)   rising")
    for tick, place in zip(_TICKS, place_on_scale(np.array(_TICKS)).tolist(), strict=True):
        box = QRectF(bar.left() + place * _WIDTH - 18, bar.bottom() + 1, 36, line)
        painter.drawText(box, centred, signed(tick))
