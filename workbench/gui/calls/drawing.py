"""Calls drawn on a picture, and finding the one under the mouse.

It needs only a view and a list of calls, and knows nothing of where they came from.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QMargins, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPixmap, QPolygonF

from workbench.calls.pulsed.geometry import Pulsed
from workbench.calls.whistles.contour import Contour, Whistle
from workbench.core.arrays import Floats
from workbench.document.calls.listed import ListedCall
from workbench.gui.arrays.hues import hue_of
from workbench.gui.views.base import TimeView
from workbench.gui.widgets.paths import polyline
from workbench.pictures.display import rgb
from workbench.pictures.inks import INKS, ink_numbers

SELECTED, HOVERED, OTHER, DOUBT = "#ffe14d", "#ffffff", "#a8adb5", "#ff5a4d"
FOOT = 10
"""Pixels at the foot of a picture that are left to the ticks of single clicks."""

_SHADES = (0.3, 0.8, 0.0)  # shares of white in a stem's colour, so that its neighbours differ
_SHADOW = QColor(0, 0, 0, 200)
_REACH = 6  # pixels within which a contour is hit
_CLICK_REACH = 2.5
_DIAMOND = 6  # pixels from its centre to a corner
_LANES, _LANE = 4, 7  # for the bars of simultaneous trains: how many, and their height
_CROWD = 120  # calls in view, above which dots, overtones and shadows are left out
_THRONG = 1500  # calls in view, above which each is only a stroke over its band
_MOST_DOUBTS = 12  # in view, above which only those of the selected or hovered calls are marked
_LOW_PLOT = 150  # pixels of height, below which diamonds would hide the lines
_POINT_SPACING = 2  # pixels between the drawn points of a contour
_FEWEST_POINTS = 5
_MARGIN = 0.5  # of the plot's width, on either side: a wider one is redrawn slower but less often


class _Layer(NamedTuple):
    """All the calls, drawn for a view that began at sample `start`, and `margin` pixels around."""

    pixmap: QPixmap
    scale: object
    """Everything else that the drawing depends on."""
    start: int
    margin: int


class CallMarks:
    """Whistles and pulse rates are lines. Trains are bars along the foot of the picture.

    Neighbouring lines differ in colour. If `by_stem`, they are shades of their stems' colours.
    """

    def __init__(
        self, calls: Sequence[ListedCall], *, by_stem: bool = False, by_bearing: bool = False
    ) -> None:
        self.calls, self.by_stem, self.by_bearing = calls, by_stem, by_bearing
        self._spans = np.array([(call.start, call.end) for call in calls]).reshape(-1, 2)
        self._layers: dict[TimeView, _Layer] = {}

    def draw(self, view: TimeView, painter: QPainter) -> None:
        """Draw all the calls, from a pixmap that hovering reuses and panning only shifts."""
        region, ratio = view.region, view.devicePixelRatioF()
        crowded = len(self._places(*seconds_in_view(view))) > _CROWD
        scale = (region.length, region.low, region.high, view.area.getRect(), ratio, crowded)
        layer = self._layers.get(view)
        panned = layer is not None and layer.scale == scale
        shift = view.x_of(layer.start) - view.area.left() if layer else 0
        if not (layer and panned and abs(shift) <= layer.margin):
            margin = round(_MARGIN * view.area.width()) if panned else 0  # a zoom could not use it
            pixmap = QPixmap(view.size().grownBy(QMargins(margin, 0, margin, 0)) * ratio)
            pixmap.setDevicePixelRatio(ratio)
            pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(pixmap) as own:
                own.translate(margin, 0)
                self._draw_all(view, own, margin, crowded)
            self._layers[view] = layer = _Layer(pixmap, scale, region.start, margin)
            shift = 0
        painter.drawPixmap(QPointF(round((shift - layer.margin) * ratio) / ratio, 0), layer.pixmap)

    def light(
        self, view: TimeView, painter: QPainter, calls: Iterable[ListedCall], ink: str
    ) -> None:
        """Draw some of the calls boldly, with their overtones or their clicks."""
        first, last = seconds_in_view(view)
        shown = [call for call in calls if call.start <= last and call.end >= first]
        if len(shown) > _THRONG:
            _draw_extents(view, painter, shown, ink)
            return
        contours = [call.contour for call in shown if call.contour]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(shown) <= _CROWD)
        if len(shown) <= _CROWD:
            overtones = [overtone for contour in contours for overtone in contour.overtones]
            painter.strokePath(_path(view, overtones), QPen(QColor(ink), 1, Qt.PenStyle.DotLine))
        stroke(painter, _path(view, contours), ink, width=4 if len(shown) <= _CROWD else 1)
        _draw_doubts(view, painter, contours if len(shown) <= _CROWD else ())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        _draw_boxes(view, painter, _pulsed(shown), QColor(ink))
        for call in (call for call in shown if not call.contour):
            painter.fillRect(self._bar(view, call), QColor(ink))
            box, faint = _box(view, call), QColor(ink)
            faint.setAlpha(110)
            painter.setPen(QPen(QColor(ink), 1, Qt.PenStyle.DotLine))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(box)
            painter.setPen(QPen(faint, 1))
            columns = _click_columns(view, call)
            if len(columns) < box.width() / 3:  # denser lines would only hide the picture
                painter.drawLines([QLineF(x, box.top(), x, box.bottom()) for x in columns.tolist()])

    def at(self, view: TimeView, point: QPointF, *, inside: bool = True) -> ListedCall | None:
        """The call at a point: a contour, else a bar, else an overtone, else a train's click.

        Last comes a pulsed call that the point is only `inside`.
        """
        reach = _REACH * view.region.length / view.area.width() / view.document.rate
        seconds = view.sample_at(point) / view.document.rate
        near = self.between(seconds - reach, seconds + reach)
        whistles = [(call, call.contour) for call in near if call.contour]
        pulsed = [call for call in near if not call.contour]
        on_bar = (c for c in pulsed if self._bar(view, c).adjusted(-2, -1, 2, 1).contains(point))
        overtones = [(call, one) for call, contour in whistles for one in contour.overtones]
        return (
            _nearest_contour(view, point, whistles)
            or min(on_bar, key=lambda call: call.end - call.start, default=None)
            or _nearest_contour(view, point, overtones)
            or _nearest_click(view, point, pulsed)
            or next((c for c in _pulsed(near) if inside and _box(view, c).contains(point)), None)
        )

    def _places(self, first: float, last: float) -> list[int]:
        overlapping = (self._spans[:, 1] >= first) & (self._spans[:, 0] <= last)
        return list(np.flatnonzero(overlapping).tolist())

    def between(self, first: float, last: float) -> list[ListedCall]:
        return [self.calls[place] for place in self._places(first, last)]

    @cached_property
    def _has_types(self) -> bool:
        return self.by_stem and len({call.colour for call in self.calls if call.whistle}) > 1

    def _inks(self, first: float, last: float) -> dict[ListedCall, str]:
        """Of the calls in a span. They are dealt from a whole minute, and so outlast a pan."""
        calls = self.between(60 * (first // 60) - 10, last)
        if self.by_bearing:
            return {c: OTHER if c.is_other else hue_of(c.call.direction) for c in calls}
        tints = {call.colour: call.colour or HOVERED for call in calls}
        shades = {key: [_whitened(tint, n) for n in _SHADES] for key, tint in tints.items()}
        inks = {call: OTHER if call.is_other else shades[call.colour][0] for call in calls}
        stems = defaultdict[str, dict[ListedCall, Contour]](dict)
        for call in calls:
            if call.whistle:
                stems[call.colour if self._has_types else ""][call] = call.whistle
        for colour, whistles in stems.items():
            palette = shades[colour] if self._has_types else INKS
            numbers = ink_numbers(list(whistles.values()), len(palette), varied=not self._has_types)
            inks |= {call: palette[n] for call, n in zip(whistles, numbers, strict=True)}
        return inks

    @cached_property
    def _lanes(self) -> dict[ListedCall, int]:
        """Each train takes the lowest lane that is free, or else the one that is free first."""
        lanes, ends = {}, [-np.inf] * _LANES
        for call in sorted(self.calls, key=lambda call: call.start):
            if not call.contour:
                free = (lane for lane, end in enumerate(ends) if end < call.start)
                lanes[call] = lane = next(free, ends.index(min(ends)))
                ends[lane] = max(ends[lane], call.end)
        return lanes

    def _bar(self, view: TimeView, call: ListedCall, margin: int = 0) -> QRectF:
        top = view.area.bottom() - FOOT - _LANE * (self._lanes[call] + 1)
        box = _box(view, call, margin)
        return QRectF(box.left(), top, box.width(), _LANE - 2)

    def _draw_all(self, view: TimeView, painter: QPainter, margin: int, crowded: bool) -> None:
        shown = self.between(*seconds_in_view(view, margin))
        if len(shown) > _THRONG:
            _draw_extents(view, painter, shown)
            return
        inks = self._inks(*seconds_in_view(view, margin))
        by_ink = defaultdict[str, list[Contour]](list)
        painter.setPen(_SHADOW)
        for call in shown:
            if call.contour:
                by_ink[inks[call]].append(call.contour)
            else:
                painter.setBrush(QColor(inks[call]))
                painter.drawRect(self._bar(view, call, margin))
        for call in _pulsed(() if crowded else shown):
            faint = QColor(inks[call])
            faint.setAlpha(120)
            _draw_boxes(view, painter, [call], faint, margin)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not crowded)
        for ink, contours in by_ink.items():
            path = _path(view, contours, margin)
            if crowded:
                painter.strokePath(path, QPen(QColor(ink), 1))
                continue
            stroke(painter, path, ink, width=2)
            painter.setPen(_SHADOW)
            painter.setBrush(QColor(ink))
            for contour in contours:
                painter.drawEllipse(point_on(view, contour, contour.start), 2.5, 2.5)
        counted = [c.contour for c in shown if c.contour and not c.is_other]
        first, last = seconds_in_view(view)
        doubts = sum(first <= at <= last for contour in counted for at in contour.doubts)
        if doubts <= _MOST_DOUBTS and not crowded and view.area.height() >= _LOW_PLOT:
            _draw_doubts(view, painter, counted)


def stroke(painter: QPainter, path: QPainterPath, ink: str, *, width: int) -> None:
    """A line with a dark edge, from thin pens side by side: a wide pen is 100 times slower."""
    half = (width - 1) / 2
    for colour, shifts in ((_SHADOW, [half + 1]), (QColor(ink), np.arange(half, -0.1, -1))):
        pen = QPen(colour, 1)
        for shift in shifts:
            for x, y in {(-shift, 0.0), (shift, 0.0), (0.0, -shift), (0.0, shift)}:
                painter.strokePath(path.translated(x, y), pen)


def _whitened(colour: str, share: float) -> str:
    return QColor(*(round(part + share * (255 - part)) for part in rgb(colour).tolist())).name()


def seconds_in_view(view: TimeView, margin: int = 0) -> tuple[float, float]:
    """The times at the plot's edges, or at `margin` pixels beyond them."""
    region, rate = view.region, view.document.rate
    beyond = margin * region.length / view.area.width()
    return (region.start - beyond) / rate, (region.stop + beyond) / rate


