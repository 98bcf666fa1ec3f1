"""Keeps the player in step with the document, and the playhead in step with what is heard."""

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.core.errors import WorkbenchError
from workbench.document.navigation import panned
from workbench.document.value import Value
from workbench.gui.shell import Shell
from workbench.playback.modes import Listening
from workbench.playback.player import Player, PlayRequest


class Transport(QObject):
    ticked = Signal()
    """Playback has started, moved on or stopped."""

    def __init__(self, shell: Shell, player: Player) -> None:
        super().__init__(shell.window)
        self._shell = shell
        self._document = document = shell.document
        self.player = player
        self.listening = Value(Listening())
        self.loop = Value(False)
        self.volume = Value(0.0)
        self._request: PlayRequest | None = None
        self._origin = self._heard = 0
        self._timer = QTimer(self, interval=30)
        self._timer.timeout.connect(self._tick)
        for value in (self.listening, self.loop, self.volume, document.selection):
            value.changed.connect(self._follow)
        document.scene_changed.connect(self._follow)
        document.playhead.changed.connect(self._seek)
        document.replaced.connect(self.stop)

    @property
    def playing(self) -> bool:
        return self._request is not None

    def toggle(self) -> None:
        if self.playing:
            self.stop()
        else:
            self.play()

    def play(self) -> None:
        """From the playhead if it is inside the selection, or else from the selection's start."""
        request, gains = self._wanted()
        playhead = self._document.playhead.value
        self._origin = playhead if request.start <= playhead < request.stop else request.start
        self.player.play(request, gains, self._origin)
        self._request = request
        self._timer.start()
        self.ticked.emit()

    def stop(self) -> None:
        self.player.stop()
        self._request = None
        self._timer.stop()
        self.ticked.emit()

    def _wanted(self) -> tuple[PlayRequest, list[float]]:
        document = self._document
        span, mix = document.selection.value or document.whole, document.mix.value
        apart = bool(document.stems) and not mix.mixture
        sounds = (document.sound, *(stem.sound for stem in document.stems))
        gains = [float(not apart), *(gain * apart for gain in mix.gains(document.stems))]
        if audition := document.audition:
            sounds, gains = (audition,), [1.0]
        # Hydrophone recordings are often too faint to hear at their own level.
        loudness = min(0.5 / document.peak, 1000) * 10 ** (self.volume.value / 20)
        request = PlayRequest(sounds, span.start, span.stop, self.listening.value, self.loop.value)
        return request, [gain * loudness for gain in gains]

    def _follow(self) -> None:
        if self.playing:
            request, gains = self._wanted()
            if request == self._request:
                self.player.set_gains(gains)
            else:
                self.player.change(request, gains)
                self._request = request

    def _seek(self) -> None:
        if self.playing and self._document.playhead.value != self._heard:
            self._shell.attempt(self.play)

    def _tick(self) -> None:
        if trouble := self.player.take_error():
            self._shell.report(WorkbenchError(trouble))
        if not self.player.playing:
            self.stop()
            self._document.playhead.set(self._origin)
        elif (position := self.player.position) is not None:
            document, view = self._document, self._document.view.value
            was_in_view = view.start <= self._heard < view.stop
            self._heard = position
            document.playhead.set(position)
            if was_in_view and not view.start <= position < view.stop:
                document.show(panned(view, position - view.start))
            self.ticked.emit()
