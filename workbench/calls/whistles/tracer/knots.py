"""Knots: the stretches in which tracks cross, touch or run into each other."""

import numpy as np

from workbench.calls.whistles.tracer.tracks import Tracks
from workbench.core.arrays import Flags

_STURDY = 8  # points in a track that may be another whistle
_NEAR = 420.0  # Hz within which two ridges disturb each other
_TIP_NEAR = 750.0  # Hz within which a track that ends may have run into another
_BEYOND = 2  # frames by which a track is continued past its ends
_LONGEST = 30  # frames; of a longer knot only the two ends are cut out
_DOUBTFUL = 0.1


def in_knots(tracks: Tracks) -> Flags:
    """For each point, whether it is so near another track that it may belong to either."""
    frames, hertz = tracks.points["frame"].copy(), tracks.points["hertz"].astype(float)
    knotted = np.zeros(len(frames), bool)
    sturdy = np.flatnonzero(tracks.sizes >= _STURDY)
    if len(sturdy) < 2:
        return knotted
    spans = [slice(tracks.firsts[one], tracks.lasts[one] + 1) for one in sturdy]
    starts, stops = frames[tracks.firsts[sturdy]] - _BEYOND, frames[tracks.lasts[sturdy]] + _BEYOND
    lines = [
        np.interp(np.arange(start, stop + 1), frames[span], hertz[span])
        for start, stop, span in zip(starts, stops, spans, strict=True)
    ]
    lows, highs = np.array([(line.min() - _TIP_NEAR, line.max()) for line in lines]).T
    before = (starts[:, None] < stops) & (lows[:, None] < highs)
    for one, other in np.argwhere(np.triu(before & before.T, 1)).tolist():
        start, stop = max(starts[one], starts[other]), min(stops[one], stops[other]) + 1
        a, b = (lines[k][start - starts[k] : stop - starts[k]] for k in (one, other))
        apart = a - b
        if apart.min() >= _TIP_NEAR or apart.max() <= -_TIP_NEAR:
            continue
        near = abs(apart) < _NEAR
        for tip in (slice(2 * _BEYOND), slice(-2 * _BEYOND, None)):
            near[tip] = abs(apart[tip]) < _TIP_NEAR
        crossed = apart[1:] * apart[:-1] < 0
        near[1:] |= crossed
        near[:-1] |= crossed
        if not near.any():
            continue
        framed = np.concatenate([[False], near, [False]])
        edges = start + (framed[1:] != framed[:-1]).nonzero()[0]
        for first, last in edges.reshape(-1, 2).tolist():
            parts = (
                [(first, last)]
                if last - first <= _LONGEST
                else [(first, first + 3), (last - 3, last)]
            )
            for span in (spans[one], spans[other]):
                for low, high in frames[span].searchsorted(parts).tolist():
                    # A knot within a gap takes the next point, so that the track is cut there.
                    knotted[span][low : max(high, low + 1)] = True
    return knotted


def cuts(tracks: Tracks, knotted: Flags) -> Flags:
    """For each point, whether a piece begins there: after a knot, or after a doubtful join."""
    begins = np.roll(knotted, 1) | (tracks.points["doubt"] > _DOUBTFUL)
    begins[tracks.firsts] = True
    return np.asarray(begins)
