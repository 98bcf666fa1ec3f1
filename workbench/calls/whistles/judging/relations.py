"""What lines are to each other: overtones, echoes, sidebands and a machine's exact repeats."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from workbench.calls.ridges.maps import SOURCES
from workbench.calls.whistles.contour import STEP, Contour, Overtone
from workbench.calls.whistles.judging.table import SAMPLES, LineTable
from workbench.calls.whistles.tracing import Line
from workbench.core.arrays import Flags, Floats, Integers, ragged

_MISS, _MISS_SHARE = 100.0, 0.012  # an overtone is within so many Hz, plus this share, of its place
_WIDEST = 1 / 6  # the most by which it may miss, as a share of the fundamental
_LAG = 0.004  # s by which reverberation may shift a steep contour
_FEWEST = 8  # points in a stretch of an overtone
_SHORTEST_REST, _SLACK = 0.25, 0.05  # s: of a part beyond the fundamental, and about its end
_LOUDEST = 15.0  # dB by which an overtone may outdo its fundamental

_PARALLEL = 0.006  # the share by which the ratio of two lines of one comb may vary
_TEETH, _SPACING = 4, 1700.0  # so many lines beside one make a comb, if at most so many Hz apart

_MEMORY = 30.0  # s: the longest period of a machine
_EXACT_HZ, _EXACT_SECONDS = 25.0, 0.004  # to within which a machine repeats itself
_WHISTLE, _ECHOED = SOURCES.index("whistle"), SOURCES.index("echo")


class _Echo(NamedTuple):
    """A `share` of its points lie within so many `hertz` of its source's, `depth` dB lower.

    A line of less `extent` in hertz could match an earlier one by chance.
    """

    delays: Floats
    hertz: float
    share: float
    depth: float
    extent: float


_EARLY = _Echo(np.arange(0, 0.3, 0.005), 250.0, 0.7, 3.0, 0)
_LATE = _Echo(np.arange(0.3, 1.2, STEP), 60.0, 0.8, 8.0, 1500)  # more exact than any animal


class Relations(NamedTuple):
    """`overtones` by fundamental, and flags for the lines that are `tied` as those, and `echoes`.

    `rests` are the parts of tied lines that were joined in doubt, and lie beyond the fundamental.
    """

    overtones: dict[int, list[Overtone]]
    tied: Flags
    echoes: Flags
    rests: dict[int, Line]


def relations(table: LineTable) -> Relations:
    echoes = _echoes(table, _EARLY) | _echoes(table, _LATE)
    found = Relations({}, np.zeros_like(echoes), echoes, {})
    ties = {place: tie for pairs in table.pairs() for place, *tie in _fundamentals(table, *pairs)}
    for place, (below, number) in ties.items():
        line, passed = table.lines[place], {place}
        one = line.contour
        agrees = ~(abs(one.hertz / table.lines[below].contour.at(one.times) - number) > 0.3)
        while below in ties and below not in passed:  # the fourth harmonic is the second's second
            passed.add(below)
            below, number = ties[below][0], number * ties[below][1]
        if below in ties or echoes[below] or echoes[place]:
            echoes[place] = True
            continue
        found.tied[place] = True
        if rest := _rest(line, table.lines[below].contour):
            found.rests[place] = rest
            agrees &= np.isnan(rest.contour.at(one.times))
        found.overtones.setdefault(below, []).extend(_stretches(one, number, agrees))
    return found


def _fundamentals(table: LineTable, this: Integers, other: Integers) -> list[list[int]]:
    """Rows of an overtone's place, its fundamental's, and its number.

    The surer the network is that a line is a whistle itself, the longer the two must agree.
    """
    lower = 1.8 * table.lows[other] < table.highs[this]
    this, other = this[lower], other[lower]
    times, hertz = table.times[this], table.hertz[this]
    pitches = table.hertz_at(other, times)
    numbers, steps = np.rint(hertz / pitches), np.gradient(hertz, axis=1)
    leeway = _MISS + _MISS_SHARE * hertz + _LAG * SAMPLES * abs(steps) / table.durations[this, None]
    agrees = (abs(hertz - numbers * pitches) < np.minimum(leeway, _WIDEST * pitches)) & (
        numbers > 1
    )
    counts, shared = agrees.sum(axis=1), np.isfinite(pitches).sum(axis=1)
    own, following = table.sources[this, _WHISTLE], counts >= 0.8 * shared
    enough = counts >= np.maximum((0.4 + 0.45 * own) * shared, (0.15 + 0.3 * own) * SAMPLES)
    # A fundamental that was traced in pieces holds its overtone together.
    local = this - this.min(initial=0)
    held = np.zeros((local.max(initial=0) + 1, SAMPLES), bool)
    np.logical_or.at(held, local[following], agrees[following])
    lasting = counts * table.sizes[this] >= _FEWEST * SAMPLES
    enough |= (held.mean(axis=1) > 0.6)[local] & following & lasting
    enough &= _mean(table.levels[this] - table.levels_at(other, times), agrees) <= _LOUDEST
    rows = np.flatnonzero(enough)[np.argsort(-counts[enough], kind="stable")]
    rows = rows[np.unique(this[rows], return_index=True)[1]]
    usual = np.sort(np.where(agrees, numbers, np.inf)[rows])[
        np.arange(len(rows)), counts[rows] // 2
    ]
    return list(np.column_stack([this[rows], other[rows], usual.astype(int)]).tolist())


def _rest(line: Line, fundamental: Contour) -> Line | None:
    """The longest part of an overtone that may be another whistle, if there is one."""
    one = line.contour
    parts = [one.only(one.times > at) for at in one.doubts if at > fundamental.end - _SLACK]
    parts += [one.only(one.times < at) for at in one.doubts if at < fundamental.start + _SLACK]
    part = max(parts, key=lambda part: len(part.times), default=None)
    if not part or len(part.times) * STEP < _SHORTEST_REST:
        return None
    return replace(line, contour=part, support=line.support * part.duration / one.duration)


def _stretches(one: Contour, number: int, agrees: Flags) -> Iterator[Overtone]:
    """Among close harmonics, a track may have slipped from one to the next."""
    edges = [-1, *np.flatnonzero(~agrees).tolist(), len(agrees)]
    for before, stop in pairwise(edges):
        if stop - before > _FEWEST:
            span = slice(before + 1, stop)
            yield Overtone(one.times[span], one.hertz[span], one.levels[span], number)


def _echoes(table: LineTable, echo: _Echo) -> Flags:
    """Which lines are another one again, weaker and later."""
    found, echoed = np.zeros(len(table.starts), bool), table.sources[:, _ECHOED]
    shares, depths = echo.share - 0.3 * echoed, echo.depth * (1 - 2 * echoed)
    for this, other in table.pairs(before=echo.delays[-1]):
        kept = table.loudness[other] - table.loudness[this] > echo.depth - 6
        kept &= (table.highs - table.lows)[this] >= echo.extent
        this, other = this[kept], other[kept]
        hertz, lows, highs = table.hertz[this, 1::2], table.lows[other], table.highs[other]
        within = (lows[:, None] - echo.hertz < hertz) & (hertz < highs[:, None] + echo.hertz)
        # Only the delays at which enough of the line lies beside the other are tried.
        spare, least = (1 - shares[this]) * table.durations[this], shares[this]
        first = echo.delays.searchsorted(table.ends[this] - spare - table.ends[other])
        stop = echo.delays.searchsorted(table.starts[this] + spare - table.starts[other], "right")
        pair, step = ragged((stop - first).clip(0) * (within.mean(axis=1) >= least))
        tried = this[pair], other[pair], echo.delays[first[pair] + step, None]
        for some, slack in ((np.s_[4::8], 0.25), (np.s_[1::2], 0)):  # a few samples rule out most
            this, other, delays = tried
            times = table.times[:, some][this] - delays
            copied = abs(table.hertz_at(other, times) - table.hertz[:, some][this]) < echo.hertz
            kept = copied.mean(axis=1) >= shares[this] - slack
            tried = this[kept], other[kept], delays[kept]
        this, other, _ = tried
        drops = table.levels_at(other, times[kept]) - table.levels[this, 1::2]
        found[this[_mean(drops, copied[kept]) > depths[this]]] = True
    return found


def sidebands(table: LineTable) -> Flags:
    """Which lines rise and fall in step with several close ones, one of them about as loud."""
    found = np.zeros(len(table.starts), bool)
    for this, other in table.pairs():
        ratios = np.sort(table.hertz_at(other, table.times[this, ::2]) / table.hertz[this, ::2])
        shared = np.isfinite(ratios).sum(axis=1, keepdims=True)
        low, high = np.take_along_axis(ratios, shared * [1, 4] // 5 - [0, 1], axis=1).T
        parallel = (shared[:, 0] > 0.3 * SAMPLES) & (high - low < _PARALLEL * low)
        for place in np.flatnonzero(np.bincount(this[parallel]) >= _TEETH):
            teeth = parallel & (this == place)
            spacing = np.median(np.diff(np.sort([1, *low[teeth]]))) * table.hertz[place].mean()
            loud = table.loudness[other[teeth]].max() > table.loudness[place] - 6
            found[place] = loud and spacing < _SPACING
    return found


def periods(table: LineTable) -> Floats:
    """For each plain sweep or tone that comes three times alike at one pace, the period; else 0."""
    (bends, slopes, pitches), misses = table.parabolas()
    extents, lengths, middles = table.highs - table.lows, table.durations, table.times.mean(axis=1)
    turning = abs(bends) * lengths**2 > abs(slopes) * lengths + 4 * _EXACT_HZ
    plain = np.flatnonzero(~turning & (misses <= _EXACT_HZ + 0.01 * extents))
    found, starts = np.zeros(len(lengths)), table.starts
    spans = starts[plain].searchsorted(starts[plain, None] + [-_MEMORY, _MEMORY])
    for this, span in zip(plain.tolist(), spans.tolist(), strict=True):
        near = plain[slice(*span)]
        near = near[abs(pitches[near] - pitches[this]) < _EXACT_HZ + 0.15 * extents[this]]
        alike = abs(slopes[near] - slopes[this]) * lengths[this] < _EXACT_HZ + 0.03 * extents[this]
        near = near[alike & (abs(lengths[near] / lengths[this] - 1) < 0.3)]
        if len(near) < 3:
            continue
        if abs(slopes[this]) * _EXACT_SECONDS > 0.2 * _EXACT_HZ:  # time it at one frequency
            delays = middles[near] - middles[this] - (pitches[near] - pitches[this]) / slopes[this]
            leeway = _EXACT_SECONDS
        else:
            delays, leeway = starts[near] - starts[this], 3 * _EXACT_SECONDS
        before, after = -delays[delays < -leeway][::-1][:3], delays[delays > leeway][:3]
        paced = abs(before[:, None] - after) < leeway
        if paced.any():
            found[near] = before[paced.any(axis=1)][0]
    return found


def _mean(rows: Floats, where: Flags) -> Floats:
    return np.asarray(rows.sum(axis=1, where=where) / where.sum(axis=1).clip(1))
