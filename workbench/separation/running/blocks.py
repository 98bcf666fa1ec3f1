"""Cutting a long excerpt into overlapping blocks, and separating one of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from workbench.calls.kinds import Kinds, union
from workbench.core.arrays import Floats
from workbench.core.progress import Progress, no_progress
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.method import Decomposition, Suggestion, Track
from workbench.separation.model.recipe import Recipe
from workbench.separation.running.whole import decompose
from workbench.transforms.filters import ramp

WHOLE_SECONDS = 20
WHOLE_SAMPLES = (1 << 17, 1 << 22)  # but enough for long windows, and not too many for memory


def longest_whole(rate: int) -> int:
    """The most samples that are separated in one go, and so can be grouped by hand."""
    return int(np.clip(WHOLE_SECONDS * rate, *WHOLE_SAMPLES))


@dataclass(frozen=True)
class Block:
    """An excerpt that shares its first `before` and its last `after` samples with neighbours."""

    excerpt: Excerpt
    before: int
    after: int

    @property
    def own(self) -> tuple[int, int]:
        """From the middle of one overlap to the middle of the next."""
        return self.excerpt.start + self.before // 2, self.excerpt.stop - self.after // 2

    def fade(self, sounds: Floats) -> None:
        """In place, so that neighbours add up.

        The outer quarter of each overlap is dropped: filters ring there, and methods lack context.
        """
        for overlap, view in ((self.before, sounds), (self.after, sounds[..., ::-1])):
            view[..., :overlap] *= np.pad(ramp(overlap // 2), overlap // 4, constant_values=(0, 1))


def blocks_of(excerpt: Excerpt) -> list[Block]:
    """Of equal length, so that none is too short for a method."""
    step = longest_whole(excerpt.rate) // 2
    overlap = step // 40 * 4
    count = max(math.ceil((excerpt.frames - overlap) / step), 1)
    starts = [excerpt.start + n * (excerpt.frames - overlap) // count for n in range(count + 1)]
    return [
        Block(
            replace(excerpt, start=starts[n], stop=starts[n + 1] + overlap),
            before=overlap * (n > 0),
            after=overlap * (n < count - 1),
        )
        for n in range(count)
    ]


@dataclass(frozen=True, eq=False)
class Sources:
    """What a block holds: for each name a row of `sounds`, and tracks timed on the timeline."""

    names: tuple[str, ...]
    sounds: Floats
    tracks: list[list[Track]]
    values: dict[str, float]
    notices: tuple[str, ...]
    kinds: list[Kinds]


def separate_block(
    block: Block,
    recipe: Recipe,
    progress: Progress = no_progress,
    settle: Callable[[int], int] = lambda count: count,
) -> Sources:
    """With `fixed_stems`, these are the stems: fade them, and add them to their neighbours'.

    Where the recipe leaves the number of sources open, `settle` may overrule the method's.
    """
    excerpt = block.excerpt
    found = decompose(excerpt, recipe, progress)
    suggestion = _suggestion(found, recipe, settle)
    names = suggestion.names[: recipe.sources]
    sounds = np.zeros((len(names), excerpt.frames), np.float32)
    tracks: list[list[Track]] = [[] for _ in names]
    kinds: list[Kinds] = [frozenset()] * len(names)
    for component, label in zip(found.components, suggestion.labels, strict=True):
        if 1 <= label <= len(names):
            start, track = component.start, component.track
            sounds[label - 1, start : start + len(component.samples)] += component.samples
            kinds[label - 1] = union([kinds[label - 1], component.kinds])
            if track:
                times = track.times.astype(float) + excerpt.start + start
                tracks[label - 1].append(replace(track, times=times))
    notices = found.notices + suggestion.notices
    return Sources(names, sounds, tracks, dict(found.values), notices, kinds)


def _suggestion(found: Decomposition, recipe: Recipe, settle: Callable[[int], int]) -> Suggestion:
    suggestion = recipe.method.suggest(found, recipe.settings, recipe.sources)
    if recipe.sources or not found.components:
        return suggestion
    if (count := settle(len(suggestion.names))) == len(suggestion.names):
        return suggestion
    return recipe.method.suggest(found, recipe.settings, count)
