"""The sounds that a test is built from: those of separations, or any files."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from workbench.audio.sound import Sound, derived_key
from workbench.comparing.mixture import matched
from workbench.core.arrays import Samples
from workbench.core.errors import WorkbenchError
from workbench.listening.ratings import REFERENCE
from workbench.separation.model.result import Separation

Span = tuple[int, int]


@dataclass(frozen=True)
class Material:
    """What an item is made from: sounds, or files of which the first channel is taken."""

    name: str
    conditions: Mapping[str, Sound | Path]
    reference: Sound | Path | None = None


def from_sources(
    separations: Mapping[str, Separation], sources: Mapping[str, Sound], span: Span
) -> list[Material]:
    """An item for each source that sounds in the span, with what each separation made of it."""
    references = {name: _Cut(sound, span) for name, sound in sources.items()}
    found = {name: matched(separation, sources) for name, separation in separations.items()}
    materials = [
        Material(source, {name: _Cut(own[source], span) for name, own in found.items()}, reference)
        for source, reference in references.items()
        if reference.energy() and all(source in own for own in found.values())
    ]
    if not materials:
        raise WorkbenchError("No source sounds in that span. Choose another.")
    return materials


def from_stems(name: str, stems: Mapping[str, Sound], span: Span) -> Material:
    return Material(name, {condition: _Cut(sound, span) for condition, sound in stems.items()})


def from_files(rows: Iterable[tuple[str, str, Path]]) -> list[Material]:
    """From rows of item, condition and file. The condition "reference" is the item's reference."""
    items: dict[str, dict[str, Path]] = {}
    for item, condition, file in rows:
        if not item or not condition:
            raise WorkbenchError(f"Give {file.name} both an item and a condition.")
        files = items.setdefault(item, {})
        name = REFERENCE if condition.casefold() == REFERENCE else condition
        if name in files:
            raise WorkbenchError(f"The item “{item}” has “{name}” twice. Rename one of them.")
        files[name] = file
    references = {item: files.pop(REFERENCE, None) for item, files in items.items()}
    return [Material(item, files, references[item]) for item, files in items.items()]


class _Cut(Sound):
    """A span of a sound, padded with silence if the sound is shorter."""

    def __init__(self, whole: Sound, span: Span) -> None:
        super().__init__(whole.rate, *span, derived_key("cut", whole.key, span))
        self._whole = whole

    def _read(self, start: int, stop: int) -> Samples:
        return self._whole.read(start, stop)