def x_at(view: TimeView, seconds: float | Floats) -> Any:
    return view.x_of(seconds * view.document.rate)


def point_on(view: TimeView, contour: Contour, seconds: float) -> QPointF:
    return QPointF(x_at(view, seconds), view.y_of(float(contour.at(seconds))))


def is_on_doubt(view: TimeView, call: ListedCall, point: QPointF) -> bool:
    """Whether a point is on one of the diamonds that mark a call's doubtful joins."""
    if not (whistle := call.contour):
        return False
    gaps = (point_on(view, whistle, seconds) - point for seconds in whistle.doubts)
    return any(gap.manhattanLength() <= _DIAMOND + 3 for gap in gaps)


def _draw_extents(
    view: TimeView, painter: QPainter, calls: Sequence[ListedCall], ink: str = ""
) -> None:
    """A straight stroke for each call, which is about a pixel wide: in `ink`, or its stem's."""
    by_colour = defaultdict[str, list[tuple[float, ...]]](list)
    for call in calls:
        colour = ink or (OTHER if call.is_other else call.colour or HOVERED)
        band = (call.low, call.high) if call.contour else (0, 0)
        by_colour[colour].append((call.start, band[0], call.end, band[1]))
    for colour, corners in by_colour.items():
        seconds, hertz = np.reshape(corners, (-1, 2)).T
        path = polyline(x_at(view, seconds), view.y_of(hertz), np.arange(0, len(hertz), 2))
        painter.strokePath(path, QPen(QColor(colour).lighter(130), 1))


