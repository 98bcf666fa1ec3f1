"""Running several recipes on one excerpt."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module

from workbench.calls.annotations import Edits
from workbench.comparing.mixture import known_sources
from workbench.comparing.scoring import score
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, portion
from workbench.separation.methods.registry import all_methods
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation
from workbench.separation.running.editing import with_edits
from workbench.separation.running.run import separate


def every_method() -> dict[str, Recipe]:
    """Each method's presets, except baselines: `paper` and `paper-*`, unless the default."""
    return {
        f"{name} {preset}": Recipe.named(name, preset)
        for name, method in all_methods().items()
        for preset in method.presets
        if preset.split("-")[0] != "paper" or preset == method.default_preset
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


@dataclass(frozen=True)
class Trial:
    """The separations newly `made`, by name. The `rivals` are those and the excerpt's earlier ones.

    The `best` has the highest mean SI-SDR gain; there is none unless the sources are known.
    """

    made: Mapping[str, Separation]
    failures: Sequence[str]
    rivals: Sequence[Separation]
    best: Separation | None


def try_the_rest(
    excerpt: Excerpt,
    kept: Sequence[Separation],
    sources: int | None,
    edits: Edits | None,
    progress: Progress,
) -> Trial:
    """Run those of `every_method` whose result is not among the `kept`, and apply the `edits`."""
    try:
        known = known_sources(excerpt.channel.recording)
    except WorkbenchError:
        known = {}  # The methods can still be tried, though not scored.
    count = sources or len(known) or None
    rivals = [one for one in kept if _place(one.excerpt) == _place(excerpt)]
    untried = {
        name: recipe
        for name, recipe in every_method().items()
        if not any(_is_result_of(one, recipe, count) for one in rivals)
    }
    made, failures, share = {}, [], 0.85 if known else 1
    for name, outcome in try_each(excerpt, untried, count, portion(progress, 0, share)):
        if isinstance(outcome, WorkbenchError):
            failures.append(str(outcome))
        else:
            made[name] = with_edits(outcome, edits) if edits else outcome
    rivals += made.values()
    gains = {}
    for index, rival in enumerate(rivals if known else ()):
        progress(share + (1 - share) * index / len(rivals))
        if scores := score(rival, known):
            gains[rival] = scores.overall[0]
    return Trial(made, failures, rivals, max(gains, key=gains.__getitem__, default=None))


def _place(excerpt: Excerpt) -> tuple[object, ...]:
    return excerpt.sound.key, excerpt.start, excerpt.stop, excerpt.band


def _is_result_of(separation: Separation, recipe: Recipe, sources: int | None) -> bool:
    """Whether running the recipe for that many sources would only repeat this separation."""
    own, grouping = separation.recipe, separation.grouping
    untouched = grouping.labels == separation.suggestion.labels and not grouping.strokes
    as_many = own.method.fixed_stems or sources in (own.sources, len(grouping.groups))
    alike = (own.method.name, own.settings) == (recipe.method.name, recipe.settings)
    return alike and as_many and untouched and not separation.nested
