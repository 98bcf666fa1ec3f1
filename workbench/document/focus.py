"""What is selected, and what is under the mouse: the one selection behind every view."""

from collections.abc import Iterable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Focus:
    """Components by their index, and calls that are no component by their id.

    While `hearing`, the picked components are played in place of the stems, even if no calls.
    """

    picked: frozenset[int] = frozenset()
    hovered: frozenset[int] = frozenset()
    hearing: bool = False
    picked_ids: frozenset[int] = frozenset()
    hovered_ids: frozenset[int] = frozenset()

    @property
    def lit(self) -> frozenset[int]:
        return self.hovered or self.picked

    def picking(
        self, components: Iterable[int], ids: Iterable[int] = (), *, adding: bool = False
    ) -> "Focus":
        """A focus with these selected. With `adding`, their selection is toggled."""
        chosen, more = frozenset(components), frozenset(ids)
        if adding and chosen <= self.picked and more <= self.picked_ids:
            chosen, more = self.picked - chosen, self.picked_ids - more
        elif adding:
            chosen, more = self.picked | chosen, self.picked_ids | more
        return replace(self, picked=chosen, picked_ids=more)

    def hovering(self, components: Iterable[int], ids: Iterable[int] = ()) -> "Focus":
        return replace(self, hovered=frozenset(components), hovered_ids=frozenset(ids))

    def cleared(self) -> "Focus":
        return Focus(hearing=self.hearing)
