"""Playing whatever the mouse moves over, while the selection and the playhead stay as they are."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QTimer

from workbench.audio.sound import CHUNK, Sound
from workbench.document.value import Value
from workbench.gui.shell import Shell
from workbench.playback.player import Player
from workbench.playback.request import PlayRequest

_REST_MS = 70  # longer skips more of what the mouse only crosses; shorter answers sooner
_PEAK = 0.25


class Preview:
    """`volume` is in dB. `make_way` stops whatever else is playing."""

    def __init__(
        self, shell: Shell, player: Player, volume: Value[float], make_way: Callable[[], None]
    ) -> None:
        self._shell, self._player, self._volume, self._make_way = shell, player, volume, make_way
        self._worker = shell.worker()
        self._wanted: Callable[[], Sound] | None = None
        self._span: tuple[int, int] | None = None  # of the sound last played
        self._resting = QTimer(shell.window, singleShot=True, interval=_REST_MS)
        self._resting.timeout.connect(self._prepare)
        self.switch = shell.action(
            "Play",
            "Play on hover",
            self.stop,
            keys="Shift+A",
            picture="gesture-tap",
            tip="Hear each leaf, point or thumbnail as the mouse moves over it",
            checkable=True,
            when=lambda: shell.layout.value,
        )

    def offer(self, sound: Callable[[], Sound]) -> None:
        """Play a sound if the switch is on, unless another is offered at once."""
        if self.switch.isChecked():
            self._wanted = sound
            self._resting.start()

    def stop(self) -> None:
        self._resting.stop()
        self._worker.cancel()
        if self._span:
            self._player.stop()
        self._span = None

    def _prepare(self) -> None:
        if wanted := self._wanted:
            self._worker.cancel()
            self._worker.compute(
                lambda: _with_peak(wanted()),
                lambda found: self._shell.attempt(partial(self._play, *found)),
            )

    def _play(self, sound: Sound, peak: float) -> None:
        """Components that span the same passage take over from each other, as if soloed."""
        span = sound.start, sound.stop
        position = self._player.position if span == self._span else None
        self._make_way()
        if peak:
            request = PlayRequest((sound,), *span, self._shell.document.listening.value, False)
            self._player.play(request, [_PEAK / peak * 10 ** (self._volume.value / 20)], position)
            self._span = span


def _with_peak(sound: Sound) -> tuple[Sound, float]:
    """The peak of its first few million samples. The player's limiter guards the rest."""
    samples = sound.read(sound.start, min(sound.stop, sound.start + 4 * CHUNK))
    return sound, float(abs(samples).max(initial=0))
