"""A finished separation, and the stems that follow from it."""

import uuid
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, count

import numpy as np
from numpy.typing import DTypeLike

from workbench.audio.sound import Remainder, Sound, Sum
from workbench.calls.annotations import Edits
from workbench.calls.call import Calls
from workbench.calls.kinds import Kinds, union
from workbench.core.arguments import as_instance
from workbench.core.arrays import Samples
from workbench.core.errors import SettingError, WorkbenchError
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import BACKGROUND, BACKGROUND_NAME, Grouping
from workbench.separation.model.method import Decomposition, Suggestion
from workbench.separation.model.painting import painted
from workbench.separation.model.pieces import Piece, pieces_of
from workbench.separation.model.recipe import Recipe

StemPath = tuple[int, ...]
"""A group's id, after the ids of the stems that it was separated from."""


@dataclass(frozen=True)
class Stem:
    """A named, coloured sound. `kinds` are the kinds of call that it holds, or None if unknown."""

    path: StemPath
    name: str
    colour: str
    sound: Sound
    excerpt: Excerpt
    kinds: Kinds = None

    @property
    def is_background(self) -> bool:
        """Whether this is what all the other stems leave of the recording."""
        return all(id == BACKGROUND for id in self.path)

    @property
    def samples(self) -> Samples:
        """The stem over its excerpt, as 32-bit floats at the recording's rate."""
        return self.sound.read(self.excerpt.start, self.excerpt.stop)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Samples:
        """NumPy and matplotlib take a stem as its `samples`."""
        return np.asarray(self.samples, dtype)

    def __repr__(self) -> str:
        return f"<Stem {self.name!r}: {self.excerpt.frames} samples at {self.excerpt.rate} Hz>"


@dataclass(frozen=True, eq=False)
class Search:
    """A whistle stem, a click stem, and what was `found` in them. A project stores it by `key`."""

    tonal: Sound
    impulsive: Sound
    found: Calls
    key: str = field(default_factory=lambda: uuid.uuid4().hex)


