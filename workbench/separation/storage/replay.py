"""Making a separation again from its record, with the grouping that the user gave it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.audio.sound import Sound
from workbench.calls.packing import StoredAnnotation
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, no_progress, portion
from workbench.core.versions import Entry
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import BACKGROUND, Grouping
from workbench.separation.model.result import Separation
from workbench.separation.running import run
from workbench.separation.running.editing import with_edits
from workbench.separation.storage.recipe import RecipeEntry


class Fingerprint(Entry):
    """The components' energies, to check that a grouping is applied to the same ones."""

    count: int
    energy: float
    shares: list[Annotated[float, Field(ge=0, le=1)]]

    @classmethod
    def of(cls, sounds: Sequence[Sound]) -> Self:
        energies = [sound.energy() for sound in sounds]
        total = sum(energies)
        shares = [round(energy / (total or 1), 8) for energy in energies]
        return cls(count=len(sounds), energy=total, shares=shares)

    def matches(self, other: "Fingerprint") -> bool:
        """Whether they agree to 1 %, since processors round differently."""
        return (
            self.count == other.count
            and self.matches_in_total(other)
            and np.allclose(self.shares, other.shares, rtol=0.01, atol=1e-6)
        )

    def matches_in_total(self, other: "Fingerprint") -> bool:
        return bool(np.allclose(self.energy, other.energy, rtol=0.01, atol=0))


class SeparationEntry(RecipeEntry):
    """All that makes a separation from its excerpt. `nested` is by the id of the stem's group.

    `edited` says that the stems' components or names are not the method's suggestion.
    `edits` are the log of annotations, which applies before the grouping.
    """

    components: Fingerprint
    grouping: Grouping
    edited: bool
    nested: dict[int, "SeparationEntry"]
    edits: tuple[StoredAnnotation, ...]

    @model_validator(mode="after")
    def _check_agreement(self) -> Self:
        uncut = len(self.grouping.labels) - len(self.grouping.cuts)
        if not self.components.count == len(self.components.shares) == uncut:
            raise ValueError("each component must have one share and one label")
        if not self.nested.keys() <= {BACKGROUND, *(group.id for group in self.grouping.groups)}:
            raise ValueError("each nested separation must belong to a group")
        return self

    @staticmethod
    def of(separation: Separation) -> "SeparationEntry":
        grouping, suggestion = separation.grouping, separation.suggestion
        names = tuple(group.name for group in grouping.groups)
        return SeparationEntry(
            **dict(RecipeEntry.from_recipe(separation.recipe)),
            components=Fingerprint.of(separation.sounds),
            grouping=grouping,
            edited=(names, grouping.labels) != (suggestion.names, suggestion.labels)
            or bool(grouping.strokes),
            nested={id: SeparationEntry.of(inner) for id, inner in separation.nested.items()},
            edits=separation.edits,
        )

    def levels(self) -> Iterator["SeparationEntry"]:
        """This entry and all within it."""
        yield self
        for inner in self.nested.values():
            yield from inner.levels()


def replay(
    entry: SeparationEntry, excerpt: Excerpt, progress: Progress = no_progress
) -> Separation:
    """Run every method again, and put the recorded groupings in place of their suggestions."""
    # Every recipe is read first, so that a bad one is refused before the work.
    count = len([level.recipe() for level in entry.levels()])
    steps = (portion(progress, index / count, (index + 1) / count) for index in range(count))
    return _restored(entry, run.separate(excerpt, entry.recipe(), next(steps)), steps)


def _restored(entry: SeparationEntry, fresh: Separation, steps: Iterator[Progress]) -> Separation:
    fresh = with_edits(fresh, entry.edits)
    found = Fingerprint.of(fresh.sounds)
    if not found.matches(entry.components):
        if fresh.decomposition.converged or not found.matches_in_total(entry.components):
            raise WorkbenchError(
                f"The {entry.method} method now finds other components than those that were "
                "grouped, so the stems would be wrong. Use the settings and the version of Dolphin "
                "Workbench that were saved, or separate and group afresh."
            )
        return _regrouped_afresh(entry, fresh)
    separation = fresh.regrouped(entry.grouping)
    for id, inner in entry.nested.items():
        parts = run.separate_stem(separation, (id,), inner.recipe(), next(steps)).nested[id]
        separation = separation.with_level((id,), _restored(inner, parts, steps))
    return separation


def _regrouped_afresh(entry: SeparationEntry, fresh: Separation) -> Separation:
    """The method's own grouping, with a notice, where rounding has given other components.

    Work done by hand belongs to the components that it was done on, so it is refused.
    """
    cause = (
        f"The {entry.method} method does not converge on this sound, and with the rounding of this "
        "computer it finds other components than those that were saved."
    )
    if entry.edited or entry.nested:
        raise WorkbenchError(
            f"{cause} The changes made by hand do not fit them. Repeat it where it was saved, "
            "open its project, which holds the components, or separate and group afresh."
        )
    notice = f"{cause} They were grouped afresh, so the stems are not quite the same."
    found = replace(fresh.decomposition, notices=(*fresh.decomposition.notices, notice))
    colours = {group.name: group.colour for group in entry.grouping.groups}
    groups = tuple(
        group.model_copy(update={"colour": colours.get(group.name, group.colour)})
        for group in fresh.grouping.groups
    )
    grouping = fresh.grouping.model_copy(update={"groups": groups})
    return replace(fresh, decomposition=found, grouping=grouping)
