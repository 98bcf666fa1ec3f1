"""The channels of an array, stacked on one time axis. A click chooses the one to work on."""

from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QMouseEvent, QPainter, QPen

from workbench.audio.dead_channels import dead_channels
from workbench.audio.recording import Channel
from workbench.document.pointer import Pointer
from workbench.gui.shell import Shell
from workbench.gui.views.axes import Ticks
from workbench.gui.views.base import Gesture, TimeView
from workbench.gui.views.channel_choice import choose_channel
from workbench.gui.views.gestures import SelectGesture
from workbench.gui.views.marks import tag
from workbench.pictures.channels import render_stacked
from workbench.pictures.render import Picture
from workbench.pictures.ticks import multiples, round_step

_LOWEST_LANE = 48  # pixels; of more channels than fit, those around the chosen one are shown
_CHOSEN, _DEAD = QColor("#7dffb0"), QColor(255, 90, 77, 170)


class ChannelsView(TimeView):
    unit = "kHz"

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self.checker = shell.worker()
        self.lanes: list[Channel] = []
        self.dead: dict[int, str] = {}
        """By channel number, the reason."""
        self._channels: list[Channel] = []
        self._ticks: Ticks = ()
        self.overlays.append(self._draw_lanes)
        self.tools.append(self._offer)
        self.document.view.changed.connect(self.follow_view)
        self.document.display.changed.connect(self.request)
        self.document.response.changed.connect(self.request)
        self.document.replaced.connect(self._forget_recording)
        self.follow_view()

    @property
    def vertical_ticks(self) -> Ticks:
        return self._ticks

    def lane_of(self, channel: Channel) -> QRectF:
        height = self.area.height() / len(self.lanes)
        top = self.area.top() + self.lanes.index(channel) * height
        return QRectF(self.area.left(), top, self.area.width(), height)

    def caption(self, channel: Channel) -> str:
        words = [f"Channel {channel.number}"]
        if channel.number in self.dead:
            words.append(f"dead: {self.dead[channel.number]}")
        if channel.key == self.document.sound.key:
            words.append("heard and separated")
        return " · ".join(words)

    def request(self) -> None:
        chosen = self.document.channel
        if not (chosen and self.isVisible()):
            return
        if not self._channels:
            recording = chosen.recording
            self._channels = [recording.channel(n + 1) for n in range(recording.channels)]
            self.checker.compute(partial(dead_channels, recording), self._mark_dead)
        count = min(max(int(self.area.height() / _LOWEST_LANE), 1), len(self._channels))
        first = min(max(chosen.number - 1 - count // 2, 0), len(self._channels) - count)
        self.lanes = self._channels[first : first + count]
        order = self.lanes, self.region, self.pixel_size, self.document.display.value
        self.fill_in(
            partial(render_stacked, *order, response=self.document.response.value), self._show
        )

    def pointer_at(self, point: QPointF) -> Pointer:
        region = self.region
        if not (channel := self._channel_at(point)):
            return super().pointer_at(point)
        lane = self.lane_of(channel)
        share = (lane.bottom() - point.y()) / lane.height()
        return Pointer(self.sample_at(point), region.low + share * (region.high - region.low))

    def _forget_recording(self) -> None:
        self.checker.cancel()
        self._channels, self.lanes, self.dead = [], [], {}
        self.forget()

    def _mark_dead(self, dead: dict[int, str]) -> None:
        self.dead = dead
        self.repaint_marks()

    def _show(self, picture: Picture) -> None:
        region, count = picture.region, len(self.lanes)
        band, pixels = region.high - region.low, self.area.height() / count
        edge = band * 7 / pixels  # a label there would run into the next lane's
        marked = multiples(round_step(band * 16 / pixels), region.low + edge, region.high - edge)
        self._ticks = [
            ((lane + (hertz - region.low) / band) / count, f"{hertz / 1000:g}")
            for lane in range(count)
            for hertz in marked
        ]
        self.show_pixels(picture.pixels, region)

    def _channel_at(self, point: QPointF) -> Channel | None:
        return next((one for one in self.lanes if self.lane_of(one).contains(point)), None)

    def _offer(self, view: TimeView, event: QMouseEvent) -> Gesture | None:
        channel, chosen = self._channel_at(event.position()), self.document.channel
        if event.button() != Qt.MouseButton.LeftButton or not channel or not chosen:
            return None
        if channel.number == chosen.number:
            return None
        choose_channel(self._shell, channel.number, refit=chosen.number in self.dead)
        return SelectGesture(view, event.position(), on_click=lambda: None)

    def _draw_lanes(self, view: TimeView, painter: QPainter) -> None:
        for channel in self.lanes:
            lane = self.lane_of(channel)
            if channel.number in self.dead:
                painter.fillRect(lane, QBrush(_DEAD, Qt.BrushStyle.BDiagPattern))
            painter.setPen(QColor("#9aa0a8"))
            painter.drawLine(lane.topLeft(), lane.topRight())
            tag(painter, lane.topLeft() + QPointF(0, 1), self.caption(channel))
            if channel.key == self.document.sound.key:
                painter.setPen(QPen(_CHOSEN, 2))
                painter.drawRect(lane.adjusted(1, 1, -1, -1))
