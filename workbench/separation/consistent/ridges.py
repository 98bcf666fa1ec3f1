"""Finding the lines that whistles draw in a spectrogram."""

import numpy as np

from workbench.arrays import Floats

REACH = 5  # frames on either side
SLOPES = (0, 0.4, 0.8, 1.3, 2, 3, 4, 5.5)  # bins per frame, rising and falling
MOST_CONTRAST = 30  # so that one loud cell cannot pass for a line
STEPS = 16  # per neper: sums of small integers are twice as quick as sums of floats


def ridge_strength(contrast: Floats) -> Floats:
    """The mean of log(1 + contrast) along the best straight line through each cell.

    `contrast` is power over its floor, indexed [frame, bin]. Trying many slopes is what keeps
    a fast sweep among the whistles.
    """
    frames, bins = contrast.shape
    levels = (np.log(1 + np.minimum(contrast, MOST_CONTRAST)) * STEPS + 0.5).astype(np.int16)
    side = round(REACH * max(SLOPES))
    padded = np.pad(levels, ((REACH + 1, REACH + 1), (side, side)), "reflect")
    # Flattened, a step along any line is one fixed offset, and each sum is one contiguous pass.
    width, flat = padded.shape[1], padded.ravel()
    best = np.zeros(frames * width, np.int16)
    for slope in {*SLOPES, *(-slope for slope in SLOPES)}:
        total = np.zeros_like(best)
        for frame in range(-REACH, REACH + 1):
            first = (REACH + 1 + frame) * width + round(frame * slope)
            total += flat[first : first + len(total)]
        np.maximum(best, total, out=best)
    sums = best.reshape(frames, width)[:, side : side + bins]
    return sums * np.float32(1 / (STEPS * (2 * REACH + 1)))
