"""A table whose rows are calls, and so share their selection with every other view."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent
from PySide6.QtGui import QContextMenuEvent, QMouseEvent

from workbench.arrays.directions import is_direction_column
from workbench.document.calls.listed import ListedCall
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.shell import Shell
from workbench.gui.widgets.tables import Column, Table


class CallTable(Table):
    def __init__(self, name: str, shell: Shell, model: MeasurementsModel) -> None:
        super().__init__(
            name, lambda rows: model.choose([self._rows[n] for n in rows]), several=True
        )
        self._shell, self._measurements = shell, model
        self._rows: Sequence[int] = ()
        self._picked: list[ListedCall] = []
        self.setMouseTracking(True)
        self.doubleClicked.connect(lambda _: shell.actions["Play alone"].trigger())
        shell.document.focus.changed.connect(self._follow)

    def list_calls(self, ids: Sequence[int], columns: Sequence[Column]) -> None:
        """Show a row for each of these calls' ids."""
        self._rows, self._picked = ids, self._shell.document.picked_calls
        self.fill(columns, self._measurements.selected(ids), in_place=True)

    @property
    def has_selection(self) -> bool:
        return bool(self._measurements.selected(self._rows))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        document, row = self._shell.document, self.row_at(event.position().toPoint())
        call = None if row is None else document.calls.by_id.get(self._rows[row])
        document.hover([call] if call else [])

    def leaveEvent(self, event: QEvent) -> None:
        self._shell.document.hover([])

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.has_selection:
            self._measurements.menu_wanted.emit(event.globalPos())

    def _follow(self) -> None:
        if (picked := self._shell.document.picked_calls) is not self._picked:
            self._picked = picked
            self.mark(self._measurements.selected(self._rows))


def direction_columns(table: Mapping[str, ArrayLike]) -> list[Column]:
    """Of a table with the columns of the CSV files, those of the directions and the delays."""
    columns = []
    for name in filter(is_direction_column, table):
        word, *rest = name.split("_")
        if word == "delay":
            heading = f"Delay {rest[0]}–{rest[1]} (ms)"
            tip = f"How much later channel {rest[1]} hears it than channel {rest[0]}."
            columns.append(Column(heading, 1000 * np.asarray(table[name], float), 3, tip=tip))
        else:
            heading = f"{word.capitalize()}{' SD' * ('sd' in rest)} (°)"
            columns.append(Column(heading, np.asarray(table[name], float), 1))
    return columns


def confidence_column(values: Sequence[float]) -> Column:
    tip = "From 0 to 1, that an animal made it. What was drawn or mended by hand has 1."
    return Column("Confidence", np.array(values, float), 2, tip=tip)
