"""The one editor of contours, for calls, pitch tracks and measured whistles alike."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent, QPainter

from workbench.calls import edits
from workbench.calls.annotations import Edits
from workbench.calls.call import geometry_id
from workbench.calls.pulsed.geometry import Pulsed
from workbench.calls.whistles.contour import Whistle, redrawn
from workbench.calls.whistles.mending import line_through
from workbench.calls.whistles.snapping import snap_to_ridge
from workbench.core.errors import WorkbenchError
from workbench.document.calls import editing
from workbench.document.document import Document
from workbench.gui.calls.drawing import SELECTED, stroke, x_at
from workbench.gui.views.base import TimeView
from workbench.gui.views.gestures import is_click
from workbench.gui.widgets.paths import polyline

_SNAP = 10  # pixels by which a stroke may miss its ridge
_LEAST_SNAP, _MOST_SNAP = 400, 1500  # the same in hertz
_LEAST_SIDEBAND_SNAP = 100  # Hz. Closer sidebands make no ridges


class ContourEditor:
    """Edits the selected calls, at the playhead. What results is selected, ready to be heard."""

    def __init__(self, document: Document) -> None:
        self._document = document

    def join(self) -> None:
        self._apply("Join whistles", edits.joining(*self._whistles))

    def split(self) -> None:
        seconds = self._playhead
        whistle = next((one for one in self._whistles if one.start < seconds < one.end), None)
        if not whistle:
            raise WorkbenchError("Click on the whistle where it is to be split, then split it.")
        self._apply("Split a whistle", edits.splitting(whistle, seconds))

    def swap_tails(self) -> None:
        """At the crossing nearest the playhead, with another selected whistle or else with any."""
        whistle, *others = self._whistles
        crossing = editing.nearest_crossing(whistle, others or self._all_whistles, self._playhead)
        if not crossing:
            raise WorkbenchError("No other whistle crosses this one. Press R, and draw along it.")
        other, seconds = crossing
        self._apply("Swap tails", edits.swapping(whistle, other, seconds))
        self._document.playhead.set(round(seconds * self._document.rate))

    def convert(self) -> None:
        self._apply("Change the kind of call", edits.converting(self._whistles))

    def delete(self) -> None:
        self._apply("Delete whistles", edits.deleting(self._whistles))

    def draw(
        self, times: Sequence[float], hertz: Sequence[float], over: Whistle | None, reach: float
    ) -> None:
        """Make one whistle along a stroke, or redraw that part of the whistle `over`.

        The stroke snaps within `reach` hertz.
        """
        calls, line = self._document.calls, redrawn(None, times, hertz)
        if reach and isinstance(over, Pulsed):  # or it might snap to the next sideband
            reach = min(reach, 0.4 * float(np.interp(line.start, over.times, over.hertz)))
            reach *= reach > _LEAST_SIDEBAND_SNAP
        if reach:
            during = (c for c in calls.every if c.start < line.end and c.end > line.start)
            traced = [call.contour for call in during if call.contour]
            line = snap_to_ridge(self._document.sound, times, hertz, reach, traced)
        if over:
            self._apply("Redraw a whistle", edits.redrawing(over, line))
        else:
            log = editing.log_of(self._document)
            self._apply("Draw a whistle", edits.stroking(line, self._all_whistles, log))

    def trace(self, seconds: float, hertz: float, reach: float) -> None:
        """Make a whistle of the line that passes within `reach` hertz of a point."""
        line = line_through(self._document.sound, seconds, hertz, reach, self._all_whistles)
        if not line:
            raise WorkbenchError("No line was found there. Press R, and draw along it.")
        self._apply("Trace a whistle", edits.redrawing(None, line))

    def judge(self) -> None:
        """Make calls of the selected other sounds; if none is selected, the reverse."""
        document = self._document
        others = [one for one in document.picked_calls if one.is_other]
        judged = [one.call for one in others or document.picked_calls]
        verdicts = tuple(one for call in judged for one in edits.judging(call, bool(others)))
        editing.annotate(document, "Make a call" if others else "Mark as not a call", verdicts)
        if document.others_shown.value or others:
            document.pick(document.calls.among((), [call.id for call in judged]))

    def discard_all(self) -> None:
        editing.discard(self._document)

    @property
    def _whistles(self) -> list[Whistle]:
        return [call.whistle for call in self._document.picked_calls if call.whistle]

    @property
    def _all_whistles(self) -> list[Whistle]:
        return [call.whistle for call in self._document.calls.calls if call.whistle]

    @property
    def _playhead(self) -> float:
        return self._document.playhead.value / self._document.rate

    def _apply(self, name: str, annotations: Edits) -> None:
        new = editing.annotate(self._document, name, annotations)[:1]
        self._document.pick(filter(None, (editing.call_along(self._document, one) for one in new)))


def reach_at(view: TimeView, hertz: float) -> float:
    """The hertz by which the mouse may miss a ridge at this frequency."""
    reach = hertz - view.hertz_at(QPointF(0, view.y_of(hertz) + _SNAP))
    return min(max(reach, _LEAST_SNAP), _MOST_SNAP)


class StrokeGesture:
    """A drag with the pen, which makes one whistle of what it runs along.

    With Shift it redraws part of the one that it starts `over`, as it always does a pulsed call.
    With Ctrl it does not snap.
    `attempt` runs the edit and reports its errors. A click calls `on_click`.
    """

    def __init__(
        self,
        editor: ContourEditor,
        view: TimeView,
        event: QMouseEvent,
        over: Whistle | None,
        attempt: Callable[[Callable[[], object]], None],
        on_click: Callable[[], object],
    ) -> None:
        self._editor, self._view, self._attempt, self._on_click = editor, view, attempt, on_click
        self._press, keys = event.position(), event.modifiers()
        redraws = keys & Qt.KeyboardModifier.ShiftModifier or isinstance(over, Pulsed)
        self._over = over if redraws else None
        self._snaps = not keys & Qt.KeyboardModifier.ControlModifier
        self._times: list[float] = []
        self._hertz: list[float] = []
        view.overlays.append(self._draw)
        self.move(self._press)

    def move(self, point: QPointF) -> None:
        self._times.append(self._view.sample_at(point) / self._view.document.rate)
        self._hertz.append(self._view.hertz_at(point))
        self._view.repaint_marks()

    def finish(self, point: QPointF) -> None:
        self.move(point)
        view, over = self._view, self._over
        view.overlays.remove(self._draw)
        view.repaint_marks()
        if is_click(self._press, point):
            self._on_click()
        elif not over or geometry_id(over) in view.document.calls.by_id:  # a key may have undone it
            self._attempt(lambda: self._editor.draw(self._times, self._hertz, over, self._reach))

    @property
    def _reach(self) -> float:
        return self._snaps * reach_at(self._view, float(np.median(self._hertz)))

    def _draw(self, view: TimeView, painter: QPainter) -> None:
        path = polyline(x_at(view, np.array(self._times)), view.y_of(np.array(self._hertz)))
        stroke(painter, path, SELECTED, width=2)
