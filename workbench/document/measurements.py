"""The whistles and clicks that were measured, and what the user has made of the whistles."""

import uuid
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

from workbench.audio.sound import Sound
from workbench.calls.clicks import Clicks, ClickSettings
from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.measures import measure
from workbench.calls.whistles.settings import WhistleSettings

MIXTURE = "mixture"
"""Stands where a stem's name would, for the recording itself."""


@dataclass(frozen=True, eq=False)
class Traced:
    stem: str
    whistle: Whistle
    measures: Mapping[str, float | int | str]

    @classmethod
    def of(cls, stem: str, whistle: Whistle) -> "Traced":
        return cls(stem, whistle, measure(whistle))


@dataclass(frozen=True, eq=False)
class Found:
    """What the detectors gave for samples `start` to `stop`. `clicks` are by stem.

    `stems` names all that were searched. Nothing here ever changes, so it is saved once, by `key`.
    """

    channel: int
    start: int
    stop: int
    stems: tuple[str, ...]
    whistles: tuple[Traced, ...]
    clicks: Mapping[str, Clicks]
    whistle_settings: WhistleSettings
    click_settings: ClickSettings
    key: str = field(default_factory=lambda: uuid.uuid4().hex)


@dataclass(frozen=True, eq=False)
class Measurements:
    """`whistles` are as edited, in order of time. `sounds` are the stems as they were measured:
    after a project is opened, only those that it still holds."""

    found: Found
    whistles: tuple[Traced, ...]
    sounds: Mapping[str, Sound]

    @classmethod
    def of(cls, found: Found, sounds: Mapping[str, Sound]) -> "Measurements":
        return cls(found, found.whistles, sounds).edited((), ())

    @property
    def is_edited(self) -> bool:
        return set(self.whistles) != set(self.found.whistles)

    def edited(self, removed: Collection[Traced], added: Iterable[Traced]) -> "Measurements":
        gone = set(removed)
        whistles = (*(one for one in self.whistles if one not in gone), *added)
        return replace(self, whistles=tuple(sorted(whistles, key=lambda one: one.whistle.start)))

    def outdated_by(self, sounds: Iterable[Sound]) -> bool:
        """Whether a stem that was measured is not among these."""
        keys = {sound.key for sound in sounds}
        measured = (self.sounds.get(name) for name in self.found.stems)
        return not all(sound and sound.key in keys for sound in measured)
