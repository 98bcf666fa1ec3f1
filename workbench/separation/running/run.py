"""Running a method on an excerpt: the one path behind the window, the command line and Python."""

import time
from dataclasses import replace

from workbench.arrays.hydrophones import check_fit
from workbench.calls.annotations import Edits, during
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, no_progress
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import Grouping
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation, StemPath
from workbench.separation.running.blocks import longest_whole
from workbench.separation.running.blockwise import separate_any_length
from workbench.separation.running.calls import separate_calls
from workbench.separation.running.editing import with_edits
from workbench.separation.running.whole import suggest


def separate(
    excerpt: Excerpt, recipe: Recipe, progress: Progress = no_progress, edits: Edits = ()
) -> Separation:
    """`edits` by hand are applied to the calls or the tracks that the method finds."""
    progress(0)
    check_fit(recipe.array, excerpt.channel)
    began = time.perf_counter()
    if recipe.method.calls_from:
        separation = separate_calls(excerpt, recipe, during(edits, excerpt.seconds), progress)
    else:
        separation = with_edits(separate_any_length(excerpt, recipe, progress), edits)
    progress(1)
    return replace(separation, seconds=time.perf_counter() - began)


def separate_stem(
    separation: Separation, path: StemPath, recipe: Recipe, progress: Progress = no_progress
) -> Separation:
    """The whole of `separation`, with the stem at `path` separated again."""
    excerpt = replace(separation.excerpt, sound=separation.stem(path).sound)
    return separation.nesting(path, separate(excerpt, recipe, progress))


def suggested_again(separation: Separation, recipe: Recipe) -> Separation:
    """The same components, grouped by other settings or into another number of sources."""
    if separation.in_blocks:
        raise WorkbenchError(grouping_limit(separation.excerpt.rate))
    if separation.unedited:
        return with_edits(suggested_again(separation.unedited, recipe), separation.edits)
    suggestion = suggest(separation.decomposition, recipe)
    regrouped = separation.regrouped(Grouping.suggested(suggestion))
    return replace(regrouped, recipe=recipe, suggestion=suggestion)


def grouping_limit(rate: int) -> str:
    seconds = longest_whole(rate) * 10 // rate / 10
    return (
        f"Components can be grouped by hand in spans of up to {seconds:g} s. This one is longer, "
        "so each stem is one piece. To regroup, separate a shorter span."
    )
