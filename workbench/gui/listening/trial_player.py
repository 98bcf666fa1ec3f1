"""Plays the sounds of a trial, and knows which of them have been heard."""

import math
import time
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from workbench.audio.sound import Clip
from workbench.core.errors import WorkbenchError
from workbench.playback.player import Player, PlayRequest

GAP_SECONDS = 0.5
"""Between the two sounds of a pair."""
ENOUGH_SECONDS = 0.5
"""Of a sound that the listener switches to, before it counts as heard. Also the shortest loop."""
_POLL_MS = 15


class TrialPlayer(QObject):
    changed = Signal()
    failed = Signal(Exception)

    def __init__(self, parent: QObject, player: Player) -> None:
        super().__init__(parent)
        self.player = player
        self.gap_s = GAP_SECONDS
        self.silent_since = -math.inf
        self._poller = QTimer(self, interval=_POLL_MS)
        self._poller.timeout.connect(self._poll)
        self._clips: list[Clip] = []
        self._position = self._played = 0
        self._from_start = self._whole = self._loop = False
        self.selected: int | None = None
        self.heard: set[int] = set()
        self.began: float | None = None
        """When the first of these sounds started, by `time.monotonic`."""

    def load(self, clips: Sequence[Clip], *, whole: bool = False, loop: bool = False) -> None:
        """If `whole`, a sound counts as heard only at its end."""
        self.stop()
        # The player does not switch from a clip to itself, which would give a hidden copy away.
        self._clips = [Clip(clip.samples, clip.rate) for clip in clips]
        self._whole = whole
        self._loop = loop and all(clip.stop >= ENOUGH_SECONDS * clip.rate for clip in self._clips)
        self.selected, self.heard, self.began = None, set(), None

    def load_pair(self, first: Clip, second: Clip) -> None:
        gap = np.zeros(round(self.gap_s * first.rate), np.float32)
        pair = np.concatenate([first.samples, gap, second.samples])
        self.load([Clip(pair, first.rate)], whole=True)

    @property
    def playing(self) -> bool:
        return self._poller.isActive()

    @property
    def in_second_half(self) -> bool:
        return self.playing and 2 * self._position > self._clips[0].stop

    def play(self, index: int) -> None:
        """Play a clip, from the current position if another is playing."""
        clip = self._clips[index]
        request = PlayRequest((clip,), 0, clip.stop, loop=self._loop)
        if self.playing:
            self._poll()
        try:
            if self.playing:
                self.player.change(request, [1])
            else:
                self.player.play(request, [1])
                self._position = 0
        except WorkbenchError as error:
            self._fail(error)
            return
        if index != self.selected or not self.playing:
            self._played, self._from_start = 0, not self.playing
        self.selected = index
        self.began = self.began or time.monotonic()
        self._poller.start()
        self.changed.emit()

    def stop(self) -> None:
        if self.playing:
            self._poller.stop()
            self.player.stop()
            self.silent_since = time.monotonic()
            self.changed.emit()

    def _poll(self) -> None:
        assert self.selected is not None
        position = self.player.position
        if error := self.player.take_error():
            self._fail(WorkbenchError(error))
        elif position is None:
            if self._from_start:
                self.heard.add(self.selected)
            self.stop()
        else:
            # By the device's progress and not by the clock, since a device can stall.
            self._played += max(position - self._position, 0)
            self._position = position
            if not self._whole and self._played >= ENOUGH_SECONDS * self._clips[0].rate:
                self.heard.add(self.selected)
            self.changed.emit()

    def _fail(self, error: WorkbenchError) -> None:
        self.heard.clear()
        self.stop()
        self.changed.emit()
        self.failed.emit(error)
