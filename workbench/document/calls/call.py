"""A call as the window shows it, whether it is a component, a measurement or both."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Floats

if TYPE_CHECKING:
    from workbench.calls.edits import Call as Subject


@dataclass(frozen=True, eq=False)
class Call:
    """A whistle, a train, a burst pulse, or an other sound. Places are in seconds and hertz.

    `subject` is what the detector found. `component` is the index of the piece that holds its
    sound, if any, which it is the `whole` of unless that is a stem made in blocks. `colour` is that
    of the piece's stem. `reason` says why an other sound is not taken for a call.
    """

    subject: "Subject"
    name: str
    kind: str
    start: float
    end: float
    low: float
    high: float
    confidence: float
    extract: Callable[[], Sound]
    contour: Whistle | None = None
    click_times: Floats = field(default_factory=lambda: np.zeros(0))
    is_other: bool = False
    reason: str = ""
    component: int | None = None
    whole: bool = False
    colour: str = ""
    in_a_source: bool = False

    @cached_property
    def sound(self) -> Sound:
        """The call alone."""
        return self.extract()

    @property
    def whistle(self) -> Whistle | None:
        """Its contour, unless it is an other sound."""
        return None if self.is_other else self.contour

    @property
    def description(self) -> str:
        if self.is_other:
            return f"{self.name}. {self.reason}"
        band = f"{self.low / 1000:.1f}–{self.high / 1000:.1f} kHz"
        return f"{self.name}: {self.end - self.start:.2f} s, {band}"


@dataclass(frozen=True, eq=False)
class CallList:
    """`every` call and other sound, in order of time.

    `aliases` lead to a call from what else stands for it in a table, as a buzz does for its train.
    """

    every: tuple[Call, ...] = ()
    aliases: Mapping[object, Call] = field(default_factory=dict)

    @cached_property
    def calls(self) -> tuple[Call, ...]:
        return tuple(call for call in self.every if not call.is_other)

    @cached_property
    def by_component(self) -> Mapping[int | None, Call]:
        return {call.component: call for call in self.every if call.whole}

    @cached_property
    def by_subject(self) -> Mapping[object, Call]:
        return {**self.aliases, **{call.subject: call for call in self.every}}

    def among(self, components: Collection[int], subjects: Iterable[object]) -> list[Call]:
        """The calls that are these components or have these subjects, in order of time."""
        found = [*map(self.by_component.get, components), *map(self.by_subject.get, subjects)]
        return sorted(filter(None, found), key=lambda call: call.start)
