"""Running a method on an excerpt: the one path behind the window, the command line and Python."""

import time
from dataclasses import replace

import numpy as np

from workbench.audio.sound import Clip
from workbench.errors import WorkbenchError
from workbench.progress import Progress, portion, unwatched
from workbench.separation.excerpt import Excerpt
from workbench.separation.grouping import BACKGROUND, Grouping
from workbench.separation.method import Decomposition, Suggestion, Task
from workbench.separation.recipe import Recipe
from workbench.separation.result import Separation, StemPath
from workbench.transforms.filters import band_pass

MOST_SAMPLES = 1 << 25


def separate(excerpt: Excerpt, recipe: Recipe, progress: Progress = unwatched) -> Separation:
    if excerpt.frames > MOST_SAMPLES:
        raise WorkbenchError(
            f"At this rate at most {MOST_SAMPLES // excerpt.rate} s can be separated at once. "
            "Choose a shorter span."
        )
    progress(0)
    began = time.perf_counter()
    decomposition = _decompose(excerpt, recipe, portion(progress, 0, 0.95))
    sounds = tuple(
        Clip(component.samples, excerpt.rate, excerpt.start + component.start)
        for component in decomposition.components
    )
    suggestion = suggest(decomposition, recipe)
    progress(1)
    grouping, seconds = Grouping.suggested(suggestion), time.perf_counter() - began
    return Separation(excerpt, recipe, decomposition, sounds, suggestion, grouping, seconds=seconds)


def separate_stem(
    separation: Separation, path: StemPath, recipe: Recipe, progress: Progress = unwatched
) -> Separation:
    """The whole of `separation`, with the stem at `path` separated again."""
    excerpt = replace(separation.excerpt, sound=separation.stem(path).sound)
    return separation.nesting(path, separate(excerpt, recipe, progress))


def suggested_again(separation: Separation, recipe: Recipe) -> Separation:
    """The same components, grouped by other settings or into another number of sources."""
    suggestion = suggest(separation.decomposition, recipe)
    regrouped = separation.regrouped(Grouping.suggested(suggestion))
    return replace(regrouped, recipe=recipe, suggestion=suggestion)


def suggest(decomposition: Decomposition, recipe: Recipe) -> Suggestion:
    """The method's grouping, with exactly as many sources as were asked for."""
    found = recipe.method.suggest(decomposition, recipe.settings, recipe.sources)
    wanted, count = recipe.sources, len(found.names)
    if wanted is None or wanted == count:
        return found
    if wanted < count:
        labels = tuple(label if label <= wanted else BACKGROUND for label in found.labels)
        return replace(found, names=found.names[:wanted], labels=labels)
    silent = tuple(f"source {number}" for number in range(count + 1, wanted + 1))
    notice = f"Only {count} of the {wanted} sources could be found; the other stems are silent."
    return replace(found, names=found.names + silent, notices=(*found.notices, notice))


def _decompose(excerpt: Excerpt, recipe: Recipe, progress: Progress) -> Decomposition:
    """Run the method at a standard level, so that no setting depends on the recording's gain."""
    notices = _damage(excerpt)
    samples = excerpt.sound.read(excerpt.start, excerpt.stop).astype(np.float64)
    samples = band_pass(samples, excerpt.rate, *excerpt.band).astype(np.float64, copy=False)
    peak = float(np.abs(samples).max())
    if peak == 0:
        return Decomposition((), notices=(*notices, "The excerpt is silent, and so are its stems."))
    task = Task(
        (samples / peak).astype(np.float32),
        excerpt.rate,
        excerpt.band,
        progress,
        excerpt.start,
    )
    found = recipe.method.decompose(task, recipe.settings)
    components = tuple(
        replace(component, samples=component.samples * np.float32(peak))
        for component in found.components
    )
    return replace(found, components=components, notices=notices + found.notices)


def _damage(excerpt: Excerpt) -> tuple[str, ...]:
    count = np.count_nonzero(~np.isfinite(excerpt.channel.stored(excerpt.start, excerpt.stop)))
    return (f"{count} samples were NaN or infinite, and were taken as silence.",) if count else ()
