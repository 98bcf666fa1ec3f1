"""A whistle's frequency over time, and the edits that a user can make to it."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from workbench.core.arrays import Flags, Floats
from workbench.core.errors import WorkbenchError

STEP = 0.0025
"""Seconds between the points of a contour, traced or drawn, at any sample rate."""

LONGEST = 600.0
"""Seconds. No edit makes a longer contour."""

_SAME_TIME = 1e-6


@dataclass(frozen=True, eq=False)
class Contour:
    """Two points or more, at rising `times` in seconds from the start of the recording.

    `levels` are rms, in dB re full scale. They are NaN where a point was drawn or bridges a gap.
    """

    times: Floats
    hertz: Floats
    levels: Floats

    @property
    def start(self) -> float:
        return float(self.times[0])

    @property
    def end(self) -> float:
        return float(self.times[-1])

    @property
    def duration(self) -> float:
        return self.end - self.start

    @property
    def low(self) -> float:
        return float(self.hertz.min())

    @property
    def high(self) -> float:
        return float(self.hertz.max())

    @property
    def level(self) -> float:
        """The rms over the points that were heard, or NaN."""
        heard = self.levels[np.isfinite(self.levels)].astype(float)
        return float(10 * np.log10(np.mean(10 ** (heard / 10)))) if len(heard) else np.nan

    def in_band(self, band: tuple[float, float]) -> Flags:
        """The points at which it can be heard within a band in hertz."""
        return np.asarray((band[0] <= self.hertz) & (self.hertz <= band[1]))

    def check(self) -> None:
        """Raise `ValueError` unless the arrays, as read from a file, make a contour."""
        if not (self.times.ndim == 1 and self.times.shape == self.hertz.shape == self.levels.shape):
            raise ValueError("a contour needs a frequency for each time")
        if not (len(self.times) > 1 and np.diff(self.times).min() > 0 and self.duration < 1e5):
            raise ValueError("a contour's times must rise")
        if not (0 <= self.low <= self.high <= 1e7 and 0 <= self.start <= 1e9):
            raise ValueError("a contour lies outside any recording")

    def at(self, times: ArrayLike) -> Floats:
        """The frequency at these times; NaN beyond the ends."""
        hertz: Floats = np.interp(np.asarray(times, float), self.times, self.hertz, np.nan, np.nan)
        return hertz

    def only(self, kept: Flags | slice) -> Self:
        return replace(
            self, times=self.times[kept], hertz=self.hertz[kept], levels=self.levels[kept]
        )


@dataclass(frozen=True, eq=False)
class Overtone(Contour):
    """A stretch of the harmonic at `number` times the fundamental. A harmonic may have several."""

    number: int


@dataclass(frozen=True, eq=False)
class Whistle(Contour):
    """The fundamental, which is what is measured.

    `confidence` is that it is an animal's whistle, from 0 to 1, and is 1 for one that was drawn.
    `doubts` are the times at which the tracer was unsure of a join. `features` describe it to a
    classifier, and are empty if it was never judged.
    """

    overtones: tuple[Overtone, ...] = ()
    confidence: float = 1.0
    doubts: tuple[float, ...] = ()
    features: Floats = field(default_factory=lambda: np.zeros(0, np.float32))

    def only(self, kept: Flags | slice) -> Self:
        part = super().only(kept)
        first, last = part.times.min(initial=np.inf), part.times.max(initial=-np.inf)
        return replace(part, doubts=tuple(time for time in self.doubts if first < time < last))


def joined(a: Whistle, b: Whistle) -> Whistle:
    """A straight line bridges a gap. Where the two overlap, the one that began first holds."""
    first, second = sorted((a, b), key=lambda whistle: whistle.start)
    if second.end <= first.end + _SAME_TIME:
        raise WorkbenchError(
            "These whistles sound at the same time, so one cannot continue the other. "
            "Split one of them first."
        )
    overtones = first.overtones + _overtones_within(second, first.end, np.inf)
    rest = second.only(second.times > first.end + _SAME_TIME)
    return _strung(b if type(a) is Whistle else a, [first, rest], overtones)


def split(whistle: Whistle, seconds: float) -> tuple[Whistle, Whistle]:
    """The part before that time, and the part from it on."""
    earlier = whistle.times < seconds
    if min(earlier.sum(), (~earlier).sum()) < 2:
        raise WorkbenchError("That time is not within the whistle. Split it further from its ends.")
    return (
        replace(whistle.only(earlier), overtones=_overtones_within(whistle, -np.inf, seconds)),
        replace(whistle.only(~earlier), overtones=_overtones_within(whistle, seconds, np.inf)),
    )


def cropped(
    whistle: Whistle, span: tuple[float, float], band: tuple[float, float]
) -> list[Whistle]:
    """The unbroken parts that lie within a span in seconds and a band in hertz."""
    inside = (span[0] <= whistle.times) & (whistle.times <= span[1])
    inside &= whistle.in_band(band)
    if inside.all():
        return [whistle]
    runs = np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2)
    parts = (whistle.only(slice(*run)) for run in runs if run[1] - run[0] > 1)
    return [replace(p, overtones=_overtones_within(whistle, p.start, p.end)) for p in parts]


def redrawn(whistle: Whistle | None, times: ArrayLike, hertz: ArrayLike) -> Whistle:
    """A stroke replaces the span that it covers, extends the whistle, or makes a new one."""
    stroke = _stroke(np.asarray(times, float), np.asarray(hertz, float))
    if whistle is None:
        return stroke
    before, after = stroke.start - STEP / 2, stroke.end + STEP / 2
    parts = [whistle.only(whistle.times < before), stroke, whistle.only(whistle.times > after)]
    overtones = (
        *_overtones_within(whistle, -np.inf, before),
        *_overtones_within(whistle, after, np.inf),
    )
    return _strung(whistle, [part for part in parts if len(part.times)], overtones)


def _stroke(times: Floats, hertz: Floats) -> Whistle:
    """It may run either way. Where the hand doubled back, its first pass counts."""
    usable = np.isfinite(times) & np.isfinite(hertz) & (times >= 0) & (hertz > 0)
    times, hertz = times[usable], hertz[usable]
    if len(times) < 2 or abs(times[-1] - times[0]) < STEP:
        raise WorkbenchError("That stroke is too short. Draw along the whistle, from end to end.")
    forwards = times * np.sign(times[-1] - times[0])
    _, onward = np.unique(np.maximum.accumulate(forwards), return_index=True)
    order = onward[np.argsort(times[onward])]
    even = _evenly(times[order[0]], times[order[-1]])
    return Whistle(even, np.interp(even, times[order], hertz[order]), np.full(len(even), np.nan))


def _strung(like: Whistle, parts: list[Whistle], overtones: tuple[Overtone, ...]) -> Whistle:
    """Gaps are filled, since the measures take the points to be evenly spaced.

    It is of the same class as `like`, so that a mended pulsed call stays one.
    """
    times = np.concatenate([part.times for part in parts])
    hertz = np.concatenate([part.hertz for part in parts])
    levels = np.concatenate([part.levels for part in parts])
    even = _evenly(times[0], times[-1])
    nearest = np.rint(np.interp(even, times, np.arange(len(times)))).astype(int)
    heard = np.where(abs(times[nearest] - even) < 0.75 * STEP, levels[nearest], np.nan)
    doubts = tuple(time for part in parts for time in part.doubts)
    confidence = max(part.confidence for part in parts)
    whole = Whistle(even, np.interp(even, times, hertz), heard, overtones, confidence, doubts)
    return replace(like, **vars(whole))


def _evenly(start: float, end: float) -> Floats:
    if end - start > LONGEST:
        raise WorkbenchError(f"A contour can last at most {LONGEST:g} seconds. Make it shorter.")
    return np.linspace(start, end, max(2, round((end - start) / STEP) + 1))


def _overtones_within(whistle: Whistle, start: float, end: float) -> tuple[Overtone, ...]:
    parts = (one.only((start <= one.times) & (one.times < end)) for one in whistle.overtones)
    return tuple(part for part in parts if len(part.times) > 1)
