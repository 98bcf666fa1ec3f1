"""Telling the echoes of clicks from the clicks."""

from collections.abc import Iterator

import numpy as np

from workbench.core.arrays import Flags, Floats

_SOON = 0.005  # seconds. A later pulse is only an echo if its delay recurs
_WEAKER = 10 ** (6 / 10)
_MUCH_WEAKER = 10 ** (10 / 10)
_SAME_DELAY = 0.0003  # seconds
_NEIGHBOURS = 4  # on either side, among which a delay must recur twice


def echoes(times: Floats, powers: Floats, longest: float) -> Flags:
    """Which pulses repeat another that came up to `longest` seconds before."""
    echo = np.zeros(len(times), bool)
    for back, near in _pairs(times, min(_SOON, longest)):
        echo[back:] |= near & (powers[:-back] > _WEAKER * powers[back:])
    echo[~echo] = _recurring(times[~echo], powers[~echo], longest)
    echo[~echo] = _doubled(times[~echo], powers[~echo], min(_SOON, longest))
    return echo


def _pairs(times: Floats, within: float) -> Iterator[tuple[int, Flags]]:
    """For each number of places back, which pulses have one there that is so near."""
    for back in range(1, len(times)):
        near = times[back:] - times[:-back] < within
        if not near.any():
            return
        yield back, near


def _recurring(times: Floats, powers: Floats, longest: float) -> Flags:
    """The path by the surface or the bottom is much the same from one click to the next."""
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


def _doubled(times: Floats, powers: Floats, longest: float) -> Flags:
    """An echo can be as loud as its click. The two then stand alone, where a buzz keeps its pace.

    The first of the two is the click, unless it is much the weaker.
    """
    gaps = np.diff(times, prepend=-np.inf, append=np.inf)
    before, delay, after = gaps[:-2], gaps[1:-1], gaps[2:]
    first = np.flatnonzero((delay < longest) & (np.minimum(before, after) > 2 * delay))
    echo = np.zeros(len(times), bool)
    echo[first + (powers[first + 1] < _WEAKER * powers[first])] = True
    return echo
