"""The settings of both detectors, under names such as `clicks.threshold`."""

from pydantic import Field

from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.whistles.settings import WhistleSettings
from workbench.core.settings import Settings


class DetectorSettings(Settings):
    whistles: WhistleSettings = Field(default_factory=WhistleSettings)
    clicks: ClickSettings = Field(default_factory=ClickSettings)
