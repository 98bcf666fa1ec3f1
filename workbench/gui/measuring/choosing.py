"""Which stems are searched for whistles, and which for clicks."""

from collections.abc import Sequence
from dataclasses import dataclass

from workbench.document.measurements import MIXTURE
from workbench.separation.model.grouping import BACKGROUND
from workbench.separation.model.result import Stem


@dataclass(frozen=True)
class Sources:
    """Names of stems, or `MIXTURE`."""

    whistles: tuple[str, ...]
    clicks: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.whistles, *self.clicks)))


BEFORE_SEPARATING = Sources(("whistles",), ("clicks",))


def usual_sources(stems: Sequence[Stem]) -> Sources:
    """Those named so, or their parts. Failing that, any stem may be an animal that whistles; but
    a click that is shared between stems would be counted twice, so those come from the mixture."""
    if not stems:
        return BEFORE_SEPARATING
    claimed = [stem.name for stem in stems if stem.path[-1] != BACKGROUND]
    whistles = [name for name in claimed if "whistle" in name.casefold()]
    clicks = [name for name in claimed if "click" in name.casefold()]
    others = [name for name in claimed if name not in clicks]
    return Sources(tuple(whistles or others or [MIXTURE]), tuple(clicks or [MIXTURE]))
