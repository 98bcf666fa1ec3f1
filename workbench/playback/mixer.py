"""The audio callback: switches between ring buffers, limits, and tracks the playback position."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from workbench.core.arrays import Samples
from workbench.playback.limiter import LOOK_AHEAD_SECONDS, Limiter
from workbench.playback.request import PlayRequest, Renderer
from workbench.playback.ring_buffer import RingBuffer, silence


class _SentBlock(NamedTuple):
    """Frames that went to the device, and the moment at which the first is heard."""

    heard_at: float
    renderer: Renderer
    start: int
    stop: int


class Mixer:
    """Plays one ring buffer at a time. One fades out before the next fades in."""

    def __init__(self, rate: int, block: int, on_dropout: Callable[[], None]) -> None:
        self.buffer: RingBuffer | None = None
        self.pulled_at = time.perf_counter()
        self._rate = rate
        self._block = block
        self._on_dropout = on_dropout
        self._limiter = Limiter(rate, self._block)
        self._lock = threading.Lock()  # never held while reading or rendering
        self._tail = silence(0)
        self._sent: deque[_SentBlock] = deque(maxlen=1_000)
        self._first_place = 0.0
        self._underran = False
        self._silent_at = -math.inf

    def play(self, request: PlayRequest, gains: Sequence[float], place: float) -> None:
        buffer = RingBuffer(Renderer(request, self._rate), gains)
        buffer.cue(place)
        with self._lock:
            self._cut()
            self._sent.clear()
            self.buffer, self._first_place = buffer, buffer.place

    def change(self, request: PlayRequest, gains: Sequence[float]) -> None:
        old = self.buffer
        if old is None:
            return
        if request == old.renderer.request:
            old.set_gains(gains)
            return
        buffer = RingBuffer(Renderer(request, self._rate), gains)
        with self._lock:
            if self.buffer is not old:  # it failed meanwhile
                return
            self._cut()
            if old.ended and not request.loop and request.stop == old.place:
                self.buffer = old  # nothing is left of either: do not start again
            else:
                buffer.cue(old.place)
                self.buffer = buffer

    def stop(self) -> None:
        with self._lock:
            self._cut()

    @property
    def playing(self) -> bool:
        with self._lock:
            buffer = self.buffer
            return buffer is not None and (
                not buffer.ended or time.perf_counter() < self._silent_at
            )

    @property
    def quiet_for(self) -> float:
        """Seconds since the last frame was heard; negative while some are on their way."""
        return time.perf_counter() - self._silent_at

    @property
    def position(self) -> int:
        now = time.perf_counter()
        with self._lock:
            sent = next((p for p in reversed(self._sent) if p.heard_at <= now), None)
        if sent is None:
            return round(self._first_place)
        frame = min(sent.start + (now - sent.heard_at) * self._rate, sent.stop)
        renderer = sent.renderer
        return min(round(renderer.sample_at(frame)), renderer.request.stop - 1)

    def pull(self, latency: float, underrun: bool) -> Samples:
        """The next block, which will be heard in `latency` seconds."""
        self.pulled_at = time.perf_counter()
        heard_at = self.pulled_at + latency + LOOK_AHEAD_SECONDS
        block = silence(self._block)
        with self._lock:
            buffer = self.buffer
            if buffer is not None and buffer.sounding and not buffer.ended:
                starved = not buffer.can_play(self._block)
                if starved:
                    self._tail = buffer.fade_out()
                if starved or (underrun and not self._underran):  # one gap may be told twice
                    self._on_dropout()
            self._underran = underrun
            frames, self._tail = self._tail, self._tail[:0]
            if not len(frames) and buffer and not buffer.ended and buffer.can_play(self._block):
                start, frames = buffer.cursor, buffer.play(self._block)
                self._sent.append(_SentBlock(heard_at, buffer.renderer, start, buffer.cursor))
            if len(frames):
                block[: len(frames)] = frames
                self._silent_at = heard_at + len(frames) / self._rate
        return self._limiter.limit(block)

    def _cut(self) -> None:
        if self.buffer is not None and self.buffer.sounding:
            self._tail = self.buffer.fade_out()
        self.buffer = None
