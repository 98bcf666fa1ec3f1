"""Axes in the units of the field, with useful ticks at every zoom."""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg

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

Ticks = list[tuple[float, list[float]]]


class TimeAxis(pg.AxisItem):
    def __init__(self) -> None:
        super().__init__("bottom")
        self._timeline: Timeline | None = None
        self.enableAutoSIPrefix(False)
        self.setStyle(tickLength=4, maxTickLevel=0)

    def count_by(self, timeline: Timeline | None) -> None:
        """Show the time of day by a recording's `timeline`, or else elapsed time."""
        self._timeline = timeline
        self.picture = None  # pyqtgraph's drawing of the old labels
        self.update()

    def tickValues(self, low: float, high: float, size: float) -> Ticks:
        room = 130 if self._timeline and high - low < 1 else 100  # pixels for a label
        most, timeline = max(size / room, 1), self._timeline
        return [clock_ticks(low, high, most, timeline) if timeline else time_ticks(low, high, most)]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        if timeline := self._timeline:
            return [clock_label(timeline.clock_at(value), 0, spacing) for value in values]
        decimals = decimals_for(spacing)
        if self.range[1] < 60:
            return [f"{value:.{decimals}f} s" for value in values]
        return [clock(value, decimals) for value in values]


class FrequencyAxis(pg.AxisItem):
    """In kilohertz. A logarithmic one takes its positions as log₁₀ of hertz."""

    def __init__(self, logarithmic: bool) -> None:
        super().__init__("left")
        self._logarithmic = logarithmic
        self.setStyle(tickLength=4, maxTickLevel=0, hideOverlappingLabels=False)
        self.enableAutoSIPrefix(False)
        self.setLabel("kHz")

    def tickValues(self, low: float, high: float, size: float) -> Ticks:
        gap = (high - low) * 20 / max(size, 40)  # the least distance between labels
        if not self._logarithmic:
            ticks = multiples(round_step(1.3 * gap), low, high)
        else:
            ticks = []
            steps = [
                round_step(10**high / 10) * 10,
                *(round_step((10**high - 10**low) / n) for n in (2, 5, 12)),
            ]
            decades = 10.0 ** np.arange(math.floor(low), high)
            wanted = [*decades, *(2 * decades), *(5 * decades)]  # the roundest have first claim
            wanted += [hertz for step in steps for hertz in multiples(step, 10**low, 10**high)]
            for place in np.log10(wanted):
                if low <= place <= high and all(abs(place - tick) >= gap for tick in ticks):
                    ticks.append(float(place))
        edge = 0.3 * gap  # a label on the very edge would be cut in half
        return [(gap, [tick for tick in ticks if low + edge <= tick <= high - edge])]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [f"{(10**value if self._logarithmic else value) / 1000:.6g}" for value in values]
