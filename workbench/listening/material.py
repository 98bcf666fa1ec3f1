"""The sounds that a test is built from: those of separations, or any files."""

import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from workbench.audio.sound import Sound, derived_key
from workbench.calls.whistles import shapes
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
    type: str | None = None
    template: bool = False


@dataclass(frozen=True)
class CallType:
    """By name, a function that makes each call's sound. The most typical comes first."""

    name: str
    calls: Mapping[str, Callable[[], Sound]]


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


def from_calls(
    separation: Separation,
    calls: Iterable[int],
    others: Mapping[str, Separation],
    *,
    referenced: bool,
) -> list[Material]:
    """An item for each of the pieces `calls`, over its own span, as each of `others` gives it.

    That is the piece or stem which is most like the call. The reference is the recording.
    """
    materials = []
    for piece in (separation.pieces[index] for index in calls):
        span = piece.sound.start, piece.sound.stop
        conditions = {
            name: _Cut(_most_like(piece.sound, one), span) for name, one in others.items()
        }
        recorded = _Cut(separation.excerpt.channel, span) if referenced else None
        materials.append(Material(piece.name, conditions, recorded))
    return materials


def types_in(separation: Separation) -> list[CallType]:
    """A type for each stem that holds whistles or pulsed calls."""
    types = []
    for group in separation.grouping.groups:
        pieces = [separation.pieces[index] for index in separation.grouping.members(group.id)]
        calls = [(piece, piece.whistle) for piece in pieces if piece.whistle]
        if calls:
            points = shapes.embedding([contour for _, contour in calls])
            order = np.linalg.norm(points - np.median(points, axis=0), axis=1).argsort()
            ranked = [calls[place][0] for place in order]
            types.append(CallType(group.name, {one.name: _given(one.sound) for one in ranked}))
    return types


def from_types(types: Sequence[CallType], most: int, *, templates: bool) -> list[Material]:
    """Up to `most` calls of each type, drawn at random, and perhaps its template."""
    materials = []
    for one in types:
        names = list(one.calls)
        template, rest = names[: int(templates)], names[int(templates) :]
        drawn = sorted(random.Random(one.name).sample(rest, min(most, len(rest))))
        materials += [
            Material(name, {"whistle": one.calls[name]()}, None, one.name, name in template)
            for name in (*template, *drawn)
        ]
    return materials


def _given(sound: Sound) -> Callable[[], Sound]:
    return lambda: sound


def _most_like(call: Sound, separation: Separation) -> Sound:
    """The piece or stem with the highest correlation with the call, over the call's span."""
    wanted = call.read(call.start, call.stop)

    def correlation(sound: Sound) -> float:
        samples = sound.read(call.start, call.stop)
        return float(samples @ wanted) / (float(np.linalg.norm(samples)) or 1)

    sounds = [one.sound for one in separation.pieces] + [one.sound for one in separation.stems]
    return max((s for s in sounds if s.start < call.stop and call.start < s.stop), key=correlation)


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