@dataclass(frozen=True, eq=False)
class Separation:
    """Never changes: an edit makes a new one that shares the components.

    `sounds` are the components at the recording's level, and in their place on its timeline.
    `nested` holds, by group id, the separations made of this one's stems. `seconds` is how long
    the method took. One that was made `in_blocks` has a component for each stem, whose sound is
    on disk and whose `samples` are empty.

    If the method finds calls, `calls` are those of its `search` after the user's `edits`. For
    another method, edits change its tracks, and `unedited` is the separation without them.
    """

    excerpt: Excerpt
    recipe: Recipe
    decomposition: Decomposition
    sounds: tuple[Sound, ...]
    suggestion: Suggestion
    grouping: Grouping
    nested: Mapping[int, "Separation"] = field(default_factory=dict)
    seconds: float = 0.0
    in_blocks: bool = False
    search: Search | None = None
    calls: Calls | None = None
    edits: Edits = ()
    unedited: "Separation | None" = None

    def __getitem__(self, name: str) -> Stem:
        """The one of `stems` with this name, as in `separation["whistles"].samples`."""
        stems = {stem.name: stem for stem in self.stems}
        if as_instance("stem", name, str, "the name of one of `separation.stems`") not in stems:
            raise SettingError(f"There is no stem '{name}'. Choose from: {', '.join(stems)}.")
        return stems[name]

    def __contains__(self, name: object) -> bool:
        return any(stem.name == name for stem in self.stems)

    def __repr__(self) -> str:
        names = ", ".join(stem.name for stem in self.stems)
        return f"<Separation of {self.excerpt.channel.recording.path.name}: {names}>"

    @property
    def notices(self) -> tuple[str, ...]:
        inner = (notice for level in self.nested.values() for notice in level.notices)
        return tuple(dict.fromkeys((*self.decomposition.notices, *self.suggestion.notices, *inner)))

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        """What the grouping labels: the components, after its cuts."""
        return pieces_of(self.decomposition.components, self.sounds, self.grouping.cuts)

    @cached_property
    def stems(self) -> tuple[Stem, ...]:
        """They add up to the excerpt. One that was separated again gives way to its parts."""
        paths = self._leaf_paths()
        return tuple(replace(self.stem(path), name=self.full_name(path)) for path in paths)

    @property
    def paths(self) -> set[StemPath]:
        """Of all the stems, whether separated again or not."""
        return {stem.path for stem in self.stems} | self.levels().keys() - {()}

    def stem(self, path: StemPath) -> Stem:
        """The stem as it is before any further separation, under its own short name."""
        level = self.levels()[path[:-1]]
        group = level.grouping.group(path[-1])
        inherited = self.stem(path[:-1]).kinds if path[:-1] else None
        sound, kinds = level.sound_of(group.id), level._kinds_of(group.id, inherited)
        return Stem(path, group.name, group.colour, sound, self.excerpt, kinds)

    def full_name(self, path: StemPath) -> str:
        """The name of the stem at `path` after those of its parents, as in "whistles - rest".

        No two of the `stems` share one: a later namesake gets a number, as in "clicks (2)".
        """
        return self._unique_names.get(path) or self._joined_name(path)

    def renamed(self, path: StemPath, name: str) -> "Separation":
        """With a new short name for the stem at `path`. Raises if a full name is then taken."""
        level = self.levels()[path[:-1]]
        new = self.with_level(path[:-1], level.regrouped(level.grouping.renamed(path[-1], name)))
        for taken in new._namesakes() - self._namesakes():
            raise WorkbenchError(f"There is already a stem named “{taken}”.")
        return new

    def sum_of(self, components: Iterable[int]) -> Sound:
        return Sum([self.pieces[index].sound for index in sorted(components)], self.excerpt.rate)

    def sound_of(self, group: int) -> Sound:
        return self._group_sounds.get(group) or self.sum_of(())

    @cached_property
    def _group_sounds(self) -> dict[int, Sound]:
        """The background is what the other groups leave."""
        grouping = self.grouping
        sounds = {group.id: self.sum_of(grouping.members(group.id)) for group in grouping.groups}
        claimed = (index for index, label in enumerate(grouping.labels) if label != BACKGROUND)
        sounds[BACKGROUND] = Remainder(self.excerpt.sound, self.sum_of(claimed))
        return painted(sounds, grouping.strokes, self.excerpt)

    def regrouped(self, grouping: Grouping) -> "Separation":
        """A separation made of a stem is dropped if that stem's sound changes."""
        new = replace(self, grouping=grouping).inheriting(self)
        if grouping.cuts == self.grouping.cuts:
            vars(new)["pieces"] = self.pieces  # which shows the window that they are the same
        return new

    def inheriting(self, earlier: "Separation") -> "Separation":
        """With the separations made of those stems of an earlier one whose sound is unchanged."""
        ids = {BACKGROUND, *(group.id for group in self.grouping.groups)}
        nested = {
            id: inner
            for id, inner in earlier.nested.items()
            if id in ids and self.sound_of(id).key == earlier.sound_of(id).key
        }
        return replace(self, nested=nested)

    def levels(self, path: StemPath = ()) -> dict[StemPath, "Separation"]:
        """This separation and all within it, by the path of the stem that each was made of."""
        found = {path: self}
        for id, inner in self.nested.items():
            found |= inner.levels((*path, id))
        return found

    def with_level(self, path: StemPath, level: "Separation | None") -> "Separation":
        """With the separation of the stem at `path` put in, replaced or taken out."""
        if not path:
            return level or self
        inner = self.nested[path[0]].with_level(path[1:], level) if path[1:] else level
        others = {id: other for id, other in self.nested.items() if id != path[0]}
        return replace(self, nested=others | ({path[0]: inner} if inner else {}))

    def nesting(self, path: StemPath, inner: "Separation") -> "Separation":
        """With the stem at `path` separated again, its parts in colours of their own."""
        taken = [stem.colour for stem in self.stems if stem.path[: len(path)] != path]
        return self.with_level(path, inner.regrouped(inner.grouping.avoiding(taken)))

    def _joined_name(self, path: StemPath) -> str:
        name, inner = self.grouping.group(path[0]).name, path[1:]
        if not inner:
            return name
        part = self.nested[path[0]]._joined_name(inner)
        if path[0] == BACKGROUND:
            return name if part == BACKGROUND_NAME else f"{name} - {part}"
        if inner[0] == BACKGROUND:
            part = part.replace(BACKGROUND_NAME, "rest", 1)
        return f"{name} - {part}"

    @cached_property
    def _unique_names(self) -> dict[StemPath, str]:
        names: dict[StemPath, str] = {}
        for path in self._leaf_paths():
            name = self._joined_name(path)
            choices = chain([name], (f"{name} ({number})" for number in count(2)))
            names[path] = next(choice for choice in choices if choice not in names.values())
        return names

    def _namesakes(self) -> Counter[str]:
        """How many stems needed a number after each name."""
        joined = Counter(map(self._joined_name, self._leaf_paths()))
        return joined - Counter(joined.keys())

    def _leaf_paths(self) -> Iterator[StemPath]:
        for id in (*(group.id for group in self.grouping.groups), BACKGROUND):
            parts = self.nested[id]._leaf_paths() if id in self.nested else [()]
            yield from ((id, *part) for part in parts)

    @cached_property
    def _labelled_kinds(self) -> set[tuple[int, Kinds]]:
        components, labels = self.decomposition.components, self.grouping.labels
        return {(n, components[p.origin].kinds) for p, n in zip(self.pieces, labels, strict=True)}

    def _kinds_of(self, group: int, inherited: Kinds) -> Kinds:
        """The union over a group's components and over the groups that it was painted from.

        The background, and components of unknown kind, have the `inherited` kinds of the excerpt.
        """
        kinds: dict[int, Kinds] = defaultdict(frozenset, {BACKGROUND: inherited})
        for label, own in self._labelled_kinds:
            kinds[label] = union([kinds[label], inherited if own is None else own])
        for stroke in self.grouping.strokes:
            kinds[stroke.target] = union(kinds[id] for id in (stroke.target, *stroke.sources))
        return kinds[group]
