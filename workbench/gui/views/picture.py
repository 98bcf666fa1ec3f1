"""The spectrogram and the scalogram."""

import math
from functools import partial

from PySide6.QtCore import QPointF

from workbench.document.pointer import Pointer
from workbench.gui.shell import Shell
from workbench.gui.views.axes import Ticks, ticks_of_frequency
from workbench.gui.views.base import TimeView
from workbench.pictures.analyses import LONGEST_SCALOGRAM, Scalogram, Spectrogram, on_log_axis
from workbench.pictures.render import Picture, Scene, render
from workbench.pictures.velocities import VelocityPicture, render_velocities


class PictureView(TimeView):
    """The last picture moves with the axes at once; a sharp one follows from the worker."""

    shows_frequency = True
    unit = "kHz"

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.picture: Picture | None = None
        self.document.scene_changed.connect(self.request)
        self.document.display.changed.connect(self.request)

    @property
    def analysis(self) -> Spectrogram | Scalogram:
        return Spectrogram(self.document.rate, self.document.display.value.window)

    @property
    def subject(self) -> Scene:
        return self.document.scene

    @property
    def vertical_ticks(self) -> Ticks:
        limits = self.band_limits(self.region)
        return ticks_of_frequency(*limits, self.area.height(), self.logarithmic)

    def request(self) -> None:
        order = (self.analysis, self.region, self.pixel_size, self.document.display.value)
        scene, draft = self.subject, self.document.draft
        quickly = partial(render, draft, *order) if draft and scene.layers else None
        self.fill_in(partial(render, scene, *order), self._show, quickly)

    def forget(self) -> None:
        super().forget()
        self.picture = None

    def pointer_at(self, point: QPointF) -> Pointer:
        """Read at the centre of the screen's pixel, which is where its colour comes from."""
        ratio, level, velocities = self.devicePixelRatioF(), None, None
        point = QPointF(*((math.floor(at * ratio) + 0.5) / ratio for at in (point.x(), point.y())))
        if self.picture and self.picture.region == self.region:
            area, (rows, columns) = self.area, self.picture.levels.shape
            row = min(max(int((area.bottom() - point.y()) / area.height() * rows), 0), rows - 1)
            column = min(int((point.x() - area.left()) / area.width() * columns), columns - 1)
            level = float(self.picture.levels[row, column])
            if isinstance(self.picture, VelocityPicture):
                glides, swells = self.picture.glides, self.picture.swells
                velocities = float(glides[row, column]), float(swells[row, column])
        return Pointer(self.sample_at(point), self.hertz_at(point), level, velocities)

    def _show(self, picture: Picture) -> None:
        self.picture = picture
        self.show_pixels(picture.pixels, picture.region)


class SpectrogramView(PictureView):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.document.view.changed.connect(self.follow_view)


class ScalogramView(SpectrogramView):
    logarithmic = True
    by_velocity = False

    @property
    def heading(self) -> str:
        if self.region.length <= LONGEST_SCALOGRAM:
            return "Scalogram"
        return "Spectrogram, log axis (zoom in for the scalogram)"

    @property
    def analysis(self) -> Scalogram | Spectrogram:
        return on_log_axis(self.region, self.document.rate, self.document.display.value.q)

    def request(self) -> None:
        if self.by_velocity and isinstance(analysis := self.analysis, Scalogram):
            order = (analysis, self.region, self.pixel_size, self.document.display.value)
            self.fill_in(partial(render_velocities, self.subject, *order), self._show)
        else:
            super().request()
