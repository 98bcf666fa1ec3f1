"""Which stem each component belongs to, and the edits that a user can make to that."""

import itertools
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from workbench.core.errors import WorkbenchError
from workbench.separation.model.method import Suggestion
from workbench.separation.model.strokes import Stroke

BACKGROUND = 0
BACKGROUND_NAME = "background"
BACKGROUND_COLOUR = "#9a9a9a"
WHISTLES, CLICKS = "whistles", "clicks"

# Okabe and Ito's colours for colour-blind readers, then two of Paul Tol's.
PALETTE = (
    "#56b4e9",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#f0e442",
    "#d55e00",
    "#0072b2",
    "#bbcc33",
    "#aa4499",
)


class Group(BaseModel):
    """A stem's identity. Its `id` outlives renaming, and the removal of other stems."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    id: int
    name: str
    colour: Annotated[str, Field(pattern="^#[0-9a-fA-F]{6}$")]


class Grouping(BaseModel):
    """The stems besides the background, and for each component the id of its stem.

    Each of the `cuts` splits a component at a sample, and its later part counts as one more.
    The `strokes` are painted on the stems afterwards.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    groups: tuple[Group, ...]
    labels: tuple[int, ...]
    cuts: tuple[tuple[int, int], ...] = ()
    strokes: tuple[Stroke, ...] = ()

    @model_validator(mode="after")
    def _check_ids(self) -> Self:
        ids = [BACKGROUND, *(group.id for group in self.groups)]
        if len(set(ids)) < len(ids) or not set(self.labels) <= set(ids):
            raise ValueError("each label must be 0 or the id of exactly one group")
        uncut = len(self.labels) - len(self.cuts)
        if not all(0 <= index < uncut + n for n, (index, _) in enumerate(self.cuts)):
            raise ValueError("each cut must be of a component that is there")
        if not all({*stroke.sources, stroke.target} <= set(ids) for stroke in self.strokes):
            raise ValueError("each stroke must be between stems that are there")
        return self

    @classmethod
    def suggested(cls, suggestion: Suggestion) -> "Grouping":
        groups = tuple(
            Group(id=index + 1, name=name, colour=PALETTE[index % len(PALETTE)])
            for index, name in enumerate(suggestion.names)
        )
        return cls(groups=groups, labels=suggestion.labels)

    def members(self, group: int) -> list[int]:
        return [index for index, label in enumerate(self.labels) if label == group]

    def group(self, id: int) -> Group:
        background = Group(id=BACKGROUND, name=BACKGROUND_NAME, colour=BACKGROUND_COLOUR)
        return next((group for group in self.groups if group.id == id), background)

    def moved(self, components: Collection[int], group: int) -> "Grouping":
        chosen = set(components)
        labels = (group if index in chosen else old for index, old in enumerate(self.labels))
        return self._with(labels=tuple(labels))

    def cut(self, component: int, sample: int) -> "Grouping":
        labels = (*self.labels, self.labels[component])
        return self._with(labels=labels, cuts=(*self.cuts, (component, sample)))

    def painted(self, stroke: Stroke) -> "Grouping":
        return self._with(strokes=(*self.strokes, stroke))

    def extended(self, taken: Collection[str] = ()) -> "Grouping":
        """A copy with one more stem at the end, in a colour that is neither in use nor `taken`."""
        names = {group.name for group in self.groups}
        group = Group(
            id=max((group.id for group in self.groups), default=0) + 1,
            name=next(name for n in itertools.count(1) if (name := f"source {n}") not in names),
            colour=_free_colour([*taken, *(group.colour for group in self.groups)]),
        )
        return self._with(groups=(*self.groups, group))

    def merged(self, group: int, into: int) -> "Grouping":
        """A copy with `group` merged `into` another. Merging into the background deletes it."""
        kept = tuple(other for other in self.groups if other.id != group or group == into)
        return self.moved(self.members(group), into)._keeping(kept, {group: into})

    def renamed(self, group: int, name: str) -> "Grouping":
        name = " ".join(name.split())
        if not name:
            raise WorkbenchError("A stem needs a name.")
        if name in {BACKGROUND_NAME, *(other.name for other in self.groups if other.id != group)}:
            raise WorkbenchError(f"There is already a stem named “{name}”.")
        return self._restyled(group, name=name)

    def recoloured(self, group: int, colour: str) -> "Grouping":
        return self._restyled(group, colour=Group(id=group, name="", colour=colour).colour)

    def avoiding(self, taken: Collection[str]) -> "Grouping":
        """A copy with other colours in place of those that are `taken`."""
        grouping, used = self, list(taken)
        for group in self.groups:
            used.append(_free_colour(used) if group.colour in used else group.colour)
            grouping = grouping.recoloured(group.id, used[-1])
        return grouping

    def clustered(
        self,
        clusters: Sequence[int],
        taken: Collection[str] = (),
        fixed: Mapping[int, int] | None = None,
    ) -> "Grouping":
        """One stem for each cluster, which keeps the name of the stem that it overlaps most.

        `fixed` gives the stems of some clusters beforehand.
        """
        stems = dict(fixed or {})
        for (cluster, label), _ in Counter(zip(clusters, self.labels, strict=True)).most_common():
            if cluster not in stems and label not in stems.values():
                stems[cluster] = label
        grouping = self._keeping(tuple(old for old in self.groups if old.id in stems.values()), {})
        for cluster in sorted(set(clusters) - stems.keys()):
            grouping = grouping.extended(taken)
            stems[cluster] = grouping.groups[-1].id
        return grouping._with(labels=tuple(stems[cluster] for cluster in clusters))

    def _keeping(self, groups: tuple[Group, ...], successors: dict[int, int]) -> "Grouping":
        """With only these groups. `successors` maps removed ids to those that take their paint."""
        ids = {BACKGROUND: BACKGROUND} | {group.id: group.id for group in groups} | successors
        strokes = tuple(filter(None, (stroke.between(ids) for stroke in self.strokes)))
        return self._with(groups=groups, strokes=strokes)

    def _restyled(self, id: int, **style: str) -> "Grouping":
        groups = (old.model_copy(update=style) if old.id == id else old for old in self.groups)
        return self._with(groups=tuple(groups))

    def _with(self, **changes: object) -> "Grouping":
        return self.model_copy(update=changes)


def type_name(number: int) -> str:
    return f"type {number}"


def _free_colour(used: list[str]) -> str:
    return min(PALETTE, key=used.count)
