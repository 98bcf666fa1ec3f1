"""The movable panels, and the memory of where the user put them."""

from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QWidget

from workbench.gui.shell import Shell
from workbench.gui.views.heights import ROOM_FOR_PICTURES

Area = Qt.DockWidgetArea
SIDE_PANELS = ("Method", "Display", "Stems")

_LAYOUT_VERSION = 2  # one stored under another number is ignored; 0 had panels on both sides
_SIDE_WIDTH = 250
_TALL = 900  # the height of a window in which all three side panels fit above each other


class Docks:
    """One column of panels at the side, and the results below. All wait for a recording."""

    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._window = shell.window
        self._menu = shell.menus["View"].addMenu("Panels")
        self._docks: dict[str, QDockWidget] = {}
        self._usual: QByteArray | None = None
        self._set_aside: QByteArray | None = None  # the layout, while another dock has the room
        self._unmaximised: QByteArray | None = None
        self._results_height = 0
        self._lent_width: int | None = None
        self._settling = QTimer(self._window, interval=200, singleShot=True)  # until it is laid out
        self._window.setCorner(Qt.Corner.BottomLeftCorner, Area.LeftDockWidgetArea)
        shell.action(self._menu, "Reset the layout", self._reset)
        self._menu.addSeparator()

    def __getitem__(self, title: str) -> QDockWidget:
        return self._docks[title]

    @property
    def _centre(self) -> QWidget:
        centre = self._window.centralWidget()
        assert centre
        return centre

    @property
    def maximised(self) -> bool:
        return self._unmaximised is not None

    @property
    def side_shown(self) -> bool:
        return not all(self[title].isHidden() for title in SIDE_PANELS)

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
        window, sides = self._window, [self[title] for title in SIDE_PANELS]
        method, display, stems = sides
        tall = window.height() >= _TALL
        if not tall:
            window.tabifyDockWidget(display, stems)
        for dock in sides:
            dock.show()
        display.raise_()
        window.resizeDocks([method], [_SIDE_WIDTH], Qt.Orientation.Horizontal)
        lower = {display: 185, stems: 215} if tall else {display: 235}  # Method has the rest
        heights = [window.height() - 90 - sum(lower.values()), *lower.values()]
        window.resizeDocks([method, *lower], heights, Qt.Orientation.Vertical)
        self._usual = window.saveState(_LAYOUT_VERSION)
        if isinstance(saved := self._shell.preferences.value("docks"), QByteArray):
            window.restoreState(saved, _LAYOUT_VERSION)
            display.raise_()
        self["Results"].hide()

    def show_side(self, shown: bool) -> None:
        for title in SIDE_PANELS:
            self[title].setVisible(shown)
        self["Stems" if self._shell.document.stems else "Display"].raise_()

    def show_results(self, share: float = 0.35) -> None:
        """Show the Results dock at `share` of the window's height, unless the user resized it.

        It takes less where the pictures would be left too little.
        """
        window, dock = self._window, self["Results"]
        if self.maximised:
            return
        free = window.statusBar().y() - self._centre.y() - ROOM_FOR_PICTURES
        height = min(round(window.height() * share), max(free, window.height() // 4))
        untouched = self._settling.isActive() or abs(dock.height() - self._results_height) < 3
        if dock.isHidden() or (untouched and height > self._results_height):
            dock.show()
            self._results_height = height
            self._settling.start()
            window.resizeDocks([dock], [height], Qt.Orientation.Vertical)

    def maximise(self, kept: QDockWidget | None) -> None:
        """Give the whole window to one dock, or with None to the pictures, until `restore`."""
        self._unmaximised = self._window.saveState(_LAYOUT_VERSION)
        for dock in self._window.findChildren(QDockWidget):
            if dock is not kept:
                dock.hide()
        self._centre.setVisible(kept is None)

    def restore(self) -> None:
        state, self._unmaximised = self._unmaximised, None
        if state is not None:
            self._centre.show()
            self._window.restoreState(state, _LAYOUT_VERSION)

    def give_way_to(self, dock: QDockWidget, share: float) -> None:
        """Hide the panels, and show this one at the left, at `share` of the window's width."""
        self._shell.maximised.set(None)
        self._set_aside = self._window.saveState()
        for own in self._docks.values():
            own.hide()
        self._window.addDockWidget(Area.LeftDockWidgetArea, dock)
        dock.show()
        self._lent_width = None
        self.set_share(dock, share)

    def set_share(self, dock: QDockWidget, share: float) -> None:
        """Give the dock of `give_way_to` a share of the width, unless the user has resized it."""
        least = dock.minimumSizeHint().width()
        if self._lent_width is None or dock.width() in (self._lent_width, least):
            self._lent_width = round(self._window.width() * share)
            self._window.resizeDocks([dock], [self._lent_width], Qt.Orientation.Horizontal)

    def take_back_from(self, dock: QDockWidget) -> None:
        self._shell.maximised.set(None)
        self._window.removeDockWidget(dock)
        if self._set_aside is not None:
            self._window.restoreState(self._set_aside)
        self._set_aside = None
        if self._shell.document.channel:
            self.reveal()

    def remember(self) -> None:
        if self._usual is not None:
            state = self._unmaximised or self._window.saveState(_LAYOUT_VERSION)
            self._shell.preferences.setValue("docks", state)

    def _reset(self) -> None:
        self._shell.maximised.set(None)
        if self._usual is not None:
            self._window.restoreState(self._usual, _LAYOUT_VERSION)
