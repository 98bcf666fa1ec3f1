"""Crossings: the stretches in which tracks cross, touch or run into each other."""

import numpy as np

from workbench.calls.whistles.tracer.tracks import Tracks
from workbench.core.arrays import Flags, Integers, ragged

_STURDY = 8  # points in a track that may be another whistle
_NEAR = 420.0  # Hz within which two ridges disturb each other
_TIP_NEAR = 750.0  # Hz within which a track that ends may have run into another
_BEYOND = 2  # frames by which a track is continued past its ends
_LONGEST, _END = 30, 3  # frames; of a longer crossing only the two ends are cut out
_DOUBTFUL = 0.1


def in_crossings(tracks: Tracks) -> Flags:
    """For each point, whether it is so near another track that it may belong to either."""
    if np.count_nonzero(tracks.sizes >= _STURDY) < 2:
        return np.zeros(len(tracks.points), bool)
    # One rising axis for all tracks, so that a single search finds a frame of any of them.
    frames = tracks.points["frame"] - tracks.points["frame"].min() + _BEYOND
    stride = frames.max() + _BEYOND + 2
    places = tracks.labels * stride + frames
    pairs, begins, ends = _crossings(tracks, frames, places)
    long = ends - begins > _LONGEST
    pairs = np.hstack([pairs, pairs[:, long]])
    spans = [
        np.append(begins, ends[long] - _END),
        np.append(np.where(long, begins + _END, ends), ends[long]),
    ]
    low, high = (places.searchsorted(pairs * stride + edges).ravel() for edges in spans)
    # A crossing within a gap takes the next point, so that the track is cut there.
    high = np.minimum(np.maximum(high, low + 1), tracks.lasts[pairs.ravel()] + 1)
    opened, closed = (np.bincount(edges, minlength=len(frames) + 1) for edges in (low, high))
    return np.asarray(np.cumsum(opened - closed)[:-1] > 0)


def _crossings(
    tracks: Tracks, frames: Integers, places: Integers
) -> tuple[Integers, Integers, Integers]:
    """Each crossing's two tracks [side, crossing], its first frame, and the one after its last."""
    sturdy = np.flatnonzero(tracks.sizes >= _STURDY)
    firsts, lasts = tracks.firsts[sturdy], tracks.lasts[sturdy]
    starts, stops = frames[firsts] - _BEYOND, frames[lasts] + _BEYOND
    line, step = ragged(stops - starts + 1)
    wanted = (places[firsts][line] + step - _BEYOND).clip(places[firsts][line], places[lasts][line])
    lines, origins = np.interp(wanted, places, tracks.points["hertz"]), np.flatnonzero(step == 0)
    lows, highs = np.minimum.reduceat(lines, origins), np.maximum.reduceat(lines, origins)
    before = (starts[:, None] < stops) & (lows[:, None] - _TIP_NEAR < highs)
    pairs = np.array(np.triu(before & before.T, 1).nonzero())

    start = starts[pairs].max(axis=0)
    shared = stops[pairs].min(axis=0) + 1 - start
    pair, step = ragged(shared)
    one, other = (lines[at[pair] + step] for at in origins[pairs] + start - starts[pairs])
    apart, inner = one - other, step[1:] > 0
    at_tip = (step < 2 * _BEYOND) | (step >= (shared - 2 * _BEYOND)[pair])
    near = (abs(apart) < _NEAR) | (at_tip & (abs(apart) < _TIP_NEAR))
    crossed = inner & (apart[1:] * apart[:-1] < 0)
    near[1:] |= crossed
    near[:-1] |= crossed
    carried = inner & near[1:] & near[:-1]
    begins = np.flatnonzero(near & ~np.append(False, carried))
    ends = np.flatnonzero(near & ~np.append(carried, False))
    pair = pair[begins]
    return sturdy[pairs[:, pair]], start[pair] + step[begins], start[pair] + step[ends] + 1


def cuts(tracks: Tracks, tangled: Flags) -> Flags:
    """For each point, whether a piece begins there: after a crossing, or after a doubtful join."""
    begins = np.roll(tangled, 1) | (tracks.points["doubt"] > _DOUBTFUL)
    begins[tracks.firsts] = True
    return np.asarray(begins)
