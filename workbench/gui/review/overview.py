"""Calls and effort along the deployment and by hour of day. A click or a drag filters the list."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QToolTip, QWidget

from workbench.calls.call import ACCEPTED, DRAWN, REJECTED
from workbench.core.arrays import Flags, Floats
from workbench.core.wording import counted
from workbench.gui.formats import duration
from workbench.gui.review.session import ReviewSession
from workbench.gui.widgets import label
from workbench.gui.widgets.layouts import hbox, vbox
from workbench.gui.widgets.plot import Plot
from workbench.review.deployment import Deployment
from workbench.review.filtering import DAY, HOUR, effort_between, effort_by_hour, hour_of_day

Span = tuple[float, float]

_STEPS = (1, 5, 15, 60, 300, 900, HOUR, 3 * HOUR, 6 * HOUR, DAY, 7 * DAY, 28 * DAY, 364 * DAY)
_MOST_BARS = 150
_LAYERS = {"accepted": "#4cc38a", "unchecked": "#f0a732", "rejected": "#b5534c"}
_EFFORT, _EFFORT_SHARE = "#7d93ab", 0.3  # it hangs below the axis, this deep beside the calls


class Overview(QWidget):
    def __init__(self, session: ReviewSession) -> None:
        super().__init__()
        self._session = session
        deployment, spans = session.deployment, session.deployment.effort
        edges = _edges(spans)
        self.along = _Bars(
            edges,
            effort_between(spans, edges),
            lambda span: session.filter.update(span=span),
            lambda seconds: f"{deployment.clock_time(seconds):%Y-%m-%d %H:%M:%S}",
        )
        self.along.getPlotItem().getAxis("bottom").setTicks([_date_ticks(deployment, edges)])
        self.daily = _Bars(
            np.arange(25.0),
            effort_by_hour(spans),
            lambda hours: session.filter.update(hours=hours),
            lambda hour: f"{hour:02.0f}:00",
        )
        self.daily.getPlotItem().getAxis("bottom").setTicks(
            [[(h, str(h)) for h in range(0, 25, 6)]]
        )
        self.along.setAccessibleName("Calls along the deployment")
        self.daily.setAccessibleName("Calls by hour of day")
        undated = sum(not file.timeline for file in deployment.files)
        note = f"; leaves out {counted(undated, 'undated file')}" * bool(undated)
        title = label(f"Calls in time ({deployment.zone_name}{note})", quiet=True)
        key = label()
        key.setTextFormat(Qt.TextFormat.RichText)
        inks = (_LAYERS | {"effort": _EFFORT}).items()
        key.setText(" ".join(f"<font color={ink}>■</font> {name}" for name, ink in inks))
        left = vbox(hbox((title, 1), key), self.along, spacing=0)
        right = vbox(label("By hour of day", quiet=True), self.daily, spacing=0)
        title.setMinimumWidth(60)
        hbox((left, 3), (right, 1), parent=self, margins=(0, 0, 0, 0), spacing=6)
        self.setFixedHeight(8 * self.fontMetrics().height())
        self._timer = QTimer(self, interval=200, singleShot=True)  # the list comes first
        self._timer.timeout.connect(self._count)
        session.filter.changed.connect(self._schedule)
        deployment.changed.connect(self._schedule)
        self._count()

    def _schedule(self) -> None:
        self._timer.start()

    def _count(self) -> None:
        """Each plot follows all of the filter but its own part, which it marks."""
        calls, wanted = self._session.deployment.calls, self._session.filter.value
        layer = np.ones(len(calls), np.int8)
        layer[calls.verdict.among([ACCEPTED, DRAWN])], layer[calls.verdict.among([REJECTED])] = 0, 2
        dated = np.isfinite(calls.clock)
        passing: Flags = replace(wanted, span=None).passing(calls) & dated
        self.along.show_counts(calls.clock[passing], layer[passing], wanted.span)
        passing = replace(wanted, hours=None).passing(calls) & dated
        self.daily.show_counts(hour_of_day(calls.clock[passing]), layer[passing], wanted.hours)


class _Bars(Plot):
    """Stacked counts between even `edges`, with the seconds of `effort` in each bar below them."""

    def __init__(
        self,
        edges: Floats,
        effort: Floats,
        chosen: Callable[[Span | None], object],
        name_edge: Callable[[float], str],
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self.edges, self.effort, self._chosen, self._name_edge = edges, effort, chosen, name_edge
        self.counts = np.zeros((len(_LAYERS), len(effort)), int)
        self._span: Span | None = None
        self._pressed: int | None = None
        self._bars = [
            pg.BarGraphItem(
                x0=edges[:-1], x1=edges[1:], y0=0, height=0, brush=ink, pen=pg.mkPen(None)
            )
            for ink in (*_LAYERS.values(), _EFFORT)
        ]
        self._region = pg.LinearRegionItem(movable=False, brush=(255, 255, 255, 50), pen="w")
        for item in (*self._bars, self._region):
            self.addItem(item)
        self.box.disableAutoRange()
        self.getPlotItem().setContentsMargins(0, 0, 8, 0)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def show_counts(self, values: Floats, layers: Any, span: Span | None) -> None:
        edges, count = self.edges, len(self.effort)
        bars = ((values - edges[0]) / (edges[1] - edges[0])).astype(int).clip(0, count - 1)
        counted = np.bincount(layers.astype(int) * count + bars, minlength=self.counts.size)
        self.counts = counted.reshape(self.counts.shape)
        tops = self.counts.cumsum(axis=0)
        peak = max(int(tops.max()), 1)
        for bar, top, height in zip(self._bars, tops, self.counts, strict=False):
            bar.setOpts(y0=top - height, height=height)
        depth = _EFFORT_SHARE * peak * self.effort / (self.effort.max() or 1)
        self._bars[-1].setOpts(y0=-0.04 * peak - depth, height=depth)
        levels = -(_EFFORT_SHARE + 0.04) * peak, 1.15 * peak
        self.box.setRange(xRange=(edges[0], edges[-1]), yRange=levels, padding=0)
        self.getPlotItem().getAxis("left").setTicks([[(0, "0"), (peak, f"{peak:,}")]])
        self._span = span
        self._mark(span)

    def _mark(self, span: Span | None) -> None:
        self._region.setVisible(span is not None)
        self._region.setRegion(span or (self.edges[0],) * 2)

    def _bar_at(self, point: QPointF) -> int:
        place = self.edges.searchsorted(self.box.mapSceneToView(point).x()) - 1
        return int(np.clip(place, 0, len(self.effort) - 1))

    def _span_to(self, point: QPointF) -> Span:
        first, last = sorted((self._pressed or 0, self._bar_at(point)))
        return float(self.edges[first]), float(self.edges[last + 1])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = self._bar_at(event.position())

    mouseDoubleClickEvent = mousePressEvent

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None:
            self._mark(self._span_to(event.position()))
            return
        bar = self._bar_at(event.position())
        calls, seconds = int(self.counts[:2, bar].sum()), float(self.effort[bar])
        found = "nothing recorded"
        if seconds:
            found = (
                f"{calls:,} in {duration(seconds)} recorded ({calls * HOUR / seconds:,.1f} an hour)"
            )
        text = f"From {self._name_edge(self.edges[bar])}: {found}\nClick or drag to list only these"
        QToolTip.showText(event.globalPosition().toPoint(), text, self)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """A click on what is marked already lifts the filter."""
        if self._pressed is not None:
            span, marked = self._span_to(event.position()), self._span
            is_click = self._bar_at(event.position()) == self._pressed
            self._pressed = None
            lifted = is_click and marked and marked[0] <= span[0] < marked[1]
            self._span = None if lifted else span
            self._chosen(self._span)


def _date_ticks(deployment: Deployment, edges: Floats) -> list[tuple[float, str]]:
    """Two to four, at round times and clear of the ends, where their text would be cut off."""
    length = edges[-1] - edges[0]
    step = max((one for one in _STEPS if 4 * one <= length), default=1)
    step *= np.ceil(length / step / 4.5)
    first = np.ceil((edges[0] + length / 10) / step) * step
    form = "%Y-%m-%d" if step >= DAY else "%d %b %H:%M" if step >= 60 else "%H:%M:%S"
    ticks = np.arange(first, edges[-1] - length / 10, step).tolist()
    return [(tick, format(deployment.clock_time(tick), form)) for tick in ticks]


def _edges(spans: Floats) -> Floats:
    """Of bars of a round length that cover the spans."""
    first, last = (spans.min(), spans.max()) if len(spans) else (0, 1)
    step = next((one for one in _STEPS if last - first <= one * _MOST_BARS), _STEPS[-1])
    return step * np.arange(first // step, last // step + 2, dtype=float)
