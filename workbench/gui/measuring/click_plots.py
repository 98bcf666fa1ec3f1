"""The interval between clicks over time, and the waveform and spectrum of the chosen one."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QMouseEvent, QPainter, QPen, QShowEvent

from workbench.audio.calibration import amplitude_unit
from workbench.calls.clicks import CloseUp, close_up
from workbench.core.arrays import Floats, Integers
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.measuring.ticks import BUZZ, CHOSEN, CLICK
from workbench.gui.shell import Shell
from workbench.gui.views.marks import tag
from workbench.gui.widgets.plot import Plot

_MOST_DOTS = 4000
_REACH = 8  # pixels


class SmallPlot(Plot):
    """Its title lies on the plot, since there is no room for labels along the axes."""

    def __init__(self, heading: str, unit: str) -> None:
        super().__init__()
        self.heading, self._unit = heading, unit
        self.setAccessibleName(heading)
        self.setMinimumSize(120, 60)
        self.getPlotItem().getAxis("left").setWidth(38)

    @property
    def area(self) -> QRectF:
        area: QRectF = self.box.mapRectToScene(self.box.rect())
        return area

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        metrics = painter.fontMetrics()
        tag(painter, self.area.topLeft(), self.heading)
        size = QPointF(metrics.horizontalAdvance(self._unit) + 10, metrics.height() + 2)
        tag(painter, self.area.bottomRight() - size, self._unit)


class _Decades(pg.AxisItem):
    """1, 2, 5, 10 and so on, as plain numbers, on an axis of logarithms."""

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        steps = (1, 2, 5) if size / max(high - low, 0.1) > 50 else (1,)
        ticks = (power + np.log10(step) for power in range(-1, 5) for step in steps)
        return [(1, [tick for tick in ticks if low < tick < high - 0.05 * (high - low)])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [f"{10**value:g}" for value in values]


class IntervalPlot(SmallPlot):
    """Of the clicks in view. A click on a dot calls `chosen` with its row."""

    def __init__(self, model: MeasurementsModel, chosen: Callable[[list[int]], None]) -> None:
        super().__init__("Interval (ms)", "s")
        self._model, self._chosen = model, chosen
        self.setAxisItems({"left": _Decades("left")})
        self.getPlotItem().getAxis("left").setWidth(38)
        self._follow_theme()
        self.setToolTip("The time since the click before, for those in view. Buzzes are pink")
        self.rows: Integers = np.zeros(0, int)
        for signal in (model.changed, model.click.changed, model.document.view.changed):
            signal.connect(self._follow)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def place_of(self, rows: Integers) -> Floats:
        """In pixels, indexed [row, axis]."""
        clicks, area = self._model.clicks, self.area
        (left, right), (bottom, top) = self.box.viewRange()
        x = np.interp(clicks.time[rows], (left, right), (area.left(), area.right()))
        y = np.interp(
            np.log10(clicks.interval[rows] * 1000), (bottom, top), (area.bottom(), area.top())
        )
        return np.column_stack([x, y])

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        super().drawForeground(painter, rect)
        rows = self.rows[:: len(self.rows) // _MOST_DOTS + 1]
        buzz, chosen = self._model.clicks.buzz[rows], self.rows == self._model.click.value
        for which, colour, size in (
            (rows[~buzz], CLICK, 3),
            (rows[buzz], BUZZ, 3),
            (self.rows[chosen], CHOSEN, 7),
        ):
            painter.setPen(QPen(colour, size))
            painter.drawPoints([QPointF(x, y) for x, y in self.place_of(which).tolist()])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        gaps = np.hypot(*(self.place_of(self.rows) - (point.x(), point.y())).T)
        if len(gaps) and gaps.min() <= _REACH:
            self._chosen([int(self.rows[gaps.argmin()])])

    def _follow(self) -> None:
        self.rows = np.zeros(0, int)
        if not self.isVisible():
            return
        clicks, document = self._model.clicks, self._model.document
        span = document.view.value.start / document.rate, document.view.value.stop / document.rate
        rows = np.arange(*np.searchsorted(clicks.time, span))
        self.rows = rows[np.isfinite(clicks.interval[rows])]
        heights = np.log10(clicks.interval[self.rows] * 1000) if len(self.rows) else np.arange(3)
        self.box.setRange(
            xRange=span, yRange=(heights.min() - 0.25, heights.max() + 0.4), padding=0
        )
        self.viewport().update()


class CloseUps:
    def __init__(self, shell: Shell, model: MeasurementsModel) -> None:
        self._model, self.worker = model, shell.worker()
        self.waveform, self.spectrum = (
            SmallPlot("Waveform", "ms"),
            SmallPlot("Spectrum (dB)", "kHz"),
        )
        self.waveform.setToolTip("The chosen click as it was measured, after the high-pass")
        self.spectrum.setToolTip("The chosen click's spectrum, relative to its peak")
        self.curves = [plot.plot(pen=CHOSEN) for plot in (self.waveform, self.spectrum)]
        self.spectrum.box.setYRange(-43, 8, padding=0)
        for signal in (model.click.changed, model.document.calibration.changed):
            signal.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        model, row, measured = self._model, self._model.click.value, self._model.measured
        self.worker.cancel()
        if row is None or not measured:
            self._clear("Choose a click")
            return
        stem, time = str(model.clicks.stem[row]), float(model.clicks.time[row])
        if not (sound := measured.sounds.get(stem) or model.sounds.get(stem)):
            self._clear("Its stem is gone")
            return

        self.worker.compute(
            lambda: close_up(sound, time, measured.found.settings.clicks), self._show
        )

    def _clear(self, reason: str) -> None:
        self.waveform.heading = reason
        for curve in self.curves:
            curve.setData([], [])
        self.waveform.viewport().update()

    def _show(self, click: CloseUp) -> None:
        reach = float(abs(click.waveform).max()) or 1.0
        scale, unit = amplitude_unit(self._model.document.calibration.value, reach)
        self.waveform.heading = f"Waveform ({unit})" if unit else "Waveform"
        self.curves[0].setData(click.times * 1000, click.waveform * scale)
        self.waveform.box.setYRange(-1.1 * reach * scale, 1.5 * reach * scale, padding=0)
        self.curves[1].setData(click.frequencies / 1000, click.spectrum)
