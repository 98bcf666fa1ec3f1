"""What lines are to each other: overtones, echoes, sidebands and a machine's exact repeats.

Each function takes lines in order of start, and knows them by their places.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.calls.ridges.maps import SOURCES
from workbench.calls.whistles.contour import STEP, Contour, Overtone
from workbench.calls.whistles.tracing import Line
from workbench.core.arrays import Flags, Floats, Integers
from workbench.transforms.quantiles import median

_MISS, _MISS_SHARE = 100.0, 0.012  # an overtone is within so many Hz, plus this share, of its place
_WIDEST = 1 / 6  # the most by which it may miss, as a share of the fundamental
_LAG = 0.004  # s by which reverberation may shift a steep contour
_FEWEST = 8  # points in a stretch of an overtone
_SHORTEST_REST, _SLACK = 0.25, 0.05  # s: of a part beyond the fundamental, and about its end
_LOUDEST = 15.0  # dB by which an overtone may outdo its fundamental

_SAMPLES = 16  # the most points of a line that are compared with others

_PARALLEL = 0.006  # the share by which the ratio of two lines of one comb may vary
_TEETH, _SPACING = 4, 1700.0  # so many lines beside one make a comb, if at most so many Hz apart

_MEMORY = 30.0  # s: the longest period of a machine
_EXACT_HZ, _EXACT_SECONDS = 25.0, 0.004  # to within which a machine repeats itself
_WHISTLE, _ECHOED = SOURCES.index("whistle"), SOURCES.index("echo")


class _Echo(NamedTuple):
    """A `share` of its points lie within so many `hertz` of its source's, `depth` dB lower."""

    delays: Floats
    hertz: float
    share: float
    depth: float


_EARLY = _Echo(np.arange(0, 0.3, 0.005), 250.0, 0.7, 3.0)
_LATE = _Echo(np.arange(0.3, 1.2, STEP), 60.0, 0.8, 8.0)  # more exact than any animal's repeat
_DISTINCT = 1500.0  # Hz: a flatter line could match an earlier one by chance


class Relations(NamedTuple):
    """`overtones` by fundamental, and the places of the lines that are `tied` as those, that are
    `echoes`, and that are `sidebands` in a comb. `rests` are the parts of tied lines that were
    joined to them in doubt, and lie beyond their fundamental."""

    overtones: dict[int, list[Overtone]]
    tied: set[int]
    echoes: set[int]
    sidebands: set[int]
    rests: dict[int, Line]


class _Contours:
    """Many contours in one array, so that several can be looked up at once."""

    def __init__(self, contours: Sequence[Contour]) -> None:
        self.each, gap = contours, [np.nan]
        bounds = [(c.start, c.end, c.low, c.high, median(_heard(c)[1])) for c in contours]
        self.starts, self.ends, self.lows, self.highs, self.levels = np.reshape(bounds, (-1, 5)).T
        self._sizes = np.array([len(one.times) for one in contours], int)
        self._firsts = np.cumsum(self._sizes + 1) - self._sizes
        parts = (part for one in contours for part in (one.hertz, gap))
        self._hertz = np.concatenate([gap, *parts], dtype=np.float32)

    def at(self, places: Integers, times: Floats) -> Floats:
        """Indexed [contour, time]: the hertz of the nearest point, or NaN beyond the ends."""
        points = np.rint((times - self.starts[places, None]) / STEP).astype(int)
        points = np.minimum(np.maximum(points, -1), self._sizes[places, None])
        return np.asarray(self._hertz.take(points + self._firsts[places, None]))


