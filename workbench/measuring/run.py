"""Measuring a separation: the one path behind the window, the command line and Python."""

from dataclasses import replace
from functools import partial

from workbench.arrays.hydrophones import Hydrophones
from workbench.audio.sound import Sound
from workbench.calls.annotations import Edits, apply_log
from workbench.calls.directions.calls import completed
from workbench.calls.finding import find_calls
from workbench.calls.kinds import Kind, Kinds
from workbench.calls.settings import DetectorSettings
from workbench.calls.whistles.judging.features import FEATURE_VERSION
from workbench.core.progress import Progress, no_progress, portion
from workbench.measuring.result import Measurement
from workbench.measuring.stems import MIXTURE, SearchedStems
from workbench.separation.model.calls import grouped_calls
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import Grouping
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation
from workbench.separation.running.editing import searched_again, with_edits
from workbench.separation.running.pauses import between_pauses
from workbench.separation.running.run import separate


def measuring_recipe(recipe: Recipe) -> Recipe:
    """How to separate in order to measure: by the default method, with `recipe`'s settings if it
    is of that method or begins with it."""
    usual, recipe = replace(Recipe.named(), array=recipe.array), recipe.stems_recipe()
    return replace(recipe, sources=None) if recipe.method == usual.method else usual


def measure(
    separation: Separation,
    settings: DetectorSettings | None = None,
    *,
    within: Excerpt | None = None,
    stems: SearchedStems | None = None,
    edits: Edits | None = None,
    progress: Progress = no_progress,
) -> Measurement:
    """The whistles and clicks in a separation's stems, or in the span and band `within` them.

    Untouched stems of the default method are made anew for `within`, so that the answer does not
    depend on what was separated before. A separation into calls reports those very calls, unless
    other settings or bounds are asked for. `edits` are by default the separation's own.
    """
    settings, excerpt = settings or separation.recipe.detectors(), within or separation.excerpt
    edits = separation.edits if edits is None else edits
    unbanded = excerpt.all_frequencies()
    if unbanded.bounds != separation.excerpt.bounds and is_replaceable(separation):
        separation = separate(unbanded, separation.recipe, portion(progress, 0, 0.5))
        progress = portion(progress, 0.5, 1)
    start = max(excerpt.start, separation.excerpt.start)
    stop = min(excerpt.stop, separation.excerpt.stop)
    notices = list(separation.notices)
    if (start, stop) != (excerpt.start, excerpt.stop):
        notices.append("Only the part that has been separated was measured.")
    excerpt = replace(excerpt, start=start, stop=stop)
    suited, changed = settings.suiting(excerpt.band, excerpt.rate)
    usual = SearchedStems.by_kind(separation.stems)
    stems = stems or usual

    if separation.search and stems == usual:
        if settings != separation.recipe.detectors() or excerpt.bounds != separation.excerpt.bounds:
            separation = searched_again(separation, excerpt, settings, progress)
        calls = grouped_calls(with_edits(separation, edits))
    else:
        sounds = {MIXTURE: excerpt.sound} | {stem.name: stem.sound for stem in separation.stems}
        unchanged = _unchanged_stems(separation)

        def searched(name: str, kind: Kind) -> Sound:
            # The default method's stems stand for the recording, with all that they missed of it.
            whole = unchanged.get(name) == frozenset([kind])
            whole &= kind == "whistles" or separation.recipe.has_usual_stems
            return sounds[MIXTURE if whole else name]

        tonal = {name: searched(name, "whistles") for name in stems.whistles}
        impulsive = {name: searched(name, "clicks") for name in sorted(stems.clicks)}
        band, array = excerpt.band, Hydrophones.of(excerpt.channel, separation.recipe.array)
        search = partial(find_calls, tonal, impulsive, excerpt.sound, band=band, array=array)
        calls = between_pauses(search, excerpt, suited, progress)
        calls = apply_log(calls, edits, excerpt.seconds, band, [*tonal, MIXTURE][0])
        calls = completed(calls, array)
    recipe = separation.recipe
    how = {"method": recipe.method.name, "preset": recipe.preset, "band_hz": excerpt.band}
    surveyed = {"array": recipe.array.model_dump()} if recipe.array else {}
    return Measurement(
        *(excerpt.channel.number, start, stop, calls, suited, stems.names),
        separation={**how, **surveyed, "settings": recipe.settings.values()},
        notices=tuple(dict.fromkeys((*notices, *changed, *calls.notices))),
        feature_version=0 if _has_older_calls(separation) and stems == usual else FEATURE_VERSION,
    )


def _has_older_calls(separation: Separation) -> bool:
    """Whether it was stored with calls from release 0.1.0, which have no features."""
    found = separation.search.found.every if separation.search else ()
    return any(c.contour and not (c.pulses or len(c.contour.features)) for c in found)


def _unchanged_stems(separation: Separation) -> dict[str, Kinds]:
    """The kinds of those stems that are as the default method made them, by name."""
    if separation.recipe.method != Recipe.named().method:
        return {}
    suggested = separation.regrouped(Grouping.suggested(separation.suggestion))
    keys = {stem.sound.key for stem in suggested.stems}
    return {stem.name: stem.kinds for stem in separation.stems if stem.sound.key in keys}


def is_replaceable(separation: Separation) -> bool:
    """Whether it is just what measuring would make by itself, with no work of the user's."""
    untouched = separation.grouping == Grouping.suggested(separation.suggestion)
    usual = separation.recipe == measuring_recipe(separation.recipe)
    return untouched and usual and not separation.nested
