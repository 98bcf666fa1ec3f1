"""The settings of the detectors, under names such as `clicks.threshold`."""

import re
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, Field

from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.whistles.settings import WhistleSettings
from workbench.core.settings import About, Settings, between
from workbench.core.wording import frequency

PIN = "#"
"""In the setting `calls.detector`, it parts a file's path from the name of the detector in it."""


def _pinned(path: str) -> str:
    """A file is read when it is chosen, so that a record of the setting says what it held."""
    if not path or re.search(f"{PIN}[0-9a-f]{{10}}$", path):
        return path
    from workbench.calls.taught import read_detector  # which imports the tracer

    return f"{Path(path).absolute()}{PIN}{read_detector(Path(path)).name}"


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
    detector: Annotated[
        str,
        AfterValidator(_pinned),
        About(
            "Taught detector",
            "A file that Teach saved. It judges the whistles again, as it learnt at its site.",
            holds="detector",
        ),
    ] = ""

    @property
    def detector_path(self) -> str:
        return self.detector.rpartition(PIN)[0]

    @property
    def detector_name(self) -> str:
        """It depends on the file's content alone, and is blank if there is none."""
        return self.detector.rpartition(PIN)[2]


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
