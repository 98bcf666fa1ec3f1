"""From the calls in a whistle stem and a click stem to a component for each."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from workbench.audio.sound import Remainder, Sound, Sum
from workbench.calls.clicks import Clicks, Train
from workbench.calls.clicks.filtering import BandPassed
from workbench.calls.edits import NO_EDITS, Call, Edits
from workbench.calls.extraction.leftover import Leftover
from workbench.calls.extraction.trains import Gated, train_sounds
from workbench.calls.extraction.whistles import WhistleSound, whistle_sounds
from workbench.calls.kinds import Kind
from workbench.calls.others import OtherSound
from workbench.calls.whistles.contour import Whistle
from workbench.core.parallel import parallel_map
from workbench.core.progress import Progress, portion
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import CLICKS, WHISTLES, Grouping
from workbench.separation.model.method import Decomposition, LazyComponent
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Search, Separation
from workbench.separation.running.whole import suggest

if TYPE_CHECKING:  # The tracer is slow to import, and start-up does not need it.
    from workbench.calls.finding import Calls

NO_CALLS = "No calls were found, so everything is in the background."

_BURST_FADE = 0.005  # seconds

_Part = tuple[str, Sound, Kind, Call | None]


def separate_calls(
    stems: Separation, excerpt: Excerpt, recipe: Recipe, edits: Edits, progress: Progress
) -> Separation:
    """Search the whistle and click `stems` of the excerpt, and extract every whistle."""
    tonal, impulsive = (stems[name].sound for name in (WHISTLES, CLICKS))
    search = searched(tonal, impulsive, excerpt, recipe, portion(progress, 0, 0.6))
    found = replace(search.found, notices=(*stems.notices, *search.found.notices))
    separation = assembled(excerpt, recipe, replace(search, found=found), edits)
    whistles = [sound for sound in separation.sounds if isinstance(sound, WhistleSound)]
    # A read extracts a whistle, which then keeps its samples.
    for done, _ in enumerate(parallel_map(lambda s: s.read(s.start, s.start + 1), whistles)):
        progress(0.6 + 0.4 * done / len(whistles))
    return separation


def searched(
    tonal: Sound, impulsive: Sound, excerpt: Excerpt, recipe: Recipe, progress: Progress
) -> Search:
    from workbench.calls.finding import find_calls

    settings, notices = recipe.detectors().suiting(excerpt.band, excerpt.rate)
    stems, span = ({WHISTLES: tonal}, {CLICKS: impulsive}), (excerpt.start, excerpt.stop)
    found = find_calls(*stems, excerpt.sound, *span, settings, progress, band=excerpt.band)
    return Search(tonal, impulsive, replace(found, notices=(*notices, *found.notices)))


def assembled(
    excerpt: Excerpt,
    recipe: Recipe,
    search: Search,
    edits: Edits = NO_EDITS,
    known: Iterable[Sound] = (),
) -> Separation:
    """The separation that follows from a search and edits. `known` sounds are not made again."""
    calls = edits.applied(search.found, recipe.detectors(), excerpt.seconds, excerpt.band)
    components = tuple(
        LazyComponent(name, sound, excerpt.start, frozenset([kind]), call)
        for name, sound, kind, call in _parts(excerpt, search, calls, known)
    )
    counts = {"whistles": len(calls.whistles), "trains": len(_whole_trains(calls))}
    notices = calls.notices + (NO_CALLS,) * (not any(counts.values()))
    found = Decomposition(components, counts | {"other_sounds": len(calls.others)}, notices=notices)
    sounds, suggestion = tuple(one.sound for one in components), suggest(found, recipe)
    return Separation(
        *(excerpt, recipe, found, sounds, suggestion, Grouping.suggested(suggestion)),
        search=search,
        calls=calls,
        edits=edits,
    )


def _parts(
    excerpt: Excerpt, search: Search, calls: "Calls", known: Iterable[Sound]
) -> Iterator[_Part]:
    """Whistles, trains and burst pulses, the two leftovers, and then the other sounds."""
    mixture, tonal, impulsive = (
        _within(sound, excerpt) for sound in (excerpt.sound, search.tonal, search.impulsive)
    )
    tones = {one: one.call for one in calls.others if isinstance(one.call, Whistle)}
    knocks = {one: one.call for one in calls.others if isinstance(one.call, Clicks)}
    trains = _whole_trains(calls)
    sounds: dict[Call, Sound] = {}

    extracted = whistle_sounds(mixture, [*calls.whistles, *tones.values()], impulsive, known)
    tonal_calls: list[Call] = [*calls.whistles, *tones]
    sounds |= dict(zip(tonal_calls, extracted, strict=True))
    tonal = Leftover(tonal, Sum(list(sounds.values()), excerpt.rate))

    gates = train_sounds(impulsive, calls.clicks, [*trains, *knocks.values()])
    impulsive_calls: list[Call] = [*trains, *knocks]
    sounds |= dict(zip(impulsive_calls, gates, strict=True))
    impulsive = Remainder(impulsive, Sum(gates, excerpt.rate))

    # The sidebands of a burst pulse are tonal, so it takes what is left of both stems.
    bands = _sidebands(tonal, [train for train in trains if train.kind == "burst pulse"])
    sounds |= {one: Sum([sounds[one], band], excerpt.rate) for one, band in bands.items()}
    if bands:
        tonal = Remainder(tonal, Sum(list(bands.values()), excerpt.rate))

    for number, whistle in enumerate(calls.whistles, 1):
        yield f"whistle {number}", sounds[whistle], "whistles", whistle
    for train in trains:
        yield f"{train.kind} {train.number}", sounds[train], "clicks", train
    yield "tonal leftover", tonal, "whistles", None
    yield "impulsive leftover", impulsive, "clicks", None
    for number, other in enumerate(calls.others, 1):
        yield f"other {number}: {other.kind}", sounds[other], _kind(other), other


def _sidebands(tonal: Sound, bursts: Sequence[Train]) -> dict[Train, Sound]:
    """The tonal sound during each burst pulse, up to the beginning of the next."""
    spans = np.array([(one.begin, one.end) for one in bursts]).reshape(-1, 1, 2)
    spans = np.rint(spans * tonal.rate).astype(np.int64)
    spans[:-1, 0, 1] = np.minimum(spans[:-1, 0, 1], spans[1:, 0, 0])
    fade = round(_BURST_FADE * tonal.rate)
    return {one: Gated(tonal, span, fade) for one, span in zip(bursts, spans, strict=True)}


def _whole_trains(calls: "Calls") -> list[Train]:
    return [train for train in calls.trains if train.kind != "buzz"]


def _kind(other: OtherSound) -> Kind:
    return "whistles" if isinstance(other.call, Whistle) else "clicks"


def _within(sound: Sound, excerpt: Excerpt) -> Sound:
    """The sound in the excerpt's band."""
    return sound if excerpt.band == (0, excerpt.rate / 2) else BandPassed(sound, excerpt.band)
