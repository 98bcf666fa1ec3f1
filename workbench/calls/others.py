"""Sounds that a detector found and judged not to be calls."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Self

from workbench.calls.clicks import Clicks
from workbench.calls.whistles.contour import Whistle


@dataclass(frozen=True, eq=False)
class OtherSound:
    """`kind` is a word or two, such as "ping", and `reason` a sentence that says what was seen.

    Times are in seconds from the start of the recording, and `low` and `high` in hertz.
    `confidence` is that it is a call after all, from 0 to 1. `call` is the contour or the clicks
    that it would be as a call, and `stem` names the stem in which it was found.
    """

    kind: str
    reason: str
    start: float
    end: float
    low: float
    high: float
    confidence: float
    call: Whistle | Clicks
    stem: str = ""

    @classmethod
    def of_whistle(cls, whistle: Whistle, kind: str, reason: str, stem: str = "") -> Self:
        low, high = float(whistle.hertz.min()), float(whistle.hertz.max())
        span = whistle.start, whistle.end
        return cls(kind, reason, *span, low, high, whistle.confidence, whistle, stem)


def in_order(*groups: Iterable[OtherSound]) -> tuple[OtherSound, ...]:
    return tuple(sorted(chain(*groups), key=lambda other: other.start))
