"""What the ridge network sees: spectrograms of three window lengths, divided by the noise."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.core.arrays import Floats, Samples, neighbourhoods

RATE = 48_000
"""Sound is resampled to this rate, or to a multiple of it to see above 24 kHz."""

FRAME = 0.005
"""Seconds from frame to frame."""

BIN = RATE / 512
"""Hertz from bin to bin."""

PASSBAND = 22_000.0
"""Hertz above which the picture depends on the recording's rate, through filters and screening."""

CHANNELS, MIDDLE = 16, slice(4, 8)
"""Of the input, and those of them that hold the middle window."""

_BATCH = 128  # frames transformed at once, which keeps the work in the processor's cache
_BROAD = 3000.0  # Hz over which the noise is smoothed: far wider than a whistle
_STEADY = 1.5  # s. A tone that lasts through a sound this long counts as noise
_RANGE = 1e-7  # the lowest noise floor, against the loudest cell at about that time
_RANGE_FROM = 1500.0  # Hz. What is lower may be far louder without hiding anything
_RANGE_REACH = 4  # pairs of frames either way


def power(samples: Samples, rate: int, size: int, steps: int = 1) -> Floats:
    """The power spectrogram [frame, bin], without the Nyquist bin. Frame k is at k × `FRAME`.

    `size` is the Hann window's length at `RATE`. With two `steps` to a frame, each frame is a
    weighted mean of three, so that the picture hardly depends on where the frames fall.
    """
    size, hop = size * rate // RATE, round(FRAME * rate) // steps
    count = len(samples) // (hop * steps) * steps + steps - 1
    padded = np.pad(samples, (size // 2 + hop * (steps - 1), size // 2))
    frames, window = sliding_window_view(padded, size)[::hop][:count], _window(size)
    cells = np.empty((count, size // 2), np.float32)
    for first in range(0, count, _BATCH):
        spectra = np.fft.rfft(frames[first : first + _BATCH] * window, norm="forward")
        np.square(np.abs(spectra[:, :-1]), out=cells[first : first + _BATCH])
    return cells if steps == 1 else (cells[:-2:2] + cells[2::2]) / 4 + cells[1::2] / 2


@cache
def _window(size: int) -> Floats:
    """Scaled so that a sine's mean square is the power in its bin."""
    return np.asarray(np.hanning(size + 1)[:-1] * np.sqrt(8), np.float32)


def noise_floor(cells: Floats, rate: float) -> Floats:
    """The power of the noise in each bin. Frames of digital silence do not count."""
    pairs = (cells[:-1:2] + cells[1::2]) / 2
    pairs = pairs[pairs.any(axis=1)]
    if not len(pairs):
        return np.zeros(cells.shape[1], np.float32)
    ranks = [len(pairs) // 10, len(pairs) * 3 // 10]
    lowest, usual = np.sort(np.ascontiguousarray(pairs.T))[:, ranks].T
    reach = round(_BROAD / rate * cells.shape[1])
    beside = sliding_window_view(np.pad(usual, reach, mode="edge"), 2 * reach + 1)
    broad: Floats = np.sort(beside)[:, reach]
    return np.maximum(broad, 1.5 * lowest) if 2 * len(pairs) * FRAME >= _STEADY else broad


def network_input(samples: Samples, rate: int, bins: int = 256) -> tuple[Floats, Floats, Floats]:
    """The input [channel, pair of frames, pair of bins], and the middle window's power and noise.

    The samples last an even number of frames. Each 2 × 2 cells are spread over the channels.
    """
    pictures = [
        power(samples, rate, size, steps)[:, : bins * size // 512]
        for size, steps in ((256, 2), (512, 2), (1024, 1))
    ]
    rows, columns = len(pictures[0]) // 2, bins // 2
    peaks = pictures[1][:, round(_RANGE_FROM / BIN) :].max(axis=1).reshape(rows, 2).max(axis=1)
    least = np.maximum(_RANGE * peaks[neighbourhoods(rows, _RANGE_REACH)].max(axis=0), 1e-30)
    floors = [noise_floor(cells, 2 * bins * BIN) for cells in pictures]
    stack, used = np.empty((CHANNELS, rows, columns), np.float32), 0
    for cells, floor in zip(pictures, floors, strict=True):
        fine = cells.shape[1] // columns
        for part in range(fine):
            channels = stack[used + part : used + 2 * fine : fine]
            spread = cells[:, part::fine].reshape(rows, 2, columns).swapaxes(0, 1)
            np.divide(spread, np.maximum(floor[part::fine].copy(), least[:, None]), out=channels)
        used += 2 * fine
    heights = stack[:used]
    heights += 0.3
    np.log(heights, out=heights)  # which has a SIMD loop, unlike log10
    heights *= np.log10(np.e).item()
    for part in range(2):  # what lies an octave lower tells an overtone from a fundamental
        stack[-2, :, part::2] = stack[MIDDLE][part::2, :, : columns // 2].mean(axis=0)
    stack[-1] = np.log2(np.clip(np.arange(columns) * 2 * BIN, 500, 16_000) / 6000)
    return stack, pictures[1], floors[1]
