"""The main window. It only puts the parts together; each of them observes the document."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, QTimer
from PySide6.QtGui import QActionGroup, QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from workbench.audio.recording import EXTENSIONS
from workbench.gui.archive.actions import ArchiveActions
from workbench.gui.arrays.actions import ArrayActions
from workbench.gui.calibration.actions import CalibrationActions
from workbench.gui.calls.actions import CallActions
from workbench.gui.catalogue.actions import add_cataloguing
from workbench.gui.comparing.actions import CompareActions
from workbench.gui.components.actions import ComponentActions
from workbench.gui.components.boxing import BoxPicker
from workbench.gui.figures.actions import FigureActions
from workbench.gui.listening.actions import ListeningActions
from workbench.gui.main_window.docks import GROUP, LOOK, Area, Docks
from workbench.gui.main_window.help import add_help
from workbench.gui.main_window.history import History
from workbench.gui.main_window.layouts import Layouts
from workbench.gui.main_window.menus import arrange_menus
from workbench.gui.main_window.status import StatusBar
from workbench.gui.main_window.switches import ShowSwitches
from workbench.gui.main_window.tabs import LazyPage, Tabs
from workbench.gui.main_window.welcome import Welcome
from workbench.gui.measuring.actions import MeasureActions
from workbench.gui.painting.tools import PaintTools
from workbench.gui.panels.display import DisplayPanel
from workbench.gui.panels.method import MethodPanel
from workbench.gui.panels.stems import StemsPanel
from workbench.gui.playback.clips import add_clip_saving
from workbench.gui.playback.controls import PlayControls
from workbench.gui.playback.transport import Transport
from workbench.gui.project.opening import Opener, is_results
from workbench.gui.review.actions import ReviewActions, WindowParts
from workbench.gui.selections.actions import TABLE_ENDINGS, SelectionActions
from workbench.gui.separation.actions import SeparationActions
from workbench.gui.separation.live import LiveSeparation
from workbench.gui.separation.tracks import TrackActions
from workbench.gui.shell import Shell, always
from workbench.gui.theme import THEMES, apply_theme
from workbench.gui.views.boundaries import add_boundaries
from workbench.gui.views.channel_choice import add_channel_keys
from workbench.gui.views.clock import Clock, add_clock_time
from workbench.gui.views.navigation import add_navigation
from workbench.gui.views.stack import ViewStack
from workbench.gui.views.velocity import add_velocity_colouring
from workbench.gui.widgets import button_for
from workbench.gui.widgets.layouts import vbox
from workbench.playback.player import Player

_WINDOW_BORDER = QSize(
    4, 36
)  # room for the title bar, or the status bar is pushed off a small screen


class Window(QMainWindow):
    def __init__(self, player: Player | None = None) -> None:
        super().__init__()
        self.setWindowTitle("Dolphin Workbench")
        self.setAcceptDrops(True)
        self._finished = self._had_stems = False
        self.shell = shell = Shell(self)
        self.document = shell.document
        apply_theme(str(shell.preferences.value("theme", "system")))
        self.history = History(shell)
        self.opener = Opener(shell)
        clock = Clock(None)
        self.separation_actions = SeparationActions(shell)
        self.transport = Transport(shell, player or Player())
        self.component_actions = ComponentActions(shell, self.transport)
        self.views = ViewStack(shell, clock)
        self.box_picker = BoxPicker(shell, self.views.spectrogram)
        add_clip_saving(shell)
        add_boundaries(shell, self.views)
        self.calls = CallActions(shell, self.views, self.transport, self.component_actions)
        self.tracks = TrackActions(shell, self.views)
        self.selections = SelectionActions(shell, self.views, self.transport)
        self.live = LiveSeparation(shell, self.views)
        self.painting = PaintTools(shell, self.views)
        self.measuring = MeasureActions(
            shell, self.views, self.selections.model, self.separation_actions, self.calls
        )
        add_navigation(shell, self.views)
        add_velocity_colouring(shell, self.views.scalogram)
        add_channel_keys(shell)
        add_clock_time(shell, clock)
        self.figures = FigureActions(shell, clock, self.selections.model)
        self.calibration_actions = CalibrationActions(shell)
        self.array = ArrayActions(shell, self.views)
        self._build_toolbar()
        self._build_panels()
        self.archive = ArchiveActions(shell, self.measuring, self.opener)
        self._build_centre()
        add_cataloguing(shell, self.measuring, self.review)
        self._add_themes()
        add_help(shell)
        self.status = StatusBar(shell, self.transport, clock)
        self.setStatusBar(self.status)
        shell.action("File", "Quit", self.close, keys="Ctrl+Q", when=always)
        arrange_menus(shell)
        shell.refresh_actions()

        # Separate is disabled while it runs, which would pass the focus on to a setting.
        shell.actions["Separate"].triggered.connect(lambda: self.views.setFocus())
        self.document.opened.connect(self._show_recording)
        self.document.edited.connect(self._show_results)
        self.document.stems_changed.connect(self._show_first_stems)
        self.opener.project.restored.connect(partial(self._show_results, "Separate"))
        self.resize(QSize(1500, 920).boundedTo(self.screen().availableSize() - _WINDOW_BORDER))
        if isinstance(geometry := shell.preferences.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)

    def _build_toolbar(self) -> None:
        actions, toolbar = self.shell.actions, self.addToolBar("Toolbar")
        toolbar.setObjectName("Toolbar")
        toolbar.setMovable(False)
        toolbar.setIconSize(QSize(20, 20))
        if layout := toolbar.layout():
            layout.setSpacing(4)
        toolbar.addWidget(button_for(actions["Open"]))
        toolbar.addAction(actions["Save project"])
        toolbar.addSeparator()
        self.play_controls = PlayControls(self.shell, self.transport, toolbar)
        toolbar.addSeparator()
        for name in ("Select", "Pan", "Box", "Draw contour", "Brush", "Paint a box", "Eraser"):
            named = name in ("Select", "Draw contour", "Brush")
            toolbar.addWidget(button_for(actions[name], text=named))
        toolbar.addSeparator()
        for name in ("Zoom in", "Zoom out", "Zoom to selection", "Show all"):
            toolbar.addAction(actions[name])

    def _build_panels(self) -> None:
        shell = self.shell
        self.method = MethodPanel(shell)
        self.stems = StemsPanel(shell)
        self.display = DisplayPanel(shell)
        self.docks = Docks(shell)
        self.tabs = Tabs(shell, self.docks)
        self.tabs.add("Diagnostics", self._diagnostics_tab)
        self.comparing = CompareActions(shell, self.opener, self.tabs)
        self.selections.add_tab(self.tabs)
        self.measuring.add_tab(self.tabs)
        self.listening = ListeningActions(shell, self.transport)
        self.docks.add("Method", self.method, Area.LeftDockWidgetArea)
        self.docks.add("Display", self.display, Area.LeftDockWidgetArea)
        self.docks.add("Stems", self.stems, Area.LeftDockWidgetArea)
        self.docks.add("Results", self.tabs, Area.BottomDockWidgetArea)
        components = LazyPage(self._components_tab)
        self.docks.add("Components", components, Area.BottomDockWidgetArea, closable=False)
        self.switches = ShowSwitches(shell, self.views, self.docks, self.tabs)
        self.layouts = Layouts(shell, self.views, self.docks)

    def _components_tab(self) -> QWidget:
        from workbench.gui.components.tab import ComponentsTab

        return ComponentsTab(self.shell, self.component_actions)

    def _diagnostics_tab(self) -> QWidget:
        from workbench.gui.panels.diagnostics import DiagnosticsTab

        return DiagnosticsTab(self.document)

    def _build_centre(self) -> None:
        self._pages = QStackedWidget()
        parts = self.views, self._pages, self.docks, self.transport, self.opener, self.history
        self.review = ReviewActions(self.shell, WindowParts(*parts))
        self._pages.addWidget(Welcome(self.shell, self.opener))
        self._pages.addWidget(self.views)
        centre = QWidget()
        vbox(
            self.painting.bar,
            (self._pages, 1),
            parent=centre,
            margins=(0, 2, 0, 0),
            spacing=2,
        )
        self.setCentralWidget(centre)

    def _add_themes(self) -> None:
        shell, group = self.shell, QActionGroup(self)
        menu = shell.menus["View"].addMenu("Theme")
        for theme in THEMES:
            use = partial(self._use_theme, theme)
            action = shell.action(menu, theme.capitalize(), use, when=always, checkable=True)
            group.addAction(action).setChecked(theme == shell.preferences.value("theme", "system"))

    def _use_theme(self, theme: str) -> None:
        self.shell.preferences.setValue("theme", theme)
        apply_theme(theme)

    @property
    def _grouping(self) -> bool:
        return self.shell.layout.value == GROUP

    def _show_recording(self) -> None:
        if self.document.recording:
            self._pages.setCurrentWidget(self.views)
            if not self.shell.layout.value or (self._grouping and not self.document.separation):
                self.shell.layout.set(LOOK)
            self.views.setFocus()

    def _show_results(self, edit: str) -> None:
        """Calls are shown in their table, and other components where they are grouped."""
        separation = self.document.separation
        if edit != "Separate" or not separation or self._grouping:
            return
        levels = separation.levels().values()
        comparing = self.tabs.isVisible() and self.tabs.current in ("Diagnostics", "Separations")
        if len(levels) == 1 and separation.calls:
            self.tabs.show_calls()
        elif not comparing and any(len(one.pieces) > 2 for one in levels):
            self.layouts.group()

    def _show_first_stems(self) -> None:
        """The Stems panel shares its place with Display, and comes forward once it has content."""
        before, self._had_stems = self._had_stems, bool(self.document.stems)
        if self._had_stems != before:
            self.docks["Stems" if self._had_stems else "Display"].raise_()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        files = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
        path = Path(files[0])
        if path.suffix.lower() in TABLE_ENDINGS and not is_results(path):
            self.selections.import_table(path)
        elif len(files) > 1 and all(name.lower().endswith(EXTENSIONS) for name in files):
            self.opener.open_channels([Path(name) for name in files])
        else:
            self.opener.open(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()
        if not self._finished:
            self.opener.project.leave(self._finish)
        event.setAccepted(self._finished)

    def _finish(self) -> None:
        self._finished = True
        self.transport.stop()
        self.review.close()
        self.live.stop()
        self.archive.close()
        self.transport.player.close()
        self.layouts.remember()
        self.shell.preferences.setValue("geometry", self.saveGeometry())
        self.shell.close()
        self.opener.project.close()
        QTimer.singleShot(0, self, self.close)  # after a save, the first request is long gone
