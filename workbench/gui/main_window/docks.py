"""The movable panels, and the memory of where the user put them."""

from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QWidget

from workbench.gui.shell import Shell

Area = Qt.DockWidgetArea


class Docks:
    """The dock widgets, which are hidden until a recording is open."""

    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._window = shell.window
        self._menu = shell.menus["View"].addMenu("Panels")
        self._docks: dict[str, QDockWidget] = {}
        self._usual: QByteArray | None = None
        self._set_aside: QByteArray | None = None  # the layout, while another dock has the room
        self._results_height = 0
        self._settling = QTimer(self._window, interval=200, singleShot=True)  # until it is laid out
        self._window.setCorner(Qt.Corner.BottomLeftCorner, Area.LeftDockWidgetArea)
        shell.action(self._menu, "Reset the layout", self._reset)
        self._menu.addSeparator()

    def __getitem__(self, title: str) -> QDockWidget:
        return self._docks[title]

    def add(self, title: str, widget: QWidget, area: Area) -> None:
        dock = self._docks[title] = QDockWidget(title)
        dock.setObjectName(title)
        if area == Area.BottomDockWidgetArea:  # height is scarce on a laptop
            dock.setFeatures(dock.features() | dock.DockWidgetFeature.DockWidgetVerticalTitleBar)
        dock.setWidget(widget)
        self._window.addDockWidget(area, dock)
        self._menu.addAction(dock.toggleViewAction())
        dock.hide()

    def reveal(self) -> None:
        if self._usual is not None or self._set_aside is not None:
            return
        sides = [self["Method"], self["Stems"], self["Display"]]
        for dock in sides:
            dock.show()
        self._window.resizeDocks(sides, [236, 246, 246], Qt.Orientation.Horizontal)
        self._window.resizeDocks(sides[1:], [1000, 1], Qt.Orientation.Vertical)
        self._usual = self._window.saveState()
        if isinstance(saved := self._shell.preferences.value("docks"), QByteArray):
            self._window.restoreState(saved)
        self["Results"].hide()

    def show_results(self, share: float = 0.35) -> None:
        """Show the Results dock at `share` of the window's height, unless the user resized it."""
        dock, height = self["Results"], round(self._window.height() * share)
        untouched = self._settling.isActive() or abs(dock.height() - self._results_height) < 3
        if dock.isHidden() or (untouched and height > self._results_height):
            dock.show()
            self._results_height = height
            self._settling.start()
            self._window.resizeDocks([dock], [height], Qt.Orientation.Vertical)

    def give_way_to(self, dock: QDockWidget, share: float) -> None:
        """Hide the panels, and show this one at the left, at `share` of the window's width."""
        self._set_aside = self._window.saveState()
        for own in self._docks.values():
            own.hide()
        self._window.addDockWidget(Area.LeftDockWidgetArea, dock)
        dock.show()
        width = round(self._window.width() * share)
        self._window.resizeDocks([dock], [width], Qt.Orientation.Horizontal)

    def take_back_from(self, dock: QDockWidget) -> None:
        self._window.removeDockWidget(dock)
        if self._set_aside is not None:
            self._window.restoreState(self._set_aside)
        self._set_aside = None
        if self._shell.document.channel:
            self.reveal()

    def remember(self) -> None:
        if self._usual is not None:
            self._shell.preferences.setValue("docks", self._window.saveState())

    def _reset(self) -> None:
        if self._usual is not None:
            self._window.restoreState(self._usual)
