"""Telling whistles from their overtones and echoes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.calls.whistles.contour import STEP, Contour, Overtone, Whistle
from workbench.core.arrays import Flags, Floats
from workbench.core.progress import Progress
from workbench.transforms.quantiles import median

_MISS, _MISS_SHARE = 120.0, 0.02  # an overtone is within so many Hz, plus this share, of its place
_WIDEST = 1 / 6  # the most by which it may miss, as a share of the fundamental
_LAG = 0.004  # s by which an echo may shift a steep contour
_SURE = 0.15  # s of agreement that is no accident
_FEWEST = 8  # points in a stretch of an overtone
_LOUDEST = {2: 15.0, 3: 6.0}  # dB by which a harmonic may outdo its fundamental; others cannot
_ECHO, _ECHO_DEPTH = 300.0, 3.0  # an echo lies within so many Hz of its source, so many dB lower
_ALIKE = 0.7  # the share of its points that must do so
_DELAYS = np.arange(0, 0.15, 0.005)  # s
_SCRAP, _SCRAP_SECONDS = 1500.0, 0.2  # a scrap of reverberation lies so near, and is so short


class _Tie(NamedTuple):
    """`number` ends in a half for a sideband between two harmonics."""

    points: int
    number: float
    fundamental: Contour
    astray: Flags
    """Points that lie elsewhere while the fundamental sounds."""


def tied(contours: Sequence[Whistle], progress: Progress) -> list[Whistle]:
    """The fundamentals among the contours, which are in order of start, with their overtones."""
    ties: dict[Contour, _Tie] = {}
    echoes = set[Contour]()
    bounds = np.array([(c.start, c.end, c.hertz.min(), c.hertz.max()) for c in contours])
    for done, during in enumerate(_overlapping(contours)):
        progress(done / len(contours))
        if not during:
            continue
        one, others = contours[done], [contours[place] for place in during]
        pitches = np.array([other.at(one.times) for other in others])
        echoed = _echoed(one, others, pitches, bounds[during])
        if echoed.any():
            echoes.add(one)
        lower = np.flatnonzero(~echoed & (bounds[done, 3] >= 1.25 * bounds[during, 2]))
        found = _ties(one, [others[place] for place in lower.tolist()], pitches[lower])
        if tie := max(found, key=lambda tie: tie.points, default=None):
            ties[one] = tie
    overtones: dict[Contour, list[Overtone]] = {
        one: [] for one in contours if one not in ties and one not in echoes
    }
    for upper, (_, number, below, astray) in ties.items():
        passed = {upper}
        while below in ties and below not in passed:  # the fourth harmonic is the second's second
            passed.add(below)
            number, below = number * ties[below].number, ties[below].fundamental
        if below in overtones and upper not in echoes and number.is_integer():
            overtone = Overtone(upper.times, upper.hertz, upper.levels, int(number))
            overtones[below].extend(_stretches(overtone, astray))
    return [replace(one, overtones=tuple(overtones[one])) for one in contours if one in overtones]


def _overlapping(contours: Sequence[Contour]) -> list[list[int]]:
    """For each contour, the places of the others that sound during it, in rising order."""
    found: list[list[int]] = []
    sounding: list[int] = []
    for place, one in enumerate(contours):
        sounding = [other for other in sounding if contours[other].end > one.start]
        for other in sounding:
            found[other].append(place)
        found.append(sounding.copy())
        sounding.append(place)
    return found


def _ties(one: Contour, fundamentals: Sequence[Contour], pitches: Floats) -> Iterator[_Tie]:
    """Those of which it is an overtone. `pitches` has a row for each, at the times of `one`."""
    heard, ratios = np.isfinite(one.levels), one.hertz / pitches
    shared = np.isfinite(ratios) & heard
    if not shared.any():
        return
    rows, halves = shared.nonzero()[0], np.rint(2 * ratios[shared]).astype(int)
    width = halves.max() + 1
    votes = np.bincount(rows * width + halves, minlength=len(ratios) * width).reshape(-1, width)
    numbers, counts = votes.argmax(axis=1) / 2, votes.sum(axis=1)
    enough = min(np.count_nonzero(heard) / 3, _SURE / STEP)
    needed = np.maximum(enough, np.where(numbers % 1, 0.8, 0.5) * counts)
    misses = ratios - numbers[:, None]
    off_any = abs(misses - np.rint(misses))
    possible = (numbers > 1) & ((shared & (off_any < _WIDEST)).sum(axis=1) >= needed)
    if not possible.any():
        return
    hertz = _MISS + _MISS_SHARE * one.hertz + _LAG * abs(np.gradient(one.hertz, one.times))
    for row in np.flatnonzero(possible).tolist():
        number, leeway = float(numbers[row]), np.minimum(hertz / pitches[row], _WIDEST)
        agrees = shared[row] & (abs(misses[row]) < leeway)
        on_any = shared[row] & (ratios[row] > 1.5) & (off_any[row] < leeway)
        if np.count_nonzero(on_any) > 0.7 * counts[row]:  # it slips from one harmonic to another
            agrees |= on_any
        points = int(np.count_nonzero(agrees))
        loudest = _LOUDEST.get(int(number), 0) if number.is_integer() else -6
        if points >= needed[row] and _excess(one, fundamentals[row], agrees) <= loudest:
            yield _Tie(points, number, fundamentals[row], abs(misses[row]) > 0.3)


def _stretches(overtone: Overtone, astray: Flags) -> Iterator[Overtone]:
    """Among close harmonics, a track may have slipped from one to the next."""
    stretch = np.cumsum(astray)
    for number in np.flatnonzero(np.bincount(stretch[~astray]) >= _FEWEST):
        yield overtone.only(~astray & (stretch == number))


def _echoed(one: Contour, sources: Sequence[Contour], pitches: Floats, bounds: Floats) -> Flags:
    """For each source, whether `one` is a weaker copy of it, or a scrap of its reverberation.

    `pitches` are as for `_ties`. `bounds` has each source's start, end, lowest and highest hertz.
    """
    start, end, low, high = bounds.T
    echoed = np.zeros(len(sources), bool)
    in_band = (low - 2 * _SCRAP <= one.hertz[0]) & (one.hertz[0] <= high + 2 * _SCRAP)
    if one.duration < _SCRAP_SECONDS:
        near = abs(pitches - one.hertz) < _SCRAP
        scraps = in_band & (one.duration < (end - start) / 2) & (near.mean(axis=1) > _ALIKE)
        for row in np.flatnonzero(scraps).tolist():
            echoed[row] = _excess(one, sources[row], near[row]) < -_ECHO_DEPTH
    # Most sources are too far away, in time or in frequency, for any delay to match them.
    times, hertz, end = one.times[::4, None], one.hertz[::4, None], end + _DELAYS[-1]
    within = (start <= times) & (times <= end) & (low - _ECHO < hertz) & (hertz < high + _ECHO)
    for row in np.flatnonzero(in_band & ~echoed & (within.mean(axis=0) >= _ALIKE)).tolist():
        echoed[row] = _is_copy(one, sources[row])
    return echoed


def _is_copy(one: Contour, source: Contour) -> bool:
    """Whether it is the source again, weaker and a little later."""
    copied = abs(source.at(one.times[::4] - _DELAYS[:, None]) - one.hertz[::4]) < _ECHO
    matches = copied.sum(axis=1)
    if matches[best := matches.argmax()] / copied.shape[1] < _ALIKE:
        return False
    delayed = replace(source, times=source.times + _DELAYS[best])
    return _excess(one, delayed, np.repeat(copied[best], 4)[: len(one.times)]) < -_ECHO_DEPTH


def _excess(one: Contour, other: Contour, where: Flags) -> float:
    """By how many dB one contour is the louder at those of its points."""

    def levels(contour: Contour) -> Floats:
        heard = np.isfinite(contour.levels)
        return np.interp(one.times[where], contour.times[heard], contour.levels[heard])

    return median(levels(one) - levels(other))
