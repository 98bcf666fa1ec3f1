"""The stems as a list in which each is followed by its parts."""

from dataclasses import dataclass

from workbench.separation.model.grouping import BACKGROUND
from workbench.separation.model.result import Separation, StemPath


@dataclass(frozen=True)
class OutlineEntry:
    """A stem without its sound, so that moving a component leaves it equal."""

    path: StemPath
    names: tuple[str, ...]
    colour: str
    has_parts: bool

    @property
    def full_name(self) -> str:
        return " › ".join(self.names)


def outline(
    separation: Separation | None, within: OutlineEntry | None = None
) -> list[OutlineEntry]:
    if not separation:
        return []
    path, names = (within.path, within.names) if within else ((), ())
    entries = []
    for group in (*separation.grouping.groups, separation.grouping.group(BACKGROUND)):
        name = "rest" if within and group.id == BACKGROUND else group.name
        inner = separation.nested.get(group.id)
        entry = OutlineEntry((*path, group.id), (*names, name), group.colour, inner is not None)
        entries += [entry, *outline(inner, entry)]
    return entries


def full_name(separation: Separation | None, path: StemPath) -> str:
    return next(entry.full_name for entry in outline(separation) if entry.path == path)
