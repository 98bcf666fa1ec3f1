"""Click suppression, so that clicks do not mislead the pitch tracker."""

import numpy as np
import scipy

from workbench.core.arrays import Samples

_SLICE = 0.00025  # seconds: about one click
_SURROUNDINGS = 121  # slices
_HEADROOM = 1.5


def without_clicks(samples: Samples, rate: int) -> Samples:
    """Turn each moment that is much louder than its surroundings down to their level."""
    size = max(4, round(_SLICE * rate))
    slices = np.pad(samples, (0, -len(samples) % size)).reshape(-1, size)
    level = np.diff(slices).std(axis=1) + np.float32(1e-12)  # differences stress the treble
    usual = scipy.ndimage.median_filter(level, _SURROUNDINGS, mode="reflect")
    gains = np.minimum(_HEADROOM * usual / scipy.ndimage.maximum_filter1d(level, 3), 1)
    smooth = scipy.ndimage.uniform_filter1d(np.repeat(gains, size), 2 * size)
    return np.asarray(samples * smooth[: len(samples)], np.float32)
