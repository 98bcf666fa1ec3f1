"""The base of the charts. It imports pyqtgraph, which start-up does without."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QApplication

from workbench.gui.theme import CANVAS

_Role = QPalette.ColorRole


class Plot(pg.PlotWidget):
    """A pyqtgraph plot without its menus and mouse handling, whose axes follow the theme."""

    def __init__(self, **options: Any) -> None:
        self._ready = False
        super().__init__(background=None, enableMenu=False, **options)
        self.box = self.getPlotItem().getViewBox()
        self.box.setMouseEnabled(False, False)
        self.box.setBackgroundColor(CANVAS)
        self.getPlotItem().hideButtons()
        self._ready = True
        self._follow_theme()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._ready:
            self._follow_theme()

    def _follow_theme(self) -> None:
        palette = QApplication.palette()
        self.setBackground(palette.color(_Role.Window))
        for side in ("left", "bottom", "right"):
            axis = self.getPlotItem().getAxis(side)
            axis.setPen(palette.color(_Role.PlaceholderText))
            axis.setTextPen(palette.color(_Role.WindowText))
