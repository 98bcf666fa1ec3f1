"""The Selections tab: the table, with buttons for what the menu does."""

from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtWidgets import QHBoxLayout, QTableView, QVBoxLayout, QWidget

from workbench.gui.selections.model import SelectionsModel
from workbench.gui.selections.table_model import SelectionsTableModel
from workbench.gui.shell import Shell
from workbench.gui.widgets import button_for, label

_BUTTONS = {  # those with no words show only their icon
    "Previous selection": "",
    "Next selection": "",
    "Keep selection": "",
    "Label selection": "",
    "Delete selection": "",
    "Play all selections": "Play all",
    "Separate all selections": "Separate all",
    "Import selections": "Import",
    "Export Raven table": "Raven",
    "Export Audacity labels": "Audacity",
}
_WIDTHS = (56, 170, 90, 90, 90, 84, 84, 72)
_Flag = QItemSelectionModel.SelectionFlag


class SelectionsTab(QWidget):
    def __init__(self, shell: Shell, model: SelectionsModel) -> None:
        super().__init__()
        self._model = model
        self._following = False
        self._column = 1
        self.model = SelectionsTableModel(shell, model)
        self.table = self._build_table()
        self.summary = label(quiet=True)
        self.summary.setMinimumWidth(1)
        bar = QHBoxLayout()
        for name, words in _BUTTONS.items():
            shell.actions[name].setIconText(words or name)
            bar.addWidget(button_for(shell.actions[name], text=bool(words)))
        bar.addSpacing(8)
        bar.addWidget(self.summary, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 2, 2, 0)
        column.setSpacing(2)
        column.addLayout(bar)
        column.addWidget(self.table)
        self.setFocusProxy(self.table)
        self.table.selectionModel().selectionChanged.connect(self._choose)
        model.changed.connect(self._follow)
        model.chosen.changed.connect(self._show_chosen)
        self._follow()

    def _build_table(self) -> QTableView:
        table = QTableView()
        table.setAccessibleName("Selections")
        table.setModel(self.model)
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        triggers = QTableView.EditTrigger
        table.setEditTriggers(triggers.DoubleClicked | triggers.EditKeyPressed)
        table.setAlternatingRowColors(True)
        table.setWordWrap(False)
        table.setTabKeyNavigation(False)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = table.horizontalHeader()
        # Sharing the table's, it would ask about every marked row each time that it is drawn.
        header.setSelectionModel(QItemSelectionModel(self.model, header))
        header.setDefaultSectionSize(130)
        header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        table.setSortingEnabled(True)
        for place, width in enumerate(_WIDTHS):
            table.setColumnWidth(place, width)
        return table

    def _follow(self) -> None:
        model = self._model
        count, others = len(model.rows), len(model.table.rows) - len(model.rows)
        words = f"{count} in this recording" + (f", {others} in others" if others else "")
        self.summary.setText(words if count or others else "Draw with the Box tool, or import.")
        self._show_chosen()

    def _show_chosen(self) -> None:
        if self._following:
            return
        self._following = True
        chosen, marks = self._model.chosen.value, self.table.selectionModel()
        if chosen and chosen.number in self._model.places:
            column = min(self._column, self.model.columnCount() - 1)
            index = self.model.index(self._model.places[chosen.number], column)
            marks.setCurrentIndex(index, _Flag.ClearAndSelect | _Flag.Rows)
            self.table.scrollTo(index)
        else:
            marks.clearSelection()
        self._following = False

    def _choose(self) -> None:
        if self._following:
            return
        self._following = True
        model, marks = self._model, self.table.selectionModel()
        marked = marks.selection()
        spans = map(marked.at, range(marked.count()))
        places = {place for span in spans for place in range(span.top(), span.bottom() + 1)}
        current = marks.currentIndex()
        self._column = max(current.column(), 0)
        if places:
            model.choose(model.rows[current.row() if current.row() in places else min(places)])
            model.picked = frozenset(model.rows[place].number for place in places)
        else:
            model.hold(None)
        self._following = False
