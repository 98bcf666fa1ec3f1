"""Running a method on an excerpt: the one path behind the window, the command line and Python."""

import time
from dataclasses import replace

from workbench.errors import WorkbenchError
from workbench.progress import Progress, unwatched
from workbench.separation.blocks import longest_whole
from workbench.separation.excerpt import Excerpt
from workbench.separation.grouping import Grouping
from workbench.separation.joining import separate_in_blocks
from workbench.separation.recipe import Recipe
from workbench.separation.result import Separation, StemPath
from workbench.separation.whole import separate_whole, suggest


def separate(excerpt: Excerpt, recipe: Recipe, progress: Progress = unwatched) -> Separation:
    progress(0)
    began = time.perf_counter()
    run = separate_whole if excerpt.frames <= longest_whole(excerpt.rate) else separate_in_blocks
    separation = run(excerpt, recipe, progress)
    progress(1)
    return replace(separation, seconds=time.perf_counter() - began)


def separate_stem(
    separation: Separation, path: StemPath, recipe: Recipe, progress: Progress = unwatched
) -> Separation:
    """The whole of `separation`, with the stem at `path` separated again."""
    excerpt = replace(separation.excerpt, sound=separation.stem(path).sound)
    return separation.nesting(path, separate(excerpt, recipe, progress))


def suggested_again(separation: Separation, recipe: Recipe) -> Separation:
    """The same components, grouped by other settings or into another number of sources."""
    if separation.in_blocks:
        raise WorkbenchError(grouping_limit(separation.excerpt.rate))
    suggestion = suggest(separation.decomposition, recipe)
    regrouped = separation.regrouped(Grouping.suggested(suggestion))
    return replace(regrouped, recipe=recipe, suggestion=suggestion)


def grouping_limit(rate: int) -> str:
    seconds = longest_whole(rate) * 10 // rate / 10
    return (
        f"Components can be grouped by hand in spans of up to {seconds:g} s. This one is longer, "
        "so each stem is one piece. To regroup, separate a shorter span."
    )
