"""Stacked counts of calls, with the effort below them. A click or a drag filters the list."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QToolTip

from workbench.core.arrays import Floats, Integers
from workbench.gui.formats import duration
from workbench.gui.widgets.plot import Plot
from workbench.review.filtering import HOUR

Span = tuple[float, float]

LAYERS = {"accepted": "#4cc38a", "unchecked": "#f0a732", "rejected": "#b5534c"}
EFFORT = "#7d93ab"

_EFFORT_SHARE = 0.3  # it hangs below the axis, this deep beside the calls


class Bars(Plot):
    """`counts` are indexed [layer, bar], and `effort` has the seconds in each bar."""

    def __init__(
        self, chosen: Callable[[Span | None], object], name_edge: Callable[[float], str]
    ) -> None:
        super().__init__()
        self._chosen, self._name_edge = chosen, name_edge
        self.edges: Floats = np.arange(2.0)
        self.effort: Floats = np.zeros(1)
        self.counts: Integers = np.zeros((len(LAYERS), 1), int)
        self._span: Span | None = None
        self._pressed: int | None = None
        self._bars = [
            pg.BarGraphItem(x0=[0], x1=[1], y0=0, height=0, brush=ink, pen=pg.mkPen(None))
            for ink in (*LAYERS.values(), EFFORT)
        ]
        self._region = pg.LinearRegionItem(movable=False, brush=(255, 255, 255, 50), pen="w")
        for item in (*self._bars, self._region):
            self.addItem(item)
        self.box.disableAutoRange()
        self.getPlotItem().setContentsMargins(0, 0, 8, 0)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def show_counts(
        self, edges: Floats, counts: Integers, effort: Floats, shown: Span, marked: Span | None
    ) -> None:
        self.edges, self.counts, self.effort, self._span = edges, counts, effort, marked
        tops = counts.cumsum(axis=0)
        peak = max(int(tops.max()), 1)
        depth = _EFFORT_SHARE * peak * effort / (effort.max() or 1)
        bottoms = *(tops - counts), -0.04 * peak - depth
        for bar, bottom, height in zip(self._bars, bottoms, (*counts, depth), strict=True):
            bar.setOpts(x0=edges[:-1], x1=edges[1:], y0=bottom, height=height)
        levels = -(_EFFORT_SHARE + 0.04) * peak, 1.2 * peak
        self.box.setRange(xRange=shown, yRange=levels, padding=0)
        top = f"{peak:,}" if peak < 10_000 else f"{peak / 1000:.0f}k"
        self.getPlotItem().getAxis("left").setTicks([[(0, "0"), (peak, top)]])
        self._mark(marked)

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