def relations(lines: Sequence[Line]) -> Relations:
    found, contours = (
        Relations({}, set(), set(), set(), {}),
        _Contours([line.contour for line in lines]),
    )
    lows, highs = contours.lows, contours.highs
    ties: dict[int, tuple[int, int, Flags]] = {}
    reached = np.maximum.accumulate(contours.ends).searchsorted(contours.starts - _LATE.delays[-1])
    for place, last in enumerate(contours.starts.searchsorted(contours.ends)):
        line, low, high = lines[place], lows[place], highs[place]
        near = np.arange(reached[place], last)
        near = near[near != place]
        pauses = line.contour.start - contours.ends[near]
        beside = (lows[near] - _EARLY.hertz < high) & (low < highs[near] + _EARLY.hertz)
        louder = contours.levels[near] - contours.levels[place]
        early = near[beside & (pauses < _EARLY.delays[-1]) & (louder > -_EARLY.depth)]
        spanning = (lows[near] - _EARLY.hertz < low) & (high < highs[near] + _EARLY.hertz)
        late = near[spanning & (louder > _LATE.depth / 2) & (high - low > _DISTINCT)]
        if _is_echo(line, contours, early, _EARLY) or _is_echo(line, contours, late, _LATE):
            found.echoes.add(place)
        during = near[pauses < 0]
        lower = during[1.8 * lows[during] < high]
        if len(lower) and (tie := _fundamental(line, contours, lower)):
            ties[place] = tie
        if len(during) >= _TEETH and _is_in_comb(place, contours, during):
            found.sidebands.add(place)
    for place, (below, number, agrees) in ties.items():
        passed = {place}
        while below in ties and below not in passed:  # the fourth harmonic is the second's second
            passed.add(below)
            below, number = ties[below][0], number * ties[below][1]
        if below not in ties and below not in found.echoes and place not in found.echoes:
            found.tied.add(place)
            if rest := _rest(lines[place], lines[below].contour):
                found.rests[place] = rest
                agrees = agrees & np.isnan(rest.contour.at(lines[place].contour.times))
            found.overtones.setdefault(below, []).extend(
                _stretches(lines[place].contour, number, agrees)
            )
        else:
            found.echoes.add(place)
    return found


def _fundamental(line: Line, contours: _Contours, lower: Integers) -> tuple[int, int, Flags] | None:
    """Which of `lower` the line is an overtone of, its number, and the points that are not astray.

    The surer the network is that the line is a whistle itself, the longer the two must agree.
    """
    one = line.contour
    pitches = contours.at(lower, one.times)
    numbers = np.rint(one.hertz / pitches)
    leeway = _MISS + _MISS_SHARE * one.hertz + _LAG * abs(np.gradient(one.hertz)) / STEP
    misses = abs(one.hertz - numbers * pitches) / np.minimum(leeway, _WIDEST * pitches)
    agrees = (misses < 1) & (numbers > 1)
    counts, shared = agrees.sum(axis=1), np.isfinite(pitches).sum(axis=1)
    own = line.sources[_WHISTLE]
    enough = counts >= np.maximum((0.4 + 0.45 * own) * shared, (0.15 + 0.3 * own) * len(one.times))
    # A fundamental that was traced in pieces holds its overtone together.
    if (agrees & (counts >= 0.8 * shared)[:, None]).any(axis=0).mean() > 0.6:
        enough |= counts >= np.maximum(0.8 * shared, _FEWEST)
    for row in sorted(np.flatnonzero(enough).tolist(), key=lambda row: -counts[row]):
        if _excess(one, contours.each[lower[row]], agrees[row]) <= _LOUDEST:
            number = np.bincount(numbers[row, agrees[row]].astype(int)).argmax()
            return int(lower[row]), int(number), ~(abs(one.hertz / pitches[row] - number) > 0.3)
    return None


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
    stretch = np.cumsum(~agrees)
    for label in np.flatnonzero(np.bincount(stretch[agrees]) >= _FEWEST):
        yield Overtone(one.times, one.hertz, one.levels, number).only(agrees & (stretch == label))


