"""The settings of the detectors, under names such as `clicks.threshold`."""

from typing import Annotated, Self

from pydantic import Field

from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.whistles.settings import WhistleSettings
from workbench.core.settings import About, Settings, between
from workbench.core.wording import frequency


class CallSettings(Settings):
    """What holds for whistles and trains alike."""

    least_confidence: Annotated[
        float,
        between(0, 1),
        About(
            "Least confidence",
            "Higher gives fewer false calls, and misses more true ones. "
            "What falls short is listed among the other sounds.",
        ),
    ] = 0.5


class DetectorSettings(Settings):
    whistles: WhistleSettings = Field(default_factory=WhistleSettings)
    clicks: ClickSettings = Field(default_factory=ClickSettings)
    calls: CallSettings = Field(default_factory=CallSettings)

    def suiting(self, band: tuple[float, float], rate: int) -> tuple[Self, tuple[str, ...]]:
        """With a high-pass for clicks that leaves some of the band, and a notice if it moved."""
        low, high = band
        if self.clicks.cutoff(rate) <= (cutoff := max(low, high / 2, 100)):
            return self, ()
        span = f"{frequency(cutoff)} to {frequency(high)}"
        notice = f"To suit the band, clicks were sought from {span}."
        return self.changed({"clicks.high_pass": cutoff}), (notice,)
