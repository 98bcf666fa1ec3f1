"""One click train, buzz, burst pulse or stretch of clicking."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from workbench.core.arrays import Floats

TrainKind = Literal["train", "buzz", "burst pulse", "clicking"]

STRAY_CLICKS, ECHOES = ANIMAL_SOUNDS = "stray clicks", "echoes"
"""The kinds of other sound that are taken for an animal's clicks, though they make no call."""


def _empty() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True, eq=False)
class Train:
    """A sequence of pulses from one source, in seconds from the recording's start, and hertz.

    A buzz is the fast part of a train, and shares its `number`. A burst pulse is too fast to count,
    so its `times` hold only such peaks as stood out, if any, and its intervals come from `rates`.
    Clicking holds several animals' clicks, and so has neither intervals nor rates.
    """

    kind: TrainKind
    begin: float
    end: float
    low: float
    high: float
    confidence: float
    """From 0 to 1, that an animal made it."""
    level: float
    """Of the loudest click, peak to peak in dB re full scale."""
    peak_frequency: float
    rate_times: Floats
    rates: Floats
    """Pulses a second at `rate_times`. A missed click does not halve it."""
    times: Floats = field(default_factory=_empty)
    """The peaks of its own clicks."""
    echoes: Floats = field(default_factory=_empty)
    """For each of `times`, the delay of its last echo, or 0."""
    stem: str = ""
    number: int = 0
    """Counts from 1 among calls, and is 0 for a sequence that is not taken for a call."""
    other_kind: str = "snaps"
    reason: str = ""
    """What it is taken for if it is no call, and why."""

    @property
    def start(self) -> float:
        return self.begin

    @property
    def call_kind(self) -> str:
        """The kind of call that it makes. Clicking counts as a train."""
        return "train" if self.kind == "clicking" else self.kind

    @property
    def has_clicks(self) -> bool:
        """Whether `times` are all of its pulses."""
        return self.kind != "burst pulse" and len(self.times) > 0

    @property
    def count(self) -> int:
        """The number of clicks. For a burst pulse, as many as its rate implies."""
        if self.kind == "burst pulse":
            return round(float(self.rates.mean()) * (self.end - self.begin)) + 1
        return len(self.times)

    @property
    def intervals(self) -> Floats:
        if self.kind == "clicking":
            return np.full(1, np.nan)
        return 1 / self.rates if self.kind == "burst pulse" else np.diff(self.times)

    @property
    def median_rate(self) -> float:
        return float(np.median(self.rates))

    def during(self, begin: float, end: float) -> Self:
        """The part between two times. Its level and frequencies remain those of the whole."""
        own = (begin <= self.times) & (self.times <= end)
        rated = (begin <= self.rate_times) & (self.rate_times <= end)
        return replace(
            self,
            begin=max(begin, self.begin),
            end=min(end, self.end),
            times=self.times[own],
            echoes=self.echoes[own],
            rate_times=self.rate_times[rated],
            rates=self.rates[rated],
        )
