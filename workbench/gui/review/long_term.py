"""The long-term spectrum with the calls over it. It zooms, and a click opens that moment."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QToolTip

from workbench.core.arrays import Flags, Floats
from workbench.gui.formats import frequency, signed
from workbench.gui.review.bars import Span
from workbench.gui.shell import Shell
from workbench.gui.views.marks import tag
from workbench.gui.widgets.plot import Plot
from workbench.pictures.display import colour_table, rgb
from workbench.review.deployment import Deployment
from workbench.review.levels.calling import clock_shift, files_at
from workbench.review.levels.days import Levels
from workbench.review.levels.long_term import (
    LongTermSpectrum,
    long_term_spectrum,
    moment_at,
    span_of,
)
from workbench.review.levels.series import Series

CALLS, GAP = "#35e0ff", "#5b6069"

_COLOURS = "magma"
_DOT = 2  # pixels
_REACH = 3  # pixels from a click within which a recording is looked for
_ZOOM = 1.6  # for each notch of the wheel
_ABOVE_MEDIAN = -6, 24  # dB from the darkest colour to the brightest

Pixels = NDArray[np.uint8]


class Marks(NamedTuple):
    """Calls in order of time."""

    clock: Floats
    hertz: Floats
    file: NDArray[np.integer]


class _Subject(NamedTuple):
    """A series with what is fixed for all its pictures. `shift` gives the deployment's clock."""

    levels: Levels
    series: Series
    shift: float
    files: Flags
    limits: tuple[float, float]
    median: Floats


class _Picture(NamedTuple):
    """`dots` cover the `span`, and `colours` the spectrum. Both are RGBA, [frequency, time]."""

    spectrum: LongTermSpectrum
    colours: Pixels
    span: Span
    dots: Pixels


class SpectrumPlot(Plot):
    """Times are on the deployment's clock, and heights are logarithms of hertz.

    `opened` is given the file and the seconds into it of a moment that was clicked.
    """

    zoomed = Signal(float, float)
    """By this factor, about this time."""

    panned = Signal(float)

    def __init__(
        self, shell: Shell, deployment: Deployment, opened: Callable[[int, float], None]
    ) -> None:
        super().__init__()
        self._shell, self._deployment, self._opened = shell, deployment, opened
        self._painter, self._reader = shell.worker(), shell.worker()
        self.message, self.relative = "", False
        self.spectrum: LongTermSpectrum | None = None
        self._subject: _Subject | None = None
        self._span: Span = 0, 1
        self._marks: Marks | None = None
        self._pressed: QPointF | None = None
        self._dragging = False
        self._colours, self._dots = (pg.ImageItem(axisOrder="row-major") for _ in range(2))
        self._moment = pg.InfiniteLine(pen=pg.mkPen("w", style=Qt.PenStyle.DashLine))
        for item in (self._colours, self._dots, self._moment):
            self.addItem(item)
        self._moment.hide()
        self.box.disableAutoRange()
        self.box.setBackgroundColor(GAP)
        self.getPlotItem().hideAxis("bottom")
        self.getPlotItem().getAxis("left").setTicks([[]])
        self.getPlotItem().setContentsMargins(0, 0, 8, 2)
        self.viewport().setCursor(Qt.CursorShape.CrossCursor)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAccessibleName("Long-term spectrum")

    @property
    def settled(self) -> bool:
        return self._painter.idle and self._reader.idle

    def shut_down(self) -> None:
        self._subject = None
        self._painter.cancel()
        self._reader.cancel()

    def say(self, message: str) -> None:
        self.message = message
        self.viewport().update()

    def show_series(self, levels: Levels, series: Series) -> None:
        self.shut_down()
        self._reader.compute(partial(_subject_of, self._deployment, levels, series), self._adopt)

    def show_span(self, span: Span, marks: Marks | None) -> None:
        """The last picture moves with the axis at once, and a sharp one follows."""
        self._span, self._marks = span, marks
        self.box.setXRange(*span, padding=0)
        self.request()

    def request(self) -> None:
        if self._subject:
            size = max(round(self.box.width()), 50), max(round(self.box.height()), 20)
            order = self._subject, self._span, size, self._marks, self.relative
            self._painter.compute(partial(_draw, *order), self._show)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._ready and hasattr(self, "_subject"):
            self.request()

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        area, metrics = self.box.mapRectToScene(self.box.rect()), painter.fontMetrics()
        if self.message:
            painter.setPen(QColor("white"))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(area.adjusted(8, 0, -8, 0), flags, self.message)
        elif subject := self._subject:
            low, high = _ABOVE_MEDIAN if self.relative else subject.limits
            unit = "dB above the median" if self.relative else subject.series.unit
            before, gap = f"{signed(low)} ", " " * 10
            text = f"{before}{gap} {signed(high)} {unit}"
            corner = area.bottomLeft() - QPointF(0, metrics.height() + 2)
            tag(painter, corner, text)
            left, width = 5 + metrics.horizontalAdvance(before), metrics.horizontalAdvance(gap)
            bar = QImage(colour_table(_COLOURS).data, 256, 1, QImage.Format.Format_RGBA8888)
            painter.drawImage(QRectF(left, 5, width, metrics.height() - 8).translated(corner), bar)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, (first, last) = event.angleDelta(), self._span
        if abs(turn.x()) > abs(turn.y()):
            self.panned.emit((first - last) * turn.x() / 1200)
        else:
            self.zoomed.emit(_ZOOM ** (turn.y() / 120), self._place(event.position())[0])
        event.accept()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self._dragging = event.position(), False

    mouseDoubleClickEvent = mousePressEvent

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self._pressed is None:
            QToolTip.showText(event.globalPosition().toPoint(), self._reading_at(point), self)
            return
        self._dragging |= abs(point.x() - self._pressed.x()) >= QApplication.startDragDistance()
        if self._dragging:
            before, self._pressed = self._pressed, point
            self.panned.emit(self._place(before)[0] - self._place(point)[0])

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, self._pressed = self._pressed, None
        if pressed is not None and not self._dragging:
            self.open_at(*self._place(pressed))

    def open_at(self, time: float, hertz: float) -> None:
        if self._subject and self.spectrum:
            reach = _REACH * (self._span[1] - self._span[0]) / self.box.width()
            find = partial(_moment_near, self._subject, self.spectrum, time, hertz, reach)
            self._reader.compute(find, self._open)

    def _place(self, point: QPointF) -> tuple[float, float]:
        place = self.box.mapSceneToView(point)
        return place.x(), 10 ** min(place.y(), 7)

    def _reading_at(self, point: QPointF) -> str:
        if not (self._subject and (spectrum := self.spectrum)):
            return ""
        (time, hertz), found = self._place(point), "no levels here"
        column = math.floor((time - self._subject.shift - spectrum.first) / spectrum.step)
        band = spectrum.edges[1:-1].searchsorted(hertz)
        if 0 <= column < len(spectrum.levels) and np.isfinite(db := spectrum.levels[column, band]):
            found = f"{signed(db, 1)} {self._subject.series.unit} at {frequency(hertz)}"
        return (
            f"{self._deployment.clock_time(time):%Y-%m-%d %H:%M}: {found}\n"
            "Click to hear it, scroll to zoom, drag to move"
        )

    def _adopt(self, subject: _Subject) -> None:
        self._subject, top = subject, math.log10(subject.series.rate / 2)
        self.box.setYRange(1, top, padding=0)
        names = "100 Hz", "1 kHz", "10 kHz", "100 kHz"
        ticks = [(power, name) for power, name in enumerate(names, 2) if power < top - 0.15]
        self.getPlotItem().getAxis("left").setTicks([ticks])
        self.say("")
        self.request()

    def _show(self, picture: _Picture) -> None:
        assert self._subject
        self.spectrum = spectrum = picture.spectrum
        (first, last), shift = picture.span, self._subject.shift
        bottom, height = math.log10(spectrum.edges[0]), len(picture.colours) / 100
        for item, pixels, left, width in (
            (
                self._colours,
                picture.colours,
                spectrum.first + shift,
                spectrum.last - spectrum.first,
            ),
            (self._dots, picture.dots, first, last - first),
        ):
            item.setImage(pixels, autoLevels=False)
            item.setRect(left, bottom, width, height)

    def _open(self, moment: tuple[int, float] | None) -> None:
        if not moment:
            self._shell.announce("Nothing was recorded at that time.")
            return
        deployment, (file, seconds) = self._deployment, moment
        clock = deployment.files[file].clock(np.array([seconds]), deployment.utc_offset or 0)
        self._moment.setPos(float(clock[0]))
        self._moment.show()
        self._opened(file, seconds)


