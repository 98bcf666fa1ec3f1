"""A rectangle of time and frequency: what a picture shows, or what the user has selected."""

from dataclasses import dataclass

LOG_AXIS_RATIO = 32
"""A logarithmic axis cannot reach 0 Hz. It covers at most this ratio: five octaves."""


@dataclass(frozen=True)
class Region:
    """Samples `start` to `stop`, and `low` to `high` hertz."""

    start: int
    stop: int
    low: float
    high: float

    @property
    def length(self) -> int:
        return self.stop - self.start

    @property
    def centre(self) -> float:
        return (self.start + self.stop) / 2

    @property
    def log_low(self) -> float:
        """Where a logarithmic axis begins."""
        return max(self.low, self.high / LOG_AXIS_RATIO)
