"""The keys that hide a view or a panel, or give one the whole window."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QCursor
from PySide6.QtWidgets import QApplication, QDockWidget, QWidget

from workbench.gui.main_window.docks import SIDE_PANELS, Docks
from workbench.gui.main_window.tabs import Tabs
from workbench.gui.shell import Shell
from workbench.gui.views.base import TimeView
from workbench.gui.views.heights import BEARING, CHANNELS, SCALOGRAM, SPECTROGRAM, WAVEFORM
from workbench.gui.views.stack import ViewStack

_VIEW_KEYS = {WAVEFORM: "F5", SPECTROGRAM: "F6", SCALOGRAM: "F7", CHANNELS: "F8", BEARING: "F9"}


class ShowSwitches:
    def __init__(self, shell: Shell, views: ViewStack, docks: Docks, tabs: Tabs) -> None:
        self._shell, self._views, self._docks = shell, views, docks
        self._states: dict[QAction, Callable[[], bool]] = {}
        results = docks["Results"]
        self._add("Side panel", "F3", "the side panel", lambda: docks.side_shown, docks.show_side)
        self._add(
            "Results",
            "F4",
            "the tabs under the pictures",
            lambda: not results.isHidden(),
            lambda shown: tabs.reveal() if shown else results.hide(),
        )
        for name, key in _VIEW_KEYS.items():
            what = "all channels, stacked" if name == CHANNELS else f"the {name.lower()}"
            self._add(name, key, what, partial(views.shows, name), partial(views.set_shown, name))
        self._maximise = shell.action(
            "View",
            "Maximise",
            self._toggle_maximised,
            keys="F11",
            picture="fullscreen",
            tip="Give the whole window to the view under the mouse, or put the others back",
            when=lambda: shell.document.channel or shell.maximised.value,
            checkable=True,
        )
        self._states[self._maximise] = lambda: shell.maximised.value is not None
        # Docks report in the middle of a change, so their state is read once it is over.
        self._refreshing = QTimer(shell.window, singleShot=True, interval=0)
        self._refreshing.timeout.connect(self._refresh)
        for title in (*SIDE_PANELS, "Results"):
            docks[title].visibilityChanged.connect(lambda _: self._refreshing.start())
        views.rearranged.connect(self._refresh)
        shell.document.opened.connect(self._refresh)
        shell.maximised.changed.connect(self._follow_maximised)
        self._refresh()

    def _add(
        self,
        name: str,
        key: str,
        what: str,
        is_shown: Callable[[], bool],
        show: Callable[[bool], object],
    ) -> None:
        def toggle() -> None:
            wanted = not is_shown()
            self._shell.maximised.set(None)
            show(wanted)
            self._refresh()

        views = self._views
        when = {CHANNELS: lambda: views.has_channels, BEARING: lambda: views.has_directions}.get(
            name
        )
        action = self._shell.action(
            "Show", name, toggle, keys=key, tip=f"Show or hide {what}", when=when, checkable=True
        )
        self._states[action] = is_shown

    def _refresh(self) -> None:
        for action, state in self._states.items():
            action.setChecked(state())

    def _toggle_maximised(self) -> None:
        maximised = self._shell.maximised
        maximised.set(None if maximised.value else self._pointed_at())

    def _pointed_at(self) -> QWidget:
        """The view or tab under the mouse; else the one with the focus; else the main picture."""
        sides = [self._docks[title] for title in SIDE_PANELS]
        for widget in (QApplication.widgetAt(QCursor.pos()), QApplication.focusWidget()):
            while widget:
                if isinstance(widget, TimeView) and widget is not self._views.overview:
                    return widget
                if isinstance(widget, QDockWidget) and widget not in sides:
                    return widget
                widget = widget.parentWidget()
        return self._views.leading

    def _follow_maximised(self) -> None:
        kept = self._shell.maximised.value
        self._docks.restore()
        if kept:
            self._docks.maximise(kept if isinstance(kept, QDockWidget) else None)
        self._views.show_alone(kept if isinstance(kept, TimeView) else None)
        self._shell.refresh_actions()
        self._refresh()
