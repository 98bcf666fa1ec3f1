"""Where the ridge network sees a comb, and whose it takes it to be."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.calls.pulsed.inputs import RATES
from workbench.calls.ridges.inputs import BIN, FRAME
from workbench.calls.ridges.maps import SOURCES, RidgeMap
from workbench.calls.ridges.stretches import Stretch
from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Flags, Floats

COMB = np.dtype([("time", "f8"), ("hertz", "f4", len(SOURCES)), ("top", "f4")])
"""A pair of frames: the `hertz` of spectrum that each source fills, and the `top` of it all."""

PULSED = SOURCES.index("pulsed")

Combs = NDArray[Any]

_FILLED = -0.8  # log odds from which a cell counts
_FEWEST_CELLS = 4
_FEWEST_OVERTONES, _STRONG = 3, 6.0  # and dB by which one of them may fall short of its line
_PAUSE = 0.5  # s without a comb that ends a passage, and by which it reaches beyond its combs
_MOMENT, _LEAST_AREA = 0.15, 90.0  # s, and the Hz × s of them that must be pulsed
_OF_WHISTLES, _OF_OTHERS = 1.7, 0.35  # the same, as shares of what those fill then
_AROUND = 15.0
_LONGEST = 8.0  # s. A longer passage is cut where its comb is weakest, to bound memory


class Passage(NamedTuple):
    """Seconds in which there may be pulsed calls. No two passages overlap."""

    start: float
    end: float
    combs: Combs
    around: Floats
    """The `areas` of all combs within `_AROUND` seconds."""


def combs_in(ridge_map: RidgeMap, stretch: Stretch, rate: int) -> Combs:
    """For the wanted frames of a block. In calm sea this is one comparison."""
    filled = ridge_map.comb > _FILLED
    frames = ridge_map.first + 2 * np.arange(len(filled))
    first = max(ridge_map.own.start, stretch.frames.start)
    wanted = (first <= frames) & (frames < min(ridge_map.own.stop, stretch.frames.stop))
    rows = np.flatnonzero(wanted & (filled.sum(axis=1) >= _FEWEST_CELLS))
    places, columns = filled[rows].nonzero()
    combs = np.zeros(len(rows), COMB)
    combs["time"] = stretch.start / rate + (frames[rows] + 0.5) * FRAME
    chances = 1 / (1 + np.exp(-ridge_map.comb[rows[places], columns]))
    sources = ridge_map.sources(2 * rows[places], 2 * columns)
    np.add.at(combs["hertz"], places, 2 * BIN * chances[:, None] * sources)
    np.maximum.at(combs["top"], places, 2 * BIN * (columns + 1))
    return combs


def combs_along(line: Whistle) -> Combs:
    """Those of a low line with strong overtones, which may be pulses too fast to look a comb."""
    lasting = [one for one in line.overtones if one.duration > line.duration / 2]
    many = len({one.number for one in line.overtones}) >= _FEWEST_OVERTONES
    if line.high > RATES[-1] or not (many and any(o.level > line.level - _STRONG for o in lasting)):
        return np.zeros(0, COMB)
    combs = np.zeros(len(times := np.arange(line.start, line.end, 2 * FRAME)), COMB)
    combs["time"], combs["top"] = times, max(one.high for one in line.overtones)
    combs["hertz"][:, PULSED] = 4 * BIN * len(line.overtones)
    return combs


def areas(combs: Combs) -> Floats:
    """For each of `SOURCES`, the hertz times seconds that it fills."""
    return np.asarray(combs["hertz"].sum(axis=0, dtype=float) * 2 * FRAME)


def passages(blocks: Sequence[Combs], start: float, end: float) -> list[Passage]:
    """The blocks' frames in order of time, parted at each pause, between those seconds."""
    combs = np.concatenate([np.zeros(0, COMB), *blocks])
    combs = combs[combs["time"].argsort(kind="stable")]
    likely = combs[_near_pulses(combs)]
    runs = np.split(likely, np.flatnonzero(np.diff(likely["time"]) > _PAUSE) + 1)
    runs = [part for run in runs if len(run) for part in _shortened(run)]
    middles = [(one["time"][-1] + after["time"][0]) / 2 for one, after in pairwise(runs)]
    found, times = [], combs["time"].copy()
    for run, first, last in zip(runs, [start, *middles], [*middles, end], strict=False):
        span = max(run["time"][0] - _PAUSE, first), min(run["time"][-1] + _PAUSE, last)
        around = combs[slice(*times.searchsorted((span[0] - _AROUND, span[1] + _AROUND)))]
        if span[1] - span[0] > 4 * FRAME:
            found.append(Passage(*span, run, areas(around)))
    return found


def _near_pulses(combs: Combs) -> Flags:
    """The frames near a moment that is plainly pulsed. Tracking the rest would only cost time."""
    times, hertz = combs["time"].copy(), combs["hertz"]
    totals = np.pad(hertz, [(1, 0), (0, 0)]).cumsum(axis=0, dtype=float) * 2 * FRAME
    sums = totals[times.searchsorted(times + _MOMENT)] - totals[: len(times)]
    whistles, others = sums[:, :PULSED].sum(axis=1), sums[:, PULSED + 1 :].sum(axis=1)
    least = np.maximum(_OF_WHISTLES * whistles, _OF_OTHERS * others).clip(_LEAST_AREA)
    seeds = times[sums[:, PULSED] > least]
    reach = _PAUSE + _MOMENT
    return np.asarray(seeds.searchsorted(times + _PAUSE) > seeds.searchsorted(times - reach))


def _shortened(run: Combs) -> Iterator[Combs]:
    while run["time"][-1] - run["time"][0] > _LONGEST:
        first, last = run["time"].searchsorted(run["time"][0] + np.array([0.25, 1]) * _LONGEST)
        weights = run["hertz"][first:last, PULSED] / np.diff(run["time"][first - 1 : last]) ** 2
        cut = first + int(weights.argmin())
        yield run[:cut]
        run = run[cut:]
    yield run
