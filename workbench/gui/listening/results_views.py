"""The tables and plots of the results window."""

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSplitter, QTableView, QWidget

from workbench.gui.widgets import scrolling, tooltip
from workbench.listening.wording import ResultTable

_Index = QModelIndex | QPersistentModelIndex
_Role, _Align = Qt.ItemDataRole, Qt.AlignmentFlag
_ROOT = QModelIndex()


class ResultTableView(QSplitter):
    """A table, under its plot if it has one."""

    def __init__(self, sheet: ResultTable, picture: QImage | None) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self.table = table = QTableView()
        table.setModel(_Cells(sheet, table))
        table.setAlternatingRowColors(True)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 8)
        header = table.horizontalHeader()
        for column in range(len(sheet.header)):
            needed = max(table.sizeHintForColumn(column), header.sectionSizeHint(column))
            table.setColumnWidth(column, min(needed + 32, 340))
        header.setStretchLastSection(len(sheet.header) - 1 not in sheet.numeric)
        if picture is not None:
            area = scrolling(_Picture(picture))
            # A bar that came and went would change the width, and with it the need for a bar.
            area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
            self.addWidget(area)
        self.addWidget(table)
        self.setSizes([340, 170])


class _Cells(QAbstractTableModel):
    def __init__(self, sheet: ResultTable, parent: QWidget) -> None:
        super().__init__(parent)
        self._sheet = sheet

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self._sheet.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self._sheet.header)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> object:
        return self._part(self._sheet.rows[index.row()], index.column(), role)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> object:
        across = orientation == Qt.Orientation.Horizontal
        return self._part(self._sheet.header, section, role) if across else None

    def _part(self, cells: tuple[str, ...], column: int, role: int) -> object:
        numeric = column in self._sheet.numeric
        if role == _Role.TextAlignmentRole:
            return _Align.AlignVCenter | (_Align.AlignRight if numeric else _Align.AlignLeft)
        if role == _Role.ToolTipRole and not numeric:
            return tooltip(cells[column])
        return cells[column] if role == _Role.DisplayRole else None


class _Picture(QWidget):
    """On white in either theme, as it will be in the report."""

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
