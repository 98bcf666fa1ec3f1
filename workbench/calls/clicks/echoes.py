"""Telling the echoes of clicks from the clicks."""

from collections.abc import Iterator

import numpy as np

from workbench.calls.clicks.impulses import Impulses
from workbench.core.arrays import Flags, Floats, Integers

_SOON = 0.005  # seconds. A later pulse is only an echo if its delay recurs
_WEAKER = 10 ** (6 / 10)
_MUCH_WEAKER = 10 ** (10 / 10)
_SAME_DELAY = 0.0003  # seconds
_NEIGHBOURS = 4  # on either side, among which a delay must recur twice


def echo_delays(times: Floats, powers: Floats, longest: float) -> Floats:
    """Each pulse's delay in seconds if it is an echo of one up to `longest` before, else 0.

    The delay is from the last pulse that is no echo. It is negative for a faint precursor.
    """
    echo = np.zeros(len(times), bool)
    for back, near in _pairs(times, min(_SOON, longest)):
        echo[back:] |= near & (powers[:-back] > _WEAKER * powers[back:])
    echo[~echo] = _recurring_echoes(times[~echo], powers[~echo], longest)
    echo[~echo] = _paired_echoes(times[~echo], powers[~echo], min(_SOON, longest))
    clicks = np.concatenate([[-np.inf], times[~echo], [np.inf]])
    after = np.searchsorted(clicks, times)
    since, until = times - clicks[after - 1], times - clicks[after]
    return np.where(echo, np.where((since > longest) & (-until < since), until, since), 0)


def train_echoes(impulses: Impulses, rows: Integers, longest: float) -> tuple[Integers, Floats]:
    """The rows and delays of the impulses that follow a train's clicks at a constant delay.

    These may be as loud as the clicks, or come just before them, so `echo_delays` misses them.
    """
    times = impulses.time[rows]
    others = np.arange(*np.searchsorted(impulses.time, (times[0] - _SOON, times[-1] + longest)))
    others = np.setdiff1d(others, rows, assume_unique=True)
    nearest = np.searchsorted(times, impulses.time[others]) - 1
    following = np.minimum(nearest + 1, len(times) - 1)
    since, until = (impulses.time[others] - times[side] for side in (nearest, following))
    early = (nearest < 0) | ((until < 0) & (-until < np.minimum(since / 2, _SOON)))
    clicks, delays = np.where(early, following, nearest), np.where(early, until, since)

    # Sorted by this key, the delays after each click stand together and in order.
    stride = 4 * (np.ptp(delays) + 1) if len(delays) else 1
    keys = clicks * stride + delays
    ordered, matches = np.sort(keys), np.zeros(len(keys), int)
    slack = np.minimum(_SAME_DELAY / 2, np.median(np.diff(times)) / 100)
    for step in (*range(-_NEIGHBOURS, 0), *range(1, _NEIGHBOURS + 1)):
        sought, within = keys + step * stride, slack * np.sqrt(abs(step))
        matches += ordered.searchsorted(sought + within) > ordered.searchsorted(sought - within)
    echo = (matches >= 3) & (abs(delays) < longest)
    return others[echo], delays[echo]


def echo_extents(times: Floats, delays: Floats) -> Floats:
    """For each pulse, the longest of the `delays` that lead back to it, or 0."""
    extents, late = np.zeros(len(times)), delays > 0
    sources = np.searchsorted(times, times[late] - delays[late] - 1e-7)
    np.maximum.at(extents, sources, delays[late])
    return extents


def _pairs(times: Floats, within: float) -> Iterator[tuple[int, Flags]]:
    """For each lag in rows, which pulses follow the one at that lag `within` so many seconds."""
    for back in range(1, len(times)):
        near = times[back:] - times[:-back] < within
        if not near.any():
            return
        yield back, near


def _recurring_echoes(times: Floats, powers: Floats, longest: float) -> Flags:
    """Which weak pulses follow a loud one at the same delay as their neighbours do.

    The path by the surface or the bottom changes little from one click to the next.
    """
    loudest, delays = _MUCH_WEAKER * powers, np.full(len(times), np.nan)
    for back, near in _pairs(times, longest):
        later = back + np.flatnonzero(near & (powers[:-back] > loudest[back:]))
        loudest[later], delays[later] = powers[later - back], times[later] - times[later - back]
    suspects = np.flatnonzero(np.isfinite(delays))
    matches = np.zeros(len(times), int)
    for step in range(1, _NEIGHBOURS + 1):
        one, other = suspects[:-step], suspects[step:]
        same = abs(delays[one] - delays[other]) < _SAME_DELAY
        matches[one] += same
        matches[other] += same
    return matches >= 2


def _paired_echoes(times: Floats, powers: Floats, longest: float) -> Flags:
    """Which pulses are the echo in an isolated close pair, such as a buzz never makes.

    The second of the two is the echo, unless it is much the louder.
    """
    gaps = np.diff(times, prepend=-np.inf, append=np.inf)
    before, delay, after = gaps[:-2], gaps[1:-1], gaps[2:]
    first = np.flatnonzero((delay < longest) & (np.minimum(before, after) > 2 * delay))
    echo = np.zeros(len(times), bool)
    echo[first + (powers[first + 1] < _WEAKER * powers[first])] = True
    return echo
