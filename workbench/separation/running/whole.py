"""Running a method on sound that is short enough to be held in memory."""

from dataclasses import replace

import numpy as np

from workbench.audio.recording import Channel
from workbench.audio.sound import CHUNK, Clip
from workbench.core.arrays import Floats
from workbench.core.progress import Progress, no_progress, portion
from workbench.core.wording import counted
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import BACKGROUND, Grouping
from workbench.separation.model.method import Decomposition, Suggestion, Task
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation
from workbench.transforms.filters import band_pass

SILENT = "The excerpt is silent, and so are its stems."

_NAMED = 5  # damaged places whose times a notice gives


def separate_whole(
    excerpt: Excerpt, recipe: Recipe, progress: Progress = no_progress
) -> Separation:
    damage = damage_notices(excerpt.channel, excerpt.start, excerpt.stop)
    found = decompose(excerpt, recipe, portion(progress, 0, 0.95))
    found = replace(found, notices=damage + found.notices)
    sounds = tuple(
        Clip(component.samples, excerpt.rate, excerpt.start + component.start)
        for component in found.components
    )
    suggestion = suggest(found, recipe)
    return Separation(excerpt, recipe, found, sounds, suggestion, Grouping.suggested(suggestion))


def decompose(excerpt: Excerpt, recipe: Recipe, progress: Progress) -> Decomposition:
    """Run the method at a standard level, so that no setting depends on the recording's gain."""
    samples: Floats = excerpt.sound.read(excerpt.start, excerpt.stop)
    progress(0)
    if excerpt.band != (0, excerpt.rate / 2):
        samples = band_pass(samples.astype(np.float64), excerpt.rate, *excerpt.band)
    progress(0)
    peak = float(max(samples.max(), -samples.min()))
    if peak == 0:
        return Decomposition((), notices=(SILENT,))
    scaled = (samples / peak).astype(np.float32, copy=False)
    task = Task(scaled, excerpt.rate, excerpt.band, progress, excerpt.start, excerpt.sound)
    found = recipe.method.decompose(task, recipe.settings)
    components = recipe.method.with_kinds(
        replace(component, samples=component.samples * np.float32(peak))
        for component in found.components
    )
    return replace(found, components=components)


def suggest(decomposition: Decomposition, recipe: Recipe) -> Suggestion:
    found = recipe.method.suggest(decomposition, recipe.settings, recipe.sources)
    return with_sources(found, recipe.sources)


def with_sources(found: Suggestion, wanted: int | None) -> Suggestion:
    """The suggestion with exactly as many sources as were asked for."""
    count = len(found.names)
    if wanted is None or wanted == count:
        return found
    if wanted < count:
        labels = tuple(label if label <= wanted else BACKGROUND for label in found.labels)
        return replace(found, names=found.names[:wanted], labels=labels)
    silent = tuple(f"source {number}" for number in range(count + 1, wanted + 1))
    notice = f"Only {count} of the {wanted} sources could be found; the other stems are silent."
    return replace(found, names=found.names + silent, notices=(*found.notices, notice))


def sample_notices(excerpt: Excerpt) -> tuple[str, ...]:
    """What separating the excerpt would say of its samples: that they are damaged, or silent."""
    silent = not any(chunk.any() for chunk in excerpt.sound.chunks(excerpt.start, excerpt.stop))
    return damage_notices(excerpt.channel, excerpt.start, excerpt.stop) + (SILENT,) * silent


def damage_notices(channel: Channel, start: int, stop: int) -> tuple[str, ...]:
    """How many of these samples are damaged, and where the first of them are."""
    count, times = 0, list[str]()
    for first in range(start, stop, CHUNK):
        found = channel.damaged(first, min(first + CHUNK, stop))
        count += len(found)
        times += (f"{at:.3f} s" for at in np.unique(found * 1000 // channel.rate)[:_NAMED] / 1000)
    where = ", ".join(times[:_NAMED]) + " and later" * (len(times) >= _NAMED and count > _NAMED)
    samples = counted(count, "sample was", "samples were")
    notice = f"{samples} NaN or impossibly large, and taken as silence, at {where}."
    return (notice,) if count else ()
