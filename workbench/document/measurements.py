"""A measurement, and what the user has made of it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from workbench.audio.sound import Sound
from workbench.calls.edits import Edits
from workbench.calls.finding import Calls
from workbench.calls.whistles.contour import Whistle
from workbench.measuring.result import MeasuredWhistle, Measurement
from workbench.measuring.run import measure
from workbench.measuring.stems import MIXTURE
from workbench.separation.model.result import Separation


@dataclass(frozen=True, eq=False)
class Measurements:
    """What was `found`, and the `current` state of it after the edits by hand.

    `sounds` are the stems as they were measured: after a project is opened, only those that it
    still holds. `names` are those of calls that go by other numbers than their places here.
    Measurements that are `borrowed` from a review are no work that needs saving.
    """

    found: Measurement
    current: Measurement
    sounds: Mapping[str, Sound]
    names: Mapping[object, str] = field(default_factory=dict)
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
    def whistles(self) -> tuple[MeasuredWhistle, ...]:
        """As edited, in order of time."""
        return self.current.whistles

    def holding(self, whistles: Iterable[MeasuredWhistle]) -> "Measurements":
        """With just these whistles."""
        ordered = tuple(sorted(whistles, key=lambda one: one.whistle.start))
        return replace(self, current=replace(self.current, whistles=ordered))

    def corrected(self, edits: Edits, rate: int, drawn: Sequence[Whistle] = ()) -> "Measurements":
        """What was found in a recording of this sample rate, with these edits and no others.

        Contours made by hand count within the measured span and band. Both grow to take in those
        already listed, and those just `drawn`.
        """
        found, listed = self.found, [*drawn, *(one.whistle for one in self.whistles)]
        times = [found.start / rate, found.stop / rate]
        times += [time for one in listed for time in (one.start, one.end)]
        band = found.separation.get("band_hz", (0, float("inf")))
        hertz = [*band, *(edge for one in listed for edge in (one.hertz.min(), one.hertz.max()))]
        traced = Calls(
            whistles=tuple(one.whistle for one in found.whistles),
            clicks=found.clicks,
            trains=tuple(found.trains),
            others=found.others,
            whistle_stems=tuple(one.stem for one in found.whistles),
        )
        reach = (min(times), max(times)), (min(hertz), max(hertz))
        calls = edits.applied(traced, found.settings, *reach)
        rows = {one.whistle: one for one in (*self.whistles, *found.whistles)}
        whistles = tuple(
            rows.get(whistle) or MeasuredWhistle(stem or MIXTURE, whistle)
            for stem, whistle in zip(calls.whistle_stems, calls.whistles, strict=True)
        )
        current = replace(found, whistles=whistles, clicks=calls.clicks, others=calls.others)
        return replace(self, current=current)

    def outdated_by(self, sounds: Iterable[Sound]) -> bool:
        """Whether a stem that was measured is not among these."""
        keys = {sound.key for sound in sounds}
        measured = (self.sounds.get(name) for name in self.found.stems)
        return not all(sound and sound.key in keys for sound in measured)
