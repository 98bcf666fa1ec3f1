"""The result of measuring: the whistles and clicks in a span of a channel."""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from workbench.calls.clicks import Clicks, Train, trains_of
from workbench.calls.others import OtherSound
from workbench.calls.settings import DetectorSettings
from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.measures import contour_measures


@dataclass(frozen=True, eq=False)
class MeasuredWhistle:
    """A whistle, and the name of the stem in which it was found."""

    stem: str
    whistle: Whistle

    @cached_property
    def measures(self) -> Mapping[str, float | int | str]:
        return contour_measures(self.whistle)


@dataclass(frozen=True, eq=False)
class Measurement:
    """What was found in samples `start` to `stop` of a channel, in order of time.

    `stems` names all that were searched, and `separation` records how they were made.
    `others` are the sounds that were judged not to be calls.
    Nothing here ever changes, so a project saves it once, under `key`.
    """

    channel: int
    start: int
    stop: int
    whistles: tuple[MeasuredWhistle, ...] = ()
    clicks: Clicks = field(default_factory=Clicks.none)
    settings: DetectorSettings = field(default_factory=DetectorSettings)
    stems: tuple[str, ...] = ()
    separation: Mapping[str, Any] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    others: tuple[OtherSound, ...] = ()
    key: str = field(default_factory=lambda: uuid.uuid4().hex)

    @cached_property
    def trains(self) -> list[Train]:
        return trains_of(self.clicks, self.settings.clicks)
