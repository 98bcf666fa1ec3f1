"""The delays and the direction of a whistle, and of each click."""

from collections.abc import Iterable, Sequence

import numpy as np

from workbench.arrays.correlation import WINDOW, Course, along, margin_for, matched, tukey
from workbench.arrays.directions import Directions, Peaks, delays_of, peaks_of, resolved, unknown
from workbench.arrays.hydrophones import Hydrophones
from workbench.calls.whistles.contour import Whistle, cropped
from workbench.core.arrays import Floats, Integers
from workbench.core.parallel import parallel_map
from workbench.transforms.fft import hann

_TONAL_PEAKS, _CLICK_PEAKS = 8, 3
_CLICK = 0.0005  # seconds on either side of a click's peak: its first arrival, and few echoes
_FEWEST_SAMPLES = 16  # on either side, at low rates
_BATCH = 1 << 18  # samples that are read at once, and that are cut out of them
_LONGEST = 4.0  # seconds of a whistle that are used, about its middle
_IN_STEP = 0.08  # of a window: a longer delay is taken out before the phases are compared


def whistle_peaks(hydrophones: Hydrophones, whistle: Whistle, near: Iterable[Whistle]) -> Peaks:
    """From its own cells, less those that it shares with the whistles `near` it."""
    rivals, reach, shifts = courses_of(near), hydrophones.reach, None
    if reach.max() > _IN_STEP * WINDOW:
        shifts = rough_peaks(hydrophones, whistle, rivals).delays[0, :, 0]
    return peaks_of(along(hydrophones, _middle(whistle), rivals, shifts), reach, _TONAL_PEAKS)


def rough_peaks(hydrophones: Hydrophones, whistle: Whistle, rivals: Sequence[Course] = ()) -> Peaks:
    """By frames that are long enough for any delay, and so too long for a quick sweep."""
    reach = hydrophones.reach
    found = along(hydrophones, _middle(whistle), rivals, window=max(3 * reach.max(), WINDOW))
    return peaks_of(found, reach, _TONAL_PEAKS)


def locate_clicks(hydrophones: Hydrophones, times: Floats, cutoff: float) -> Directions:
    """Of the clicks that peak at these rising times, above `cutoff` hertz."""
    if len(hydrophones) < 2 or not len(times):
        return unknown(hydrophones, len(times))
    rate = hydrophones.rate
    half, margin = max(round(_CLICK * rate), _FEWEST_SAMPLES), margin_for(hydrophones.reach, rate)
    offsets, taper = np.arange(4 * half + 2 * margin), tukey(2 * half, half // 2)

    def batch_peaks(peaks: Integers) -> Peaks:
        samples = hydrophones.read(peaks[0] - 3 * half - margin - 1, peaks[-1] + half + margin)
        # The first difference keeps the far louder low frequencies from leaking into the band.
        cuts = np.diff(samples)[:, (peaks - peaks[0])[:, None] + offsets].swapaxes(0, 1)
        before, templates = np.split(cuts[:, 0, margin:-margin], 2, axis=1)
        heard = cuts[:, 1:, 2 * half :]
        found = matched(templates * taper, heard, rate, cutoff, before * hann(2 * half))
        return peaks_of(found, hydrophones.reach, _CLICK_PEAKS)

    peaks = np.rint(times * rate).astype(int)
    ends = np.diff(peaks // _BATCH) + np.diff(np.arange(len(peaks)) * len(offsets) // _BATCH)
    batches = np.split(peaks, np.flatnonzero(ends) + 1)
    return resolved(hydrophones, list(parallel_map(batch_peaks, batches)))


def click_ways(hydrophones: Hydrophones, cutoff: float, times: Floats) -> Floats:
    """The clicks' delays as shares of the longest possible, indexed [click, other channel]."""
    return delays_of(hydrophones, locate_clicks(hydrophones, times, cutoff)) / hydrophones.reach


def courses_of(whistles: Iterable[Whistle]) -> list[Course]:
    return [(part.times, part.hertz) for one in whistles for part in (one, *one.overtones)]


def _middle(whistle: Whistle) -> list[Course]:
    """Its fundamental, and its overtones while that sounds. Beyond, they may be another's."""
    middle = (whistle.start + whistle.end) / 2
    part = next(
        iter(cropped(whistle, (middle - _LONGEST / 2, middle + _LONGEST / 2), (0, np.inf))), whistle
    )
    within = (
        one.only((part.start <= one.times) & (one.times <= part.end)) for one in part.overtones
    )
    return [(one.times, one.hertz) for one in (part, *within) if len(one.times) > 1]
