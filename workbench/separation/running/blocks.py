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
from workbench.transforms.blocks import Block, equal_blocks

WHOLE_SECONDS = 20
WHOLE_SAMPLES = (1 << 17, 1 << 22)  # least, for long windows; and most, for memory


def longest_whole(rate: int) -> int:
    """The most samples that are separated in one go, and so can be grouped by hand."""
    return int(np.clip(WHOLE_SECONDS * rate, *WHOLE_SAMPLES))


def blocks_of(excerpt: Excerpt) -> list[Block]:
    """Overlapping blocks of equal length, so that none is too short for a method."""
    step = longest_whole(excerpt.rate) // 2
    overlap = step // 40 * 4
    count = max(math.ceil((excerpt.frames - overlap) / step), 1)
    return equal_blocks(excerpt.start, excerpt.stop, count, overlap)


@dataclass(frozen=True, eq=False)
class Sources:
    """A block's sources: for each name a row of `sounds`, its tracks and its kinds."""

    names: tuple[str, ...]
    sounds: Floats
    tracks: list[list[Track]]
    values: dict[str, float]
    notices: tuple[str, ...]
    kinds: list[Kinds]
    better_method: str = ""


def separate_block(
    excerpt: Excerpt,
    block: Block,
    recipe: Recipe,
    progress: Progress = no_progress,
    settle: Callable[[int], int] = lambda count: count,
) -> Sources:
    """The sources in one block of the excerpt, not yet faded.

    If the recipe sets no number of sources, `settle` maps the method's number to the one to use.
    """
    excerpt = replace(excerpt, start=block.start, stop=block.stop)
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
    return Sources(names, sounds, tracks, dict(found.values), notices, kinds, found.better_method)


def _suggestion(found: Decomposition, recipe: Recipe, settle: Callable[[int], int]) -> Suggestion:
    suggestion = recipe.method.suggest(found, recipe.settings, recipe.sources)
    if recipe.sources or not found.components:
        return suggestion
    if (count := settle(len(suggestion.names))) == len(suggestion.names):
        return suggestion
    return recipe.method.suggest(found, recipe.settings, count)
