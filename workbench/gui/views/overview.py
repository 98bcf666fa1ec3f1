"""A strip that shows the whole recording, and which part of it is in view."""

from dataclasses import replace

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen, QWheelEvent

from workbench.document import navigation
from workbench.gui.shell import Shell
from workbench.gui.views.axes import Ticks
from workbench.gui.views.base import Gesture, TimeView
from workbench.gui.views.picture import PictureView
from workbench.pictures.analyses import Spectrogram
from workbench.pictures.display import usual_window
from workbench.pictures.region import Region
from workbench.pictures.render import Scene


class Overview(PictureView):
    unit = ""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.setFixedHeight(36)
        self.setToolTip("The whole recording. Click or drag to move the view.")
        self.overlays.append(self._shade_the_rest)
        self.tools.append(self._steer)
        self.document.view.changed.connect(self.repaint_marks)

    @property
    def region(self) -> Region:
        return self.document.whole

    @property
    def analysis(self) -> Spectrogram:
        """A fixed spectrogram, so that changing the window does not reanalyse hours of sound."""
        return Spectrogram(self.document.rate, usual_window(self.document.rate, self.region.length))

    @property
    def subject(self) -> Scene:
        return Scene(self.document.sound, response=self.document.response.value)

    @property
    def vertical_ticks(self) -> Ticks:
        return ()

    def move_view(self, point: QPointF) -> None:
        view = self.document.view.value
        shift = self.sample_at(point) - view.centre
        self.document.show(navigation.panned(view, shift))

    def wheelEvent(self, event: QWheelEvent) -> None:
        view, factor = self.document.view.value, 1.3 ** (event.angleDelta().y() / 120)
        self.document.show(navigation.zoomed_in_time(view, factor, view.centre))

    def _steer(self, view: TimeView, event: QMouseEvent) -> Gesture:
        self.move_view(event.position())
        return _MoveViewGesture(self)

    def _shade_the_rest(self, view: TimeView, painter: QPainter) -> None:
        shown, whole = self.document.view.value, self.region
        for hidden in (replace(whole, stop=shown.start), replace(whole, start=shown.stop)):
            painter.fillRect(self.rectangle_of(hidden), QColor(40, 40, 46, 130))
        painter.setPen(QPen(Qt.GlobalColor.white, 1.5))
        outline = self.rectangle_of(replace(shown, low=0.0, high=whole.high))
        painter.drawRect(outline.adjusted(0, 1, 0, -1))


class _MoveViewGesture:
    def __init__(self, overview: Overview) -> None:
        self._overview = overview

    def move(self, point: QPointF) -> None:
        self._overview.move_view(point)

    finish = move