def _subject_of(deployment: Deployment, levels: Levels, series: Series) -> _Subject:
    whole = long_term_spectrum(levels, series, *span_of(levels, series), 1000)
    heard = np.nan_to_num(whole.levels[np.isfinite(whole.levels).any(axis=1)], nan=-300)
    median = np.median(heard, axis=0) if len(heard) else np.zeros(len(whole.edges) - 1)
    shift, files = clock_shift(deployment, series), files_at(levels, series)
    return _Subject(levels, series, shift, files, whole.colour_limits(), median)


def _draw(
    subject: _Subject, span: Span, size: tuple[int, int], marks: Marks | None, relative: bool
) -> _Picture:
    first, last = (time - subject.shift for time in span)
    spectrum = long_term_spectrum(subject.levels, subject.series, first, last, size[0])
    low, high = _ABOVE_MEDIAN if relative else subject.limits
    levels = (spectrum.levels - relative * subject.median).T
    shades = np.nan_to_num((levels - low) * (255 / (high - low))).clip(0, 255).astype(np.uint8)
    colours = colour_table(_COLOURS)[shades]
    colours[..., 3] *= np.isfinite(levels)
    counts = np.zeros((size[1] // _DOT, size[0] // _DOT))
    if marks:
        inside = slice(*marks.clock.searchsorted(span))
        own = subject.files[marks.file[inside]]
        heights = np.log10(marks.hertz[inside][own] / spectrum.edges[0]) * 100 / len(levels)
        places = heights, (marks.clock[inside][own] - span[0]) / (span[1] - span[0])
        cells = [
            (p * n).astype(int).clip(0, n - 1) for p, n in zip(places, counts.shape, strict=True)
        ]
        np.add.at(counts, tuple(cells), 1)
    return _Picture(spectrum, colours, span, _dots(counts))


def _dots(counts: Floats) -> Pixels:
    """The fullest cell is opaque, so that a year of calls still shows when there were most."""
    dots = np.empty((*counts.shape, 4), np.uint8)
    dots[..., :3] = rgb(CALLS)
    dots[..., 3] = (counts > 0) * (70 + 185 * np.sqrt(counts / max(counts.max(), 1)))
    return dots


def _moment_near(
    subject: _Subject, spectrum: LongTermSpectrum, time: float, hertz: float, reach: float
) -> tuple[int, float] | None:
    """In the column at that time, or else within `reach` seconds of it."""
    time, step = time - subject.shift, spectrum.step
    column = spectrum.first + (time - spectrum.first) // step * step
    find = partial(moment_at, subject.levels, subject.series)
    return find(column, column + step, hertz) or find(time - reach, time + reach, hertz)
