"""The tables and plots of the results window."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSplitter, QWidget

from workbench.gui.widgets import scrolling
from workbench.gui.widgets.tables import Column, Table
from workbench.listening.wording import ResultTable


class ResultTableView(QSplitter):
    """A table, under its plot if it has one."""

    def __init__(self, result: ResultTable, picture: QImage | None) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self.table = table = Table(result.title, several=True, sortable=False)
        columns = []
        for place, heading in enumerate(result.header):
            cells, numeric = [row[place] for row in result.rows], place in result.numeric
            columns.append(
                Column(heading, cells, align_right=numeric, tips=() if numeric else cells)
            )
        table.fill(columns)
        table.horizontalHeader().setStretchLastSection(not columns[-1].align_right)
        if picture is not None:
            area = scrolling(_Picture(picture))
            # A bar that came and went would change the width, and with it the need for a bar.
            area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
            self.addWidget(area)
        self.addWidget(table)
        self.setSizes([340, 170])


class _Picture(QWidget):
    """A plot scaled to the width, on white in either theme, as in the report."""

    _WIDEST = 760

    def __init__(self, image: QImage) -> None:
        super().__init__()
        self._image = self._scaled = image

    def resizeEvent(self, event: QResizeEvent) -> None:
        ratio = self.devicePixelRatioF()
        width = round(min(self.width(), self._WIDEST) * ratio)
        self._scaled = self._image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        self._scaled.setDevicePixelRatio(ratio)
        self.setMinimumHeight(round(self._scaled.height() / ratio))

    def paintEvent(self, event: QPaintEvent) -> None:
        spare = self.size() - self._scaled.deviceIndependentSize().toSize()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Qt.GlobalColor.white)
            painter.drawImage(spare.width() // 2, spare.height() // 2, self._scaled)
