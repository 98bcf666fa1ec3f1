"""Ridge detection: the lines that whistles draw in a spectrogram.

The work is done on bytes, which are summed several times as quickly as floats.
"""

import numpy as np
from numpy.typing import NDArray

from workbench.core.arrays import Floats
from workbench.transforms.ridges import RidgeFilter

REACH = 5  # frames on either side
LINES = RidgeFilter(REACH, (0.4, 0.8, 1.3, 2, 3, 4, 5.5))
MOST_CONTRAST = 30  # so that one loud cell cannot pass for a line

BEND = 2  # bins by which the next segment of a whistle may miss the straight line
WEAK, NEUTRAL, STRONG = 1.0, 1.25, 2.2  # that segment's strength: least, neutral and most support

STEPS = 5  # per neper: the most that leaves room in a byte for a line and its support
UNIT = STEPS * (2 * REACH + 1)

Bytes = NDArray[np.uint8]


def ridge_strength(contrast: Floats) -> Floats:
    """The mean of log(1 + contrast) along the best short line through each cell.

    `contrast` is power over its floor, indexed [frame, bin]. Trying many slopes is what keeps
    a fast sweep among the whistles. A line gains strength if another carries on from either of
    its ends, and loses some if none does: faint whistles are long, and specks of noise are not.
    """
    levels = np.clip(contrast, 0, MOST_CONTRAST)
    levels += 1
    np.log(levels, out=levels)
    levels *= STEPS
    levels += 0.5
    padded = np.pad(levels.astype(np.uint8), ((REACH + 1,) * 2, (LINES.margin,) * 2), "reflect")
    lines = list(LINES.sums(padded))

    width = padded.shape[1]
    room = 2 * REACH * width + 2 * LINES.margin
    support = np.pad(_support(lines), room, constant_values=round((NEUTRAL - WEAK) * UNIT / 4))
    best = np.zeros_like(lines[0])
    for slope, line in zip(LINES.slopes, lines, strict=True):
        step = 2 * REACH * width + round(2 * REACH * slope)
        before, after = (support[first:][: len(best)] for first in (room - step, room + step))
        line += before
        line += after
        line += np.maximum(before, after)  # so that a whistle keeps its two ends
        np.maximum(best, line, out=best)
    strength: Floats = LINES.cropped(best, width) * np.float32(1 / UNIT)
    strength -= 3 / 4 * (NEUTRAL - WEAK)
    return strength


def _support(lines: list[Bytes]) -> Bytes:
    """A quarter of the strength above `WEAK` of the best line near each cell."""
    best = lines[0].copy()
    for line in lines[1:]:
        np.maximum(best, line, out=best)
    near = best.copy()
    for miss in range(1, BEND + 1):
        np.maximum(near[miss:], best[:-miss], out=near[miss:])
        np.maximum(near[:-miss], best[miss:], out=near[:-miss])
    weak, strong = np.uint8(round(WEAK * UNIT)), np.uint8(round(STRONG * UNIT))
    return np.asarray((np.clip(near, weak, strong) - weak + 2) // 4, np.uint8)
