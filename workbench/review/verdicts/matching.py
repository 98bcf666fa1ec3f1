"""Whether a call that was measured anew is one that was judged before, by its place and shape."""

import numpy as np

from workbench.calls.edits import along
from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Floats

_MOSTLY = 0.6  # of the new call, which the reviewer must have had in view
_SAME_CLICK = 0.001  # seconds

Span = tuple[float, float]


def as_whistle(shape: Floats) -> Whistle:
    return Whistle(*shape)


def shape_of(contour: Whistle) -> Floats:
    return np.array([contour.times, contour.hertz, contour.levels], float)


def lies_within(shape: Floats, span: Span, judged: list[tuple[Floats, Span]]) -> list[int]:
    """The places in `judged` of the shapes that the call is part of, if they hold most of it.

    So a verdict passes to each piece of a whistle that is now traced in two, and the verdicts on
    two pieces pass to the whole. A verdict on a small piece says nothing of the whole.
    """
    shared = np.array([_shared(shape, span, *one) for one in judged]).reshape(len(judged), -1)
    parts = np.flatnonzero(shared.mean(axis=1) >= _MOSTLY)
    if len(parts) or len(shape) == 1:
        return [int(part) for part in parts]
    # Pieces, which lie mostly along the call; a whistle that only crosses it does not.
    lengths = np.array([one[0].shape[1] for one in judged])
    parts = np.flatnonzero(shared.sum(axis=1) >= _MOSTLY * np.maximum(lengths, 1))
    return [int(part) for part in parts] if shared[parts].any(axis=0).mean() >= _MOSTLY else []


def _shared(shape: Floats, span: Span, other: Floats, other_span: Span) -> Floats:
    """For each point or click of `shape`, whether `other` has it too."""
    count = max(shape.shape[1], 1)
    if len(shape) != len(other):
        return np.zeros(count)
    if len(shape) > 1:
        return along(as_whistle(shape), [as_whistle(other)]).astype(float)
    if shape.size and other.size:
        first, last = other[0].searchsorted([shape[0] - _SAME_CLICK, shape[0] + _SAME_CLICK])
        return np.asarray(last > first, float)
    # A burst pulse has no clicks that can be told apart, so the spans must agree.
    overlap = min(span[1], other_span[1]) - max(span[0], other_span[0])
    whole = max(span[1], other_span[1]) - min(span[0], other_span[0])
    return np.full(count, float(overlap >= _MOSTLY * whole))
