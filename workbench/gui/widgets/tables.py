"""The table view, and the column model behind it. Only the cells on screen are formatted."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6 import QtCore
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, QObject, Qt
from PySide6.QtWidgets import QHeaderView, QTableView, QTableWidget

from workbench.gui.formats import signed
from workbench.gui.widgets import tooltip

Index = QModelIndex | QtCore.QPersistentModelIndex
_Role, _Align, _Flag = Qt.ItemDataRole, Qt.AlignmentFlag, QItemSelectionModel.SelectionFlag
_ROOT = QModelIndex()
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable


class Column(NamedTuple):
    """One value for each row: an array of numbers, in which NaN is a blank, or text.

    Values of any other type need `to_text`. With `edit`, cells can be typed into: it is called
    with the row and the new text. `tip` is the heading's tooltip, and `tips` are the cells'.
    """

    heading: str
    values: NDArray[Any] | Sequence[Any]
    decimals: int = 0
    to_text: Callable[[Any], str] | None = None
    to_edit_text: Callable[[Any], str] | None = None
    edit: Callable[[int, str], object] | None = None
    align_right: bool = False
    least_width: int = 0
    tip: str = ""
    tips: Sequence[str] = ()

    @property
    def is_text(self) -> bool:
        return not isinstance(self.values, np.ndarray) or self.values.dtype.kind in "UO"

    def text(self, row: int, *, editing: bool = False) -> str:
        value = self.values[row]
        if to_text := (editing and self.to_edit_text) or self.to_text:
            return to_text(value)
        if self.is_text:
            return str(value)
        return signed(value, self.decimals) if math.isfinite(value) else ""


class ColumnModel(QtCore.QAbstractTableModel):
    """Shows the rows of `columns` in the given `order`."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.columns: Sequence[Column] = ()
        self.order: NDArray[np.intp] = np.zeros(0, np.intp)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == _Role.ToolTipRole:
            return tooltip(self.columns[section].tip)
        return self.columns[section].heading if role == _Role.DisplayRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = index.isValid() and self.columns[index.column()].edit
        return _READ_ONLY | Qt.ItemFlag.ItemIsEditable if editable else _READ_ONLY

    def data(self, index: Index, role: int = 0) -> Any:
        column = self.columns[index.column()]
        if role in (_Role.DisplayRole, _Role.EditRole):
            return column.text(self.order[index.row()], editing=role == _Role.EditRole)
        if role == _Role.TextAlignmentRole and (column.align_right or not column.is_text):
            return _Align.AlignRight | _Align.AlignVCenter
        if role == _Role.ToolTipRole and column.tips:
            return tooltip(column.tips[self.order[index.row()]])
        return None

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        if (edit := self.columns[index.column()].edit) and value != index.data(_Role.EditRole):
            edit(int(self.order[index.row()]), str(value))
        return True


def _set_up(table: QTableView, name: str, *, several: bool) -> None:
    modes, triggers = QTableView.SelectionMode, QTableView.EditTrigger
    table.setAccessibleName(name)
    table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    table.setSelectionMode(modes.ExtendedSelection if several else modes.SingleSelection)
    table.setEditTriggers(triggers.DoubleClicked | triggers.EditKeyPressed)
    table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
    table.setAlternatingRowColors(True)
    table.setTabKeyNavigation(False)
    table.setWordWrap(False)
    table.verticalHeader().hide()


def form_table(name: str, headings: Sequence[str], *, several: bool = False) -> QTableWidget:
    """A table for the few rows of a dialog, whose cells may hold widgets."""
    table = QTableWidget(0, len(headings))
    _set_up(table, name, several=several)
    table.setHorizontalHeaderLabels(headings)
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    return table


