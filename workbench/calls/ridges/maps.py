"""Running the ridge network over a sound of any length, a block at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import soxr

from workbench.audio.sound import Sound
from workbench.calls.network import forward
from workbench.calls.ridges.evidence import UNLIKELY, Evidence
from workbench.calls.ridges.inputs import BIN, FRAME, MIDDLE, RATE, network_input
from workbench.calls.ridges.pooling import pooled
from workbench.calls.ridges.screening import highest_line
from workbench.calls.ridges.stretches import BLOCK, Stretch
from workbench.core.arrays import Floats, Integers, Samples
from workbench.core.files import resource

SOURCES = ("whistle", "overtone", "echo", "pulsed", "machine", "other animal")
"""What may have made a line. The first three are a whistle's; `pulsed` is a toothed whale's."""

ACTIVATIONS = 32
WEIGHTS = resource("networks/ridges.onnx")

_MARGIN = 48  # frames on either side of a block, which the network sees as context
_GRID = 16  # frames and bins to a cell of the network's coarsest layer


@dataclass(frozen=True, eq=False)
class RidgeMap:
    """What the network makes of a block. Row 0 is frame `first`, and `own` are the block's frames.

    `power` is the mean square in each cell [frame, bin], and `floor` that of each bin's noise.
    Methods take the rows and bins of some cells.
    """

    first: int
    own: range
    power: Floats
    floor: Floats
    _inputs: Floats  # [channel, pair of frames, pair of bins]
    _outputs: Floats
    _activations: Floats

    @cached_property
    def ridge(self) -> Floats:
        """Indexed [frame, bin]: the log odds that a line passes through the cell."""
        ridge = np.empty(self.power.shape, np.float32)
        for channel in range(4):
            ridge[channel // 2 :: 2, channel % 2 :: 2] = self._outputs[channel]
        return ridge

    @property
    def comb(self) -> Floats:
        """Indexed [pair of frames, pair of bins]: the log odds that a pulsed sound fills the cell.

        It holds also where pulses are too slow to make lines. `sources` says whose they are.
        """
        return np.asarray(self._outputs[8])

    def evidence(self) -> Evidence:
        """For the block's own frames."""
        rows = slice((self.own.start - self.first) // 2, (self.own.stop - self.first) // 2)
        ridge = self._outputs[:4, rows].max(axis=0).clip(UNLIKELY, -UNLIKELY)
        near = ridge.copy()
        for shift in range(1, 4):
            np.maximum(near[:, shift:], ridge[:, :-shift], out=near[:, shift:])
            np.maximum(near[:, :-shift], ridge[:, shift:], out=near[:, :-shift])
        heights = (10 * self._inputs[MIDDLE, rows].max(axis=0)).clip(0, 40)
        return Evidence(self.own.start, np.dstack([ridge, near, heights]))

    def slopes(self, rows: Integers, bins: Integers) -> Floats:
        """In hertz a frame, for cells on a line."""
        coded = self._outputs[4 + rows % 2 * 2 + bins % 2, rows // 2, bins // 2]
        return np.asarray(np.sinh(coded.clip(-5, 5)) / 2 * BIN)

    def sources(self, rows: Integers, bins: Integers) -> Floats:
        """Indexed [cell, source]: the probability of each of `SOURCES`, on a line or in a comb."""
        logits = self._outputs[-len(SOURCES) :, rows // 2, bins // 2].T
        odds = np.exp(logits - logits.max(axis=1, keepdims=True))
        return np.asarray(odds / odds.sum(axis=1, keepdims=True))

    def activations(self, rows: Integers, bins: Integers) -> Floats:
        """Indexed [cell, channel]: a hidden layer, which describes the cell's surroundings."""
        return np.asarray(self._activations[:, rows // 8, bins // 8].T)


def ridge_map(
    sound: Sound,
    stretch: Stretch,
    block: int,
    highest: float,
    screening: bool = True,
    others: Sequence[Sound] = (),
) -> RidgeMap:
    """One of a stretch's `blocks`, up to `highest` Hz or more.

    With `screening`, what is above 24 kHz is left out unless something like a line is there.
    `others` are hydrophones near by, which help to show the lines.
    """
    hop = FRAME * sound.rate
    length = int(np.ceil((stretch.stop - stretch.start) / hop / _GRID)) * _GRID
    own = range(block * BLOCK, min((block + 1) * BLOCK, length))
    first = max(min(own.start, length - BLOCK // 2), 0) - _MARGIN  # enough to tell the noise
    count = own.stop + _MARGIN - first
    begin = stretch.start + round(first * hop)

    def scaled(one: Sound) -> tuple[Samples, float]:
        samples = one.read(begin, begin + round(count * hop))
        samples[: max(stretch.start - begin, 0)] = samples[stretch.stop - begin :] = 0
        peak = float(abs(samples).max()) or 1.0
        samples /= peak
        return samples, peak

    def seen(samples: Samples) -> tuple[Floats, Floats, Floats]:
        bins = int(np.ceil(max(top, RATE / 2) / BIN / _GRID)) * _GRID
        rate = RATE * int(np.ceil(2 * bins * BIN / RATE))
        whole = samples if rate == sound.rate else soxr.resample(samples, sound.rate, rate)
        size = round(count * FRAME * rate)
        return network_input(np.pad(whole[:size], (0, max(size - len(whole), 0))), rate, bins)

    (samples, peak), top = scaled(sound), min(highest, sound.rate / 2)
    if screening and top > RATE / 2:
        top = highest_line(samples, sound.rate, top)
    inputs, cells, floor = seen(samples)
    if others:
        inputs = pooled(inputs, (seen(scaled(other)[0])[0] for other in others))
    outputs = forward(WEIGHTS, inputs, "outputs", "activations")
    return RidgeMap(first, own, cells * peak**2, floor * peak**2, inputs, *outputs)
