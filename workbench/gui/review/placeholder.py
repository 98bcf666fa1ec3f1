"""In place of the views, while there is no recording to show: a message and a contour."""

from collections.abc import Callable

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QWidget

from workbench.calls.whistles.contour import Whistle
from workbench.gui.calls.drawing import SELECTED
from workbench.gui.widgets import label
from workbench.gui.widgets.layouts import STRETCH, hbox, vbox
from workbench.gui.widgets.plot import Plot


class Placeholder(QWidget):
    def __init__(self, find_recordings: Callable[[], object]) -> None:
        super().__init__()
        self.message = label("Choose a call to see it here, in its own recording.", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.button = QPushButton("Find the recordings…")
        self.button.clicked.connect(lambda: find_recordings())
        self._plot = Plot(labels={"left": "kHz", "bottom": "Seconds into the recording"})
        self.line = self._plot.plot(pen=pg.mkPen(SELECTED, width=2), antialias=True)
        button = hbox(STRETCH, self.button, STRETCH)
        vbox(STRETCH, self.message, button, (self._plot, 4), STRETCH, parent=self, spacing=10)
        self.button.hide()
        self._plot.hide()

    def show_call(self, message: str, contour: Whistle | None, can_be_found: bool) -> None:
        still = " The tables, contours and verdicts work without it." * can_be_found
        self.message.setText(message + still)
        self.button.setVisible(can_be_found)
        self._plot.setVisible(contour is not None)
        if contour:
            self.line.setData(contour.times, contour.hertz / 1000)
            self._plot.setYRange(0, 1.3 * contour.hertz.max() / 1000, padding=0)
