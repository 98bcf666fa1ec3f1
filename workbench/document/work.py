"""What the user has made of a recording. Undo steps from one `Work` to the one before."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from workbench.calls.annotations import Edits
from workbench.core.errors import WorkbenchError
from workbench.separation.model.result import Separation
from workbench.tables.selections.table import NO_SELECTIONS, Selections

if TYPE_CHECKING:
    from workbench.document.measurements import Measurements


@dataclass(frozen=True)
class NamedSeparation:
    name: str
    separation: Separation


@dataclass(frozen=True)
class Work:
    """Named separations, selections and measurements. `current` indexes the separation in use.

    `edits` hold each channel's log of annotations, which is applied to every new separation and
    measurement.
    """

    separations: tuple[NamedSeparation, ...] = ()
    current: int = 0
    selections: Selections = NO_SELECTIONS
    measurements: "Measurements | None" = None
    edits: Mapping[int, Edits] = field(default_factory=dict)

    @property
    def separation(self) -> Separation | None:
        return self.separations[self.current].separation if self.separations else None

    def adding(self, separation: Separation, name: str = "") -> "Work":
        name = name or f"{separation.recipe.method.name} {separation.recipe.preset}"
        names = itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
        taken = {named.name for named in self.separations}
        new = NamedSeparation(next(name for name in names if name not in taken), separation)
        return replace(self, separations=(*self.separations, new), current=len(self.separations))

    def revised(self, separation: Separation) -> "Work":
        return self._changed(
            self.current, replace(self.separations[self.current], separation=separation)
        )

    def renamed(self, index: int, name: str) -> "Work":
        name = " ".join(name.split())
        if not name:
            raise WorkbenchError("A separation needs a name.")
        if any(
            named.name == name for place, named in enumerate(self.separations) if place != index
        ):
            raise WorkbenchError(f"There is already a separation named “{name}”.")
        return self._changed(index, replace(self.separations[index], name=name))

    def without(self, index: int) -> "Work":
        current = max(self.current - (index <= self.current), 0)
        return replace(self._changed(index), current=current)

    def _changed(self, index: int, *new: NamedSeparation) -> "Work":
        return replace(
            self, separations=(*self.separations[:index], *new, *self.separations[index + 1 :])
        )
