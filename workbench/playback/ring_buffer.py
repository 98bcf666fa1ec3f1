"""The bounded buffer between the thread that renders and the device's callback."""

import math
import time
from collections import deque
from collections.abc import Sequence

import numpy as np

from workbench.core.arrays import Samples
from workbench.core.errors import SettingError
from workbench.playback.request import RAMP_SECONDS, Renderer
from workbench.transforms.filters import ramp

AHEAD_SECONDS = 1.0
_FIRST_SECONDS = 0.08  # a short first block starts soon
_LONGEST_SECONDS = 0.32  # long blocks wait for the interpreter's lock less often


def silence(count: int) -> Samples:
    frames = np.empty(count, np.float32)  # np.zeros would give up the interpreter's lock
    frames.fill(0)
    return frames


class RingBuffer:
    """Rendered frames from one position on. Sounds are mixed only when they are played.

    One thread may `fill` while another plays.
    """

    def __init__(self, renderer: Renderer, gains: Sequence[float]) -> None:
        self.renderer = renderer
        self.cursor = self._filled = 0
        self.sounding = False
        self.set_gains(gains)
        self._applied = self._gains
        self._end = math.inf if renderer.request.loop else renderer.loop_frames
        self._blocks: deque[tuple[int, Samples]] = deque()
        self._seconds = _FIRST_SECONDS
        self._lead = _FIRST_SECONDS / 2
        self._rising = ramp(int(RAMP_SECONDS * renderer.rate))
        self._falling = 1 - self._rising

    @property
    def place(self) -> float:
        """The sample of the recording that plays next."""
        return self.renderer.sample_at(self.cursor)

    @property
    def ended(self) -> bool:
        return self.cursor >= self._end

    @property
    def full(self) -> bool:
        return self._holds(AHEAD_SECONDS * self.renderer.rate)

    def cue(self, place: float) -> None:
        """Choose the sample of the recording to start from, before the first `fill`."""
        self.cursor = self._filled = self.renderer.frame_at(place)

    def set_gains(self, gains: Sequence[float]) -> None:
        if len(gains) != len(self.renderer.request.sounds) or not all(map(math.isfinite, gains)):
            raise SettingError("Each sound needs one finite gain.")
        self._gains = tuple(map(float, gains))

    def fill(self) -> None:
        """Render one more block."""
        began = time.perf_counter()
        block = self.renderer.frames(self._filled, int(self._seconds * self.renderer.rate))
        # A busy machine needs a longer lead before it starts, or it would stop again at once.
        self._lead = min(max(3 * (time.perf_counter() - began), _FIRST_SECONDS / 2), AHEAD_SECONDS)
        self._blocks.append((self._filled, block))
        self._filled += block.shape[1]
        self._seconds = min(2 * self._seconds, _LONGEST_SECONDS)

    def can_play(self, count: int) -> bool:
        """Whether `count` frames are ready, with enough after them to fade out."""
        if self.sounding:
            return self._holds(count + len(self._falling))
        return self._holds(self._lead * self.renderer.rate)

    def play(self, count: int) -> Samples:
        """The next frames, mixed. `count` is a ramp or more; fewer come at the end."""
        fade_in = not self.sounding and self.cursor > 0  # the span's edges have their own ramps
        if not self.sounding:
            self.sounding, self._applied = True, self._gains
        frames = self._advance(count)
        if fade_in:
            frames[: len(self._rising)] *= self._rising[: len(frames)]
        return frames

    def fade_out(self) -> Samples:
        """The next frames, falling to silence."""
        frames = self._advance(len(self._falling))
        self.sounding = False
        frames *= self._falling[: len(frames)]
        return frames

    def _holds(self, count: float) -> bool:
        return self._filled >= min(self.cursor + count, self._end)

    def _advance(self, count: int) -> Samples:
        count = min(count, self._filled - self.cursor)
        gains = self._gains
        frames = self._mix(count, gains)
        if gains != self._applied:
            before = self._mix(min(count, len(self._falling)), self._applied)
            head = frames[: len(before)]
            head += (before - head) * self._falling[: len(before)]
            self._applied = gains
        self.cursor += count
        while self._blocks and self._blocks[0][0] + self._blocks[0][1].shape[1] <= self.cursor:
            self._blocks.popleft()
        return frames

    def _mix(self, count: int, gains: Sequence[float]) -> Samples:
        # Row by row: numpy keeps the interpreter's lock for up to 500 elements, and getting it
        # back from a busy thread takes far longer than the arithmetic.
        frames = silence(count)
        done = index = 0
        while done < count:
            first, block = self._blocks[index]
            rows = block[:, self.cursor + done - first : self.cursor + count - first]
            for row, gain in zip(rows, gains, strict=True):
                if gain:
                    frames[done : done + len(row)] += gain * row
            done += rows.shape[1]
            index += 1
        return frames
