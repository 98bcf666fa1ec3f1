"""The selections as Qt's table sees them. Only the cells on the screen are ever asked for."""

import math
from functools import lru_cache, partial
from operator import attrgetter
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from workbench.core.errors import WorkbenchError
from workbench.gui.selections.editing import with_box, with_cell
from workbench.gui.selections.model import SelectionsModel
from workbench.gui.shell import Shell
from workbench.tables.selections.cells import decimal, one_line
from workbench.tables.selections.table import Selection, Selections

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

_OWN = (  # heading, field, format
    ("No.", "number", "d"),
    ("Label", "label", ""),
    ("Begin (s)", "begin", ".4f"),
    ("End (s)", "end", ".4f"),
    ("Length (s)", "length", ".4f"),
    ("Low (Hz)", "low", ".0f"),
    ("High (Hz)", "high", ".0f"),
    ("Channel", "channel", "d"),
)
_TOP = QModelIndex()
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _FIXED | Qt.ItemFlag.ItemIsEditable
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class SelectionsTableModel(QAbstractTableModel):
    def __init__(self, shell: Shell, model: SelectionsModel) -> None:
        super().__init__(shell.window)
        self._shell, self._model = shell, model
        model.changing.connect(self._begin)
        model.changed.connect(self._end)

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self._model.rows)

    def columnCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(_OWN) + len(self._model.table.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        if role != Role.DisplayRole or orientation != Qt.Orientation.Horizontal:
            return None
        return (*(heading for heading, *_ in _OWN), *self._model.table.columns)[section]

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE if index.column() else _FIXED

    def data(self, index: Index, role: int = 0) -> Any:
        column = index.column()
        style = _OWN[column][2] if column < len(_OWN) else ""
        if role == Role.TextAlignmentRole:
            return _RIGHT if style and column else None
        if role not in (Role.DisplayRole, Role.EditRole):
            return None
        value = _value(column, self._model.rows[index.row()])
        if role == Role.EditRole and isinstance(value, float):
            return decimal(value)
        return "" if value is None else format(value, style)

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        if value != self.data(index, Role.EditRole):
            row, column, text = self._model.rows[index.row()], index.column(), one_line(str(value))
            self._shell.attempt(
                lambda: self._model.edit("Edit selection", self._with(row, column, text))
            )
        return True

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        plain = column < len(_OWN) and _OWN[column][1] not in ("label", "high")
        key = attrgetter(_OWN[column][1]) if plain else partial(_rank, column)
        self._model.sort(key, order == Qt.SortOrder.DescendingOrder)

    def _with(self, row: Selection, column: int, text: str) -> Selections:
        table = self._model.table
        if column >= len(_OWN):
            return with_cell(table, row, column - len(_OWN), text)
        field = _OWN[column][1]
        if field == "label":
            return table.revised(row.changed(label=text))
        number = _number(text)
        if number is None and (text or field != "high"):
            raise WorkbenchError(f"“{text}” is not a number.")
        if field == "length":
            return with_box(table, row, end=row.begin + (number or 0))
        return with_box(table, row, **{field: number})

    def _begin(self) -> None:
        self.beginResetModel()

    def _end(self) -> None:
        self.endResetModel()


def _value(column: int, row: Selection) -> Any:
    return getattr(row, _OWN[column][1]) if column < len(_OWN) else row.cell(column - len(_OWN))


def _rank(column: int, row: Selection) -> tuple[float, str]:
    """Numbers by size, even in a column of text, and then the words."""
    value = _value(column, row)
    if not isinstance(value, str):
        return math.inf if value is None else value, ""
    number = _number(value)
    return (math.inf, value.casefold()) if number is None else (number, "")


@lru_cache(4096)  # a column repeats a few labels, and each failure to read one is slow
def _number(text: str) -> float | None:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None
