"""What to play, and its frames at the rate of a device."""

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
class Programme:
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


class Rendition:
    """A programme in frames, counted from the start of its span and on through every lap."""

    def __init__(self, programme: Programme, rate: int) -> None:
        self.programme = programme
        self.rate = rate
        self._step = float(programme.listening.step(programme.sounds[0].rate, rate))
        self._origin = round(programme.start / self._step)
        self.lap = max(round(programme.stop / self._step) - self._origin, 1)
        self._edge = ramp(min(int(RAMP_SECONDS * rate), self.lap // 4))

    def frame_at(self, sample: float) -> int:
        """In the first lap. A sample outside the span stands for its start."""
        if not self.programme.start < sample < self.programme.stop:
            return 0
        return min(round(sample / self._step) - self._origin, self.lap - 1)

    def sample_at(self, frame: float) -> float:
        if self.programme.loop:
            frame %= self.lap
        elif frame >= self.lap:
            return self.programme.stop
        return max((self._origin + frame) * self._step, self.programme.start)

    def frames(self, start: int, count: int) -> Samples:
        """One row per sound. Fewer than `count` frames where a lap ends."""
        start %= self.lap
        if self.programme.loop and self.lap <= count:
            return self._whole_lap[:, np.arange(start, start + count) % self.lap]
        return self._render(start, min(start + count, self.lap))

    @cached_property
    def _whole_lap(self) -> Samples:
        return self._render(0, self.lap)

    def _render(self, start: int, stop: int) -> Samples:
        span = self._origin + start, self._origin + stop
        listening = self.programme.listening
        rows = np.stack([render(s, listening, self.rate, *span) for s in self.programme.sounds])
        rising, falling = self._edge[start:stop], self._edge[self.lap - stop : self.lap - start]
        rows[:, : len(rising)] *= rising
        rows[:, ::-1][:, : len(falling)] *= falling
        return rows
