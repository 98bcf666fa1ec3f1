"""The components that are selected or under the mouse."""

from collections.abc import Iterable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Focus:
    """While `hearing`, the picked components are played in place of the stems."""

    picked: frozenset[int] = frozenset()
    hovered: frozenset[int] = frozenset()
    hearing: bool = False

    @property
    def lit(self) -> frozenset[int]:
        return self.hovered or self.picked

    def picking(self, components: Iterable[int], *, adding: bool = False) -> "Focus":
        """A focus with these components selected. With `adding`, their selection is toggled."""
        chosen = frozenset(components)
        if adding:
            chosen = self.picked - chosen if chosen <= self.picked else self.picked | chosen
        return replace(self, picked=chosen)

    def hovering(self, components: Iterable[int]) -> "Focus":
        return replace(self, hovered=frozenset(components))

    def cleared(self) -> "Focus":
        return Focus(hearing=self.hearing)
