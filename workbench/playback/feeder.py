"""The thread that renders ahead of an open device, detects stalls, and closes it when idle."""

import threading
import time
from collections.abc import Callable, Sequence

from workbench.core.error_log import explain
from workbench.core.errors import Cancelled
from workbench.playback.device import Stream
from workbench.playback.mixer import Mixer
from workbench.playback.request import PlayRequest
from workbench.playback.ring_buffer import RingBuffer

LINGER_SECONDS = 1.5  # the device stays open, so that playing again starts at once
STALL_SECONDS = 3.0  # some drivers say nothing of an unplugged device, and only stop pulling
_DRAIN_SECONDS = 0.1
_POLL_SECONDS = 0.02


class Feeder:
    """Owns a stream from its start until it is closed."""

    def __init__(
        self, stream: Stream, on_dropout: Callable[[], None], on_error: Callable[[str], None]
    ) -> None:
        self.stream = stream
        self.mixer = Mixer(stream.rate, stream.block, on_dropout)
        self._on_error = on_error
        self._linger = LINGER_SECONDS
        self._asked_at = time.perf_counter()
        self._open = True
        self._lock = threading.Lock()  # keeps play and close from racing
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._run, name="playback", daemon=True)
        stream.start(self.mixer.pull)
        self._thread.start()

    def play(self, request: PlayRequest, gains: Sequence[float], place: int) -> bool:
        """False if the stream has been closed."""
        with self._lock:
            if self._open:
                self.mixer.play(request, gains, place)
                self._asked_at = time.perf_counter()
                self._wake.set()
            return self._open

    def change(self, request: PlayRequest, gains: Sequence[float]) -> None:
        self.mixer.change(request, gains)
        self._wake.set()

    def retire(self, patience: float) -> None:
        """Fade out and close the stream, waiting at most `patience` seconds."""
        if self.mixer.playing:
            self._asked_at = time.perf_counter()
        self.mixer.stop()
        self._linger = _DRAIN_SECONDS
        self._wake.set()
        self._thread.join(patience)

    def _run(self) -> None:
        try:
            while self._stays_open():
                self._wake.clear()
                buffer = self.mixer.buffer
                if buffer is None or buffer.full:
                    self._wake.wait(_POLL_SECONDS)
                else:
                    self._fill(buffer)
        finally:
            self.stream.close()

    def _stays_open(self) -> bool:
        now = time.perf_counter()
        lost = not self.stream.active or now - self.mixer.pulled_at > STALL_SECONDS
        with self._lock:
            if not self.mixer.playing:
                idle = min(self.mixer.quiet_for, now - self._asked_at)
                self._open = not lost and idle < self._linger
            elif lost:
                self._open = False
                self._fail(
                    f"The sound stopped: the device “{self.stream.name}” is gone. "
                    "Plug it in again, or choose another device."
                )
            return self._open

    def _fill(self, buffer: RingBuffer) -> None:
        try:
            buffer.fill()
        except Exception as error:
            cause = "" if isinstance(error, Cancelled) else explain(error)
            with self._lock:
                if buffer is self.mixer.buffer:
                    self._fail(f"The sound stopped. {cause}")

    def _fail(self, message: str) -> None:
        self._on_error(message)
        self.mixer.stop()
