"""What is selected, and what is under the mouse: the one selection behind every view."""

from collections.abc import Iterable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Focus:
    """Components by their index, and calls that are no component by their `Call.subject`.

    While `hearing`, the picked components are played in place of the stems, even if no calls.
    """

    picked: frozenset[int] = frozenset()
    hovered: frozenset[int] = frozenset()
    hearing: bool = False
    picked_subjects: frozenset[object] = frozenset()
    hovered_subjects: frozenset[object] = frozenset()

    @property
    def lit(self) -> frozenset[int]:
        return self.hovered or self.picked

    def picking(
        self, components: Iterable[int], subjects: Iterable[object] = (), *, adding: bool = False
    ) -> "Focus":
        """A focus with these selected. With `adding`, their selection is toggled."""
        chosen, more = frozenset(components), frozenset(subjects)
        if adding and chosen <= self.picked and more <= self.picked_subjects:
            chosen, more = self.picked - chosen, self.picked_subjects - more
        elif adding:
            chosen, more = self.picked | chosen, self.picked_subjects | more
        return replace(self, picked=chosen, picked_subjects=more)

    def hovering(self, components: Iterable[int], subjects: Iterable[object] = ()) -> "Focus":
        return replace(self, hovered=frozenset(components), hovered_subjects=frozenset(subjects))

    def cleared(self) -> "Focus":
        return Focus(hearing=self.hearing)
