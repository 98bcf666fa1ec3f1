"""A sortable table over arrays. Only the cells on the screen are ever formatted."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QObject,
    Qt,
)
from PySide6.QtWidgets import QTableView

from workbench.gui.formats import signed
from workbench.gui.selections.table_model import Index, Role

_TOP = QModelIndex()
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_Flag = QItemSelectionModel.SelectionFlag


class Column(NamedTuple):
    """Of numbers, where NaN is a blank, or of text."""

    heading: str
    values: NDArray[Any]
    decimals: int = 0

    @property
    def is_text(self) -> bool:
        return self.values.dtype.kind == "U"

    def text(self, row: int) -> str:
        value = self.values[row]
        if self.is_text:
            return str(value)
        return signed(value, self.decimals) if math.isfinite(value) else ""


class _Model(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.columns: Sequence[Column] = ()
        self.order = np.zeros(0, np.intp)

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        wanted = role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self.columns[section].heading if wanted else None

    def data(self, index: Index, role: int = 0) -> Any:
        column = self.columns[index.column()]
        if role == Role.TextAlignmentRole:
            return None if column.is_text else _RIGHT
        return column.text(self.order[index.row()]) if role == Role.DisplayRole else None


class Table(QTableView):
    """Rows are known by their place in the arrays, however they are sorted.

    Calls `chosen` when the user marks rows, with the one last touched at the end.
    """

    def __init__(
        self, name: str, chosen: Callable[[list[int]], object], *, several: bool = False
    ) -> None:
        super().__init__()
        self._model, self._chosen = _Model(self), chosen
        self._marked: Sequence[int] = ()
        self._busy = False
        self.setAccessibleName(name)
        self.setModel(self._model)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        modes = QTableView.SelectionMode
        self.setSelectionMode(modes.ExtendedSelection if several else modes.SingleSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        header = self.horizontalHeader()
        header.setSelectionModel(QItemSelectionModel(self._model, header))
        header.setSectionsClickable(True)
        header.setSortIndicatorShown(True)
        header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self._sort)
        self.selectionModel().selectionChanged.connect(self._report)

    def fill(self, columns: Sequence[Column], marked: Sequence[int] = ()) -> None:
        model, header = self._model, self.horizontalHeader()
        fresh = [c.heading for c in columns] != [c.heading for c in model.columns]
        fresh = fresh or not len(model.order)
        keys = columns[header.sortIndicatorSection()].values
        if columns[header.sortIndicatorSection()].is_text:
            keys = np.unique(keys, return_inverse=True)[1]
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        self._busy = True
        model.beginResetModel()
        model.columns = columns
        model.order = np.argsort(-keys if descending else keys, kind="stable")  # blanks come last
        model.endResetModel()
        self._busy = False
        if fresh:
            self._fit()
        self.mark(marked, scroll=False)

    def mark(self, rows: Sequence[int], *, scroll: bool = True) -> None:
        self._marked = rows
        if self._busy:
            return
        self._busy = True
        model, marks, selection = self._model, self.selectionModel(), QItemSelection()
        places = np.flatnonzero(np.isin(model.order, rows))
        for run in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1) if rows else ():
            selection.select(model.index(int(run[0]), 0), model.index(int(run[-1]), 0))
        if rows:
            column = max(self.columnAt(0), 0)
            index = model.index(int(np.argmax(model.order == rows[-1])), column)
            self.setAutoScroll(scroll)
            marks.setCurrentIndex(index, _Flag.NoUpdate)
            self.setAutoScroll(True)
        marks.select(selection, _Flag.ClearAndSelect | _Flag.Rows)
        self._busy = False

    def _fit(self) -> None:
        width = self.fontMetrics().horizontalAdvance
        for place, column in enumerate(self._model.columns):
            count = len(column.values)
            rows = np.linspace(0, count - 1, min(count, 20)).astype(int).tolist()
            widest = max((width(column.text(row)) for row in rows), default=0)
            self.setColumnWidth(place, min(max(widest + 12, width(column.heading) + 22), 260))

    def _sort(self) -> None:
        self.fill(self._model.columns, self._marked)

    def _report(self) -> None:
        if self._busy:
            return
        marks, order = self.selectionModel().selection(), self._model.order
        spans = map(marks.at, range(marks.count()))
        rows = {row for span in spans for row in order[span.top() : span.bottom() + 1].tolist()}
        last = int(order[self.currentIndex().row()]) if rows else None
        self._busy = True
        self._marked = sorted(rows, key=lambda row: (row == last, row))
        self._chosen(self._marked)
        self._busy = False
