"""Bearing against time. A click selects a call, and a lasso all that came from one direction."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen, QPolygonF, QWheelEvent

from workbench.arrays.directions import SPREADS
from workbench.arrays.plane_waves import BEARING, CONE, ELEVATION
from workbench.calls.clicks.table import Clicks
from workbench.document.calls.listed import ListedCall
from workbench.gui.arrays.marks import BearingMarks, Points, Span
from workbench.gui.calls.drawing import HOVERED, SELECTED, seconds_in_view
from workbench.gui.shell import Shell
from workbench.gui.views.axes import Ticks
from workbench.gui.views.base import Gesture, TimeView
from workbench.gui.views.gestures import RightPress, is_click
from workbench.gui.views.marks import hint
from workbench.pictures.ticks import multiples

_ADDING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
_REACH = 6  # pixels within which a call is hit
_TICK_STEPS = 1, 2, 5, 10, 15, 30, 45, 90, 180  # degrees
_NARROWEST = 5.0  # degrees
_MENU = ("Play alone", "Save as a clip"), ("New stem", "Move to the background")
_NAMES = {BEARING: "bearing", ELEVATION: "elevation", CONE: "cone"}


class BearingView(TimeView):
    unit = "degrees"

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, document = shell, self.document
        self._marks = BearingMarks((), Clicks.none())
        self._zoomed: Span | None = None
        self._points: tuple[object, Points] | None = None
        self.loop = QPolygonF()
        """The lasso that is being drawn."""
        self.overlays += [self._draw_over, self._explain]
        self.tools.append(self._offer)
        self.pointed.connect(self._hover)
        self.setCursor(Qt.CursorShape.CrossCursor)
        document.view.changed.connect(self.follow_view)
        document.calls_changed.connect(self.follow_view)
        document.by_bearing.changed.connect(self.request)
        document.focus.changed.connect(self.repaint_marks)
        document.replaced.connect(self._unzoom)

    @property
    def marks(self) -> BearingMarks:
        calls, measured = self.document.shown_calls, self.document.measurements
        if calls is not self._marks.calls:
            clicks = measured.current.calls.clicks if measured else Clicks.none()
            self._marks = BearingMarks(calls, clicks)
        return self._marks

    @property
    def degrees(self) -> Span:
        """At the lower and the upper edge."""
        return self._zoomed or self.marks.limits

    @property
    def heading(self) -> str:
        return "Angle from the array's axis" if self.marks.is_cone else "Bearing"

    @property
    def vertical_ticks(self) -> Ticks:
        low, high = self.degrees
        room = (high - low) / self.area.height()  # degrees a pixel
        step = next((one for one in _TICK_STEPS if one >= 18 * room), _TICK_STEPS[-1])
        marked = multiples(step, low + 6 * room, high - 6 * room)
        return [((at - low) / (high - low), f"{at % 360:g}") for at in marked]

    def request(self) -> None:
        if self.isVisible():
            region, dot = self.region, round(3 * self.devicePixelRatioF())
            frame = seconds_in_view(self), self.degrees, self.pixel_size
            draw = partial(self.marks.pixels, *frame, self.document.by_bearing.value, dot)
            self.fill_in(lambda _: draw(), lambda pixels: self.show_pixels(pixels, region))

    def wheelEvent(self, event: QWheelEvent) -> None:
        """With Ctrl or over the axis, zoom the bearings."""
        point, (low, high) = event.position(), self.degrees
        held = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if not held and point.x() >= self.area.left():
            super().wheelEvent(event)
            return
        share = (self.area.bottom() - point.y()) / self.area.height()
        span = max((high - low) / 1.2 ** (event.angleDelta().y() / 120), _NARROWEST)
        lowest, whole = low + share * (high - low - span), self.marks.limits
        self._zoomed = (lowest, lowest + span) if span < whole[1] - whole[0] else None
        self.follow_view()

    def within(self, loop: QPolygonF) -> list[ListedCall]:
        """The calls of which most that is in view lies inside the loop."""
        points, box = self._points_in_view(), loop.boundingRect()
        inside = (points.owners >= 0) & (box.left() <= points.x) & (points.x <= box.right())
        inside &= (box.top() <= points.y) & (points.y <= box.bottom())
        for row in np.flatnonzero(inside).tolist():
            place = QPointF(points.x[row], points.y[row])
            inside[row] = loop.containsPoint(place, Qt.FillRule.WindingFill)
        caught, total = (np.bincount(points.owners + 1, one)[1:] for one in (inside, None))
        return [self.marks.calls[place] for place in np.flatnonzero(2 * caught > total).tolist()]

    def at(self, point: QPointF) -> list[ListedCall]:
        """The call under a point, if there is one."""
        points = self._points_in_view()
        gaps = np.hypot(points.x - point.x(), points.y - point.y())
        near = np.flatnonzero((gaps <= _REACH) & (points.owners >= 0))
        return [self.marks.calls[points.owners[near[gaps[near].argmin()]]]] if len(near) else []

    def _points_in_view(self) -> Points:
        """In the widget's coordinates."""
        area = self.area
        frame = seconds_in_view(self), self.degrees, (int(area.width()), int(area.height()))
        if not self._points or self._points[0] != (self.marks, frame):
            found = self.marks.points(*frame)
            x, y = found.x + int(area.left()), int(area.bottom()) - 1 - found.y
            self._points = (self.marks, frame), found._replace(x=x, y=y)
        return self._points[1]

    def _unzoom(self) -> None:
        self._zoomed = None

    def _hover(self, point: QPointF | None) -> None:
        if not self.is_dragging:
            self.document.hover(self.at(point) if point else [])

    def _offer(self, view: TimeView, event: QMouseEvent) -> Gesture | None:
        point, document = event.position(), self.document
        if event.button() == Qt.MouseButton.RightButton:
            return RightPress(self, point, partial(self._offer_menu, point))
        if event.button() != Qt.MouseButton.LeftButton:
            return None
        if event.type() == QEvent.Type.MouseButtonDblClick and document.picked_calls:
            self._shell.actions["Play alone"].trigger()
        return _Lasso(self, point, adding=bool(event.modifiers() & _ADDING))

    def _offer_menu(self, point: QPointF) -> None:
        if (calls := self.at(point)) and calls[0] not in self.document.picked_calls:
            self.document.pick(calls)
        on_calls = _MENU if self.document.picked_calls else ()
        own = "Colour calls by bearing", "Set the array"
        self._shell.popup(self.mapToGlobal(point.toPoint()), *on_calls, own)

    def _draw_over(self, view: TimeView, painter: QPainter) -> None:
        self._light(painter, self.document.picked_calls, SELECTED)
        self._light(painter, self.document.hovered_calls, HOVERED)
        painter.setPen(QPen(QColor(HOVERED), 1, Qt.PenStyle.DashLine))
        painter.setBrush(QColor(255, 255, 255, 24))
        painter.drawPolygon(self.loop)

    def _light(self, painter: QPainter, calls: Iterable[ListedCall], ink: str) -> None:
        if lit := set(calls):
            points = self._points_in_view()
            own = np.array([*(one in lit for one in self.marks.calls), False])[points.owners]
            x, y = np.unique([points.x[own] // 2 * 2, points.y[own]], axis=1).tolist()
            painter.setPen(QPen(QColor(ink), 5))
            painter.drawPoints(list(map(QPoint, x, y)))

    def _explain(self, view: TimeView, painter: QPainter) -> None:
        hint(self, painter, self.hint)

    @property
    def hint(self) -> str:
        hovered, picked = self.document.hovered_calls, self.document.picked_calls
        if len(hovered) == 1 and not self.is_dragging:
            known = hovered[0].call.known
            angles = (
                f"{word} {known[name]:.1f}° ± {known[SPREADS[name]]:.1f}°".replace("-", "−")
                for name, word in _NAMES.items()
                if np.isfinite(known.get(name, np.nan))
            )
            return f"{hovered[0].name}: {', '.join(angles) or 'no direction'}"
        if picked:
            what = picked[0].name if len(picked) == 1 else f"{len(picked):,} calls"
            return f"{what} · Space plays" + " · N makes a stem" * picked[0].whole
        unknown = sum(one.call.direction is None for one in self.document.calls.calls)
        return "Lasso one direction" + f" · calls with none: {unknown:,}" * bool(unknown)


class _Lasso:
    """A drag that encloses nothing stands for the box between its ends."""

    def __init__(self, view: BearingView, press: QPointF, *, adding: bool) -> None:
        self._view, self._path, self._adding = view, [press], adding

    def move(self, point: QPointF) -> None:
        self._path.append(point)
        x, y = np.array([(one.x(), one.y()) for one in self._path]).T
        enclosed = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
        loop, spanned = QPolygonF(self._path), abs((x[-1] - x[0]) * (y[-1] - y[0]))
        self._view.loop = QPolygonF(loop.boundingRect()) if enclosed < spanned / 4 else loop
        self._view.update()

    def finish(self, point: QPointF) -> None:
        self.move(point)
        view, document = self._view, self._view.document
        if all(is_click(self._path[0], one) for one in self._path):
            document.pick(view.at(point), adding=self._adding)
            document.playhead.set(round(view.sample_at(point)))
        else:
            kept = document.picked_calls if self._adding else []
            document.pick([*kept, *view.within(view.loop)])
        view.loop = QPolygonF()
        view.update()
