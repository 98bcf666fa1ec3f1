"""A colour for each bearing. The hues go round once, as bearings do."""

from functools import cache

from PySide6.QtGui import QColor

STEP = 5
"""Degrees that share a colour, so that a crowd of calls is drawn with few pens."""
UNKNOWN = "#d7d9dd"


def hue_of(bearing: float | None) -> str:
    return UNKNOWN if bearing is None else _hue(int(bearing % 360 // STEP))


@cache
def _hue(step: int) -> str:
    return QColor.fromHsl(step * STEP, 255, 170).name()