def _is_echo(line: Line, contours: _Contours, others: Integers, echo: _Echo) -> bool:
    """Whether it is one of the others again, weaker and later."""
    if not len(others):
        return False
    one, echoed = line.contour, line.sources[_ECHOED]
    step = -(-len(one.times) // _SAMPLES)
    times = one.times[::step] - echo.delays[:, None]
    earlier = contours.at(others, times.ravel()).reshape(len(others), *times.shape)
    copied = abs(earlier - one.hertz[::step].astype(np.float32)) < echo.hertz
    counts = copied.sum(axis=2)
    for row in np.flatnonzero(counts.max(axis=1) >= (echo.share - 0.3 * echoed) * times.shape[1]):
        best = counts[row].argmax()
        where = np.repeat(copied[row, best], step)[: len(one.times)]
        excess = _excess(one, contours.each[others[row]], where, echo.delays[best])
        if excess < -echo.depth * (1 - 2 * echoed):
            return True
    return False


def _is_in_comb(place: int, contours: _Contours, others: Integers) -> bool:
    """Whether several close lines, one of them about as loud, rise and fall in step with it."""
    one = contours.each[place]
    step = -(-len(one.times) // _SAMPLES)
    ratios = np.sort(contours.at(others, one.times[::step]) / one.hertz[::step])
    shared = np.isfinite(ratios).sum(axis=1)
    low, high = np.take_along_axis(ratios, shared[:, None] * [1, 4] // 5 - [0, 1], axis=1).T
    parallel = (shared > 0.6 * ratios.shape[1]) & (high - low < _PARALLEL * low)
    if parallel.sum() < _TEETH:
        return False
    close = median(np.diff(np.sort([1, *low[parallel]]))) * one.hertz.mean() < _SPACING
    return bool(close and contours.levels[others[parallel]].max() > contours.levels[place] - 6)


def _excess(one: Contour, other: Contour, where: Flags, delay: float = 0) -> float:
    """By how many dB one contour is the louder at those of its points."""
    times = one.times[where]
    return median(np.interp(times, *_heard(one)) - np.interp(times - delay, *_heard(other)))


def _heard(contour: Contour) -> tuple[Floats, Floats]:
    """The times and levels of the points that bridge no gap."""
    heard = np.isfinite(contour.levels)
    return contour.times[heard], contour.levels[heard]


def periods(contours: Sequence[Contour]) -> Floats:
    """For each plain sweep or tone that comes three times alike at one pace, the period; else 0."""
    found = np.zeros(len(contours))
    plain = np.array(
        [(place, *fit) for place, one in enumerate(contours) if (fit := _plain_sweep(one))]
    )
    if len(plain) < 3:
        return found
    places, starts, middles, pitches, slopes, extents, lengths = plain.T
    for this in range(len(plain)):
        near = np.arange(*starts.searchsorted([starts[this] - _MEMORY, starts[this] + _MEMORY]))
        alike = abs(slopes[near] - slopes[this]) * lengths[this] < _EXACT_HZ + 0.03 * extents[this]
        alike &= abs(pitches[near] - pitches[this]) < _EXACT_HZ + 0.15 * extents[this]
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
            found[places[near].astype(int)] = before[paced.any(axis=1)][0]
    return found


def _plain_sweep(one: Contour) -> tuple[float, ...]:
    """Its start, middle time, hertz and slope there, extent and length; empty unless plain."""
    middle, extent = (one.start + one.end) / 2, float(np.ptp(one.hertz))
    powers = np.vander(one.times - middle, 3)
    fit = np.linalg.solve(powers.T @ powers + 1e-12 * np.eye(3), powers.T @ one.hertz)
    bend, slope, pitch = fit.tolist()
    turns = abs(bend) * one.duration**2 > abs(slope) * one.duration + 4 * _EXACT_HZ
    if turns or median(abs(powers @ fit - one.hertz)) > _EXACT_HZ + 0.01 * extent:
        return ()
    return one.start, middle, pitch, slope, extent, one.duration
