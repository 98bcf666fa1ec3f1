"""What the waveform, spectrogram and scalogram share: one range, their marks, and the mouse.

They are painted with QPainter alone. pyqtgraph's scene and axes would double the cost of a step of
panning, and its import would delay the first picture.
"""

import itertools
import time
from collections.abc import Callable, Iterator
from typing import Any, Protocol, TypeVar

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from workbench.audio.clock.timeline import Timeline
from workbench.core.arrays import Floats
from workbench.document import navigation
from workbench.document.pointer import Pointer
from workbench.gui.shell import Shell
from workbench.gui.theme import CANVAS
from workbench.gui.views.axes import Ticks, draw_left_axis, draw_time_axis, ticks_of_time
from workbench.gui.views.heights import TIME_AXIS_HEIGHT
from workbench.pictures.region import Region
from workbench.pictures.render import Pixels, Size
from workbench.pictures.tiles import Budget

AXIS_WIDTH = 51
T = TypeVar("T")
Overlay = Callable[["TimeView", QPainter], None]


class Gesture(Protocol):
    """A mouse drag, from press to release."""

    def move(self, point: QPointF) -> None: ...

    def finish(self, point: QPointF) -> None: ...


Tool = Callable[["TimeView", QMouseEvent], Gesture | None]
"""Offered each press of the mouse. Returns a gesture if it takes it."""


