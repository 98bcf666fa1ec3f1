"""What every reader of detections gives."""

from dataclasses import dataclass, field
from typing import NamedTuple

from workbench.core.arrays import Floats


class Outline(NamedTuple):
    """A contour as another program left it. No `channels` and no `recording` mean any."""

    times: Floats
    hertz: Floats
    channels: tuple[int, ...] = ()
    recording: str = ""


class Impulse(NamedTuple):
    """A click that peaks at `time`, on these channels."""

    time: float
    channels: tuple[int, ...]


@dataclass(frozen=True)
class Found:
    """One file's detections, in seconds into a recording.

    If the file says what it `searched`, all its times are in seconds since 1970 instead.
    """

    outlines: list[Outline]
    impulses: list[Impulse] = field(default_factory=list)
    searched: tuple[float, float] | None = None
    notices: tuple[str, ...] = ()
