"""Running the ridge network over a sound of any length, a block at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import soxr

from workbench.audio.sound import Sound
from workbench.calls.network import forward
from workbench.calls.ridges.inputs import BIN, FRAME, MIDDLE, RATE, network_input, noise_floor
from workbench.calls.ridges.pooling import pooled
from workbench.core.arrays import Floats, Integers, Samples
from workbench.core.files import resource

SOURCES = ("whistle", "overtone", "echo", "pulsed", "machine", "other animal")
"""What may have made a line. The first three are a whistle's; `pulsed` is a toothed whale's."""

ACTIVATIONS = 32
WEIGHTS = resource("networks/ridges.onnx")

BLOCK = 1024
"""Frames that are mapped at once, and over which the noise is estimated."""

_MARGIN = 48  # frames on either side of a block, which the network sees as context
_GRID = 16  # frames and bins to a cell of the network's coarsest layer
_SILENCE = 0.15  # s. Twice as long a run of zeros always parts two stretches
_DIMMED = 23_000.0  # Hz, from which resampling to `RATE` dims a line
_UNLIKELY = -7.0  # log odds
_LINE_HEIGHT, _LINE_CELLS = 15.0, 12  # so many cells, so far above the noise, may be a line


class Stretch(NamedTuple):
    """Samples without digital silence. Frame 0 is centred on `start`, and `frames` are wanted."""

    start: int
    stop: int
    frames: range

    @property
    def blocks(self) -> range:
        return range(self.frames.start // BLOCK, -(-self.frames.stop // BLOCK))


@dataclass(frozen=True, eq=False)
class Evidence:
    """What speaks for a line in each pair of frames from frame `first` on, and each pair of bins.

    `cells` are indexed [pair of frames, pair of bins, measure]. The measures are the log odds of
    a line, the greatest of those nearby, and dB above the noise.
    """

    first: int
    cells: Floats

    def at(self, frames: Integers, hertz: Floats) -> Floats:
        """Indexed [measure, ...]. A place beyond an edge is taken to lie on it."""
        places = (frames - self.first) // 2, (hertz / (2 * BIN) + 0.25).astype(int)
        flat = np.ravel_multi_index(places, self.cells.shape[:2], "clip")
        return np.moveaxis(self.cells.reshape(-1, 3).take(flat, axis=0), -1, 0)

    def before(self, later: "Evidence", first: int) -> "Evidence":
        """This from about the frame `first` on, followed by that of the next block."""
        own = self.cells[(min(first, later.first) - self.first) // 2 :]
        shape = len(own) + len(later.cells), max(own.shape[1], later.cells.shape[1]), 3
        cells = np.full(shape, _UNLIKELY, np.float32)
        cells[: len(own), : own.shape[1]] = own
        cells[len(own) :, : later.cells.shape[1]] = later.cells
        return Evidence(later.first - 2 * len(own), cells)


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
        ridge = self._outputs[:4, rows].max(axis=0).clip(_UNLIKELY, -_UNLIKELY)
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
        top = _highest_line(samples, sound.rate, top)
    inputs, cells, floor = seen(samples)
    if others:
        inputs = pooled(inputs, (seen(scaled(other)[0])[0] for other in others))
    outputs = forward(WEIGHTS, inputs, "outputs", "activations")
    return RidgeMap(first, own, cells * peak**2, floor * peak**2, inputs, *outputs)


def _highest_line(samples: Samples, rate: int, top: float) -> float:
    """About the highest frequency of a narrow, lasting peak in ultrasound; 0 if there is none."""
    size = 1 << round(np.log2(rate / BIN))
    frames = samples[: len(samples) // size * size].reshape(-1, size)
    spectra = np.fft.rfft(frames * np.hanning(size).astype(np.float32), norm="forward")
    cells = np.square(abs(spectra[:, : round(top / rate * size)]))
    low, edge = (round(hertz / rate * size) for hertz in (_DIMMED, RATE / 2))
    if cells.shape[1] < edge + 12:
        return 0
    # Sound that was recorded at `RATE` has nothing more to show there.
    recorded = np.median(cells[:, edge + 6 : edge + 12]) > 1e-3 * np.median(cells[:, low - 6 : low])
    low = low - 6 if recorded else edge - 4
    floor = np.maximum(
        noise_floor(cells[:, low:], 2 * top - RATE),
        1e-7 * cells[:, 16:].max(axis=1)[:, None],
    )
    heights = cells[:, low:] / (floor + 1e-30)
    beside = np.maximum(
        heights[:, :-12] + heights[:, 2:-10] + heights[:, 10:-2] + heights[:, 12:], 2
    )
    rows, bins = (heights[:, 6:-6] > _LINE_HEIGHT / 2 * beside).nonzero()
    if len(bins) < _LINE_CELLS:
        return 0
    places = np.sort(rows * 10_000 + bins)
    followed = places.searchsorted(places + 10_008) > places.searchsorted(places + 9_992)
    lasting = np.sort(bins[followed])
    return 0 if len(lasting) < _LINE_CELLS // 2 else (low + 6 + lasting[-3]) * rate / size + 1000
