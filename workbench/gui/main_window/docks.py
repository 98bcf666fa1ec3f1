"""The movable panels: where each layout puts them, and the memory of where the user moved them."""

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtWidgets import QDockWidget, QWidget

from workbench.gui.shell import Shell
from workbench.gui.views.heights import ROOM_FOR_PICTURES

Area = Qt.DockWidgetArea
LOOK, GROUP, REVIEW = "Look", "Group", "Review"
CATALOGUE = "Catalogue"
"""The layout for grouping a review's whistles, and the name of its dock."""
SIDE_PANELS = ("Method", "Display", "Stems")

_STATE_VERSION = 2  # one stored under another number is ignored; 0 had panels on both sides
_SIDE_WIDTH = 250
_TALL = 900  # the height of a window in which all three side panels fit above each other
_RESULTS_SHARE, _GROUPING_SHARE = 0.4, 0.5  # of the window's height
_ACROSS, _DOWN = Qt.Orientation.Horizontal, Qt.Orientation.Vertical


class Docks:
    """Follows `shell.layout`. Until that is first set, every dock is hidden."""

    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._window = shell.window
        self._docks: dict[str, QDockWidget] = {}
        self._arranged = ""
        self._unmaximised: QByteArray | None = None
        self._results_sized = False
        self._review_share, self._review_width = 0.0, 0
        shell.layout.changed.connect(self._follow_layout)

    def __getitem__(self, title: str) -> QDockWidget:
        return self._docks[title]

    def __contains__(self, title: str) -> bool:
        return title in self._docks

    @property
    def _centre(self) -> QWidget:
        centre = self._window.centralWidget()
        assert centre
        return centre

    @property
    def side_shown(self) -> bool:
        return not all(self[title].isHidden() for title in SIDE_PANELS)

    def add(self, title: str, widget: QWidget, area: Area, *, closable: bool = True) -> None:
        dock = self._docks[title] = QDockWidget(title)
        dock.setObjectName(title)
        features = dock.features()
        if area == Area.BottomDockWidgetArea:  # height is scarce on a laptop
            features |= dock.DockWidgetFeature.DockWidgetVerticalTitleBar
        if not closable:
            features &= ~dock.DockWidgetFeature.DockWidgetClosable
        dock.setFeatures(features)
        dock.setWidget(widget)
        self._window.addDockWidget(area, dock)
        dock.hide()

    def show_side(self, shown: bool) -> None:
        for title in SIDE_PANELS:
            self[title].setVisible(shown)
        self._raise_side()

    def show_results(self) -> None:
        """Show the tabs. The first time, they take their share, less what the pictures need."""
        window, dock = self._window, self["Results"]
        if self._unmaximised is not None or not dock.isHidden():
            return
        free = window.statusBar().y() - self._centre.y() - ROOM_FOR_PICTURES
        usual = min(round(window.height() * _RESULTS_SHARE), max(free, window.height() // 4))
        height = dock.height() if self._results_sized else usual
        self._results_sized = True
        dock.show()
        window.resizeDocks([dock], [height], _DOWN)

    def maximise(self, kept: QDockWidget | None) -> None:
        """Give the whole window to one dock, or with None to the pictures, until `restore`."""
        self._unmaximised = self._window.saveState(_STATE_VERSION)
        for dock in self._docks.values():
            if dock is not kept:
                dock.hide()
        self._centre.setVisible(kept is None)

    def restore(self) -> None:
        state, self._unmaximised = self._unmaximised, None
        if state is not None:
            self._centre.show()
            self._window.restoreState(state, _STATE_VERSION)

    def give_way_to(self, dock: QDockWidget, share: float, catalogue: QWidget) -> None:
        """Take on a review's dock and its catalogue, and show the dock at `share` of the width."""
        self._docks[REVIEW], self._review_share = dock, share
        self.add(CATALOGUE, catalogue, Area.BottomDockWidgetArea, closable=False)
        self._shell.layout.set(REVIEW)

    def set_share(self, dock: QDockWidget, share: float) -> None:
        """Give the review's dock a share of the width, unless the user has resized it."""
        if self._arranged == REVIEW and not self._review_resized:
            self._size_review(share)

    def take_back_from(self, dock: QDockWidget) -> None:
        """Drop the docks of a review that has ended."""
        if self._shell.layout.value in (REVIEW, CATALOGUE):
            self._shell.layout.set(LOOK if self._shell.document.channel else "")
        self._shell.maximised.set(None)
        for title in (REVIEW, CATALOGUE):
            self._window.removeDockWidget(gone := self._docks.pop(title))
            gone.deleteLater()

    def remember(self) -> None:
        """Store the arrangement of the layout that is shown."""
        preferences, key = self._shell.preferences, _key(self._arranged)
        if self._arranged == REVIEW and not self._review_resized:
            preferences.remove(key)  # so that its width goes on following its tabs
        elif self._arranged:
            preferences.setValue(key, self._unmaximised or self._window.saveState(_STATE_VERSION))

    def reset(self) -> None:
        """Give the layout that is shown its usual arrangement."""
        self._shell.maximised.set(None)
        self._results_sized = False
        self._arrange_as_usual()
        self._raise_side()

    @property
    def _review_resized(self) -> bool:
        dock = self[REVIEW]
        return dock.width() not in (self._review_width, dock.minimumSizeHint().width())

    def _size_review(self, share: float) -> None:
        self._review_share, self._review_width = share, round(self._window.width() * share)
        self._window.resizeDocks([self[REVIEW]], [self._review_width], _ACROSS)

    def _raise_side(self) -> None:
        self["Stems" if self._shell.document.stems else "Display"].raise_()

    def _follow_layout(self) -> None:
        self._shell.maximised.set(None)
        self.remember()
        self._arranged = self._shell.layout.value
        self._arrange_as_usual()
        saved = self._shell.preferences.value(_key(self._arranged))
        if self._arranged and isinstance(saved, QByteArray):
            self._window.restoreState(saved, _STATE_VERSION)
        if not self._results_sized:  # it has had nothing to show yet
            self["Results"].hide()
        self._raise_side()

    def _arrange_as_usual(self) -> None:
        window, layout = self._window, self._arranged
        for title, dock in self._docks.items():
            at_the_side = title in (*SIDE_PANELS, REVIEW)
            window.removeDockWidget(dock)
            dock.setFloating(False)
            window.addDockWidget(
                Area.LeftDockWidgetArea if at_the_side else Area.BottomDockWidgetArea, dock
            )
        grouping = layout in (GROUP, CATALOGUE)
        corner = Area.BottomDockWidgetArea if grouping else Area.LeftDockWidgetArea
        window.setCorner(Qt.Corner.BottomLeftCorner, corner)
        if layout in (LOOK, GROUP):
            self._arrange_side()
        if grouping:
            dock = self["Components" if layout == GROUP else CATALOGUE]
            dock.show()
            window.resizeDocks([dock], [round(window.height() * _GROUPING_SHARE)], _DOWN)
        if layout == REVIEW:
            self[REVIEW].show()
            self._size_review(self._review_share)

    def _arrange_side(self) -> None:
        """The three panels lie above each other as far as there is room, and else in tabs."""
        window = self._window
        method, display, stems = sides = [self[title] for title in SIDE_PANELS]
        lower = {display: 210, stems: 215}  # their heights; Method has the rest
        if self._arranged == GROUP:
            window.tabifyDockWidget(method, display)
        if self._arranged == GROUP or window.height() < _TALL:
            window.tabifyDockWidget(display, stems)
            lower = {display: 235}
        for dock in sides:
            dock.show()
        window.resizeDocks([method], [_SIDE_WIDTH], _ACROSS)
        if self._arranged == LOOK:
            heights = [window.height() - 90 - sum(lower.values()), *lower.values()]
            window.resizeDocks([method, *lower], heights, _DOWN)


def _key(layout: str) -> str:
    return "docks" if layout == LOOK else f"docks-{layout.lower()}"
