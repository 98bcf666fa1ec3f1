"""The mouse over the calls: hovering lights one, a click selects it, a right click offers more."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QMouseEvent, QPainter

from workbench.document.calls.listed import ListedCall
from workbench.gui.calls.drawing import HOVERED, SELECTED, CallMarks, is_on_doubt, point_on
from workbench.gui.main_window.docks import GROUP
from workbench.gui.shell import Shell
from workbench.gui.views.base import Gesture, TimeView
from workbench.gui.views.gestures import RightPress, SelectGesture
from workbench.gui.views.marks import hint
from workbench.gui.views.stack import ViewStack

_ADDING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
_AT_CROSSING = 0.1  # seconds
_DOUBT = "Doubtful join: the line may change whistle here"


class CallPointer:
    """Draws the calls on both pictures, and selects among them. It never edits anything.

    A double click calls `play` on a call, and `trace` beside one. A right click calls `offer_menu`
    with its point on the screen.
    """

    def __init__(
        self,
        shell: Shell,
        views: ViewStack,
        play: Callable[[], object],
        offer_menu: Callable[[QPoint], object],
        trace: Callable[[TimeView, QPointF], object],
    ) -> None:
        self._shell, self._views, self._play, self._offer_menu = shell, views, play, offer_menu
        self._document = document = shell.document
        self._trace = trace
        self._marks = CallMarks(())
        self._on_doubt = False
        self.shown = True
        for view in views.pictures:
            view.overlays.insert(0, self._draw)
            view.pointed.connect(partial(self._hover, view))
        for any_view in views.views:
            any_view.tools.insert(0, self._offer)
        views.spectrogram.overlays.append(self._explain)
        for signal in (document.calls_changed, document.focus.changed, document.by_bearing.changed):
            signal.connect(self.repaint)

    @property
    def marks(self) -> CallMarks:
        calls = self._document.shown_calls if self.shown else ()
        by_stem = self._shell.layout.value == GROUP
        by_bearing = self._document.by_bearing.value and self._document.calls.has_directions
        marks = self._marks
        if calls is not marks.calls or (by_stem, by_bearing) != (marks.by_stem, marks.by_bearing):
            self._marks = CallMarks(calls, by_stem=by_stem, by_bearing=by_bearing)
        return self._marks

    def repaint(self) -> None:
        for view in self._views.pictures:
            view.repaint_marks()

    def click(self, view: TimeView, point: QPointF, keys: Qt.KeyboardModifier) -> None:
        """Select the call at a point, and put the playhead there, which is where edits apply."""
        call = self._at(view, point)
        self._document.pick([call] if call else [], adding=bool(keys & _ADDING))
        self._document.playhead.set(round(view.sample_at(point)))

    def _at(self, view: TimeView, point: QPointF | None) -> ListedCall | None:
        return self.marks.at(view, point) if point and view.shows_frequency else None

    @property
    def _selecting(self) -> bool:
        return self._shell.actions["Select"].isChecked()

    @property
    def _drawing(self) -> bool:
        return self._shell.actions["Draw contour"].isChecked()

    def _hover(self, view: TimeView, point: QPointF | None) -> None:
        if not self.marks.calls:
            return
        pointing = (self._selecting or self._drawing) and not view.is_dragging
        call = self._at(view, point) if pointing else None
        self._on_doubt = bool(call and point and is_on_doubt(view, call, point))
        self._document.hover([call] if call else [])
        if self._selecting:
            shapes = Qt.CursorShape
            view.setCursor(shapes.PointingHandCursor if call else shapes.CrossCursor)

    def _offer(self, view: TimeView, event: QMouseEvent) -> Gesture | None:
        point, keys, document = event.position(), event.modifiers(), self._document
        call = self._at(view, point)
        if event.button() == Qt.MouseButton.RightButton and call:
            return RightPress(view, point, partial(self._right_click, view, point, call))
        if event.button() != Qt.MouseButton.LeftButton:
            return None
        twice, pointing = event.type() == QEvent.Type.MouseButtonDblClick, self._selecting
        if twice and not call and view.shows_frequency and (pointing or self._drawing):
            return SelectGesture(view, point, partial(self._trace, view, point))
        if not pointing:
            return None
        if not call:
            if document.picked_calls and not keys & _ADDING:
                document.pick([])
            return None
        if twice and call in document.picked_calls:
            return SelectGesture(view, point, partial(self._shell.attempt, self._play))
        return SelectGesture(view, point, partial(self.click, view, point, keys))

    def _right_click(self, view: TimeView, point: QPointF, call: ListedCall) -> None:
        if call not in self._document.picked_calls:
            self._document.pick([call])
        self._document.playhead.set(round(view.sample_at(point)))
        self._offer_menu(view.mapToGlobal(point.toPoint()))

    def _draw(self, view: TimeView, painter: QPainter) -> None:
        marks, document = self.marks, self._document
        if marks.calls:
            if self._drawing and view.is_dragging:  # so that the hand can follow the ridge
                painter.setOpacity(0.3)
            marks.draw(view, painter)
            picked = set(document.picked_calls)
            marks.light(view, painter, set(document.hovered_calls) - picked, HOVERED)
            marks.light(view, painter, picked, SELECTED)

    def _explain(self, view: TimeView, painter: QPainter) -> None:
        if words := self.hint:
            hint(view, painter, words)

    @property
    def _at_doubt(self) -> bool:
        """Whether the playhead, where edits apply, is on a doubtful join of the selected call."""
        document, view = self._document, self._views.leading
        if len(picked := document.picked_calls) != 1 or not (whistle := picked[0].contour):
            return False
        playhead = point_on(view, whistle, document.playhead.value / document.rate)
        return view.shows_frequency and is_on_doubt(view, picked[0], playhead)

    def _crossed(self, call: ListedCall) -> bool:
        """Whether another whistle crosses this one at the playhead."""
        from workbench.document.calls.editing import nearest_crossing

        seconds = self._document.playhead.value / self._document.rate
        others = [one.whistle for one in self.marks.between(seconds, seconds) if one.whistle]
        crossing = call.whistle and nearest_crossing(call.whistle, others, seconds)
        return bool(crossing and abs(crossing[1] - seconds) < _AT_CROSSING)

    @property
    def hint(self) -> str:
        """What the mouse and the keys would do now."""
        if self._drawing:
            return (
                "Drag along a whistle from end to end, and it becomes one contour · Esc when done"
            )
        if not (self._selecting and self.marks.calls):
            return ""
        picked, hovered = self._document.picked_calls, self._document.hovered_calls
        if self._on_doubt and hovered and not self._at_doubt:
            return f"{_DOUBT} · R, then drag along the whistle to mend it"
        if len(hovered) == 1 and hovered[0] not in picked:
            return f"{hovered[0].description} · click to select"
        if self._at_doubt:
            swap = " · W swaps tails" * self._crossed(picked[0])
            return f"Doubtful join · R, then drag along the whistle{swap} · X splits · Q goes on"
        if picked:
            what = picked[0].description if len(picked) == 1 else f"{len(picked):,} calls"
            doubted = any(call.contour and call.contour.doubts for call in picked)
            more = "Q goes to a doubtful join (red diamond)" if doubted else "right-click for more"
            return f"{what} · Space plays · {more}"
        return "Click a call, and Space plays it alone · double-click a missed line to trace it"
