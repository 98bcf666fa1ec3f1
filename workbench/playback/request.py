"""A request to play, and the renderer that turns it into frames at the device's rate."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from workbench.audio.sound import Sound
from workbench.core.arrays import Samples
from workbench.core.errors import SettingError
from workbench.playback.modes import Listening, render
from workbench.transforms.filters import ramp

RAMP_SECONDS = 0.005


@dataclass(frozen=True)
class PlayRequest:
    """Sounds to mix, from `start` to `stop` in samples of the recording's timeline."""

    sounds: tuple[Sound, ...]
    start: int
    stop: int
    listening: Listening = field(default_factory=Listening)
    loop: bool = False

    def __post_init__(self) -> None:
        if not self.sounds or self.start >= self.stop:
            raise SettingError("There is nothing to play.")
        if len({sound.rate for sound in self.sounds}) > 1:
            raise SettingError("Sounds played together must have the same sample rate.")


class Renderer:
    """Renders a request. Frames count from the start of its span, through every repeat."""

    def __init__(self, request: PlayRequest, rate: int) -> None:
        self.request = request
        self.rate = rate
        self._step = float(request.listening.step(request.sounds[0].rate, rate))
        self._origin = round(request.start / self._step)
        self.loop_frames = max(round(request.stop / self._step) - self._origin, 1)
        self._edge = ramp(min(int(RAMP_SECONDS * rate), self.loop_frames // 4))

    def frame_at(self, sample: float) -> int:
        """The frame of `sample` in the first repeat, or 0 if it lies outside the span."""
        if not self.request.start < sample < self.request.stop:
            return 0
        return min(round(sample / self._step) - self._origin, self.loop_frames - 1)

    def sample_at(self, frame: float) -> float:
        if self.request.loop:
            frame %= self.loop_frames
        elif frame >= self.loop_frames:
            return self.request.stop
        return max((self._origin + frame) * self._step, self.request.start)

    def frames(self, start: int, count: int) -> Samples:
        """One row per sound. Fewer than `count` frames at the end of a repeat."""
        start %= self.loop_frames
        if self.request.loop and self.loop_frames <= count:
            return self._whole_loop[:, np.arange(start, start + count) % self.loop_frames]
        return self._render(start, min(start + count, self.loop_frames))

    @cached_property
    def _whole_loop(self) -> Samples:
        return self._render(0, self.loop_frames)

    def _render(self, start: int, stop: int) -> Samples:
        span = self._origin + start, self._origin + stop
        listening = self.request.listening
        rows = np.stack([render(s, listening, self.rate, *span) for s in self.request.sounds])
        rising, falling = (
            self._edge[start:stop],
            self._edge[self.loop_frames - stop : self.loop_frames - start],
        )
        rows[:, : len(rising)] *= rising
        rows[:, ::-1][:, : len(falling)] *= falling
        return rows
