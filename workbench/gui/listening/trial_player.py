"""Plays the sounds of a trial, and knows which of them have been heard."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from workbench.audio.sound import Clip
from workbench.core.errors import WorkbenchError
from workbench.playback.player import Player
from workbench.playback.request import PlayRequest

GAP_SECONDS = 0.5
"""Between the two sounds of a pair."""
ENOUGH_SECONDS = 0.5
"""Of a sound that the listener switches to, before it counts as heard. Also the shortest loop."""
_POLL_MS = 15
_KEEP_AWAKE_MS = 1000  # less than an idle device stays open
_SILENCE = Clip(np.zeros(480, np.float32), 48_000)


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
        self._waker = QTimer(self, interval=_KEEP_AWAKE_MS)
        self._waker.timeout.connect(self._wake)
        self._clips: list[Clip] = []
        self.position = self._played = 0
        self._from_start = self._whole = self._afresh = self.loop = False
        self.passage = 0, 0
        """The samples that are played: all, unless the listener has chosen a part."""
        self.selected: int | None = None
        self.heard: set[int] = set()
        self.began: float | None = None
        """When the first of these sounds started, by `time.monotonic`."""

    def load(
        self,
        clips: Sequence[Clip],
        *,
        whole: bool = False,
        loop: bool = False,
        afresh: bool = False,
    ) -> None:
        """If `whole`, a sound counts as heard only at its end.

        Clips are of one length, and a switch keeps the position; or else each plays `afresh`.
        """
        self.stop()
        # The player does not switch from a clip to itself, which would give a hidden copy away.
        self._clips = [Clip(clip.samples, clip.rate) for clip in clips]
        self._whole, self._afresh = whole, afresh
        self.position, self.passage = 0, (0, self.length)
        self.loop = loop and all(clip.stop >= ENOUGH_SECONDS * clip.rate for clip in self._clips)
        self.selected, self.heard, self.began = None, set(), None

    def load_pair(self, first: Clip, second: Clip) -> None:
        gap = np.zeros(round(self.gap_s * first.rate), np.float32)
        pair = np.concatenate([first.samples, gap, second.samples])
        self.load([Clip(pair, first.rate)], whole=True)

    def keep_awake(self, awake: bool) -> None:
        """Hold the device open with silence. Some take a second to wake, and swallow a sound."""
        if awake:
            self._waker.start()
            self._wake()
        else:
            self._waker.stop()

    def set_loop(self, loop: bool) -> None:
        self.loop = loop
        self._resume()

    def set_passage(self, start: int, stop: int) -> None:
        """One that is too short to count as heard is widened."""
        length = min(max(stop - start, round(ENOUGH_SECONDS * self.rate)), self.length)
        start = min(max((start + stop - length) // 2, 0), self.length - length)
        self.passage = start, start + length
        self.seek(self.position)

    def seek(self, sample: int) -> None:
        self.position = sample if self.passage[0] <= sample < self.passage[1] else self.passage[0]
        self._from_start = False
        self._resume()

    @property
    def length(self) -> int:
        return max((clip.stop for clip in self._clips), default=0)

    @property
    def rate(self) -> int:
        return (self._clips or [_SILENCE])[0].rate

    @property
    def playing(self) -> bool:
        return self._poller.isActive()

    @property
    def in_second_half(self) -> bool:
        return self.playing and 2 * self.position > self._clips[0].stop

    def play(self, index: int) -> None:
        """Play a clip, from the current position if another is playing."""
        if self.playing:
            self._poll()
        if self._afresh:
            self.stop()
        try:
            if self.playing:
                self.player.change(self._request(index), [1])
            else:
                self.player.take_error()  # of keeping awake; it recurs if it still holds
                self.player.play(self._request(index), [1], self.position)
        except WorkbenchError as error:
            self._fail(error)
            return
        if index != self.selected or not self.playing:
            self._played = 0
            self._from_start = not self.playing and self.position == self.passage[0]
        self.selected = index
        self.began = self.began or time.monotonic()
        self._poller.start()
        self.changed.emit()

    def stop(self) -> None:
        if self.playing:
            self._poller.stop()
            self.player.stop()
            self.position = self.passage[0]
            self.silent_since = time.monotonic()
            self.changed.emit()

    def _request(self, index: int) -> PlayRequest:
        clip, (start, stop) = self._clips[index], self.passage
        return PlayRequest((clip,), start, min(stop, clip.stop), loop=self.loop)

    def _resume(self) -> None:
        if self.playing and self.selected is not None:
            try:
                self.player.play(self._request(self.selected), [1], self.position)
            except WorkbenchError as error:
                self._fail(error)
        self.changed.emit()

    def _wake(self) -> None:
        if not self.playing and not self.player.playing:
            with suppress(WorkbenchError):  # reported when there is something to play
                self.player.play(PlayRequest((_SILENCE,), 0, _SILENCE.stop), [1])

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
            self._played += max(position - self.position, 0)
            self.position = position
            if not self._whole and self._played >= ENOUGH_SECONDS * self._clips[0].rate:
                self.heard.add(self.selected)
            self.changed.emit()

    def _fail(self, error: WorkbenchError) -> None:
        self.heard.clear()
        self.stop()
        self.changed.emit()
        self.failed.emit(error)
