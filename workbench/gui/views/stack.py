"""The views, one above the other, and the tools that the mouse can be."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSplitter, QWidget

from workbench.gui.shell import Shell
from workbench.gui.views import marks
from workbench.gui.views.base import Gesture, TimeView, Tool
from workbench.gui.views.clock import Clock
from workbench.gui.views.colour_bar import ColourBar
from workbench.gui.views.gestures import PanGesture, SelectGesture
from workbench.gui.views.heights import (
    BEARING,
    CHANNELS,
    SCALOGRAM,
    SMALLEST,
    SPECTROGRAM,
    TIME_AXIS_HEIGHT,
    WAVEFORM,
    share_height,
)
from workbench.gui.views.overview import Overview
from workbench.gui.views.picture import ScalogramView, SpectrogramView
from workbench.gui.views.read_retry import ReadRetry
from workbench.gui.views.waveform import WaveformView

if TYPE_CHECKING:
    from workbench.gui.arrays.view import BearingView
    from workbench.gui.views.channels import ChannelsView

_USUAL = {CHANNELS: False, BEARING: True}  # not until asked for; and whenever there are any


class _Splitter(QSplitter):
    resized = Signal()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.resized.emit()


class ViewStack(QWidget):
    rearranged = Signal()
    """Other views are shown."""

    def __init__(self, shell: Shell, clock: Clock) -> None:
        super().__init__()
        self._shell, self._clock = shell, clock
        self.overview = Overview(shell)
        self.waveform = WaveformView(shell)
        self.spectrogram = SpectrogramView(shell)
        self.scalogram = ScalogramView(shell)
        self.pictures = (self.spectrogram, self.scalogram)
        self.views: tuple[TimeView, ...] = (self.waveform, *self.pictures)
        self.channels: ChannelsView | None = None
        self.bearing: BearingView | None = None
        """Each is built when it is first shown."""
        self.last_tools: list[Tool] = [self._use_tool]
        """Offered a press that none of a view's own tools has taken."""
        self._named: dict[str, TimeView] = {}
        self._chosen = dict(_USUAL)
        self._shown: list[str] = []
        self._alone: TimeView | None = None
        self._dragged = False
        self._lay_out()

        document = shell.document
        for view, name in zip(self.views, (WAVEFORM, SPECTROGRAM, SCALOGRAM), strict=True):
            view.overlays += marks.ON_EVERY_VIEW
            self._add(view, name)
        self.setFocusProxy(self.spectrogram)
        clock.changed.connect(self._follow_clock)
        document.opened.connect(self._arrange)
        document.calls_changed.connect(self._follow_directions)
        self.overview.overlays += [marks.unfinished, marks.playhead]
        self.overview.gives_way_to += self.views
        ReadRetry(shell, (self.overview, *self.views))
        self._follow_marks(self.overview)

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
        return all(view.worker.idle for view in self._named.values())

    @property
    def has_channels(self) -> bool:
        channel = self._shell.document.channel
        return bool(channel and channel.recording.channels > 1)

    @property
    def has_directions(self) -> bool:
        return self._shell.document.calls.has_directions

    @property
    def leading(self) -> TimeView:
        """The spectrogram, or the view that stands in for it while it is hidden."""
        shown = (name for name in (SPECTROGRAM, SCALOGRAM, CHANNELS, WAVEFORM) if self.shows(name))
        return self._named[next(shown, SPECTROGRAM)]

    def shows(self, name: str) -> bool:
        return name in self._shown

    @property
    def chosen(self) -> dict[str, bool]:
        """The views that the user has switched on or off."""
        return dict(self._chosen)

    def choose(self, chosen: dict[str, bool]) -> None:
        self._chosen = _USUAL | chosen
        self._arrange()

    def set_shown(self, name: str, shown: bool) -> None:
        """A view that is switched on stays, however short the room. The last cannot be hidden."""
        self._chosen[name] = shown
        if not self._heights():
            self._chosen[name] = True
        self._arrange()

    def show_alone(self, view: TimeView | None) -> None:
        self._alone = view
        self._arrange()

    def add_track(self, track: QWidget) -> None:
        """Put a strip of fixed height under the time axis."""
        self._grid.addWidget(track, self._grid.rowCount(), 0)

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
                view.setCursor(cursor)

        action = self._shell.action(
            "Edit", name, take_up, keys=key, picture=picture, tip=tip, checkable=True, when=when
        )
        self._tools[self.tool_actions.addAction(action)] = tool
        return action

    def _use_tool(self, view: TimeView, event: QMouseEvent) -> Gesture | None:
        if event.button() != Qt.MouseButton.LeftButton:
            return PanGesture(view, event.position())
        return self._tools[self.tool_actions.checkedAction()](view, event)

    def _offer_last_tools(self, view: TimeView, event: QMouseEvent) -> Gesture | None:
        return next(filter(None, (tool(view, event) for tool in self.last_tools)), None)

    def _lay_out(self) -> None:
        self._splitter = _Splitter(
            Qt.Orientation.Vertical, handleWidth=3, childrenCollapsible=False
        )
        self._splitter.resized.connect(self._arrange)
        self._splitter.splitterMoved.connect(self._keep_sizes)
        self._grid = grid = QGridLayout(self)
        grid.setContentsMargins(0, 2, 0, 0)
        grid.setSpacing(3)
        grid.addWidget(self.overview, 0, 0)
        grid.addWidget(self._splitter, 1, 0)
        grid.addWidget(ColourBar(self._shell.document), 1, 1)

    def _add(self, view: TimeView, name: str) -> None:
        self._named[name] = view
        view.setAccessibleName(name)
        view.setMinimumHeight(SMALLEST)
        view.tools.append(self._offer_last_tools)
        view.count_by(self._clock.value)
        self._follow_marks(view)
        self._splitter.addWidget(view)

    def _add_channels(self) -> None:
        from workbench.gui.views.channels import ChannelsView

        self.channels = view = ChannelsView(self._shell)
        view.overlays += [marks.unfinished, marks.selection, marks.playhead, marks.crosshair]
        view.gives_way_to += self.pictures
        view.setCursor(Qt.CursorShape.PointingHandCursor)
        self._add(view, CHANNELS)

    def _add_bearing(self) -> None:
        from workbench.gui.arrays.view import BearingView

        self.bearing = view = BearingView(self._shell)
        view.overlays += marks.ON_EVERY_VIEW
        self._add(view, BEARING)

    def _follow_directions(self) -> None:
        if self.has_directions != self.shows(BEARING):
            self._arrange()

    def _follow_marks(self, view: TimeView) -> None:
        document = self._shell.document
        for mark in (document.selection, document.playhead, document.pointer):
            mark.changed.connect(view.repaint_marks)

    def _follow_clock(self) -> None:
        for view in self._named.values():
            view.count_by(self._clock.value)

    def _keep_sizes(self) -> None:
        self._dragged = True

    def _heights(self) -> dict[str, int]:
        room = self._splitter.height() - TIME_AXIS_HEIGHT
        chosen = self._chosen | ({} if self.has_channels else {CHANNELS: False})
        chosen |= {} if self.has_directions else {BEARING: False}
        possible = {CHANNELS: self.has_channels, BEARING: self.has_directions}
        if self._alone and possible.get(self._alone.accessibleName(), True):
            return {self._alone.accessibleName(): room}
        return share_height(room, chosen)

    def _arrange(self) -> None:
        """Show the views that are wanted and fit. Heights that the user dragged are kept."""
        heights = self._heights() or {SPECTROGRAM: SMALLEST}
        if CHANNELS in heights and not self.channels:
            self._add_channels()
        if BEARING in heights and not self.bearing:
            self._add_bearing()
        before, self._shown = self._shown, [name for name in self._named if name in heights]
        if before != self._shown:
            self._dragged = False
            had_focus = any(view.hasFocus() for view in self._named.values())
            for name, view in self._named.items():
                view.setVisible(name in heights)
                view.show_time_axis(name == self._shown[-1])
            self.setFocusProxy(self.leading)
            if had_focus and not any(view.hasFocus() for view in self._named.values()):
                self.setFocus()
            self.rearranged.emit()
        if not self._dragged:
            heights[self._shown[-1]] += TIME_AXIS_HEIGHT
            self._splitter.setSizes([heights.get(name, 0) for name in self._named])
