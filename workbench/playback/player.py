"""Playback as the window sees it: commands that return at once, and state to poll."""

from collections import deque
from collections.abc import Sequence

from workbench.core.errors import WorkbenchError
from workbench.playback.device import Output, SystemOutput
from workbench.playback.feeder import Feeder
from workbench.playback.request import PlayRequest

_CLOSING_SECONDS = 0.5


class Player:
    """Plays one request at a time. Use it from one thread. Gains are linear, one per sound."""

    def __init__(self, output: Output | None = None) -> None:
        self.device: str | None = None
        """The name of the device for the next `play`; None is the system's default."""
        self.output = output or SystemOutput()
        self._feeder: Feeder | None = None
        self._opened_as: str | None = None
        self._dropouts = 0
        self._errors: deque[str] = deque(maxlen=1)

    def play(
        self, request: PlayRequest, gains: Sequence[float], position: int | None = None
    ) -> None:
        """Start, or seek if playing. Without a position inside the span, play from its start.

        Raises `WorkbenchError` if there can be no sound.
        """
        place = request.start if position is None else position
        if self._feeder is not None:
            if self.device == self._opened_as and self._feeder.play(request, gains, place):
                return
            self._feeder.retire(patience=0)
            self._feeder = None
        stream = self.output.open(self.device)
        self._feeder = Feeder(stream, self._count_dropout, self._errors.append)
        self._opened_as = self.device
        if not self._feeder.play(request, gains, place):
            raise WorkbenchError(f"There is no sound: the device “{stream.name}” does not start.")

    def change(self, request: PlayRequest, gains: Sequence[float]) -> None:
        """Switch to `request` at the current position, or at its start if that lies outside it."""
        if feeder := self._busy:
            feeder.change(request, gains)

    def set_gains(self, gains: Sequence[float]) -> None:
        if (feeder := self._busy) and (buffer := feeder.mixer.buffer):
            buffer.set_gains(gains)

    def stop(self) -> None:
        if feeder := self._busy:
            feeder.mixer.stop()

    def close(self) -> None:
        """Stop, and let the device go."""
        if self._feeder is not None:
            self._feeder.retire(_CLOSING_SECONDS)
            self._feeder = None

    @property
    def playing(self) -> bool:
        """True until the end has been heard, or until `stop`."""
        return self._busy is not None

    @property
    def position(self) -> int | None:
        """The sample of the recording that is being heard."""
        return feeder.mixer.position if (feeder := self._busy) else None

    @property
    def device_name(self) -> str | None:
        """The device that is playing."""
        return feeder.stream.name if (feeder := self._busy) else None

    @property
    def dropouts(self) -> int:
        """Gaps in the sound since the player was made."""
        return self._dropouts

    def take_error(self) -> str | None:
        """Return and clear the error that stopped playback, if any."""
        return self._errors.pop() if self._errors else None

    @property
    def _busy(self) -> Feeder | None:
        return self._feeder if self._feeder and self._feeder.mixer.playing else None

    def _count_dropout(self) -> None:
        self._dropouts += 1
