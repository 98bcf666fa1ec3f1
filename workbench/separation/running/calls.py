"""From the calls in a whistle stem and a click stem to a component for each."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from workbench.arrays.hydrophones import Hydrophones
from workbench.audio.sound import Sound
from workbench.calls.annotations import Edits, apply_log
from workbench.calls.call import Call, Calls
from workbench.calls.directions.calls import completed
from workbench.calls.extraction.sounds import call_sounds
from workbench.calls.extraction.whistles import WhistleSound
from workbench.calls.kinds import Kind
from workbench.core.parallel import parallel_map
from workbench.core.progress import Progress, portion
from workbench.separation.methods import consistent
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import CLICKS, WHISTLES, Grouping
from workbench.separation.model.method import Decomposition, LazyComponent
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Search, Separation
from workbench.separation.running.blockwise import separate_any_length
from workbench.separation.running.pauses import between_pauses
from workbench.separation.running.whole import suggest

NO_CALLS = "No calls were found, so everything is in the background."


def separate_calls(
    excerpt: Excerpt, recipe: Recipe, edits: Edits, progress: Progress
) -> Separation:
    """Find the calls, split the excerpt into a whistle and a click stem, and extract each call."""
    search = searched(excerpt, recipe, portion(progress, 0, 0.7))
    separation = assembled(excerpt, recipe, search, edits)
    choruses = defaultdict(list)
    for sound in separation.sounds:
        if isinstance(sound, WhistleSound):
            choruses[sound.chorus].append(sound)
    # This extracts a whistle, which then keeps its samples and its energy.
    for done, _ in enumerate(
        parallel_map(lambda some: [one.energy() for one in some], choruses.values())
    ):
        progress(0.7 + 0.3 * done / len(choruses))
    return separation


def searched(excerpt: Excerpt, recipe: Recipe, progress: Progress) -> Search:
    """Clicks are sought in the recording, as in measuring, unless the split has other settings."""
    first, second = portion(progress, 0, 0.5), portion(progress, 0.5, 1)
    split, unbanded = recipe.stems_recipe(), excerpt.all_frequencies()
    if recipe.has_usual_stems:
        found = _found(excerpt.sound, excerpt, recipe, first)
        lines = np.reshape([(one.start, one.end) for one in found.every if one.contour], (-1, 2))
        method = replace(split.method, decompose=partial(consistent.decompose, lines=lines))
        stems = separate_any_length(unbanded, replace(split, method=method), second)
    else:
        stems = separate_any_length(unbanded, split, first)
        found = _found(stems[CLICKS].sound, excerpt, recipe, second)
    found = replace(found, notices=(*stems.notices, *found.notices))
    return Search(stems[WHISTLES].sound, stems[CLICKS].sound, found)


def _found(clicks: Sound, excerpt: Excerpt, recipe: Recipe, progress: Progress) -> Calls:
    from workbench.calls.finding import find_calls  # slow to import, and start-up does not need it

    settings, notices = recipe.detectors().suiting(excerpt.band, excerpt.rate)
    stems = {WHISTLES: excerpt.sound}, {CLICKS: clicks}
    band, array = excerpt.band, Hydrophones.of(excerpt.channel, recipe.array)
    search = partial(find_calls, *stems, excerpt.sound, band=band, array=array)
    found = between_pauses(search, excerpt, settings, progress)
    return replace(found, notices=(*notices, *found.notices))


def assembled(
    excerpt: Excerpt,
    recipe: Recipe,
    search: Search,
    edits: Edits = (),
    known: Iterable[Sound] = (),
) -> Separation:
    """The separation that follows from a search and edits. `known` sounds are not made again."""
    calls = apply_log(search.found, edits, excerpt.seconds, excerpt.band, WHISTLES)
    array = Hydrophones.of(excerpt.channel, recipe.array)
    calls = completed(calls, array)
    heard = call_sounds(
        excerpt.sound, search.tonal, search.impulsive, calls, excerpt.band, known, array
    )

    def component(name: str, sound: Sound, tonal: bool, call: Call | None = None) -> LazyComponent:
        kind: Kind = "whistles" if tonal else "clicks"
        return LazyComponent(name, sound, excerpt.start, frozenset([kind]), call)

    def of_call(call: Call) -> LazyComponent:
        return component(call.name, heard[call.id], not call.pulses, call)

    components = (
        *map(of_call, calls.whistles + calls.trains),
        component("tonal leftover", heard.leftovers[0], tonal=True),
        component("impulsive leftover", heard.leftovers[1], tonal=False),
        *map(of_call, calls.others),
    )
    counts = {"whistles": len(calls.whistles), "trains": len(calls.trains)}
    notices = calls.notices + (NO_CALLS,) * (not any(counts.values()))
    found = Decomposition(components, counts | {"other_sounds": len(calls.others)}, notices=notices)
    sounds, suggestion = tuple(one.sound for one in components), suggest(found, recipe)
    return Separation(
        *(excerpt, recipe, found, sounds, suggestion, Grouping.suggested(suggestion)),
        search=search,
        calls=calls,
        edits=edits,
    )
