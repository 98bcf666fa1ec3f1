"""Whether ultrasound holds anything like a line, which is far quicker than mapping it."""

import numpy as np

from workbench.calls.ridges.inputs import BIN, RATE, noise_floor
from workbench.core.arrays import Samples

_DIMMED = 23_000.0  # Hz, from which resampling to `RATE` dims a line
_LINE_HEIGHT, _LINE_CELLS = 15.0, 12  # so many cells, so far above the noise, may be a line


def highest_line(samples: Samples, rate: int, top: float) -> float:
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
