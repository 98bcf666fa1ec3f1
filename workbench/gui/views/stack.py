"""The views, one above the other, and the tools that the mouse can be."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QMouseEvent
from PySide6.QtWidgets import QGridLayout, QSplitter, QWidget

from workbench.gui.shell import Shell
from workbench.gui.views import marks
from workbench.gui.views.base import Gesture, TimeView, Tool
from workbench.gui.views.colour_bar import ColourBar
from workbench.gui.views.gestures import PanGesture, SelectGesture
from workbench.gui.views.overview import Overview
from workbench.gui.views.picture import ScalogramView, SpectrogramView
from workbench.gui.views.read_retry import ReadRetry
from workbench.gui.views.waveform import WaveformView


class ViewStack(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell = shell
        self.overview = Overview(shell)
        self.waveform = WaveformView(shell)
        self.spectrogram = SpectrogramView(shell)
        self.scalogram = ScalogramView(shell)
        self.pictures = (self.spectrogram, self.scalogram)
        self.views: tuple[TimeView, ...] = (self.waveform, *self.pictures)
        self.scalogram.getPlotItem().showAxis("bottom")
        self.scalogram.time_axis.linkToView(self.scalogram.box)
        self.setFocusProxy(self.spectrogram)
        self._lay_out()

        document = shell.document
        for view, name in zip(self.views, ("Waveform", "Spectrogram", "Scalogram"), strict=True):
            view.setAccessibleName(name)
            view.overlays += marks.ON_EVERY_VIEW
            view.tools.append(self._use_tool)
        self.overview.overlays += [marks.unfinished, marks.playhead]
        self.overview.gives_way_to += self.views
        ReadRetry(shell, (self.overview, *self.views))
        for view in (self.overview, *self.views):
            for mark in (document.selection, document.playhead, document.pointer):
                mark.changed.connect(view.repaint_marks)

        self.tool_actions = QActionGroup(self)
        self._tools: dict[QAction, Tool] = {}
        self.add_tool(
            "Select",
            lambda view, event: SelectGesture(view, event.position()),
            "S",
            "selection-drag",
            "Click a call to select it; drag to select a box; click elsewhere to move the playhead",
        ).trigger()
        self.add_tool(
            "Pan",
            lambda view, event: PanGesture(view, event.position()),
            "P",
            "hand-back-right-outline",
            "Drag to move the view; the right and middle buttons always do",
            Qt.CursorShape.OpenHandCursor,
        )

    @property
    def settled(self) -> bool:
        """Whether the views show all that was asked of them."""
        return all(view.worker.idle for view in self.views)

    def add_tool(
        self,
        name: str,
        tool: Tool,
        key: str,
        picture: str,
        tip: str,
        cursor: Qt.CursorShape = Qt.CursorShape.CrossCursor,
        when: Callable[[], object] | None = None,
    ) -> QAction:
        def take_up() -> None:
            for view in self.views:
                view.viewport().setCursor(cursor)

        action = self._shell.action(
            "Edit", name, take_up, keys=key, picture=picture, tip=tip, checkable=True, when=when
        )
        self._tools[self.tool_actions.addAction(action)] = tool
        return action

    def _use_tool(self, view: TimeView, event: QMouseEvent) -> Gesture | None:
        if event.button() != Qt.MouseButton.LeftButton:
            return PanGesture(view, event.position())
        return self._tools[self.tool_actions.checkedAction()](view, event)

    def _lay_out(self) -> None:
        splitter = QSplitter(Qt.Orientation.Vertical, handleWidth=3, childrenCollapsible=False)
        for index, (view, share) in enumerate(zip(self.views, (1, 4, 4), strict=True)):
            splitter.addWidget(view)
            splitter.setStretchFactor(index, share)
        splitter.setSizes([1000, 4000, 4000])
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 2, 0, 0)
        grid.setSpacing(3)
        grid.addWidget(self.overview, 0, 0)
        grid.addWidget(splitter, 1, 0)
        grid.addWidget(ColourBar(self._shell.document), 1, 1)
