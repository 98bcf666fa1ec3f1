"""Whether two calls are the same, though they were traced at different times or by hand."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from workbench.calls.call import Geometry
from workbench.calls.clicks.train import Train
from workbench.calls.pulsed.geometry import Pulsed
from workbench.calls.whistles.contour import STEP, Contour, Whistle
from workbench.core.arrays import Flags, Floats, Integers

_NEAR = 0.025  # two tracings of one ridge differ by less than this share of its frequency
_SAME_CLICK = 0.001  # seconds
_MOSTLY = 0.6  # of a call's points. Less would let a verdict on a scrap decide for the whole
_LONGEST_CROSSING = 0.1  # seconds. Contours that run together for less only cross
_SLACK = 0.05  # seconds by which a box that was drawn by hand may fall short of its call


class Box(NamedTuple):
    """What a person drew round a call or several, in seconds and hertz."""

    start: float
    end: float
    low: float
    high: float

    def widened(self) -> "Box":
        band = self.low * (1 - _NEAR), self.high * (1 + _NEAR)
        return Box(self.start - _SLACK, self.end + _SLACK, *band)


def same_call(call: Geometry, others: Sequence[Geometry]) -> list[int]:
    """The indices of those `others` that are the same call, or the pieces that make it up.

    They must hold 60% of its points or clicks. So each half of a whistle that is now traced in two
    matches the whole, and the whole matches its two halves together, but not a small piece alone.
    """
    if not others:
        return []
    shared = np.array([shared_points(call, other) for other in others])
    if len(wholes := np.flatnonzero(shared.mean(axis=1) >= _MOSTLY)):
        return [int(index) for index in wholes]
    pieces = [
        index
        for index, other in enumerate(others)
        if shared[index].any()
        and (shared_points(other, call).mean() >= _MOSTLY or _is_long(call, shared[index]))
    ]
    return pieces if shared[pieces].any(axis=0).mean() >= _MOSTLY else []


def lies_on(call: Geometry, others: Sequence[Geometry]) -> list[int]:
    """The indices of the `others` that a contour touches, if half of it lies on them together.

    Their overtones count too. This is looser than `same_call`: it asks only whether the sound is
    theirs, however another tracing has cut it up and joined it.
    """
    if not (isinstance(call, Whistle) and others):
        return []
    lines = ((one, *one.overtones) if isinstance(one, Whistle) else () for one in others)
    shared = np.array([along(call, own) for own in lines])
    return np.flatnonzero(shared.any(axis=1)).tolist() if shared.any(axis=0).mean() >= 0.5 else []


def shared_points(call: Geometry, other: Geometry) -> Flags:
    """For each point or click of `call`, whether `other` has it too. There is at least one."""
    if isinstance(call, Whistle) and isinstance(other, Whistle):
        return along(call, [other])
    count = max(len(call.times), 1)
    if not (isinstance(call, Train | Pulsed) and isinstance(other, Train | Pulsed)):
        return np.zeros(count, bool)
    if all(isinstance(one, Train) and one.has_clicks for one in (call, other)):
        return same_clicks(call.times, other.times)
    # The pulses of a burst cannot be told apart, so the spans must agree.
    overlap = min(call.end, other.end) - max(call.start, other.start)
    return np.full(count, overlap >= _MOSTLY * (call.end - call.start) > 0 and _alike(call, other))


def same_clicks(times: Floats, others: Floats) -> Flags:
    """Which of the clicks are among the `others`, whose times rise."""
    first, last = others.searchsorted([times - _SAME_CLICK, times + _SAME_CLICK])
    return np.asarray(last > first)


def in_box(call: Geometry | Contour, box: Box) -> Flags:
    """Which of a tone's points lie in the box, or which parts of other calls in its span."""
    start, end, low, high = box.widened()
    if isinstance(call, Contour) and not isinstance(call, Pulsed):
        times, in_band = call.times, (low <= call.hertz) & (call.hertz <= high)
    else:
        times, in_band = np.linspace(call.start, call.end, 50), np.ones(50, bool)
    return np.asarray((start <= times) & (times <= end) & in_band)


def along(contour: Contour, others: Iterable[Contour], hertz: float = 0) -> Flags:
    """Which points of the contour lie on one of the others, or within so many hertz of it."""
    near, reach = np.zeros(len(contour.times), bool), np.maximum(_NEAR * contour.hertz, hertz)
    for other in others:
        if other.start <= contour.end and other.end >= contour.start:
            near |= abs(other.at(contour.times) - contour.hertz) <= reach
    return near


def without_crossings(contour: Contour, shared: Flags) -> Flags:
    """The `shared` points, less the short runs in which another contour only crosses this one."""
    if shared.mean() >= _MOSTLY:
        return shared
    kept = np.zeros_like(shared)
    for run in runs(shared):
        kept[run] = np.ptp(contour.times[run]) >= _LONGEST_CROSSING
    return kept


def best_match(contour: Contour, others: Sequence[Contour]) -> int | None:
    """The index of the one among the others that shares most of the contour's points, if any."""
    shared = {
        index: int(along(contour, [other]).sum())
        for index, other in enumerate(others)
        if other.times[0] <= contour.times[-1] and other.times[-1] >= contour.times[0]
    }
    return max(shared, key=shared.__getitem__) if any(shared.values()) else None


def identical(one: Geometry, other: Geometry) -> bool:
    """Whether they are the very same contour, but for rounding."""
    return (
        isinstance(one, Whistle)
        and isinstance(other, Whistle)
        and type(one) is type(other)
        and len(one.times) == len(other.times)
        and abs(one.start - other.start) < STEP / 10
        and np.allclose(one.hertz, other.hertz, rtol=1e-4, atol=0.01)
    )


def runs(flags: Flags) -> list[slice]:
    """A slice for each unbroken run of True."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [slice(first, stop) for first, stop in edges.reshape(-1, 2).tolist()]


class SpanIndex:
    """Finds which of many geometries sound during another."""

    def __init__(self, geometries: Iterable[Geometry | Box]) -> None:
        spans = [(one.start, one.end) for one in geometries]
        self._starts, self._ends = np.array(spans).reshape(-1, 2).T

    def during(self, one: Geometry) -> Integers:
        return self.between(one.start, one.end)

    def between(self, start: float, end: float) -> Integers:
        return np.flatnonzero((self._starts <= end) & (self._ends >= start))


def _is_long(call: Geometry, shared: Flags) -> bool:
    return isinstance(call, Whistle) and bool(without_crossings(call, shared).any())


def _alike(burst: Geometry, other: Geometry) -> bool:
    """A long train that only spans a burst pulse is another call."""
    return (burst.end - burst.start) >= (1 - _MOSTLY) * (other.end - other.start)
