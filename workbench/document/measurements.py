"""A measurement, and what the user has made of its whistles."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

from workbench.audio.sound import Sound
from workbench.measuring.result import MeasuredWhistle, Measurement


@dataclass(frozen=True, eq=False)
class Measurements:
    """`whistles` are as edited, in order of time. `sounds` are the stems as they were measured:
    after a project is opened, only those that it still holds."""

    found: Measurement
    whistles: tuple[MeasuredWhistle, ...]
    sounds: Mapping[str, Sound]

    @classmethod
    def of(cls, found: Measurement, sounds: Mapping[str, Sound]) -> "Measurements":
        return cls(found, found.whistles, sounds).edited((), ())

    @property
    def is_edited(self) -> bool:
        return set(self.whistles) != set(self.found.whistles)

    @property
    def current(self) -> Measurement:
        """The measurement with the edits applied."""
        return replace(self.found, whistles=self.whistles)

    def edited(
        self, removed: Collection[MeasuredWhistle], added: Iterable[MeasuredWhistle]
    ) -> "Measurements":
        gone = set(removed)
        whistles = (*(one for one in self.whistles if one not in gone), *added)
        return replace(self, whistles=tuple(sorted(whistles, key=lambda one: one.whistle.start)))

    def outdated_by(self, sounds: Iterable[Sound]) -> bool:
        """Whether a stem that was measured is not among these."""
        keys = {sound.key for sound in sounds}
        measured = (self.sounds.get(name) for name in self.found.stems)
        return not all(sound and sound.key in keys for sound in measured)
