"""The Selections tab: the table, with buttons for what the menu does."""

from functools import partial

from PySide6.QtWidgets import QHBoxLayout, QWidget

from workbench.gui.selections.columns import columns, edited, sort_key
from workbench.gui.selections.model import SelectionsModel
from workbench.gui.shell import Shell
from workbench.gui.views.context_menu import offer_box_menu
from workbench.gui.widgets import button_for, label
from workbench.gui.widgets.layouts import vbox
from workbench.gui.widgets.tables import Table
from workbench.tables.selections.cells import one_line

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


class SelectionsTab(QWidget):
    def __init__(self, shell: Shell, model: SelectionsModel) -> None:
        super().__init__()
        self._shell, self._model = shell, model
        self.table = Table("Selections", self._choose, several=True, sorter=self._sort)
        self.table.on_right_click(partial(offer_box_menu, shell))
        self.summary = label(quiet=True)
        self.summary.setMinimumWidth(1)
        bar = QHBoxLayout()
        for name, words in _BUTTONS.items():
            shell.actions[name].setIconText(words or name)
            bar.addWidget(button_for(shell.actions[name], text=bool(words)))
        bar.addSpacing(8)
        bar.addWidget(self.summary, 1)
        vbox(bar, self.table, parent=self, margins=(2, 2, 2, 0), spacing=2)
        self.setFocusProxy(self.table)
        model.changed.connect(self._follow)
        model.chosen.changed.connect(self._show_chosen)
        self._follow()

    def _follow(self) -> None:
        model = self._model
        count, others = len(model.rows), len(model.table.rows) - len(model.rows)
        words = f"{count} in this recording" + (f", {others} in others" if others else "")
        self.summary.setText(words if count or others else "Draw with the Box tool, or import.")
        self.table.fill(columns(model.table, model.rows, self._edit))
        self._show_chosen()

    def _show_chosen(self) -> None:
        chosen, places = self._model.chosen.value, self._model.places
        self.table.mark([places[chosen.key]] if chosen and chosen.key in places else [])

    def _choose(self, places: list[int]) -> None:
        model = self._model
        if places:
            model.choose(model.rows[places[-1]])
            model.picked = frozenset(model.rows[place].key for place in places)
        else:
            model.hold(None)

    def _sort(self, column: int, descending: bool) -> None:
        self._model.sort(sort_key(column), descending)

    def _edit(self, column: int, place: int, text: str) -> None:
        model = self._model
        change = model.table, model.rows[place], column, one_line(text)
        self._shell.attempt(lambda: model.edit("Edit selection", edited(*change)))
