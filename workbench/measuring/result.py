"""The result of measuring: the calls in a span of a channel, and how they were found."""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from workbench.calls.call import Calls
from workbench.calls.settings import DetectorSettings
from workbench.soundscape.spectra import Spectra


@dataclass(frozen=True, eq=False)
class Measurement:
    """What was found in samples `start` to `stop` of a channel.

    `stems` names all that were searched, and `separation` records how they were made.
    `feature_version` is that of the tracer and its features, or 0 for that of release 0.1.0.
    The `spectra` are measured only for its tables, and a project does not keep them.
    Nothing here ever changes, so a project saves it once, under `key`.
    """

    channel: int
    start: int
    stop: int
    calls: Calls = field(default_factory=Calls)
    settings: DetectorSettings = field(default_factory=DetectorSettings)
    stems: tuple[str, ...] = ()
    separation: Mapping[str, Any] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    key: str = field(default_factory=lambda: uuid.uuid4().hex)
    feature_version: int = 0
    spectra: Spectra | None = None
