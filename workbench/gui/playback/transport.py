"""Keeps the player in step with the document, and the playhead in step with what is heard."""

from PySide6.QtCore import QObject, QTimer, Signal

from workbench.audio.sound import Sound
from workbench.core.errors import WorkbenchError
from workbench.document.calls.listed import ListedCall
from workbench.document.navigation import panned
from workbench.document.value import Value
from workbench.gui.playback.preview import Preview
from workbench.gui.shell import Shell
from workbench.pictures.region import Region
from workbench.playback.band import band_of
from workbench.playback.player import Player
from workbench.playback.request import PlayRequest

_LONGEST_SCALED = 1 << 20  # samples; reading more for their peak would delay the sound
_HEADROOM = 2  # a steady tone is louder to the ear than a click of the same peak
_MOST_BOOST = 30  # times the recording's own gain


class Transport(QObject):
    ticked = Signal()
    """Playback has started, moved on or stopped."""

    def __init__(self, shell: Shell, player: Player) -> None:
        super().__init__(shell.window)
        self._shell = shell
        self._document = document = shell.document
        self.player = player
        self.listening = document.listening
        self.loop = Value(False)
        self.volume = Value(0.0)
        self.preview = Preview(shell, player, self.volume, self.stop)
        self._request: PlayRequest | None = None
        self._origin = self._heard = 0
        self._calls: list[ListedCall] = []
        self._scaled = "", 0.0
        self._bands: dict[tuple[str, float, float], Sound] = {}
        self._margin = 0.0  # seconds of the recording that are heard around the selected calls
        self._timer = QTimer(self, interval=30)
        self._timer.timeout.connect(self._tick)
        for value in (self.listening, self.loop, self.volume, document.selection):
            value.changed.connect(self._follow)
        for signal in (
            document.scene_changed,
            document.picked_changed,
            document.whole_band.changed,
        ):
            signal.connect(self._follow)
        document.playhead.changed.connect(self._seek)
        document.replaced.connect(self.stop)
        document.replaced.connect(self.preview.stop)
        document.play_wanted.connect(lambda: shell.attempt(self.play))

    @property
    def playing(self) -> bool:
        return self._request is not None

    def toggle(self) -> None:
        if self.playing:
            self.stop()
        else:
            self.play()

    def play(self) -> None:
        """Selected calls from their start; otherwise from the playhead, if in the selection."""
        self.preview.stop()
        request, gains = self._wanted()
        playhead = self._document.playhead.value
        self._origin = playhead if request.start <= playhead < request.stop else request.start
        self._calls = self._document.picked_calls
        self.player.play(request, gains, request.start if self._calls else self._origin)
        self._request = request
        self._timer.start()
        self.ticked.emit()

    def play_around(self, seconds: float) -> None:
        """The selected calls in the recording, with so much on each side; or with 0, alone."""
        self._margin = seconds
        self.play()

    def stop(self) -> None:
        self._margin = 0.0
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
        start, stop, peak = span.start, span.stop, document.peak
        if (audition := document.audition) and audition.start < audition.stop:
            if document.picked_calls:
                start, stop = audition.start, audition.stop
            if document.picked_calls and (margin := round(self._margin * document.rate)):
                start, stop = max(start - margin, 0), min(stop + margin, document.sound.stop)
            elif not (document.picked_calls and mix.mixture):  # or they are heard in the mix
                sounds, gains = (audition,), [1.0]
                peak = self._peak_of(audition) if document.picked_calls else peak
        if not (document.picked_calls or document.whole_band.value):
            sounds = self._in_band(sounds, span)
        # Hydrophone recordings are often too faint to hear at their own level.
        loudness = min(0.5 / peak, 1000) * 10 ** (self.volume.value / 20)
        request = PlayRequest(sounds, start, stop, self.listening.value, self.loop.value)
        return request, [gain * loudness for gain in gains]

    def _in_band(self, sounds: tuple[Sound, ...], box: Region) -> tuple[Sound, ...]:
        """Filtered to the box. The same objects again let playback go on undisturbed."""
        if (box.low, box.high) == (0, self._document.whole.high):
            return sounds
        earlier, keys = self._bands, [(sound.key, box.low, box.high) for sound in sounds]
        self._bands = {
            key: earlier.get(key) or band_of(sound, box.low, box.high)
            for key, sound in zip(keys, sounds, strict=True)
        }
        return tuple(self._bands[key] for key in keys)

    def _peak_of(self, calls: Sound) -> float:
        """The peak by which calls are scaled, so that a faint one is heard beside loud clicks."""
        usual = self._document.peak
        if calls.stop - calls.start > _LONGEST_SCALED:
            return usual
        if calls.key != self._scaled[0]:
            self._scaled = calls.key, float(abs(calls.read(calls.start, calls.stop)).max())
        return min(max(_HEADROOM * self._scaled[1], usual / _MOST_BOOST), usual)

    def _follow(self) -> None:
        if not self.playing:
            return
        calls = self._document.picked_calls
        if self._calls and not calls and not self.loop.value:
            self.stop()  # or the whole recording would burst in
            return
        request, gains = self._wanted()
        if request == self._request:
            self.player.set_gains(gains)
        elif calls and calls != self._calls:
            self._shell.attempt(self.play)
        else:
            self.player.change(request, gains)
            self._request, self._calls = request, calls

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
