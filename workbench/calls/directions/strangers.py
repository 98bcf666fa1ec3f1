"""Whistles that sound during a pulsed call but come from elsewhere, and so are not its lines."""

from collections.abc import Sequence

import numpy as np

from workbench.arrays.boxes import Box
from workbench.arrays.directions import delays_of, resolved
from workbench.arrays.hydrophones import Hydrophones
from workbench.calls.directions.locating import courses_of, whistle_peaks
from workbench.calls.matching import SpanIndex
from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.judging.verdicts import Verdict

_SAME_WAY = 0.15  # of the longest possible delay


def apart_from_combs(
    combs: Sequence[Verdict], lines: Sequence[Verdict], array: Hydrophones | None, least: float
) -> tuple[list[Verdict], list[Verdict]]:
    """The lines that a comb may claim, and the sure whistles that share no comb's direction."""
    if not (array and array.in_use):
        return list(lines), []
    sure = [line.whistle for line in lines if line.whistle.confidence >= least]
    index, shared = SpanIndex(sure), dict[Whistle, bool]()
    for comb in (one.whistle for one in combs if one.whistle.confidence >= least):
        if not (during := [sure[place] for place in index.during(comb)]):
            continue
        span, band, reach = (comb.start, comb.end), (comb.low, comb.high), float(array.reach.max())
        own = delays_of(array, Box(array, span, band, reach, courses_of(during)).direction())
        peaks = [whistle_peaks(array, one, [o for o in during if o is not one]) for one in during]
        for whistle, delays in zip(during, delays_of(array, resolved(array, peaks)), strict=True):
            if np.isfinite(delays).any():
                apart = abs(delays - own) / array.reach
                same = np.isfinite(apart).any() and np.nanmax(apart) < _SAME_WAY
                shared[whistle] = shared.get(whistle, False) or bool(same)
    strangers = [line for line in lines if not shared.get(line.whistle, True)]
    return [line for line in lines if shared.get(line.whistle, True)], strangers
