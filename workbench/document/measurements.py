"""A measurement, and what the user has made of it."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from workbench.arrays.geometry import ArrayGeometry
from workbench.arrays.hydrophones import Hydrophones
from workbench.audio.recording import Channel
from workbench.audio.sound import Sound, Sum
from workbench.calls.annotations import Edits, Span, apply_log
from workbench.calls.directions.calls import completed
from workbench.calls.extraction.sounds import call_sounds
from workbench.core.errors import WorkbenchError
from workbench.measuring.result import Measurement
from workbench.measuring.run import measure
from workbench.measuring.stems import MIXTURE
from workbench.separation.model.grouping import CLICKS, WHISTLES
from workbench.separation.model.result import Separation


@dataclass(frozen=True, eq=False)
class Measurements:
    """What was `found`, and the `current` state of it after the edits by hand.

    `sounds` are the stems as they were measured: after a project is opened, only those that it
    still holds. Measurements that are `borrowed` from a review are no work that needs saving.
    """

    found: Measurement
    current: Measurement
    sounds: Mapping[str, Sound]
    borrowed: bool = False

    @classmethod
    def of(cls, found: Measurement, sounds: Mapping[str, Sound]) -> "Measurements":
        return cls(found, found, sounds)

    @classmethod
    def of_calls(cls, separation: Separation) -> "Measurements":
        """The calls that are a separation's components. Nothing is traced again."""
        sounds = {stem.name: stem.sound for stem in separation.stems}
        return cls.of(measure(separation), sounds | {MIXTURE: separation.excerpt.channel})

    @property
    def band(self) -> Span:
        """In hertz."""
        low, high = self.found.separation.get("band_hz", (0, np.inf))
        return low, high

    def span(self, rate: int) -> Span:
        """The seconds in which a drawn whistle counts: those measured, or all if none were."""
        return self.found.start / rate, self.found.stop / rate or np.inf

    def corrected(self, edits: Edits, rate: int) -> "Measurements":
        """What was found in a recording of this sample rate, with these edits and no others."""
        calls = apply_log(self.found.calls, edits, self.span(rate), self.band, MIXTURE)
        calls = completed(calls, self._hydrophones(self.sounds.get(MIXTURE)))
        return replace(self, current=replace(self.found, calls=calls))

    def call_sounds(self, mixture: Sound) -> Mapping[int, Sound]:
        """By id. With the usual two stems, each sounds as it does in a separation into calls."""
        calls, sounds = self.current.calls, self.sounds
        with_clicks = set(np.unique(calls.clicks.stem).tolist())
        mixed = with_clicks - {CLICKS} or any(c.contour and c.stem == CLICKS for c in calls.every)
        extract = partial(call_sounds, mixture, array=self._hydrophones(mixture))
        if not mixed and {WHISTLES, CLICKS} <= sounds.keys():
            return extract(sounds[WHISTLES], sounds[CLICKS], calls, self.band)
        held = with_clicks and with_clicks <= sounds.keys() - {MIXTURE}
        stems = [sounds[name] for name in sorted(with_clicks)] if held else [mixture]
        return extract(None, Sum(stems, mixture.rate), calls, self.band)

    def _hydrophones(self, mixture: Sound | None) -> Hydrophones | None:
        """Those that were measured, unless some of their files are no longer open."""
        if not (isinstance(mixture, Channel) and self.found.calls.direction_columns):
            return None
        stored = self.found.separation.get("array")
        with suppress(WorkbenchError, ValueError):
            return Hydrophones.of(mixture, ArrayGeometry(**stored) if stored else None)
        return None

    def outdated_by(self, sounds: Iterable[Sound]) -> bool:
        """Whether a stem that was measured is not among these."""
        keys = {sound.key for sound in sounds}
        measured = (self.sounds.get(name) for name in self.found.stems)
        return not all(sound and sound.key in keys for sound in measured)
