"""A span of a sound as a WAV file: as it is, or as it is heard in a listening mode."""

import wave
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from workbench.audio.sound import CHUNK, Sound
from workbench.audio.writing import write_wav
from workbench.core.arrays import Samples
from workbench.core.errors import WorkbenchError
from workbench.core.files import atomic_file
from workbench.core.progress import Progress, no_progress, portion
from workbench.playback.modes import Listening
from workbench.playback.request import PlayRequest, Renderer

HEARD_RATE = 48_000
LONGEST_HEARD = 3600
"""Seconds that a clip may last once it has been slowed."""

_PEAK = 0.89  # −1 dB re full scale, which leaves room for a player's resampling


def save_clip(
    path: Path,
    sound: Sound,
    start: int,
    stop: int,
    listening: Listening | None = None,
    progress: Progress = no_progress,
) -> None:
    """Write samples `start` to `stop`, atomically.

    Without `listening` they are unchanged 32-bit floats at the sound's own rate, fit for analysis.
    With it they are what that mode plays, as 16-bit PCM at 48 kHz with a peak of −1 dB, which any
    player or slide show can open.
    """
    if start >= stop:
        raise WorkbenchError("There is no sound to save.")
    if listening and (stop - start) / sound.rate * listening.slowdown > LONGEST_HEARD:
        raise WorkbenchError(
            "As heard, this clip would last more than an hour. Choose less, or a faster speed."
        )
    with atomic_file(path) as draft:
        if listening:
            request = PlayRequest((sound,), start, stop, listening)
            _write_heard(draft, Renderer(request, HEARD_RATE), progress)
        else:
            write_wav(draft, sound, start, stop, progress)


def _write_heard(path: Path, renderer: Renderer, progress: Progress) -> None:
    """Renders twice, first to find the peak, so that memory does not grow with the length."""
    peak = max(float(np.abs(block).max()) for block in _blocks(renderer, portion(progress, 0, 0.5)))
    gain = _PEAK * 32767 / peak if peak else 0.0
    with path.open("wb") as stream, wave.open(stream, "wb") as file:
        file.setparams((1, 2, HEARD_RATE, renderer.loop_frames, "NONE", ""))
        for block in _blocks(renderer, portion(progress, 0.5, 1)):
            file.writeframes(np.rint(block.astype(float) * gain).astype(np.int16).tobytes())


def _blocks(renderer: Renderer, progress: Progress) -> Iterator[Samples]:
    size = CHUNK // 8  # at 576 kHz, each frame takes twelve samples
    for first in range(0, renderer.loop_frames, size):
        progress(first / renderer.loop_frames)
        yield renderer.frames(first, size)[0]
