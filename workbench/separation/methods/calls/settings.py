"""The settings of the `calls` method."""

from workbench.calls.settings import DetectorSettings
from workbench.separation.methods.consistent.settings import ConsistentSettings


class CallsSettings(DetectorSettings, ConsistentSettings):
    """Those of consistent separation, then the detectors', such as `clicks.threshold`."""


PRESETS = {"dolphin": CallsSettings()}
