"""A finished separation, and the stems that follow from it."""

from dataclasses import dataclass
from functools import cached_property

from workbench.arrays import Samples
from workbench.audio.sound import Remainder, Sound, Sum
from workbench.separation.excerpt import Excerpt
from workbench.separation.grouping import (
    BACKGROUND,
    BACKGROUND_COLOUR,
    BACKGROUND_NAME,
    Grouping,
)
from workbench.separation.method import Decomposition, Suggestion
from workbench.separation.recipe import Recipe


@dataclass(frozen=True)
class Stem:
    """A named, coloured sound. `path` is its group's id, after those of the stems it came from."""

    path: tuple[int, ...]
    name: str
    colour: str
    sound: Sound
    excerpt: Excerpt

    @property
    def samples(self) -> Samples:
        """The stem over its excerpt, as 32-bit floats at the recording's rate."""
        return self.sound.read(self.excerpt.start, self.excerpt.stop)


@dataclass(frozen=True, eq=False)
class Separation:
    """Never changes: an edit makes a new one that shares the components.

    `sounds` are the components at the recording's level, and in their place on its timeline.
    """

    excerpt: Excerpt
    recipe: Recipe
    decomposition: Decomposition
    sounds: tuple[Sound, ...]
    suggestion: Suggestion
    grouping: Grouping

    @property
    def notices(self) -> tuple[str, ...]:
        return self.decomposition.notices + self.suggestion.notices

    @cached_property
    def stems(self) -> tuple[Stem, ...]:
        """They add up to the excerpt because the last, the background, is what the rest leave."""
        excerpt, grouping = self.excerpt, self.grouping
        stems = [
            Stem(
                (group.id,),
                group.name,
                group.colour,
                self._sum(grouping.members(group.id)),
                excerpt,
            )
            for group in grouping.groups
        ]
        claimed = [index for index, label in enumerate(grouping.labels) if label != BACKGROUND]
        rest = Remainder(excerpt.sound, self._sum(claimed))
        return (*stems, Stem((BACKGROUND,), BACKGROUND_NAME, BACKGROUND_COLOUR, rest, excerpt))

    def _sum(self, components: list[int]) -> Sound:
        return Sum([self.sounds[index] for index in components], self.excerpt.rate)
