"""The calls as the window lists them, whether each is a component, a measurement or both."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from workbench.audio.sound import Sound
from workbench.calls.call import Call
from workbench.calls.pulsed.geometry import Pulsed


@dataclass(eq=False)
class ListedCall:
    """A `call` with its sound and its place in the separation.

    `component` is the index of the piece that holds its sound, if any, which it is the `whole` of
    unless that is a stem made in blocks. `colour` is that of the piece's stem. `whistle` is its
    contour, unless it is an other sound.
    """

    call: Call
    name: str
    extract: Callable[[], Sound]
    component: int | None = None
    whole: bool = False
    colour: str = ""

    def __post_init__(self) -> None:
        call = self.call  # Drawing reads these for every call in view.
        self.start, self.end, self.low, self.high = call.start, call.end, call.low, call.high
        self.contour, self.is_other = call.contour, not call.counts
        self.whistle = call.contour if call.counts else None

    @cached_property
    def sound(self) -> Sound:
        """The call alone."""
        return self.extract()

    @property
    def description(self) -> str:
        if self.is_other:
            return f"{self.name}. {self.call.reason}"
        band = f"{self.low / 1000:.1f}–{self.high / 1000:.1f} kHz"
        if isinstance(self.contour, Pulsed):
            band = f"{self.low:,.0f}–{self.contour.hertz.max():,.0f} pulses a second"
        way = "" if (angle := self.call.direction) is None else f", from {angle:.0f}°"
        return f"{self.name}: {self.end - self.start:.2f} s, {band}{way}"


@dataclass(frozen=True, eq=False)
class CallList:
    """`every` call and other sound, in order of time.

    `by_id` also leads from a measured whistle to the pitch track that is the same call.
    """

    every: tuple[ListedCall, ...] = ()
    by_id: Mapping[int, ListedCall] = field(default_factory=dict)

    @cached_property
    def calls(self) -> tuple[ListedCall, ...]:
        return tuple(call for call in self.every if not call.is_other)

    @cached_property
    def by_component(self) -> Mapping[int | None, ListedCall]:
        return {call.component: call for call in self.every if call.whole}

    @cached_property
    def has_directions(self) -> bool:
        return any(one.call.direction is not None for one in self.calls)

    def among(self, components: Collection[int], ids: Iterable[int]) -> list[ListedCall]:
        """The calls that are these components or have these ids, in order of time."""
        found = [*map(self.by_component.get, components), *map(self.by_id.get, ids)]
        return sorted(filter(None, dict.fromkeys(found)), key=lambda call: call.start)
