"""What only pitch tracks have: their supports on the pictures, and their table."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from PySide6.QtGui import QImage, QPainter

from workbench.core.arrays import Floats
from workbench.gui.shell import Shell
from workbench.gui.views.base import TimeView
from workbench.gui.views.stack import ViewStack
from workbench.pictures.display import rgb
from workbench.separation.model.method import Track
from workbench.separation.model.tracks import (
    StemTrack,
    other_group,
    stem_tracks,
    swapped_from,
    write_tracks,
)

_MOST_RUNS = 100  # of one stretch, beyond which they are specks


class TrackActions:
    def __init__(self, shell: Shell, views: ViewStack) -> None:
        self._shell, self._views, self._document = shell, views, shell.document
        self._tracks: list[StemTrack] = []
        add = partial(shell.action, when=lambda: self._tracks)
        self._supports = add(
            "View",
            "Supports",
            self._repaint,
            keys="Shift+T",
            tip="Show what each pitch track claims, and in white where they overlap",
            checkable=True,
        )
        add("Components", "Swap the stems from the playhead on", self._swap, keys="Shift+W")
        add("File", "Export pitch tracks…", self._export)
        for view in views.pictures:
            view.overlays.insert(1, self._draw)  # over the calls, and under the other marks
        self._document.stems_changed.connect(self._follow)

    def _follow(self) -> None:
        separation = self._document.separation
        self._tracks = stem_tracks(separation) if separation else []
        self._shell.refresh_actions()
        self._repaint()

    def _repaint(self) -> None:
        for view in self._views.pictures:
            view.repaint_marks()

    def _swap(self) -> None:
        document = self._document
        here = document.level.value
        track = min(self._tracks, key=lambda one: (one.level != here, not one.group.id))
        if document.separation:
            level, id = document.separation.levels()[track.level], track.group.id
            other = other_group(level.grouping, id).id
            swapped = swapped_from(level, document.playhead.value, id, other)
            document.regroup("Swap from here on", swapped, track.level)

    def _export(self) -> None:
        shell, separation = self._shell, self._document.separation
        path = shell.ask_to_save("Export the pitch tracks", " tracks.csv", {".csv": "CSV table"})
        if path and separation:
            shell.export(lambda: write_tracks(path, separation), f"The tracks are in {path}")

    def _draw(self, view: TimeView, painter: QPainter) -> None:
        if self._tracks and self._supports.isChecked():
            _draw_supports(view, painter, self._tracks)


def _in_view(view: TimeView, stretches: Sequence[StemTrack]) -> Iterator[tuple[StemTrack, Track]]:
    """The unbroken runs of the tracks in view, at most `_MOST_RUNS` of each."""
    for stretch in stretches:
        starts, ends = stretch.track.times[stretch.runs].T
        shown = np.flatnonzero((ends > view.region.start) & (starts < view.region.stop))
        for number in shown[np.argsort((starts - ends)[shown])[:_MOST_RUNS]]:
            yield stretch, stretch.run(number)


def _draw_supports(view: TimeView, painter: QPainter, stretches: Sequence[StemTrack]) -> None:
    """Each stem's support in its colour, and white where two overlap."""
    area = view.area.toRect()
    centres = area.left() + np.arange(area.width()) + 0.5
    edges = defaultdict[str, Floats](lambda: np.zeros((area.height() + 1, area.width())))
    for stretch, track in _in_view(view, stretches):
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
