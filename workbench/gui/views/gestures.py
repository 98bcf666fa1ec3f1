"""Selecting, seeking and panning with the mouse."""

from collections.abc import Callable

from PySide6.QtCore import QPointF

from workbench.document import navigation
from workbench.gui.views.base import TimeView
from workbench.pictures.region import Region

_SLIP = 4  # pixels that the mouse may move during a click
_SNAP = 6  # a box drawn this close to the plot's top or bottom reaches it


def is_click(press: QPointF, release: QPointF) -> bool:
    return (release - press).manhattanLength() <= _SLIP


def box_between(view: TimeView, one: QPointF, other: QPointF) -> Region:
    """The region between two points. On the waveform, or if flat, it spans all frequencies."""
    start, stop = sorted(round(view.sample_at(point)) for point in (one, other))
    whole = view.document.whole
    start = min(start, whole.stop - 1)
    low, high = whole.low, whole.high
    top, bottom = sorted((one.y(), other.y()))
    if view.shows_frequency and bottom - top > 2 * _SNAP:
        top -= _SNAP * (top < view.area.top() + _SNAP)
        bottom += _SNAP * (bottom > view.area.bottom() - _SNAP)
        low, high = (view.hertz_at(QPointF(0, y)) for y in (bottom, top))
    return Region(start, max(stop, start + 1), low, min(high, whole.high))


class SelectGesture:
    """A drag selects. A click moves the playhead, and drops a selection that it falls outside.

    Given `on_click`, a click calls that instead.
    """

    def __init__(
        self, view: TimeView, press: QPointF, on_click: Callable[[], object] | None = None
    ) -> None:
        self._view, self._press, self._on_click = view, press, on_click
        self._dragged = False

    def move(self, point: QPointF) -> None:
        self._dragged = self._dragged or not is_click(self._press, point)
        if self._dragged:
            self._view.document.selection.set(box_between(self._view, self._press, point))

    def finish(self, point: QPointF) -> None:
        if self._on_click and is_click(self._press, point):
            self._on_click()
            return
        self.move(point)
        document = self._view.document
        selection, sample = document.selection.value, round(self._view.sample_at(point))
        if self._dragged and selection:
            sample = selection.start
        elif selection and not selection.start <= sample < selection.stop:
            document.selection.set(None)
        document.playhead.set(sample)


class PanGesture:
    def __init__(self, view: TimeView, press: QPointF) -> None:
        self._view = view
        self._press = press
        self._region = view.region

    def move(self, point: QPointF) -> None:
        view, region, moved = self._view, self._region, point - self._press
        samples = -moved.x() / view.area.width() * region.length
        hertz = moved.y() / view.area.height() * (region.high - region.low) * view.shows_frequency
        view.document.show(navigation.panned(region, samples, hertz))

    finish = move


class RightPress:
    """The right button: a drag pans. A click calls `on_click`."""

    def __init__(self, view: TimeView, press: QPointF, on_click: Callable[[], object]) -> None:
        self._pan, self._press, self._on_click = PanGesture(view, press), press, on_click
        self._dragged = False

    def move(self, point: QPointF) -> None:
        self._dragged = self._dragged or not is_click(self._press, point)
        if self._dragged:
            self._pan.move(point)

    def finish(self, point: QPointF) -> None:
        self.move(point)
        if not self._dragged:
            self._on_click()
