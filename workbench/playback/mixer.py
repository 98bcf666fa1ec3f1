"""What the device's callback does: splice tapes, limit, and note when each frame is heard."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from workbench.core.arrays import Samples
from workbench.playback.limiter import LOOK_AHEAD_SECONDS, Limiter
from workbench.playback.programme import Programme, Rendition
from workbench.playback.ring_buffer import RingBuffer, silence


class _Passage(NamedTuple):
    """Frames that went to the device, and the moment at which the first is heard."""

    heard_at: float
    rendition: Rendition
    start: int
    stop: int


class Mixer:
    """Plays one tape at a time. One fades out before the next fades in."""

    def __init__(self, rate: int, block: int, on_dropout: Callable[[], None]) -> None:
        self.tape: RingBuffer | None = None
        self.pulled_at = time.perf_counter()
        self._rate = rate
        self._block = block
        self._on_dropout = on_dropout
        self._limiter = Limiter(rate, self._block)
        self._lock = threading.Lock()  # never held while reading or rendering
        self._tail = silence(0)
        self._passages: deque[_Passage] = deque(maxlen=1_000)
        self._first_place = 0.0
        self._underran = False
        self._silent_at = -math.inf

    def play(self, programme: Programme, gains: Sequence[float], place: float) -> None:
        tape = RingBuffer(Rendition(programme, self._rate), gains)
        tape.cue(place)
        with self._lock:
            self._cut()
            self._passages.clear()
            self.tape, self._first_place = tape, tape.place

    def change(self, programme: Programme, gains: Sequence[float]) -> None:
        old = self.tape
        if old is None:
            return
        if programme == old.rendition.programme:
            old.set_gains(gains)
            return
        tape = RingBuffer(Rendition(programme, self._rate), gains)
        with self._lock:
            if self.tape is not old:  # it failed meanwhile
                return
            self._cut()
            if old.ended and not programme.loop and programme.stop == old.place:
                self.tape = old  # nothing is left of either: do not start again
            else:
                tape.cue(old.place)
                self.tape = tape

    def stop(self) -> None:
        with self._lock:
            self._cut()

    @property
    def playing(self) -> bool:
        with self._lock:
            tape = self.tape
            return tape is not None and (not tape.ended or time.perf_counter() < self._silent_at)

    @property
    def quiet_for(self) -> float:
        """Seconds since the last frame was heard; negative while some are on their way."""
        return time.perf_counter() - self._silent_at

    @property
    def position(self) -> int:
        now = time.perf_counter()
        with self._lock:
            passage = next((p for p in reversed(self._passages) if p.heard_at <= now), None)
        if passage is None:
            return round(self._first_place)
        frame = min(passage.start + (now - passage.heard_at) * self._rate, passage.stop)
        rendition = passage.rendition
        return min(round(rendition.sample_at(frame)), rendition.programme.stop - 1)

    def pull(self, latency: float, underrun: bool) -> Samples:
        """The next block, which will be heard in `latency` seconds."""
        self.pulled_at = time.perf_counter()
        heard_at = self.pulled_at + latency + LOOK_AHEAD_SECONDS
        block = silence(self._block)
        with self._lock:
            tape = self.tape
            if tape is not None and tape.sounding and not tape.ended:
                starved = not tape.can_play(self._block)
                if starved:
                    self._tail = tape.fade_out()
                if starved or (underrun and not self._underran):  # one gap may be told twice
                    self._on_dropout()
            self._underran = underrun
            frames, self._tail = self._tail, self._tail[:0]
            if not len(frames) and tape and not tape.ended and tape.can_play(self._block):
                start, frames = tape.cursor, tape.play(self._block)
                self._passages.append(_Passage(heard_at, tape.rendition, start, tape.cursor))
            if len(frames):
                block[: len(frames)] = frames
                self._silent_at = heard_at + len(frames) / self._rate
        return self._limiter.limit(block)

    def _cut(self) -> None:
        if self.tape is not None and self.tape.sounding:
            self._tail = self.tape.fade_out()
        self.tape = None
