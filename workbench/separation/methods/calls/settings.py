"""The settings of the `calls` method."""

from typing import Annotated, Literal

from workbench.calls.settings import DetectorSettings
from workbench.core.settings import About
from workbench.separation.methods.consistent.settings import ConsistentSettings


class CallsSettings(DetectorSettings, ConsistentSettings):
    """Those of consistent separation, then the detectors', such as `clicks.threshold`."""

    sort_by: Annotated[
        Literal["shape", "direction", "both"],
        About(
            "Sort by",
            "With an array: whistles by their shape, all calls by their direction, or whistles by "
            "both.",
            regroups=True,
            needs_array=True,
        ),
    ] = "shape"


PRESETS = {"dolphin": CallsSettings()}
