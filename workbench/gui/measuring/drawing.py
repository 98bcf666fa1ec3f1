"""Contours on the pictures, and ticks for the clicks along their foot."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from workbench.calls.whistles.contour import Contour
from workbench.core.arrays import Floats, Integers
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.views.base import TimeView
from workbench.gui.views.marks import tag
from workbench.measuring.result import MeasuredWhistle

CLICK, BUZZ, CHOSEN = QColor("#e4e6ea"), QColor("#ff6b8b"), QColor("#ffe14d")
CONTOURS = (QColor("#ffffff"), QColor("#8dff7a"))
"""Taken in turn, so that one sees where a contour ends and the next begins."""
MOST_CONTOURS = 300
"""More than this in view are specks, and are drawn as upright lines."""
_MOST_NUMBERS = 30
_REACH = 5  # pixels within which a mark is hit
_FOOT = 10  # the ticks' height


def draw(model: MeasurementsModel, view: TimeView, painter: QPainter) -> None:
    _draw_clicks(model, view, painter)
    places, picked = _in_view(model, view), set(model.picked.value)
    if len(places) > MOST_CONTOURS:
        start, _, low, high = model.boxes[places].T
        ends = np.column_stack([_x(view, start), view.y_of(low), view.y_of(high)])
        painter.setPen(CONTOURS[0])
        painter.drawLines([QLineF(x, a, x, b) for x, a, b in ends.tolist()])
        places = np.array(
            [at for at in places if model.whistles[at] in picked][:MOST_CONTOURS], int
        )
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for place in sorted(places.tolist(), key=lambda at: model.whistles[at] in picked):
        one = model.whistles[place]
        colour = CHOSEN if one in picked else CONTOURS[place % 2]
        painter.strokePath(_path(view, one.whistle.overtones), QPen(colour, 1, Qt.PenStyle.DotLine))
        _outline(painter, _path(view, [one.whistle]), colour, bold=one in picked)
        start = QPointF(_x(view, one.whistle.start), view.y_of(float(one.whistle.hertz[0])))
        if len(places) <= _MOST_NUMBERS:
            painter.setPen(Qt.GlobalColor.black)
            painter.setBrush(colour)
            painter.drawEllipse(start, 2.5, 2.5)
        if one in picked and len(picked) <= _MOST_NUMBERS:
            tag(painter, start + QPointF(-22, -22), str(place + 1))
    if model.stroke.value:
        times, hertz = np.transpose(model.stroke.value)
        _outline(painter, pg.arrayToQPath(_x(view, times), view.y_of(hertz)), CHOSEN, bold=True)


def whistle_at(model: MeasurementsModel, view: TimeView, point: QPointF) -> MeasuredWhistle | None:
    """The one whose fundamental passes nearest, if that is near enough."""
    across = point.x() + np.arange(-_REACH, _REACH, 0.25)
    start, end = _x(view, model.boxes[:, :2]).T
    gaps = {}
    for place in np.flatnonzero((start <= across[-1]) & (end >= across[0])):
        whistle = model.whistles[place].whistle
        x = across.clip(start[place], end[place])
        y = np.interp(x, _x(view, whistle.times), view.y_of(whistle.hertz))
        gaps[float(np.hypot(x - point.x(), y - point.y()).min())] = model.whistles[place]
    return gaps[min(gaps)] if gaps and min(gaps) <= _REACH else None


def click_at(model: MeasurementsModel, view: TimeView, point: QPointF) -> int | None:
    if not len(model.clicks) or point.y() < view.area.bottom() - _FOOT - _REACH:
        return None
    gaps = abs(_x(view, model.clicks.time) - point.x())
    return int(gaps.argmin()) if gaps.min() <= _REACH else None


def _draw_clicks(model: MeasurementsModel, view: TimeView, painter: QPainter) -> None:
    """A line under the ticks joins those of a train."""
    clicks, area = model.clicks, view.area
    shown = slice(*np.searchsorted(clicks.time, _seconds(view)))
    if shown.start == shown.stop:
        return
    foot, columns = area.bottom(), _x(view, clicks.time[shown]).astype(int)
    painter.fillRect(QRectF(area.left(), foot - _FOOT, area.width(), _FOOT), QColor(0, 0, 0, 190))
    for colour, which in ((CLICK, columns), (BUZZ, columns[clicks.buzz[shown]])):
        painter.setPen(colour)
        painter.drawLines([QLineF(x, foot - _FOOT + 1, x, foot) for x in np.unique(which).tolist()])
    spans = _x(view, model.train_spans).clip(area.left() - 1, area.right() + 1).astype(int)
    spans = spans[spans[:, 0] < spans[:, 1]]
    painter.setPen(QPen(CLICK, 2))
    painter.drawLines([QLineF(a, foot - 1, b, foot - 1) for a, b in spans.tolist()])
    if (row := model.click.value) is not None and shown.start <= row < shown.stop:
        x = float(_x(view, clicks.time[row]))
        painter.setPen(Qt.GlobalColor.black)
        painter.setBrush(CHOSEN)
        for base, tip in ((foot, foot - 14), (area.top(), area.top() + 10)):
            painter.drawPolygon([QPointF(x - 6, base), QPointF(x + 6, base), QPointF(x, tip)])


def _outline(painter: QPainter, path: QPainterPath, colour: QColor, *, bold: bool) -> None:
    """Thin pens side by side, since a wide one is slow."""
    inner = (-0.5, 0.5) if bold else (0.0,)
    for shifts, ink in (((inner[0] - 1, inner[-1] + 1), QColor(0, 0, 0, 200)), (inner, colour)):
        for shift in shifts:
            painter.strokePath(path.translated(0, shift), QPen(ink, 1))


def _path(view: TimeView, contours: Iterable[Contour]) -> QPainterPath:
    """The parts in view, with about one point a pixel."""
    path = QPainterPath()
    for contour in contours:
        first, last = np.searchsorted(contour.times, _seconds(view))
        pixels = _x(view, contour.end) - _x(view, contour.start)
        shown = slice(max(first - 1, 0), last + 1, max(int(len(contour.times) / (pixels + 8)), 1))
        path.addPath(
            pg.arrayToQPath(_x(view, contour.times[shown]), view.y_of(contour.hertz[shown]))
        )
    return path


def _in_view(model: MeasurementsModel, view: TimeView) -> Integers:
    first, last = _seconds(view)
    return np.flatnonzero((model.boxes[:, 1] >= first) & (model.boxes[:, 0] <= last))


def _seconds(view: TimeView) -> tuple[float, float]:
    return view.region.start / view.document.rate, view.region.stop / view.document.rate


def _x(view: TimeView, seconds: float | Floats) -> Any:
    return view.x_of(seconds * view.document.rate)
