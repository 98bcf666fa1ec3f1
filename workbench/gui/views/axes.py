"""Axes in the units of the field, with useful ticks at every zoom."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPalette

from workbench.audio.clock.timeline import Timeline
from workbench.gui.formats import clock
from workbench.pictures.ticks import (
    clock_label,
    clock_ticks,
    decimals_for,
    multiples,
    round_step,
    time_ticks,
)

Ticks = Sequence[tuple[float, str]]
"""Each tick's place, as a share of the axis from its left or lower end, and its label."""

_TICK_LENGTH, _LABEL_GAP = 4, 6  # pixels from the plot
_MOST_SHIFT = 20  # pixels by which a label may lie off its tick


def ticks_of_time(low: float, high: float, width: float, timeline: Timeline | None) -> Ticks:
    """From `low` to `high` seconds: the time of day by a `timeline`, or else elapsed time."""
    room = 130 if timeline and high - low < 1 else 100  # pixels for a label
    most = max(width / room, 1)
    if timeline:
        step, ticks = clock_ticks(low, high, most, timeline)
        labels = [clock_label(timeline.clock_at(tick), 0, step) for tick in ticks]
    else:
        step, ticks = time_ticks(low, high, most)
        decimals = decimals_for(step)
        labels = [f"{at:.{decimals}f} s" if high < 60 else clock(at, decimals) for at in ticks]
    return [((at - low) / (high - low), label) for at, label in zip(ticks, labels, strict=True)]


@lru_cache(maxsize=8)
def ticks_of_frequency(low: float, high: float, height: float, logarithmic: bool) -> Ticks:
    """Labelled in kilohertz. The limits are in hertz, or if `logarithmic` in log₁₀ of hertz."""
    gap = (high - low) * 20 / max(height, 40)  # the least distance between labels
    ticks = (
        _log_ticks(low, high, gap) if logarithmic else multiples(round_step(1.3 * gap), low, high)
    )
    edge = 0.3 * gap  # a label on the very edge would be cut in half
    return tuple(
        ((at - low) / (high - low), f"{(10**at if logarithmic else at) / 1000:.6g}")
        for at in ticks
        if low + edge <= at <= high - edge
    )


def _log_ticks(low: float, high: float, gap: float) -> list[float]:
    steps = [
        round_step(10**high / 10) * 10,
        *(round_step((10**high - 10**low) / n) for n in (2, 5, 12)),
    ]
    decades = 10.0 ** np.arange(math.floor(low), high)
    wanted = [*decades, *(2 * decades), *(5 * decades)]  # the roundest have first claim
    wanted += [hertz for step in steps for hertz in multiples(step, 10**low, 10**high)]
    ticks: list[float] = []
    for place in np.log10(wanted):
        if low <= place <= high and all(abs(place - tick) >= gap for tick in ticks):
            ticks.append(float(place))
    return ticks


def draw_left_axis(
    painter: QPainter, palette: QPalette, plot: QRectF, ticks: Ticks, unit: str
) -> None:
    x, bottom, height = plot.left() - 1, plot.bottom(), plot.height()
    marks = [(round(bottom - share * height), label) for share, label in ticks]
    painter.setPen(palette.color(QPalette.ColorRole.PlaceholderText))
    lines = [QLineF(x - _TICK_LENGTH, y, x, y) for y, _ in marks]
    painter.drawLines([QLineF(x, plot.top(), x, bottom), *lines])
    painter.setPen(palette.color(QPalette.ColorRole.WindowText))
    flush_right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
    metrics, room = painter.fontMetrics(), x - _LABEL_GAP
    for y, label in marks:
        if metrics.horizontalAdvance(label) <= room:  # a number cut short would mislead
            painter.drawText(QRectF(0, y - 10, room, 20), flush_right, label)
    if unit:
        painter.save()
        painter.rotate(-90)
        painter.drawText(QRectF(-bottom, 0, height, x), Qt.AlignmentFlag.AlignHCenter, unit)
        painter.restore()


def draw_time_axis(painter: QPainter, palette: QPalette, plot: QRectF, ticks: Ticks) -> None:
    """A label that would run past the right edge is moved in a little, or else left out."""
    left, right, y = plot.left(), plot.right(), plot.bottom()
    marks = [(round(left + share * (right - left)), label) for share, label in ticks]
    painter.setPen(palette.color(QPalette.ColorRole.PlaceholderText))
    lines = [QLineF(x, y, x, y + _TICK_LENGTH) for x, _ in marks]
    painter.drawLines([QLineF(left, y, right, y), *lines])
    painter.setPen(palette.color(QPalette.ColorRole.WindowText))
    metrics = painter.fontMetrics()
    baseline = y + _TICK_LENGTH + metrics.ascent()
    for x, label in marks:
        half = metrics.horizontalAdvance(label) / 2
        if (excess := max(x + half - right, 0)) <= _MOST_SHIFT:
            painter.drawText(QPointF(x - half - excess, baseline), label)
