"""The three tools, and the strokes that they make."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen, QPolygonF

from workbench.core.errors import WorkbenchError
from workbench.gui.painting.bar import PaintBar
from workbench.gui.shell import Shell
from workbench.gui.views.base import Gesture, TimeView
from workbench.gui.views.gestures import SelectGesture, box_between, is_click
from workbench.gui.views.stack import ViewStack
from workbench.separation.model.grouping import BACKGROUND_COLOUR
from workbench.separation.model.strokes import LONGEST_STROKE, Stroke

_TOOLS = {
    "Brush": ("B", "brush", "Paint over sound to give it to a stem"),
    "Paint a box": ("G", "format-color-fill", "Give all the sound in a box to a stem"),
    "Eraser": ("E", "eraser", "Rub sound out of the stems and into the background"),
}


class PaintTools:
    def __init__(self, shell: Shell, views: ViewStack) -> None:
        self._shell, self._views, self._document = shell, views, shell.document
        self.bar = PaintBar(shell.document)
        self._trail: _StrokeGesture | None = None
        self._pointer: tuple[TimeView, QPointF] | None = None
        self._tools = {
            name: views.add_tool(
                name, self._begin, *options, when=lambda: shell.document.separation
            )
            for name, options in _TOOLS.items()
        }
        for view in views.pictures:
            view.overlays.append(self._draw)
            view.pointed.connect(partial(self._point, view))
        views.tool_actions.triggered.connect(self._show_bar)
        shell.document.stems_changed.connect(self._put_down)

    @property
    def tool(self) -> str | None:
        return next((name for name, action in self._tools.items() if action.isChecked()), None)

    def _show_bar(self) -> None:
        self.bar.show_for(self.tool)

    def _put_down(self) -> None:
        if self.tool and not self._document.separation:
            self._shell.actions["Select"].trigger()

    def _point(self, view: TimeView, point: QPointF | None) -> None:
        self._pointer = None if point is None else (view, point)

    def _begin(self, view: TimeView, event: QMouseEvent) -> Gesture:
        if not view.shows_frequency:
            return SelectGesture(view, event.position())
        self._trail = _StrokeGesture(self, view, event.position())
        return self._trail

    def end(self, view: TimeView, points: list[QPointF]) -> None:
        self._trail = None
        view.repaint_marks()
        if self.tool and not (self.tool == "Paint a box" and is_click(points[0], points[-1])):
            self._shell.attempt(lambda: self._paint(view, points))

    def _paint(self, view: TimeView, points: list[QPointF]) -> None:
        document, separation = self._document, self._document.separation
        if not separation:
            return
        shape = self._shape(view, points)
        reach = self.bar.radius * view.region.length / view.area.width()
        first, last = (view.sample_at(pick(points, key=QPointF.x)) for pick in (min, max))
        if last - first + 2 * reach >= LONGEST_STROKE - 2:
            seconds = LONGEST_STROKE // document.rate
            raise WorkbenchError(f"A stroke can cover at most {seconds} s. Zoom in.")
        if last + reach < separation.excerpt.start or first - reach > separation.excerpt.stop:
            raise WorkbenchError("Paint inside the part that has been separated.")
        to = None
        if self.tool != "Eraser":
            separation, to = self.bar.with_target(separation)
        for level, sources, target in self.bar.moves(to):
            stroke = Stroke.model_validate(shape | {"sources": sources, "target": target})
            own = separation.levels()[level]
            separation = separation.with_level(level, own.regrouped(own.grouping.painted(stroke)))
        document.revise("Erase" if self.tool == "Eraser" else "Paint", separation)
        if to:
            self.bar.aim_at(to)

    def _shape(self, view: TimeView, points: list[QPointF]) -> dict[str, object]:
        if self.tool == "Paint a box":
            box = box_between(view, points[0], points[-1])
            return {"shape": "box", "points": ((box.start, box.low), (box.stop, box.high))}
        low, high = view.band_limits(view.region)
        up = self.bar.radius * (high - low) / view.area.height()
        return {
            "shape": "brush",
            "points": [
                (round(view.sample_at(p)), round(view.hertz_at(p), 1)) for p in points[:10_000]
            ],
            "across": self.bar.radius * view.region.length / view.area.width(),
            "up": up * np.log(10) if view.logarithmic else up,
            "logarithmic": view.logarithmic,
        }

    def _draw(self, view: TimeView, painter: QPainter) -> None:
        if not (tool := self.tool):
            return
        radius, trail = self.bar.radius, self._trail
        colour = QColor(BACKGROUND_COLOUR if tool == "Eraser" else self.bar.colour)
        colour.setAlpha(120)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if trail and trail.view is view and tool == "Paint a box":
            painter.fillRect(QRectF(trail.points[0], trail.points[-1]).normalized(), colour)
        elif trail and trail.view is view:
            ends = Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin
            painter.setPen(QPen(colour, 2 * radius, *ends))
            painter.drawPolyline(QPolygonF([trail.points[0] + QPointF(0.1, 0), *trail.points]))
        if self._pointer and self._pointer[0] is view and tool != "Paint a box":
            painter.setPen(Qt.GlobalColor.white)
            painter.drawEllipse(self._pointer[1], radius, radius)


class _StrokeGesture:
    def __init__(self, painting: PaintTools, view: TimeView, press: QPointF) -> None:
        self._painting, self.view, self.points = painting, view, [press]

    def move(self, point: QPointF) -> None:
        if (point - self.points[-1]).manhattanLength() >= 3:
            self.points.append(point)
            self.view.repaint_marks()

    def finish(self, point: QPointF) -> None:
        self._painting.end(self.view, [*self.points, point])