def _pulsed(calls: Iterable[ListedCall]) -> list[ListedCall]:
    return [call for call in calls if isinstance(call.contour, Pulsed)]


def _draw_boxes(
    view: TimeView, painter: QPainter, calls: Iterable[ListedCall], ink: QColor, margin: int = 0
) -> None:
    """A pulsed call's line lies below most of its sound, so a box shows how far that reaches."""
    painter.setPen(QPen(ink, 1, Qt.PenStyle.DotLine))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRects([_box(view, call, margin) for call in calls])


def _draw_doubts(view: TimeView, painter: QPainter, whistles: Iterable[Whistle]) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(QPen(QColor(DOUBT), 1.5))
    diamond = QPolygonF([QPointF(*to) * _DIAMOND for to in ((-1, 0), (0, -1), (1, 0), (0, 1))])
    for whistle in whistles:
        for seconds in whistle.doubts:
            painter.drawPolygon(diamond.translated(point_on(view, whistle, seconds)))


def _path(view: TimeView, contours: Iterable[Contour], margin: int = 0) -> QPainterPath:
    """One path for all the contours, with no more points than the pixels can show."""
    first, last = seconds_in_view(view, margin)
    spacing = _POINT_SPACING * (last - first) / (view.area.width() + 2 * margin)
    times, hertz = [], []
    for contour in contours:
        count, start, end = len(contour.times), contour.start, contour.end
        step = max(int(count / max((end - start) / spacing, _FEWEST_POINTS)), 1)
        begin, stop = 0, count
        if start < first or end > last:
            begin, stop = contour.times.searchsorted((first, last)).tolist()
            begin, stop = max(begin - 1, 0) // step * step, min(stop + 1, count)
        times += [contour.times[begin:stop:step], contour.times[stop - 1 : stop]]
        hertz += [contour.hertz[begin:stop:step], contour.hertz[stop - 1 : stop]]
    if not times:
        return QPainterPath()
    x, y = x_at(view, np.concatenate(times)), view.y_of(np.concatenate(hertz))
    return polyline(x, y, breaks=np.cumsum([len(part) for part in times])[1:-1:2])


