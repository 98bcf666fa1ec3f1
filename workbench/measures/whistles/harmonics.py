"""Telling whistles from their overtones and echoes."""

from collections.abc import Iterator, Sequence

import numpy as np

from workbench.arrays import Flags, Floats
from workbench.measures.whistles.contour import STEP, Contour, Overtone, Whistle
from workbench.progress import Progress

_MISS, _MISS_SHARE = (
    120.0,
    0.02,
)  # an overtone lies within so many Hz, plus this share, of its place
_LAG = 0.004  # s by which an echo may shift a steep contour
_SURE = 0.1  # s of agreement that is no accident
_WEAKEST = 15.0  # dB by which a fundamental may be weaker than its overtone
_ECHO, _ECHO_DEPTH = 1200.0, 6.0  # an echo lies within so many Hz, and so many dB lower


def tied(contours: Sequence[Contour], progress: Progress) -> list[Whistle]:
    """The fundamentals among the contours, which are in order of start, with their overtones."""
    parents: dict[Contour, list[tuple[float, int, Contour]]] = {one: [] for one in contours}
    echoes = set()
    for one, other in _overlapping(contours, progress):
        if _is_echo(one, other):
            echoes.add(one)
        elif match := _harmonic(one, other):
            parents[one].append((*match, other))
    overtones: dict[Contour, list[Overtone]] = {
        one: [] for one in contours if not parents[one] and one not in echoes
    }
    for one in contours:
        matches = [match for match in parents[one] if match[2] in overtones]
        if matches and one not in echoes:
            _, number, parent = max(matches, key=lambda match: match[0])
            overtones[parent].append(Overtone(one.times, one.hertz, one.levels, number))
    return [Whistle(one.times, one.hertz, one.levels, tuple(its)) for one, its in overtones.items()]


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


def _harmonic(one: Contour, fundamental: Contour) -> tuple[float, int] | None:
    """How well a contour follows a multiple of another, and which multiple."""
    below = fundamental.at(one.times)
    shared = np.isfinite(below) & np.isfinite(one.levels)
    if not shared.any():
        return None
    number = round(float(np.median(one.hertz[shared] / below[shared])))
    if number < 2:
        return None
    leeway = _MISS + _MISS_SHARE * one.hertz + _LAG * abs(np.gradient(one.hertz, one.times))
    agrees = shared & (abs(one.hertz - number * below) < np.minimum(leeway, below / 5))
    enough = min(np.isfinite(one.levels).sum() / 2, _SURE / STEP)
    if agrees.sum() < max(enough, shared.sum() / 2) or _excess(one, fundamental, agrees) > _WEAKEST:
        return None
    return float(agrees.sum()), number


def _is_echo(one: Contour, source: Contour) -> bool:
    near = abs(source.at(one.times) - one.hertz) < _ECHO
    return bool(near.mean() > 0.7) and _excess(one, source, near) < -_ECHO_DEPTH


def _excess(one: Contour, other: Contour, where: Flags) -> float:
    """By how many dB one contour is the louder at those of its points."""

    def levels(contour: Contour) -> Floats:
        heard = np.isfinite(contour.levels)
        return np.interp(one.times[where], contour.times[heard], contour.levels[heard])

    return float(np.median(levels(one) - levels(other)))
