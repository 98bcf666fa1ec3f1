"""A button for each stem, to which components are moved by a click or a drop."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QToolButton, QWidget

from workbench.gui.components.model import ComponentsModel
from workbench.gui.panels.stem_menu import stem_menu
from workbench.gui.widgets import (
    button_for,
    discard,
    label,
    menu_text,
    small_button,
    swatch,
    tooltip,
)
from workbench.gui.widgets.layouts import STRETCH, hbox
from workbench.separation.model.grouping import BACKGROUND, Group

_MOST_WITH_PROMPT = 5  # more buttons need its room on a laptop


class StemButtons(QWidget):
    def __init__(self, model: ComponentsModel) -> None:
        super().__init__()
        self._model = model
        self._shown: tuple[Group, ...] = ()
        self.buttons: dict[int, QToolButton] = {}
        self.prompt = label(quiet=True)
        self.new = button_for(model.shell.actions["New stem"])
        self._row = hbox(
            self.prompt, self.new, STRETCH, parent=self, margins=(0, 0, 0, 0), spacing=3
        )
        self.setMinimumWidth(200)  # many stems squeeze their buttons, and not the window
        model.targets.append(self._stem_at)
        model.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        document, grouping = self._model.document, self._model.grouping
        count = len(document.focus.value.picked)
        # One width for both, so that a button does not slip from under a drag.
        self.prompt.setFixedWidth(self.fontMetrics().horizontalAdvance("Select, then move to "))
        self.prompt.setText(f"Move {count} selected to" if count else "Select, then move to")
        groups = (*grouping.groups, grouping.group(BACKGROUND))
        if groups == self._shown:
            return
        self._shown = groups
        self.prompt.setVisible(len(groups) <= _MOST_WITH_PROMPT)
        for button in self.buttons.values():
            discard(button)
        self.buttons = {
            group.id: self._button(group, place) for place, group in enumerate(groups, 1)
        }

    def _button(self, group: Group, place: int) -> QToolButton:
        key = 0 if group.id == BACKGROUND else place
        hint = f"  [{key}]" if key < 10 else ""
        tip = (
            f"Move the selected components to {group.name}. With none "
            "selected, select all that it has. Right-click to rename, merge or delete it."
        )
        button = small_button(menu_text(group.name) + hint, tooltip(tip))
        button.setAutoRaise(False)
        button.setIcon(swatch(group.colour))
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.clicked.connect(lambda: self._use(group.id))
        button.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        button.customContextMenuRequested.connect(
            lambda point: self._offer_menu(group.id, button.mapToGlobal(point))
        )
        self._row.insertWidget(self._row.indexOf(self.new), button)
        return button

    def _use(self, group: int) -> None:
        if self._model.document.focus.value.picked:
            self._model.actions.move(group)
        else:
            self._model.pick(self._model.grouping.members(group))

    def _offer_menu(self, group: int, point: QPoint) -> None:
        model = self._model
        stem_menu(model.shell, (*model.document.level.value, group), self).popup(point)

    def _stem_at(self, point: QPoint) -> tuple[str, Callable[[], object]] | None:
        def under(button: QToolButton) -> bool:
            return button.rect().contains(button.mapFromGlobal(point))

        for id, button in self.buttons.items():
            if under(button):
                return self._model.grouping.group(id).name, partial(self._model.actions.move, id)
        return ("a new stem", self.new.click) if under(self.new) else None
