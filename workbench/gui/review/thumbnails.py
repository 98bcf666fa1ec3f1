"""Small spectrograms of a deployment's calls, drawn on a worker as they are asked for."""

from collections import OrderedDict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, QSize, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPixmap

from workbench.audio.sound import Sound
from workbench.calls.whistles.contour import Whistle
from workbench.core.errors import WorkbenchError
from workbench.document.navigation import within
from workbench.gui.shell import Shell
from workbench.gui.theme import CANVAS
from workbench.gui.widgets.paths import polyline
from workbench.pictures.analyses import Spectrogram
from workbench.pictures.display import DisplaySettings, colour_table, usual_window
from workbench.pictures.region import Region
from workbench.pictures.render import Scene, render
from workbench.review.deployment import Deployment

_LONGEST = 6.0  # seconds of a call that are shown
_SIDEBANDS = 12_000.0  # Hz up to which a pulsed call is shown, at least
_LEAST_BAND = 4000.0  # hertz
_MARGIN = 0.1  # seconds on each side, in a thumbnail
_KEPT, _MOST_WANTED = 600, 200
_INK = QColor("#19e6d2")

_Key = tuple[int, int, int]  # a row, a width and a height


def region_around(deployment: Deployment, row: int, margin: float, harmonics: int = 0) -> Region:
    """A call with `margin` seconds on each side. A tonal one has its band, or from 0 Hz to above
    so many `harmonics`; clicks have all frequencies."""
    calls, file = deployment.calls, deployment.file_of(row)
    start, top = calls.start[row], file.rate / 2
    span = start - margin, min(calls.end[row], start + _LONGEST) + margin
    low, high = (float(calls.measures[edge][row]) for edge in ("min_hz", "max_hz"))
    if calls.found_kind[row] == "burst pulse" and np.isfinite(calls.measures["mean_hz"][row]):
        low, high = 0, max(_SIDEBANDS, float(calls.measures["peak_hz"][row]) * 2)
    elif calls.found_kind[row] in ("train", "burst pulse", "snaps", "impulse") or not low <= high:
        low, high = 0, top
    elif harmonics:
        low, high = 0, max((harmonics + 0.2) * high, 2 * _LEAST_BAND)
    else:
        room = max(0.25 * (high - low), (_LEAST_BAND - high + low) / 2)
        low, high = max(low - room, 0), high + room
    whole = Region(0, round(file.end * file.rate), 0.0, top)
    first, last = (round(float(edge) * file.rate) for edge in span)
    return within(Region(first, last, low, min(high, top)), whole)


class CallThumbnails(QObject):
    """Without its recording, a call is drawn from its contour or its clicks."""

    ready = Signal()
    """Another thumbnail can be had."""

    def __init__(self, shell: Shell, deployment: Deployment) -> None:
        super().__init__(shell.window)
        self._deployment, self._worker = deployment, shell.worker()
        self._made = OrderedDict[_Key, QPixmap]()
        self._soundless: set[_Key] = set()
        self._asked: dict[_Key, None] = {}
        self._waiting: list[_Key] = []
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._request)
        deployment.recordings.moved.connect(self._forget_soundless)

    @property
    def settled(self) -> bool:
        return self._worker.idle and not self._timer.isActive()

    def pixmap(self, row: int, size: QSize | tuple[int, int]) -> QPixmap | None:
        """None until it is `ready`. Those asked for most recently are drawn first."""
        width, height = (size.width(), size.height()) if isinstance(size, QSize) else size
        key = int(row), max(width, 2), max(height, 2)
        if key in self._made:
            self._made.move_to_end(key)
            return self._made[key]
        if key not in self._waiting:
            self._asked[key] = None
            self._timer.start()
        return None

    def cancel(self) -> None:
        """Drop the requests that are waiting."""
        self._worker.cancel()
        self._waiting = []

    def _request(self) -> None:
        self._waiting = [*self._asked, *self._waiting][:_MOST_WANTED]
        self._asked = {}
        keys = list(self._waiting)

        def drawn() -> Iterator[tuple[_Key, QImage, bool]]:
            for key in keys:
                if key not in self._made:
                    yield key, *_draw(self._deployment, *key)

        self._worker.request(drawn, self._keep)

    def _keep(self, result: tuple[_Key, QImage, bool]) -> None:
        key, image, has_sound = result
        self._waiting = [other for other in self._waiting if other != key]
        self._made[key] = QPixmap.fromImage(image)
        self._soundless |= set() if has_sound else {key}
        if len(self._made) > _KEPT:
            self._made.popitem(last=False)
        self.ready.emit()

    def _forget_soundless(self) -> None:
        while self._soundless:
            self._made.pop(self._soundless.pop(), None)
        self.ready.emit()


def _draw(deployment: Deployment, row: int, width: int, height: int) -> tuple[QImage, bool]:
    """The picture, and whether it shows the recording."""
    region, rate = region_around(deployment, row, _MARGIN), deployment.file_of(row).rate
    try:
        image = _spectrogram(deployment.channel(deployment.calls.file[row]), region, width, height)
        has_sound = True
    except WorkbenchError:
        image, has_sound = QImage(width, height, QImage.Format.Format_RGB32), False
        image.fill(CANVAS)
    with suppress(WorkbenchError), QPainter(image) as painter:  # the views name a damaged table
        geometry = deployment.call(row).geometry
        x = (geometry.times * rate - region.start) / region.length * width
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if isinstance(geometry, Whistle):
            pen = QPen(_INK, 1.6)
            pen.setDashPattern([1, 3] if has_sound else [])  # so that the ridge shows through
            painter.setPen(pen)
            y = (region.high - geometry.hertz) / (region.high - region.low) * height
            painter.drawPath(polyline(x, y))
        else:
            painter.setPen(_INK)
            for column in np.unique(x[x < width].round()).astype(int).tolist():
                painter.drawLine(column, height - 5 if has_sound else height // 3, column, height)
    return image, has_sound


def _spectrogram(sound: Sound, region: Region, width: int, height: int) -> QImage:
    """The colours run from the picture's own noise to its peak."""
    display, analysis = (
        DisplaySettings(),
        Spectrogram(sound.rate, usual_window(sound.rate, region.length)),
    )
    levels = render(Scene(sound), analysis, region, (width, height), display).levels
    above_rumble = levels[height // 5 * (region.low == 0) :]
    noise, peak = np.percentile(above_rumble, [30, 99.5]).tolist()
    display = replace(display, floor=noise - 2, ceiling=max(peak + 2, noise + 20))
    pixels = colour_table(display.colours)[(display.brightness(levels[::-1]) * 255).astype(int)]
    image = QImage(pixels.tobytes(), width, height, QImage.Format.Format_RGBA8888)
    return image.convertToFormat(QImage.Format.Format_RGB32)
