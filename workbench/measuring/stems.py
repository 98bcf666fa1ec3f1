"""Which stems are searched for whistles, and which for clicks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from workbench.calls.kinds import Kind
from workbench.separation.model.result import Stem

MIXTURE = "mixture"
"""Stands where a stem's name would, for the recording itself."""


@dataclass(frozen=True)
class SearchedStems:
    """Names of stems, or `MIXTURE`."""

    whistles: tuple[str, ...]
    clicks: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.whistles, *self.clicks)))

    @classmethod
    def by_kind(cls, stems: Sequence[Stem]) -> Self:
        """For each kind, the stems that hold it or whose kinds are unknown; else the mixture."""

        def holding(kind: Kind) -> tuple[str, ...]:
            sources = (stem for stem in stems if not stem.is_background)
            names = [stem.name for stem in sources if stem.kinds is None or kind in stem.kinds]
            return tuple(names or [MIXTURE])

        return cls(holding("whistles"), holding("clicks"))
