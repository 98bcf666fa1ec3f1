"""The stretches of a sound between runs of digital silence, and their blocks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.ridges.inputs import FRAME

BLOCK = 1024
"""Frames that are mapped at once, and over which the noise is estimated."""

_SILENCE = 0.15  # s. Twice as long a run of zeros always parts two stretches


class Stretch(NamedTuple):
    """Samples without digital silence. Frame 0 is centred on `start`, and `frames` are wanted."""

    start: int
    stop: int
    frames: range

    @property
    def blocks(self) -> range:
        return range(self.frames.start // BLOCK, -(-self.frames.stop // BLOCK))


def stretches(sound: Sound, start: int, stop: int) -> Iterator[Stretch]:
    """The sound between runs of digital silence, from sample `start` to `stop`.

    Each stretch is mapped as if it were a file, so that silence beside it changes nothing.
    """
    cell, hop = max(round(_SILENCE * sound.rate), 1), FRAME * sound.rate
    start, stop = max(start, sound.start), min(stop, sound.stop)
    firsts = range(start, stop, cell)
    # A few samples show that a cell is not silent, which spares reading the sound twice.
    sounding = [sound.read(at, at + 16).any() or sound.read(at, at + cell).any() for at in firsts]
    runs = np.flatnonzero(np.diff(sounding, prepend=False, append=False)).reshape(-1, 2)
    for first, last in runs.tolist():
        begin, end = firsts[first], firsts[last - 1] + cell
        if first or start == sound.start:
            begin += int(sound.read(begin, begin + cell).nonzero()[0][0])
        else:  # every span of a recording has the same frames
            begin = sound.start
        if last < len(firsts) or stop == sound.stop:
            end -= cell - 1 - int(sound.read(end - cell, end).nonzero()[0][-1])
        else:
            end = sound.stop
        wanted = (max(begin, start) - begin) / hop, (min(end, stop) - begin) / hop
        yield Stretch(begin, end, range(*np.ceil(wanted).astype(int)))
