"""What lies under the mouse."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Pointer:
    """A place in a picture, and its level. The waveform has no frequency or level to give."""

    sample: float
    hertz: float | None = None
    level: float | None = None
    velocities: tuple[float, float] | None = None
    """Vξ and Va, per second, if the picture is coloured by them. NaN in clicks and noise."""
