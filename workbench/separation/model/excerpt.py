"""The part of a recording, or of an earlier stem, that a method works on."""

from dataclasses import dataclass, replace

from workbench.audio.recording import Channel, check_span
from workbench.audio.sound import Sound
from workbench.core.errors import SettingError, WorkbenchError


@dataclass(frozen=True)
class Excerpt:
    """Samples `start` to `stop` and a band in hertz of `sound`: `channel`, or a stem made of it."""

    channel: Channel
    sound: Sound
    start: int
    stop: int
    band: tuple[float, float]

    @property
    def rate(self) -> int:
        return self.sound.rate

    @property
    def frames(self) -> int:
        return self.stop - self.start

    @property
    def seconds(self) -> tuple[float, float]:
        """Its start and end, from the start of the recording."""
        return self.start / self.rate, self.stop / self.rate

    @property
    def bounds(self) -> tuple[float, ...]:
        """Its span and its band."""
        return self.start, self.stop, *self.band

    def overlaps(self, other: "Excerpt") -> bool:
        """Whether the two spans overlap in time, whatever their bands."""
        return self.start < other.stop and other.start < self.stop

    def covers(self, other: "Excerpt") -> bool:
        """Whether this span contains the other in time, whatever their bands."""
        return self.start <= other.start and other.stop <= self.stop

    def all_frequencies(self) -> "Excerpt":
        """The same span with no band, for finding calls: clicks ring at a band's edge."""
        return replace(self, band=(0.0, self.rate / 2))

    @classmethod
    def of(
        cls,
        channel: Channel,
        start: float | None = None,
        end: float | None = None,
        band: tuple[float, float] | None = None,
    ) -> "Excerpt":
        """The excerpt for a span in seconds and a band in hertz, trimmed to the recording."""
        check_bounds(start, end, band)
        name, rate = channel.recording.path.name, channel.rate
        first, last = channel.recording.span(start, end)
        low, high = (0.0, rate / 2) if band is None else band
        if low >= rate / 2:
            raise WorkbenchError(f"{name} has nothing in that band: it ends at {rate / 2:g} Hz.")
        return cls(channel, channel, first, last, (low, min(high, rate / 2)))


def check_bounds(start: float | None, end: float | None, band: tuple[float, float] | None) -> None:
    """Refuse a span or band that no recording could have."""
    check_span(start, end)
    if band is not None and not 0 <= band[0] < band[1]:
        raise SettingError("The band's low edge must be 0 Hz or more, and below its high edge.")
