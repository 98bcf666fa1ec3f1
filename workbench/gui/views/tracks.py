"""Pitch tracks, their overtones and their supports, as paths on a picture."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen

from workbench.core.arrays import Floats
from workbench.gui.views.base import TimeView
from workbench.pictures.display import rgb
from workbench.separation.model.method import Track
from workbench.separation.model.tracks import StemTrack

_REACH = 5  # pixels within which a track is hit
_MOST_OVERTONES = 8
_MOST_RUNS = 100  # of one stretch, beyond which they are specks


def in_view(view: TimeView, stretches: Sequence[StemTrack]) -> Iterator[tuple[StemTrack, Track]]:
    """The unbroken runs of the tracks in view, at most `_MOST_RUNS` of each."""
    for stretch in stretches:
        starts, ends = stretch.track.times[stretch.runs].T
        shown = np.flatnonzero((ends > view.region.start) & (starts < view.region.stop))
        for number in shown[np.argsort((starts - ends)[shown])[:_MOST_RUNS]]:
            yield stretch, stretch.run(number)


def stretch_at(view: TimeView, stretches: Sequence[StemTrack], point: QPointF) -> StemTrack | None:
    """The track whose fundamental passes nearest to `point`, within `_REACH` pixels."""

    def gap(track: Track) -> float:
        x, y = next(_curves(view, track))
        across = point.x() + np.arange(-_REACH, _REACH, 0.25)
        up = np.interp(across, x, y, left=np.inf, right=np.inf)
        return float(np.hypot(across - point.x(), up - point.y()).min())

    gaps = {gap(track): stretch for stretch, track in in_view(view, stretches)}
    return gaps[min(gaps)] if gaps and min(gaps) <= _REACH else None


def draw_tracks(
    view: TimeView, painter: QPainter, stretches: Sequence[StemTrack], bold: StemTrack | None
) -> None:
    """Draw the tracks, with a dot at each start to show how much a click would move."""
    lines = defaultdict[tuple[bool, str], list[tuple[Floats, Floats]]](list)
    for stretch, track in in_view(view, stretches):
        for overtone, curve in enumerate(_curves(view, track)):
            lines[not overtone, stretch.group.colour].append(curve)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for (fundamental, colour), curves in sorted(lines.items(), key=lambda item: item[0]):
        path = _path(curves)
        if fundamental:
            # Thin pens only: a wide one costs a hundred times as much on a long path.
            for shift, ink in ((-1.5, "#000"), (1.5, "#000"), (-0.5, colour), (0.5, colour)):
                painter.strokePath(path.translated(0, shift), QPen(QColor(ink).lighter(115), 1))
            painter.setPen(Qt.GlobalColor.black)
            painter.setBrush(QColor(colour))
            for x, y in curves:
                painter.drawEllipse(QPointF(x[0], y[0]), 3, 3)
        else:
            painter.strokePath(path, QPen(QColor(colour), 1, Qt.PenStyle.DotLine))
    if bold and (curves := [next(_curves(view, track)) for _, track in in_view(view, [bold])]):
        painter.strokePath(_path(curves), QPen(Qt.GlobalColor.white, 3))


def draw_supports(view: TimeView, painter: QPainter, stretches: Sequence[StemTrack]) -> None:
    """Each stem's support in its colour, and white where two overlap."""
    area = view.area.toRect()
    centres = area.left() + np.arange(area.width()) + 0.5
    edges = defaultdict[str, Floats](lambda: np.zeros((area.height() + 1, area.width())))
    for stretch, track in in_view(view, stretches):
        pitch = np.interp(centres, view.x_of(track.times), track.hertz, left=np.nan, right=np.nan)
        columns = np.flatnonzero(np.isfinite(pitch))
        hertz = np.arange(1, track.harmonics + 1)[:, None] * pitch[columns]
        width = hertz / track.q + track.least_width
        for edge, step, whole in ((hertz + width, 1, np.floor), (hertz - width, -1, np.ceil)):
            rows = np.clip(whole(view.y_of(edge)) - area.top(), 0, area.height()).astype(int)
            np.add.at(edges[stretch.group.colour], (rows, columns), step)
    pixels = np.full((area.height(), area.width(), 4), (0, 0, 0, 130), np.uint8)
    claims = np.zeros(pixels.shape[:2], int)
    for colour, steps in edges.items():
        inside = steps.cumsum(axis=0)[:-1] > 0
        pixels[inside] = (*rgb(colour), 170)
        claims += inside
    pixels[claims > 1] = 255
    image = QImage(pixels.data, area.width(), area.height(), QImage.Format.Format_RGBA8888)
    painter.drawImage(area.topLeft(), image)


def _curves(view: TimeView, track: Track) -> Iterator[tuple[Floats, Floats]]:
    """The fundamental and then each overtone, in pixels, with about one point a pixel."""
    region = view.region
    first, last = np.searchsorted(track.times, (region.start, region.stop))
    pixels = (track.times[-1] - track.times[0]) / region.length * view.area.width()
    shown = slice(max(first - 1, 0), last + 1, max(int(len(track.times) / (pixels + 8)), 1))
    x = view.x_of(track.times[shown].astype(float))
    for harmonic in range(1, min(track.harmonics, _MOST_OVERTONES + 1) + 1):
        hertz = harmonic * track.hertz[shown].astype(float)
        if harmonic == 1 or hertz.min() < region.high:
            yield x, view.y_of(hertz)


def _path(curves: Sequence[tuple[Floats, Floats]]) -> QPainterPath:
    x, y = (np.concatenate([(*curve[axis], np.nan) for curve in curves]) for axis in (0, 1))
    path: QPainterPath = pg.arrayToQPath(x, y, connect="finite")
    return path