class TimeView(QWidget):
    """Draws `region`. Subclasses fill the plot; overlays and tools are added from outside."""

    pointed = Signal(object)
    """The mouse is at this point of the plot, or None."""

    drew = Signal()
    """A pass at the picture has succeeded."""

    shows_frequency = False
    logarithmic = False
    unit = ""
    """Of the vertical axis."""

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.document = shell.document
        self.worker = shell.worker()
        self.overlays: list[Overlay] = []
        self.tools: list[Tool] = []
        self.gives_way_to: list[TimeView] = []
        """Views whose pictures come first."""
        self.blank_from: int | None = None
        """The sample from which a slow picture is still to be drawn."""
        self._gesture: Gesture | None = None
        self._wanted: object = None
        self._image: tuple[QImage, Region] | None = None
        self._timeline: Timeline | None = None
        self.has_time_axis = False
        self.area = QRectF(0, 0, 1, 1)
        """The plot's place in the widget."""
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.document.opened.connect(self.forget)
        self.document.opened.connect(self.follow_view)

    @property
    def region(self) -> Region:
        return self.document.view.value

    @property
    def heading(self) -> str:
        return str(self.accessibleName())

    @property
    def is_dragging(self) -> bool:
        return self._gesture is not None

    @property
    def pixel_size(self) -> Size:
        ratio = self.devicePixelRatioF()
        return max(round(self.area.width() * ratio), 2), max(round(self.area.height() * ratio), 2)

    @property
    def time_ticks(self) -> Ticks:
        region, rate = self.region, self.document.rate
        span = region.start / rate, region.stop / rate
        return ticks_of_time(*span, self.area.width(), self._timeline)

    @property
    def vertical_ticks(self) -> Ticks:
        return ()

    def request(self) -> None:
        """Start computing the picture of the current region."""
        raise NotImplementedError

    def forget(self) -> None:
        """Drop what belongs to the last recording, and whatever is still on its way."""
        self.worker.cancel()
        self.blank_from = self._image = None
        self.update()

    def show_pixels(self, pixels: Pixels, region: Region) -> None:
        """Show RGBA pixels, lowest row first, over `region`. They move with the axes."""
        height, width, _ = pixels.shape
        rows = np.ascontiguousarray(pixels[::-1])
        image = QImage(rows.data, width, height, 4 * width, QImage.Format.Format_RGBA8888)
        self._image = image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied), region
        self.update()

    def show_time_axis(self, shown: bool) -> None:
        if shown != self.has_time_axis:
            self.has_time_axis = shown
            self._follow_size()

    def count_by(self, timeline: Timeline | None) -> None:
        """Show the time of day by a recording's `timeline`, or else elapsed time."""
        self._timeline = timeline
        self.update()

    def repaint_marks(self) -> None:
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._follow_size()

    def _follow_size(self) -> None:
        height = self.height() - 2 - TIME_AXIS_HEIGHT * self.has_time_axis
        self.area = QRectF(AXIS_WIDTH, 1, max(self.width() - AXIS_WIDTH - 1, 1), max(height, 1))
        self.follow_view()

    def follow_view(self) -> None:
        self.request()
        self.update()

    def fill_in(
        self,
        draw: Callable[[Budget], T],
        show: Callable[[T], None],
        draft: Callable[[Budget], T] | None = None,
    ) -> None:
        """Draw in short passes, showing each, until nothing is missing."""

        def passes() -> Iterator[tuple[T, int | None]]:
            if draft:
                yield draft(Budget(0.15)), None
                time.sleep(0.04)  # the window paints it sooner with the interpreter to itself
            for count in itertools.count():
                # Longer passes where a draft fills the gap, or the wait is long anyway.
                if count < 2:
                    budget = Budget(1 if draft else 0.15, self._interrupted)
                else:
                    budget = Budget(1, lambda: self._wanted is not draw or self._interrupted())
                yield draw(budget), budget.blank_from if count else None
                if not budget.skipped:
                    return
                self._give_way()

        def deliver(result: tuple[T, int | None]) -> None:
            drawn, self.blank_from = result
            show(drawn)
            self.drew.emit()

        if self.document.channel and self.isVisible():
            self._wanted = draw
            self.worker.request(passes, deliver)

    def _interrupted(self) -> bool:
        """Whether this request is cancelled or another view is busy. Runs on the worker."""
        return self.worker.idle or not all(view.worker.idle for view in self.gives_way_to)

    def _give_way(self) -> None:
        """Wait up to half a second for the views that have priority."""
        until = time.monotonic() + 0.5
        while self._interrupted() and not self.worker.idle and time.monotonic() < until:
            time.sleep(0.01)

    def band_limits(self, region: Region) -> tuple[float, float]:
        """The region's lower and upper edge on the vertical axis."""
        if self.logarithmic:
            return float(np.log10(region.log_low)), float(np.log10(region.high))
        return region.low, region.high

    def x_of(self, sample: float | Floats) -> Any:
        area = self.area
        return area.left() + (sample - self.region.start) / self.region.length * area.width()

    def y_of(self, hertz: float | Floats) -> Any:
        area, (low, high) = self.area, self.band_limits(self.region)
        place = np.log10(np.maximum(hertz, 1e-3)) if self.logarithmic else hertz
        return area.bottom() - (place - low) / (high - low) * area.height()

    def rectangle_of(self, region: Region) -> QRectF:
        """The region in pixels, clipped near the plot, since far-off edges are slow to draw."""
        area = self.area.adjusted(-8, -8, 8, 8)
        left, right = np.clip(
            self.x_of(np.array([region.start, region.stop])), area.left(), area.right()
        )
        top, bottom = area.top(), area.bottom()
        if self.shows_frequency:
            top, bottom = np.clip(self.y_of(np.array([region.high, region.low])), top, bottom)
        return QRectF(left, top, right - left, bottom - top)

    def sample_at(self, point: QPointF) -> float:
        share = (point.x() - self.area.left()) / self.area.width()
        return self.region.start + min(max(share, 0), 1) * self.region.length

    def hertz_at(self, point: QPointF) -> float:
        """The frequency at `point`. Below the plot it is the region's lowest, on either axis."""
        share = min((self.area.bottom() - point.y()) / self.area.height(), 1)
        low, high = self.band_limits(self.region)
        place = low + share * (high - low)
        return self.region.low if share <= 0 else 10**place if self.logarithmic else place

    def pointer_at(self, point: QPointF) -> Pointer:
        return Pointer(self.sample_at(point))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.request()

    def paintEvent(self, event: QPaintEvent) -> None:
        palette = self.palette()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), palette.window())
            painter.fillRect(self.area, CANVAS)
            if not self.document.channel:
                return
            draw_left_axis(painter, palette, self.area, self.vertical_ticks, self.unit)
            if self.has_time_axis:
                draw_time_axis(painter, palette, self.area, self.time_ticks)
            painter.setClipRect(self.area)
            if self._image:
                self._draw_image(painter, *self._image)
            for overlay in self.overlays:
                painter.save()
                overlay(self, painter)
                painter.restore()

    def _draw_image(self, painter: QPainter, image: QImage, region: Region) -> None:
        """Only the part in view is scaled, since a deep zoom would overflow Qt's coordinates."""
        top, bottom = self.area.top(), self.area.bottom()
        if self.shows_frequency:
            low = region.log_low if self.logarithmic else region.low
            top, bottom = self.y_of(region.high), self.y_of(low)
        whole = QRectF(
            QPointF(self.x_of(region.start), top), QPointF(self.x_of(region.stop), bottom)
        )
        if not (seen := whole.intersected(self.area)).isEmpty():
            across, down = image.width() / whole.width(), image.height() / whole.height()
            x, y = (seen.left() - whole.left()) * across, (seen.top() - top) * down
            painter.drawImage(
                seen, image, QRectF(x, y, seen.width() * across, seen.height() * down)
            )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        if self._gesture is None and self.area.contains(event.position()):
            self._gesture = next(filter(None, (tool(self, event) for tool in self.tools)), None)

    mouseDoubleClickEvent = mousePressEvent

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self._gesture:
            self._gesture.move(point)
        self._point_at(point if self.area.contains(point) else None)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture, self._gesture = self._gesture, None
        if gesture:
            gesture.finish(event.position())

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(None)

    def _point_at(self, point: QPointF | None) -> None:
        self.pointed.emit(point)
        self.document.pointer.set(None if point is None else self.pointer_at(point))

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Zoom time; with Ctrl or over the axis, zoom frequency; with Shift or sideways, pan."""
        region, point, turn = self.region, event.position(), event.angleDelta()
        sideways = abs(turn.x()) > abs(turn.y())
        notches = (turn.x() if sideways else turn.y()) / 120
        keys = event.modifiers()
        if sideways or keys & Qt.KeyboardModifier.ShiftModifier:
            region = navigation.panned(region, -notches * region.length / 10)
        elif self.shows_frequency and (
            keys & Qt.KeyboardModifier.ControlModifier or point.x() < self.area.left()
        ):
            region = navigation.zoomed_in_frequency(region, 1.2**notches, self.hertz_at(point))
        else:
            region = navigation.zoomed_in_time(region, 1.3**notches, self.sample_at(point))
        self.document.show(region)
        event.accept()
