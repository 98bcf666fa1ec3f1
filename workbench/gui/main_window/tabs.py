"""The tabs under the pictures. Each is imported and built when first shown, to start quickly."""

from collections.abc import Callable
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from workbench.gui.main_window.docks import CATALOGUE, GROUP, LOOK, Docks
from workbench.gui.shell import Shell
from workbench.gui.widgets.layouts import vbox


class LazyPage(QWidget):
    def __init__(self, build: Callable[[], QWidget]) -> None:
        super().__init__()
        self._build = build
        self.built: QWidget | None = None

    def content(self) -> QWidget:
        if self.built is None:
            self.built = self._build()
            vbox(self.built, parent=self, margins=(0, 0, 0, 0))
        return self.built

    def showEvent(self, event: QShowEvent) -> None:
        self.content()


class Tabs(QTabWidget):
    def __init__(self, shell: Shell, docks: Docks) -> None:
        super().__init__()
        self.setDocumentMode(True)
        self._shell = shell
        self._docks = docks
        self._pages: dict[str, LazyPage] = {}

    def add(self, title: str, build: Callable[[], QWidget]) -> None:
        self._pages[title] = LazyPage(build)
        keys = f"Alt+{self.addTab(self._pages[title], title) + 2}"  # Alt+1 is for grouping
        self._shell.action("Show", f"{title} tab", lambda: self.open(title).setFocus(), keys=keys)

    @property
    def current(self) -> str:
        return self.tabText(self.currentIndex())

    def reveal(self) -> None:
        """Show the tabs, leaving a layout that has no room for them."""
        if self._shell.layout.value in (GROUP, CATALOGUE):
            self._shell.layout.set(LOOK)
        self._docks.show_results()

    def show_calls(self) -> None:
        """Show the table of calls, unless the user is working in another tab."""
        if self._docks["Results"].isHidden():
            self.setCurrentWidget(self._pages["Measurements"])
        self._docks.show_results()

    def open(self, title: str) -> Any:
        """Bring a tab into view, and return what is in it."""
        if self._shell.maximised.value is not self._docks["Results"]:
            self._shell.maximised.set(None)
        self.setCurrentWidget(self._pages[title])
        self.reveal()
        return self._pages[title].content()
