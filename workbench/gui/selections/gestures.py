"""Drawing, moving and resizing selections with the mouse. The dashed box shows the outcome."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QPointF

from workbench.gui.selections.drawing import Handle, row_at
from workbench.gui.selections.editing import redrawn
from workbench.gui.selections.model import SelectionsModel
from workbench.gui.views.base import TimeView
from workbench.gui.views.gestures import SelectGesture, is_click
from workbench.pictures.region import Region

WHOLE_BOX: Handle = (0, 0)


class BoxGesture:
    """A drag makes a selection. A click takes up the one under the mouse."""

    def __init__(
        self, model: SelectionsModel, view: TimeView, press: QPointF, keep: Callable[[], object]
    ) -> None:
        self._model, self._view, self._press, self._keep = model, view, press, keep
        self._select = SelectGesture(view, press)

    def move(self, point: QPointF) -> None:
        self._select.move(point)

    def finish(self, point: QPointF) -> None:
        self._select.finish(point)
        if is_click(self._press, point):
            self._model.hold(row_at(self._model, self._view, point))
        else:
            self._keep()


class ReshapeGesture:
    """Drags a handle of the chosen selection, or all of it."""

    def __init__(
        self, model: SelectionsModel, view: TimeView, press: QPointF, handle: Handle
    ) -> None:
        row, region = model.chosen.value, view.document.selection.value
        assert row
        assert region
        self._model, self._view, self._press, self._handle = model, view, press, handle
        self._row, self._region = row, region

    def move(self, point: QPointF) -> None:
        self._view.document.selection.set(self._dragged_to(point))

    def finish(self, point: QPointF) -> None:
        model, view, key = self._model, self._view, self._row.key
        moving = self._handle == WHOLE_BOX
        if is_click(self._press, point):
            model.hold(row_at(model, view, point) if moving else model.row(key))
        elif row := model.row(key):  # a key may have undone it meanwhile
            regions = self._region, self._dragged_to(point)
            table = redrawn(model.table, row, *regions, view.document.rate)
            model.edit("Move selection" if moving else "Resize selection", table)
            model.hold(model.row(key))

    def _dragged_to(self, point: QPointF) -> Region:
        if is_click(self._press, point):
            return self._region
        return self._moved(point) if self._handle == WHOLE_BOX else self._resized(point)

    def _moved(self, point: QPointF) -> Region:
        view, region, whole = self._view, self._region, self._view.document.whole
        samples = round(view.sample_at(point) - view.sample_at(self._press))
        samples = min(max(samples, -region.start), whole.stop - region.stop)
        hertz = view.hertz_at(point) - view.hertz_at(self._press) if view.shows_frequency else 0
        hertz = min(max(hertz, -region.low), whole.high - region.high)
        return Region(
            region.start + samples, region.stop + samples, region.low + hertz, region.high + hertz
        )

    def _resized(self, point: QPointF) -> Region:
        """An edge dragged past the opposite one takes its place."""
        view, region, (across, up) = self._view, self._region, self._handle
        if across:
            fixed = region.start if across > 0 else region.stop
            start, stop = sorted((fixed, round(view.sample_at(point))))
            region = replace(region, start=start, stop=stop) if start < stop else region
        if up:
            low, high = sorted((region.low if up > 0 else region.high, view.hertz_at(point)))
            region = replace(region, low=low, high=high) if low < high else region
        return region
