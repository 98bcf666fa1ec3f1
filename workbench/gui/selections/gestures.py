"""Drawing, moving and resizing selections with the mouse. The dashed box shows the outcome."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QPointF

from workbench.gui.selections.drawing import Handle, row_at
from workbench.gui.selections.editing import redrawn
from workbench.gui.selections.model import SelectionsModel
from workbench.gui.views.base import TimeView
from workbench.gui.views.gestures import Selecting, is_click
from workbench.pictures.region import Region

WHOLE_BOX: Handle = (0, 0)


class Boxing:
    """A drag makes a selection. A click takes up the one under the mouse."""

    def __init__(
        self, sheet: SelectionsModel, view: TimeView, press: QPointF, keep: Callable[[], object]
    ) -> None:
        self._sheet, self._view, self._press, self._keep = sheet, view, press, keep
        self._selecting = Selecting(view, press)

    def move(self, point: QPointF) -> None:
        self._selecting.move(point)

    def finish(self, point: QPointF) -> None:
        self._selecting.finish(point)
        if is_click(self._press, point):
            self._sheet.hold(row_at(self._sheet, self._view, point))
        else:
            self._keep()


class Reshaping:
    """Drags a handle of the selection in hand, or all of it."""

    def __init__(
        self, sheet: SelectionsModel, view: TimeView, press: QPointF, handle: Handle
    ) -> None:
        row, frame = sheet.chosen.value, view.document.selection.value
        assert row
        assert frame
        self._sheet, self._view, self._press, self._handle = sheet, view, press, handle
        self._row, self._frame = row, frame

    def move(self, point: QPointF) -> None:
        self._view.document.selection.set(self._dragged_to(point))

    def finish(self, point: QPointF) -> None:
        sheet, view, number = self._sheet, self._view, self._row.number
        moving = self._handle == WHOLE_BOX
        if is_click(self._press, point):
            sheet.hold(row_at(sheet, view, point) if moving else sheet.row(number))
        elif row := sheet.row(number):  # a key may have undone it meanwhile
            frames = self._frame, self._dragged_to(point)
            table = redrawn(sheet.table, row, *frames, view.document.rate)
            sheet.edit("Move selection" if moving else "Resize selection", table)
            sheet.hold(sheet.row(number))

    def _dragged_to(self, point: QPointF) -> Region:
        if is_click(self._press, point):
            return self._frame
        return self._moved(point) if self._handle == WHOLE_BOX else self._resized(point)

    def _moved(self, point: QPointF) -> Region:
        view, frame, whole = self._view, self._frame, self._view.document.whole
        samples = round(view.sample_at(point) - view.sample_at(self._press))
        samples = min(max(samples, -frame.start), whole.stop - frame.stop)
        hertz = view.hertz_at(point) - view.hertz_at(self._press) if view.shows_frequency else 0
        hertz = min(max(hertz, -frame.low), whole.high - frame.high)
        return Region(
            frame.start + samples, frame.stop + samples, frame.low + hertz, frame.high + hertz
        )

    def _resized(self, point: QPointF) -> Region:
        """An edge dragged past the opposite one takes its place."""
        view, frame, (across, up) = self._view, self._frame, self._handle
        if across:
            fixed = frame.start if across > 0 else frame.stop
            start, stop = sorted((fixed, round(view.sample_at(point))))
            frame = replace(frame, start=start, stop=stop) if start < stop else frame
        if up:
            low, high = sorted((frame.low if up > 0 else frame.high, view.hertz_at(point)))
            frame = replace(frame, low=low, high=high) if low < high else frame
        return frame
