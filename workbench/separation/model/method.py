"""What a separation method is given, and what it must give back."""

import itertools
import uuid
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from numpy.typing import NDArray

from workbench.audio.sound import Sound
from workbench.calls.call import Call
from workbench.calls.kinds import Kind, Kinds
from workbench.core.arrays import Floats, Integers, Samples
from workbench.core.errors import SettingError
from workbench.core.progress import Progress, no_progress
from workbench.core.settings import Settings

S = TypeVar("S", bound=Settings)

USUAL_PRESET = "dolphin"


@dataclass(frozen=True)
class Task:
    """Sound to pull apart: finite, not silent, limited to `band` and scaled to a peak of 1.

    `start` is its place in the recording, in samples. `whole` is the sound that it was cut
    from, unfiltered and unscaled, for a method that judges by what lies around it.
    """

    samples: Samples
    rate: int
    band: tuple[float, float]
    progress: Progress = no_progress
    start: int = 0
    whole: Sound | None = None


@dataclass(frozen=True, eq=False)
class Track:
    """A pitch in hertz at `times`, which count samples from the start of its component.

    Each of its `harmonics` claims f / `q` + `least_width` hertz on either side of its frequency f.
    `series` holds further values at those times, under names such as "Velocity (1/s)".
    The track of a stem made in blocks is many in one, with NaN hertz between them.
    """

    times: Floats
    hertz: Floats
    harmonics: int
    q: float
    least_width: float = 0.0
    series: Mapping[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Component:
    """The smallest piece that a method offers: a waveform, `start` samples into the task.

    Components add: a stem is the sum of its components, and the background is what they leave.
    That is why regrouping is instant, and needs no knowledge of the method.

    The bases, where a method has them, are for the thumbnail: one runs evenly over the
    component's own span, and the other from 0 Hz to half the rate. `kinds` are the kinds of call
    that it holds; None leaves that to the method's `kinds`. `call` is the call or the other sound
    that it is, on the recording's timeline, if the method finds calls.
    """

    name: str
    samples: Samples
    start: int = 0
    time_basis: Floats | None = None
    spectral_basis: Floats | None = None
    track: Track | None = None
    kinds: Kinds = None
    call: Call | None = None


class LazyComponent(Component):
    """A component whose `samples` are read from its `sound`, and so take no memory of their own.

    `zero` is the excerpt's first sample.
    """

    sound: Sound

    def __init__(
        self,
        name: str,
        sound: Sound,
        zero: int,
        kinds: Kinds,
        call: Call | None = None,
        track: Track | None = None,
    ) -> None:
        start = sound.start - zero
        vars(self).update(name=name, sound=sound, start=start, kinds=kinds, call=call, track=track)

    @property
    def samples(self) -> Samples:
        return self.sound.read(self.sound.start, self.sound.stop)


@dataclass(frozen=True, eq=False)
class Plot:
    """A diagnostic curve."""

    x_label: str
    y_label: str
    x: Floats
    y: Floats
    logarithmic: bool = False


@dataclass(frozen=True, eq=False)
class Decomposition:
    """Components, with diagnostics, and sentences on anything that the user should know.

    `arrays` is whatever the method's own `suggest` needs. It is stored with the components,
    once, under `key`. `better_method` names a method that would suit this sound better, if any.
    Unless the method `converged`, another computer's rounding may give other components.
    """

    components: tuple[Component, ...]
    values: Mapping[str, float] = field(default_factory=dict)
    plots: tuple[Plot, ...] = ()
    notices: tuple[str, ...] = ()
    arrays: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    key: str = field(default_factory=lambda: uuid.uuid4().hex)
    better_method: str = ""
    converged: bool = True

    def holding(self, components: Iterable[Component]) -> "Decomposition":
        """With other components, and so under a new key."""
        return replace(self, components=tuple(components), key=uuid.uuid4().hex)


@dataclass(frozen=True, eq=False)
class Suggestion:
    """The sources' names, and each component's source, from 1. Source 0 is the background.

    `distances` between the components, a square matrix, and the name of a SciPy `linkage` shape
    the dendrogram and the map. Where they are costly or many, they may be a function that is
    given the indices of some columns, and returns those.
    """

    names: tuple[str, ...]
    labels: tuple[int, ...]
    notices: tuple[str, ...] = ()
    distances: Floats | Callable[[Integers], Floats] | None = None
    linkage: str = "average"


@dataclass(frozen=True, eq=False)
class Method(Generic[S]):
    """A way to separate. `suggest` is apart from `decompose` so that regrouping is cheap.

    `suggest` is given the number of sources asked for, if any. It must accept a decomposition
    without components, which is what silence gives.

    `learn`, if the method can use an example of one source, returns settings that include it.
    A method with `fixed_stems` gives the same kinds of sound in the same order, whatever it hears.
    `kinds` says what the components hold, if known: one kind for all, or one for each fixed stem.

    A method with `calls_from` works in two steps. That other method makes a whistle stem and a
    click stem of the whole excerpt, and each call in them becomes a component for `suggest`.
    Its settings extend both that method's and `DetectorSettings`.
    """

    name: str
    title: str
    summary: str
    presets: Mapping[str, S]
    decompose: Callable[[Task, S], Decomposition]
    suggest: Callable[[Decomposition, S, int | None], Suggestion]
    learn: Callable[[Samples, int, S], S] | None = None
    fixed_stems: bool = False
    kinds: tuple[Kind, ...] = ()
    calls_from: "Method[Any] | None" = None

    def __eq__(self, other: object) -> bool:
        """By name, since a worker process is sent a copy."""
        return isinstance(other, Method) and other.name == self.name

    def __hash__(self) -> int:
        return hash(self.name)

    def with_kinds(self, components: Iterable[Component]) -> tuple[Component, ...]:
        """The components, with the method's `kinds` filled in where they have none of their own."""
        defaults = itertools.cycle([frozenset([kind]) for kind in self.kinds] or [None])
        return tuple(
            replace(component, kinds=kinds) if component.kinds is None else component
            for component, kinds in zip(components, defaults, strict=False)
        )

    @property
    def default_preset(self) -> str:
        """`dolphin` if the method has a preset of that name, or else its first."""
        return USUAL_PRESET if USUAL_PRESET in self.presets else next(iter(self.presets))

    def preset(self, name: str) -> S:
        if name not in self.presets:
            raise SettingError(
                f"The {self.name} method has no preset '{name}'. "
                f"Choose from: {', '.join(self.presets)}."
            )
        return self.presets[name]
