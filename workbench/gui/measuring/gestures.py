"""Choosing, splitting and drawing contours with the mouse, and choosing a click."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent

from workbench.gui.measuring.drawing import click_at, whistle_at
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.shell import Shell
from workbench.gui.views.base import Gesture, TimeView
from workbench.gui.views.gestures import SelectGesture, is_click

Keys = Qt.KeyboardModifier


def press_on_mark(
    shell: Shell, model: MeasurementsModel, view: TimeView, event: QMouseEvent
) -> Gesture | None:
    point = event.position()
    on_mark = click_at(model, view, point) is not None or whistle_at(model, view, point)
    if not on_mark or event.button() != Qt.MouseButton.LeftButton:
        return None
    clicked = partial(_click, model, view, point, event.modifiers())
    return SelectGesture(view, point, partial(shell.attempt, clicked))


class Stroke:
    """From a contour it redraws that one. From elsewhere, or with Shift, it makes a new one."""

    def __init__(
        self,
        shell: Shell,
        model: MeasurementsModel,
        view: TimeView,
        event: QMouseEvent,
        then: Callable[[], None],
    ) -> None:
        self._shell, self._model, self._view, self._then = shell, model, view, then
        self._press, self._keys = event.position(), event.modifiers()
        anew = self._keys & Keys.ShiftModifier
        self._over = None if anew else whistle_at(model, view, self._press)
        self.move(self._press)

    def move(self, point: QPointF) -> None:
        view, stroke = self._view, self._model.stroke
        stroke.set(
            (*stroke.value, (view.sample_at(point) / view.document.rate, view.hertz_at(point)))
        )

    def finish(self, point: QPointF) -> None:
        self.move(point)
        model, points = self._model, self._model.stroke.value
        model.stroke.set(())
        if is_click(self._press, point):
            self._shell.attempt(partial(_click, model, self._view, point, self._keys))
        elif not self._over or self._over in model.whistles:  # a key may have undone it meanwhile
            self._then()
            self._shell.attempt(partial(model.draw, points, self._over))


def _click(model: MeasurementsModel, view: TimeView, point: QPointF, keys: Keys) -> None:
    row, one, picked = (
        click_at(model, view, point),
        whistle_at(model, view, point),
        model.picked.value,
    )
    sample = round(view.sample_at(point))
    if row is not None and not one:
        model.click.set(row)
    elif not one:
        model.pick(())
    elif keys & Keys.ShiftModifier:
        model.split([one], sample)
    elif keys & Keys.ControlModifier:
        model.pick([other for other in picked if other is not one] + [one] * (one not in picked))
    else:
        model.pick([one])
        model.document.playhead.set(sample)
