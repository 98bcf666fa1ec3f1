"""Which type each whistle belongs to, and the edits that a user can make to that."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from workbench.cataloguing.contours import NO_CONTOURS, Contours
from workbench.core.arrays import Flags, Integers
from workbench.core.errors import WorkbenchError
from workbench.separation.model.grouping import PALETTE, type_name

UNTYPED = 0
UNTYPED_NAME = "untyped"
MOST_TYPES = 500
LONGEST_NAME = 80


@dataclass(frozen=True)
class WhistleType:
    """Its `id` outlives renaming. A `kept` type is the user's, and no suggestion takes it apart.

    A type that came from another deployment's catalogue brings its `exemplars`.
    """

    id: int
    name: str
    colour: str
    kept: bool = False
    exemplars: Contours = NO_CONTOURS


@dataclass(frozen=True, eq=False)
class Catalogue:
    """For each row of a deployment, the id of its type and whether it was placed by hand.

    A whistle that is rejected keeps its label, in case the verdict is taken back. No id is used
    twice: `last_id` is the highest so far.
    """

    labels: Integers
    by_hand: Flags
    types: tuple[WhistleType, ...] = ()
    last_id: int = UNTYPED

    @classmethod
    def empty(cls, rows: int) -> Self:
        return cls(np.zeros(rows, np.int32), np.zeros(rows, bool))

    def type(self, id: int) -> WhistleType:
        return next(one for one in self.types if one.id == id)

    def members(self, id: int, contours: Contours) -> Contours:
        return contours[self.labels[contours.rows] == id]

    def names(self, rows: Integers) -> list[str]:
        """The name of each row's type, which is blank if it has none."""
        names = {one.id: one.name for one in self.types}
        return [names.get(id, "") for id in self.labels[rows].tolist()]

    def padded(self, longer: "Catalogue") -> Self:
        """With the rows of `longer` that were drawn since, under their types if those are here."""
        rows = len(self.labels)
        tail = longer.labels[rows:] * np.isin(longer.labels[rows:], [t.id for t in self.types])
        return replace(
            self,
            labels=np.concatenate([self.labels, tail]),
            by_hand=np.concatenate([self.by_hand, longer.by_hand[rows:]]),
            last_id=max(self.last_id, longer.last_id),
        )

    def with_type(self, name: str | None = None) -> Self:
        """With a new, empty type at the end, whose id is the `last_id`."""
        if len(self.types) >= MOST_TYPES:
            raise WorkbenchError(f"A catalogue can hold at most {MOST_TYPES} types.")
        taken = {one.name.casefold() for one in self.types}
        name = name or next(n for n in map(type_name, itertools.count(1)) if n not in taken)
        colour = min(PALETTE, key=[one.colour for one in self.types].count)
        new = WhistleType(self.last_id + 1, name, colour)
        return replace(self, types=(*self.types, new), last_id=new.id)

    def with_changed(self, changed: WhistleType) -> Self:
        return replace(self, types=tuple(changed if t.id == changed.id else t for t in self.types))

    def labelled(self, rows: Integers, labels: Integers | int) -> Self:
        changed = self.labels.copy()
        changed[rows] = labels
        return replace(self, labels=changed)

    def without(self, ids: Collection[int]) -> Self:
        """The whistles of these types become untyped, and free for the next suggestion."""
        freed = np.isin(self.labels, list(ids))
        types = tuple(one for one in self.types if one.id not in ids)
        return replace(
            self, types=types, labels=self.labels * ~freed, by_hand=self.by_hand & ~freed
        )

    def pruned(self) -> Self:
        """Without the types that hold nothing, unless they are kept."""
        used = set(np.unique(self.labels).tolist())
        return replace(self, types=tuple(t for t in self.types if t.kept or t.id in used))

    def keeping(self, ids: Collection[int]) -> Self:
        types = tuple(replace(one, kept=True) if one.id in ids else one for one in self.types)
        return replace(self, types=types)

    def renamed(self, id: int, name: str) -> Self:
        name = checked_name(name)
        if any(one.name.casefold() == name.casefold() and one.id != id for one in self.types):
            raise WorkbenchError(
                f"Another type is called “{name}”. Choose another name, or merge the two."
            )
        return self.with_changed(replace(self.type(id), name=name, kept=True))

    def moved(self, rows: Integers, id: int) -> Self:
        """With these whistles put by hand into a type, or among the `UNTYPED`."""
        by_hand = self.by_hand.copy()
        by_hand[rows] = True
        return replace(self.labelled(rows, id), by_hand=by_hand).keeping([id]).pruned()

    def moved_to_new_type(self, rows: Integers) -> Self:
        larger = self.with_type()
        return larger.moved(rows, larger.last_id)

    def merged(self, ids: Sequence[int]) -> Self:
        """All become the one that a user named, or else the first."""
        into = min(map(self.type, ids), key=name_is_automatic)
        exemplars = sum((self.type(id).exemplars for id in ids), NO_CONTOURS)
        joined = self.labelled(np.flatnonzero(np.isin(self.labels, ids)), into.id)
        into = replace(into, kept=True, exemplars=exemplars)
        return joined.with_changed(into).without(set(ids) - {into.id})


def name_is_automatic(one: WhistleType) -> bool:
    number = one.name.rpartition(" ")[2]
    return number.isdecimal() and one.name == type_name(int(number))


def checked_name(name: str) -> str:
    """On one line, without spaces at its ends."""
    name = " ".join("".join(c if c.isprintable() else " " for c in name).split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise WorkbenchError(f"A type's name must have from 1 to {LONGEST_NAME} characters.")
    if name.casefold() == UNTYPED_NAME:
        raise WorkbenchError(f"“{name}” is for calls that have no type. Choose another name.")
    return name
