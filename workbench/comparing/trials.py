"""Running several recipes on one excerpt."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from importlib import import_module

from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, portion
from workbench.separation.methods.registry import all_methods
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation
from workbench.separation.running.run import separate


def every_method() -> dict[str, Recipe]:
    """Each method's presets, except a `paper` beside the default, which is a baseline."""
    return {
        f"{name} {preset}": Recipe.named(name, preset)
        for name, method in all_methods().items()
        for preset in method.presets
        if preset != "paper" or preset == method.default_preset
    }


def try_each(
    excerpt: Excerpt, recipes: Mapping[str, Recipe], sources: int | None, progress: Progress
) -> Iterator[tuple[str, Separation | WorkbenchError]]:
    """Each name with its separation, or with why there is none. One failure stops no other."""
    import_module("scipy.signal")  # or else the first run's time would include loading it
    for index, (name, recipe) in enumerate(recipes.items()):
        told = replace(recipe, sources=None if recipe.method.fixed_stems else sources)
        step = portion(progress, index / len(recipes), (index + 1) / len(recipes))
        try:
            yield name, separate(excerpt, told, step)
        except WorkbenchError as error:
            yield name, WorkbenchError(f"{name} failed: {error}")
        except MemoryError:
            yield name, WorkbenchError(f"{name} failed: There is not enough memory.")
