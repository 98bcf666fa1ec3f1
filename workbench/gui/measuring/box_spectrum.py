"""The spectrum of the dashed box, for the mixture and each stem."""

import html
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QShowEvent
from PySide6.QtWidgets import QToolTip

from workbench.core.arrays import Floats
from workbench.core.errors import Cancelled
from workbench.gui.formats import frequency, level_unit, signed
from workbench.gui.measuring.click_plots import SmallPlot
from workbench.gui.shell import Shell
from workbench.gui.views.marks import tag
from workbench.measuring.stems import MIXTURE
from workbench.soundscape.bands import decibels
from workbench.soundscape.box import box_spectrum

_MIXTURE_COLOUR = "#e4e6ea"
_DEPTH = 25  # dB that are shown below the mixture's quietest part, where a stem may be empty
_MOST_STEMS = 12


class Curve(NamedTuple):
    name: str
    colour: str
    hertz: Floats
    levels: Floats


class BoxSpectrum(SmallPlot):
    """A stem has a curve only if all of the box lies within it."""

    def __init__(self, shell: Shell) -> None:
        super().__init__("Spectrum", "kHz")
        self._document, self.worker = shell.document, shell.worker()
        self.curves: list[Curve] = []
        self._request = object()
        document = shell.document
        for value in (document.selection, document.calibration, document.response):
            value.changed.connect(self._follow)
        document.stems_changed.connect(self._follow)
        document.opened.connect(self._follow)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        super().drawForeground(painter, rect)
        metrics, corner = painter.fontMetrics(), self.area.topRight()
        room = self.area.left() + metrics.horizontalAdvance(self.heading) + 10
        for curve in reversed(self.curves):
            text = f"    {curve.name[:20]}"
            corner -= QPointF(metrics.horizontalAdvance(text) + 10, 0)
            if corner.x() < room:
                break
            tag(painter, corner, text)
            line = QRectF(corner.x() + 4, corner.y() + metrics.height() / 2, 10, 3)
            painter.fillRect(line, QColor(curve.colour))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.curves and len(hertz := self.curves[0].hertz):
            at = abs(hertz - 1000 * self.box.mapSceneToView(event.position()).x()).argmin()
            heard = (one for one in self.curves if np.isfinite(one.levels[at]))
            lines = (f"{html.escape(one.name)}: {signed(one.levels[at], 1)} dB" for one in heard)
            text = "<br>".join([f"<b>{frequency(hertz[at])}</b>", *lines])
            QToolTip.showText(event.globalPosition().toPoint(), text, self)

    def _follow(self) -> None:
        document, box = self._document, self._document.selection.value
        self._request = request = object()
        if not (self.isVisible() and box and document.channel):
            self.worker.cancel()
            self._show([])
            return
        calibration, response = document.calibration.value, document.response.value
        stems = [
            (stem.name, stem.colour, stem.sound)
            for stem in document.stems
            if stem.excerpt.start <= box.start and box.stop <= stem.excerpt.stop
        ]
        sounds = [(MIXTURE, _MIXTURE_COLOUR, document.sound), *stems[:_MOST_STEMS]]

        def check(_: float) -> None:
            if self._request is not request or self.worker.idle:
                raise Cancelled

        def steps() -> Iterator[list[Curve]]:
            curves = list[Curve]()
            for name, colour, sound in sounds:
                hertz, power = box_spectrum(sound, box.start, box.stop, (box.low, box.high), check)
                gain = (calibration or 0) + (response.correction(hertz) if response else 0)
                curves = [*curves, Curve(name, colour, hertz, decibels(power) + gain)]
                yield curves

        self.worker.request(steps, self._show)

    def _show(self, curves: list[Curve]) -> None:
        self.curves = curves
        self.getPlotItem().clear()
        unit = level_unit(self._document.calibration.value).replace("µPa", "µPa²")
        self.heading = f"Spectrum ({unit}/Hz)" if curves else "Drag a box to see its spectrum"
        for place, curve in enumerate(curves):
            pen = pg.mkPen(curve.colour, width=1 if place else 2)
            self.plot(curve.hertz / 1000, curve.levels, pen=pen, connect="finite")
        if curves and np.isfinite(levels := curves[0].levels).any():
            low, high = np.nanpercentile(levels, 10) - _DEPTH, np.nanmax(levels)
            across = curves[0].hertz[[0, -1]] / 1000
            self.box.setRange(xRange=across, yRange=(low, high + (high - low) / 5), padding=0)
        self.viewport().update()
