"""Going between the layouts for looking, grouping and reviewing."""

import json
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from workbench.gui.main_window.docks import CATALOGUE, GROUP, LOOK, REVIEW, Docks
from workbench.gui.main_window.tabs import LazyPage
from workbench.gui.shell import Shell, always
from workbench.gui.views.stack import ViewStack
from workbench.gui.widgets import button_for, small_button
from workbench.gui.widgets.icons import icon
from workbench.gui.widgets.layouts import hbox


class Layouts:
    """Their buttons are at the end of the menu bar, where they cost no height."""

    def __init__(self, shell: Shell, views: ViewStack, docks: Docks) -> None:
        self._shell, self._views, self._docks = shell, views, docks
        self._shown = ""
        for name, run, keys, tip in (
            (LOOK, self.look, "Alt+L", "The pictures, the methods and the tables"),
            (GROUP, self.group, ("Alt+G", "Alt+1"), "The tree, the map and the thumbnails"),
            (REVIEW, self.review, "Alt+R", "Check the calls in a folder that was measured"),
        ):
            when = always if name == REVIEW else self._has_something_to_show
            action = shell.action("View", name, run, keys=keys, tip=tip, when=when, checkable=True)
            action.triggered.connect(self._check_the_current)
        shell.action("Show", "Reset the layout", self._reset, when=lambda: shell.layout.value)
        shell.window.menuBar().setCornerWidget(self._buttons())
        shell.layout.changed.connect(self._follow)

    def look(self) -> None:
        self._shell.layout.set(LOOK)
        self._views.setFocus()

    def group(self) -> Any:
        """Show the separation's components, or else a review's catalogue. Returns that widget."""
        of_review = CATALOGUE in self._docks and not self._shell.document.separation
        self._shell.layout.set(CATALOGUE if of_review else GROUP)
        page = self._docks[CATALOGUE if of_review else "Components"].widget()
        assert isinstance(page, LazyPage)
        page.content().setFocus()
        return page.content()

    def review(self) -> None:
        """Return to the review that is open, or else ask for a folder of results."""
        if REVIEW in self._docks:
            self._shell.layout.set(REVIEW)
            self._docks[REVIEW].setFocus()
        else:
            self._shell.actions["Open results"].trigger()

    def remember(self) -> None:
        """Store the docks and the choice of views of the layout that is shown."""
        self._docks.remember()
        self._remember_views()

    def _has_something_to_show(self) -> bool:
        return bool(self._shell.layout.value)

    def _buttons(self) -> QWidget:
        actions, corner = self._shell.actions, QWidget(self._shell.window.menuBar())
        show = small_button("", "Show or hide views and panels")
        show.setAccessibleName("Show")
        show.setIcon(icon("view-dashboard-outline"))
        show.setMenu(self._shell.menus["Show"])
        show.setPopupMode(show.ToolButtonPopupMode.InstantPopup)
        layouts = [button_for(actions[name]) for name in (LOOK, GROUP, REVIEW)]
        buttons = [*layouts, show, button_for(actions["Maximise"], text=False)]
        for button in buttons:
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.setFixedHeight(button.fontMetrics().height() + 6)
            button.setMinimumWidth(72 if button in layouts else 30)
            button.setAutoRaise(button not in layouts)
        hbox(*layouts, 8, *buttons[3:], parent=corner, margins=(0, 0, 4, 0), spacing=1)
        return corner

    def _remember_views(self) -> None:
        if self._shown:
            self._shell.preferences.setValue(_key(self._shown), json.dumps(self._views.chosen))

    def _follow(self) -> None:
        self._remember_views()
        self._shown = self._shell.layout.value
        self._views.choose(json.loads(str(self._shell.preferences.value(_key(self._shown), "{}"))))
        self._check_the_current()
        self._shell.refresh_actions()

    def _check_the_current(self) -> None:
        current = GROUP if self._shown == CATALOGUE else self._shown
        for name in (LOOK, GROUP, REVIEW):
            action = self._shell.actions[name]
            action.setChecked(name == current)
            font = action.font()
            font.setBold(name == current)
            action.setFont(font)

    def _reset(self) -> None:
        self._docks.reset()
        self._views.choose({})


def _key(layout: str) -> str:
    return f"views-{layout.lower()}"
