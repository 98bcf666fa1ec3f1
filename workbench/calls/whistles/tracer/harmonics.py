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
_ECHO, _ECHO_DEPTH = (
    300.0,
    3.0,
)  # an echo lies within so many Hz of its source, and so many dB lower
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
    echoes = set()
    for one, other in _overlapping(contours, progress):
        if _is_echo(one, other):
            echoes.add(one)
        elif (tie := _tie(one, other)) and (one not in ties or tie.points > ties[one].points):
            ties[one] = tie
    overtones: dict[Contour, list[Overtone]] = {
        one: [] for one in contours if one not in ties and one not in echoes
    }
    for one, (_, number, below, astray) in ties.items():
        passed = {one}
        while below in ties and below not in passed:  # the fourth harmonic is the second's second
            passed.add(below)
            number, below = number * ties[below].number, ties[below].fundamental
        if below in overtones and one not in echoes and number.is_integer():
            overtone = Overtone(one.times, one.hertz, one.levels, int(number))
            overtones[below].extend(_stretches(overtone, astray))
    return [replace(one, overtones=tuple(overtones[one])) for one in contours if one in overtones]


def _overlapping(
    contours: Sequence[Contour], progress: Progress
) -> Iterator[tuple[Contour, Contour]]:
    sounding: list[Contour] = []
    for done, one in enumerate(contours):
        progress(done / len(contours))
        sounding = [other for other in sounding if other.end > one.start]
        for other in sounding:
            yield one, other
            yield other, one
        sounding.append(one)


def _tie(one: Contour, fundamental: Contour) -> _Tie | None:
    if one.hertz.max() < 1.25 * fundamental.hertz.min():
        return None
    below = fundamental.at(one.times)
    ratios = one.hertz / below
    shared = np.isfinite(below) & np.isfinite(one.levels)
    halves = np.rint(2 * ratios[shared]).astype(int)
    if not shared.any() or (number := int(np.bincount(halves).argmax()) / 2) <= 1:
        return None
    enough = min(np.isfinite(one.levels).sum() / 3, _SURE / STEP)
    share, loudest = (0.5, _LOUDEST.get(int(number), 0)) if number.is_integer() else (0.8, -6)
    needed = max(enough, share * len(halves))
    misses = (ratios - number)[shared]
    if np.count_nonzero(abs(misses - np.rint(misses)) < _WIDEST) < needed:
        return None  # as most pairs do, before the costlier test below
    leeway = _MISS + _MISS_SHARE * one.hertz + _LAG * abs(np.gradient(one.hertz, one.times))
    leeway = np.minimum(leeway / below, _WIDEST)
    agrees = shared & (abs(ratios - number) < leeway)
    on_any = shared & (ratios > 1.5) & (abs(ratios - number - np.rint(ratios - number)) < leeway)
    if on_any.sum() > 0.7 * shared.sum():  # it slips from one harmonic to another
        agrees |= on_any
    points = int(agrees.sum())
    if points < needed or _excess(one, fundamental, agrees) > loudest:
        return None
    return _Tie(points, number, fundamental, abs(ratios - number) > 0.3)


def _stretches(overtone: Overtone, astray: Flags) -> Iterator[Overtone]:
    """Among close harmonics, a track may have slipped from one to the next."""
    stretch = np.cumsum(astray)
    for number in np.flatnonzero(np.bincount(stretch[~astray]) >= _FEWEST):
        yield overtone.only(~astray & (stretch == number))


def _is_echo(one: Contour, source: Contour) -> bool:
    """Whether it is a weaker copy of the source a little later, or a scrap of its reverberation."""
    if (
        one.hertz[0] > source.hertz.max() + 2 * _SCRAP
        or one.hertz[0] < source.hertz.min() - 2 * _SCRAP
    ):
        return False
    if one.duration < min(_SCRAP_SECONDS, source.duration / 2):
        near = abs(source.at(one.times) - one.hertz) < _SCRAP
        if near.mean() > 0.7 and _excess(one, source, near) < -_ECHO_DEPTH:
            return True
    # Most pairs are too far apart in time for any delay to match them.
    if min(one.end, source.end + _DELAYS[-1]) - max(one.start, source.start) < one.duration / 3:
        return False
    copied = abs(source.at(one.times[::4] - _DELAYS[:, None]) - one.hertz[::4]) < _ECHO
    best = copied.mean(axis=1).argmax()
    if copied[best].mean() < 0.7:
        return False
    delayed = replace(source, times=source.times + _DELAYS[best])
    return _excess(one, delayed, np.repeat(copied[best], 4)[: len(one.times)]) < -_ECHO_DEPTH


def _excess(one: Contour, other: Contour, where: Flags) -> float:
    """By how many dB one contour is the louder at those of its points."""

    def levels(contour: Contour) -> Floats:
        heard = np.isfinite(contour.levels)
        return np.interp(one.times[where], contour.times[heard], contour.levels[heard])

    return median(levels(one) - levels(other))
