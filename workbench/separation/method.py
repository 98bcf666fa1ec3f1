"""What a separation method is given, and what it must give back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from workbench.arrays import Floats, Samples
from workbench.errors import SettingError
from workbench.progress import Progress, unwatched
from workbench.separation.settings import Settings

S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class Task:
    """Sound to pull apart: finite, not silent, limited to `band` and scaled to a peak of 1."""

    samples: Samples
    rate: int
    band: tuple[float, float]
    sources: int | None = None
    progress: Progress = unwatched


@dataclass(frozen=True, eq=False)
class Component:
    """The smallest piece that a method offers: a waveform, `start` samples into the task.

    Components add: a stem is the sum of its components, and the background is what they leave.
    That is why regrouping is instant, and needs no knowledge of the method.
    """

    name: str
    samples: Samples
    start: int = 0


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
    """Components, with diagnostics, and sentences on anything that the user should know."""

    components: tuple[Component, ...]
    values: Mapping[str, float] = field(default_factory=dict)
    plots: tuple[Plot, ...] = ()
    notices: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Suggestion:
    """The sources' names, and each component's source, from 1. Source 0 is the background."""

    names: tuple[str, ...]
    labels: tuple[int, ...]
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Method(Generic[S]):
    """A way to separate. `suggest` is apart from `decompose` so that regrouping is cheap.

    `suggest` is given the number of sources asked for, if any. It must accept a decomposition
    without components, which is what silence gives.
    """

    name: str
    title: str
    summary: str
    presets: Mapping[str, S]
    decompose: Callable[[Task, S], Decomposition]
    suggest: Callable[[Decomposition, S, int | None], Suggestion]

    def preset(self, name: str) -> S:
        if name not in self.presets:
            raise SettingError(
                f"The {self.name} method has no preset '{name}'. "
                f"Choose from: {', '.join(self.presets)}."
            )
        return self.presets[name]