class Table(QTableView):
    """Rows are identified by their index in the columns, however they are sorted.

    Calls `chosen` with the rows that the user selects, the one last touched at the end. An owner
    that orders the rows itself gives a `sorter`, which is called with a column and `descending`.
    """

    def __init__(
        self,
        name: str,
        chosen: Callable[[list[int]], object] = lambda _: None,
        *,
        several: bool = False,
        sortable: bool = True,
        sorter: Callable[[int, bool], object] | None = None,
    ) -> None:
        super().__init__()
        self._model, self._chosen, self._sorter = ColumnModel(self), chosen, sorter
        self._marked: Sequence[int] = ()
        self._last_column: int | None = None
        self._busy = False
        self.setModel(self._model)
        _set_up(self, name, several=several)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        # Sharing the table's, the header would ask about every selected row at each repaint.
        header.setSelectionModel(QItemSelectionModel(self._model, header))
        header.setSectionsClickable(sortable)
        header.setSortIndicatorShown(sortable)
        header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self._sort)
        self.selectionModel().selectionChanged.connect(self._report)

    def fill(
        self,
        columns: Sequence[Column],
        marked: Sequence[int] = (),
        *,
        in_place: bool = False,
        order: NDArray[np.intp] | None = None,
    ) -> None:
        """Show `columns`. If `in_place` and the shape is unchanged, an open editor stays open.

        With an `order`, only those rows are shown.
        """
        model, order = self._model, self._order(columns) if order is None else order
        fresh = [c.heading for c in columns] != [c.heading for c in model.columns]
        fresh = fresh or not len(model.order)
        if in_place and not fresh and np.array_equal(order, model.order):
            model.columns = columns
            self.viewport().update()  # dataChanged would overwrite what is being typed
        else:
            busy, self._busy = self._busy, True
            model.beginResetModel()
            model.columns, model.order = columns, order
            model.endResetModel()
            self._busy = busy
        if fresh:
            self.fit_columns()
        self.mark(marked, scroll=False)

    def mark(self, rows: Sequence[int], *, scroll: bool = True) -> None:
        """Select `rows` without calling `chosen`."""
        self._marked = rows
        if self._busy:
            return
        self._busy = True
        model, marks, selection = self._model, self.selectionModel(), QItemSelection()
        places = np.flatnonzero(np.isin(model.order, rows))
        for run in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1) if len(places) else ():
            selection.select(model.index(int(run[0]), 0), model.index(int(run[-1]), 0))
        if len(places):
            column = self._cursor_column()
            index = model.index(int(np.argmax(model.order == rows[-1])), column)
            self.setAutoScroll(scroll)
            marks.setCurrentIndex(index, _Flag.NoUpdate)
            self.setAutoScroll(True)
        marks.select(selection, _Flag.ClearAndSelect | _Flag.Rows)
        self._busy = False

    def on_right_click(self, offer_menu: Callable[[QtCore.QPoint], object]) -> None:
        """Call this with the point on the screen. The press has by then selected the row."""

        def offer(point: QtCore.QPoint) -> None:
            if self.selectionModel().hasSelection():
                offer_menu(self.viewport().mapToGlobal(point))

        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(offer)

    def row_at(self, point: QtCore.QPoint) -> int | None:
        place = self.indexAt(point).row()
        return int(self._model.order[place]) if place >= 0 else None

    def fit_columns(self) -> None:
        """Set the widths from a sample of 20 rows."""
        width = self.fontMetrics().horizontalAdvance
        for place, column in enumerate(self._model.columns):
            count = len(column.values)
            rows = np.linspace(0, count - 1, min(count, 20)).astype(int).tolist()
            widest = max((width(column.text(row)) for row in rows), default=0)
            needed = max(widest + 16, width(column.heading) + 22, column.least_width)
            self.setColumnWidth(place, min(needed, 340))

    def _cursor_column(self) -> int:
        """In an editable table, the column that F2 edits; else one that needs no scrolling."""
        editable = [place for place, column in enumerate(self._model.columns) if column.edit]
        if not editable:
            return max(self.columnAt(0), 0)
        return self._last_column if self._last_column in editable else editable[0]

    def _order(self, columns: Sequence[Column]) -> NDArray[np.intp]:
        header = self.horizontalHeader()
        if self._sorter or not header.isSortIndicatorShown():
            return np.arange(len(columns[0].values))
        column = columns[header.sortIndicatorSection()]
        keys = np.asarray(column.values)
        keys = np.unique(keys, return_inverse=True)[1] if column.is_text else keys
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        return np.argsort(-keys if descending else keys, kind="stable")  # blanks come last

    def _sort(self, column: int, order: Qt.SortOrder) -> None:
        if self._sorter:
            self._sorter(column, order == Qt.SortOrder.DescendingOrder)
        else:
            self.fill(self._model.columns, self._marked)

    def _report(self) -> None:
        if self._busy:
            return
        marks, order = self.selectionModel().selection(), self._model.order
        spans = map(marks.at, range(marks.count()))
        rows = {row for span in spans for row in order[span.top() : span.bottom() + 1].tolist()}
        last = int(order[self.currentIndex().row()]) if rows else None
        self._busy, self._last_column = True, self.currentIndex().column()
        self._marked = sorted(rows, key=lambda row: (row == last, row))
        self._chosen(self._marked)
        self._busy = False
