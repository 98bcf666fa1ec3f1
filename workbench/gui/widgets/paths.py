"""From arrays of points to a QPainterPath."""

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QByteArray, QDataStream
from PySide6.QtGui import QPainterPath

from workbench.core.arrays import Floats

_ELEMENT = np.dtype([("is_line", ">i4"), ("x", ">f8"), ("y", ">f8")])
_TRAILER = bytes(8)  # the start of the open subpath, and the fill rule


def polyline(x: Floats, y: Floats, breaks: ArrayLike = ()) -> QPainterPath:
    """A line through finite points, which begins anew at each index in `breaks`.

    It is read from Qt's serialised form, since a call of `lineTo` for each point is slow.
    """
    path = QPainterPath()
    if len(x):
        elements = np.empty(len(x), _ELEMENT)
        elements["is_line"], elements["x"], elements["y"] = 1, x, y
        elements["is_line"][np.append(breaks, 0).astype(int)] = 0
        data = QByteArray(len(x).to_bytes(4, "big") + elements.tobytes() + _TRAILER)
        QDataStream(data) >> path
    return path