def _box(view: TimeView, call: ListedCall, margin: int = 0) -> QRectF:
    """At least three pixels wide, and clipped near the plot."""
    area = view.area.adjusted(-margin, 0, margin, 0)
    left, right = max(x_at(view, call.start), area.left() - 8), x_at(view, call.end)
    top, bottom = max(view.y_of(call.high), area.top()), min(view.y_of(call.low), area.bottom())
    width = min(right, area.right() + 8) - left
    return QRectF(left - max(3 - width, 0) / 2, top, max(width, 3), max(bottom - top, 0))


def _click_columns(view: TimeView, call: ListedCall) -> Floats:
    times = _click_times(call)
    shown = slice(*times.searchsorted(seconds_in_view(view)))
    return np.unique(np.rint(x_at(view, times[shown])))


def _click_times(listed: ListedCall) -> Floats:
    return listed.call.train.times if listed.call.train else np.zeros(0)


def _nearest_contour(
    view: TimeView, point: QPointF, lines: Iterable[tuple[ListedCall, Contour]]
) -> ListedCall | None:
    across, gaps = point.x() + np.arange(-_REACH, _REACH, 0.125), {}
    for call, contour in lines:
        own = x_at(view, contour.times)
        if own[0] <= across[-1] and own[-1] >= across[0]:
            x = across.clip(own[0], own[-1])
            y = np.interp(x, own, view.y_of(contour.hertz))
            gaps[float(np.hypot(x - point.x(), y - point.y()).min())] = call
    return gaps[min(gaps)] if gaps and min(gaps) <= _REACH else None


def _nearest_click(
    view: TimeView, point: QPointF, calls: Iterable[ListedCall]
) -> ListedCall | None:
    """A burst pulse is hit anywhere in its box, and a train on one of its clicks."""
    gaps = {}
    for call in calls:
        if _box(view, call).adjusted(-_CLICK_REACH, 0, _CLICK_REACH, 0).contains(point):
            solid = not (call.call.train and call.call.train.has_clicks)
            gap = 0 if solid else abs(x_at(view, _click_times(call)) - point.x()).min()
            gaps[float(gap)] = call
    return gaps[min(gaps)] if gaps and min(gaps) <= _CLICK_REACH else None
