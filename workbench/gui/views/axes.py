"""Axes in the units of the field, with useful ticks at every zoom."""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg

from workbench.gui.formats import clock

Ticks = list[tuple[float, list[float]]]
_CLOCK_STEPS = (15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400)


def round_step(least: float) -> float:
    """1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * digit for digit in (1, 2, 5, 10) if power * digit >= least)


def multiples(step: float, low: float, high: float) -> list[float]:
    return [
        step * k for k in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    ]


class TimeAxis(pg.AxisItem):
    def __init__(self) -> None:
        super().__init__("bottom")
        self.enableAutoSIPrefix(False)
        self.setStyle(tickLength=4, maxTickLevel=0)

    def tickValues(self, low: float, high: float, size: float) -> Ticks:
        least = max(high - low, 1e-9) * 100 / max(size, 100)
        step = round_step(least)
        if step > 10:
            step = next((step for step in _CLOCK_STEPS if step >= least), step)
        return [(step, multiples(step, low, high))]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        decimals = max(0, -math.floor(math.log10(spacing) + 1e-9))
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
