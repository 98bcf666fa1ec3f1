"""Storing separations in a project's data folder, and loading them, sample for sample."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.audio.sound import Clip, Sound
from workbench.calls.packing import Get, packed, unpacked
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, portion
from workbench.project.data import DataFolder
from workbench.project.schema import LevelEntry
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import BACKGROUND, Grouping
from workbench.separation.model.method import (
    Component,
    Decomposition,
    Plot,
    Suggestion,
    Track,
)
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Search, Separation
from workbench.separation.running.calls import assembled
from workbench.separation.running.editing import with_edits
from workbench.separation.storage.recipe import RecipeEntry

CHECK_STEMS = (
    "Your corrections give another number of calls than when they were saved. "
    "Check that each call is in the right stem."
)


def store(separation: Separation, data: DataFolder, progress: Progress) -> LevelEntry:
    if separation.search:
        components, suggestion = _store_search(separation.search, data, progress), None
    else:
        unedited = separation.unedited or separation
        key = unedited.decomposition.key
        _store_sounds(key, unedited.sounds if unedited.in_blocks else (), data, progress)
        components = data.store(lambda _: _describe(unedited), key)
        suggestion = data.store(lambda _: _with_matrix(unedited.suggestion))
    return LevelEntry(
        recipe=RecipeEntry.from_recipe(separation.recipe),
        components=components,
        suggestion=suggestion,
        grouping=separation.grouping,
        seconds=separation.seconds,
        in_blocks=separation.in_blocks,
        nested={id: store(inner, data, progress) for id, inner in separation.nested.items()},
        edits=separation.edits,
    )


def load(entry: LevelEntry, excerpt: Excerpt, data: DataFolder) -> Separation:
    recipe, edits = entry.recipe.recipe(), entry.edits
    if entry.suggestion is None:
        whole = assembled(excerpt, recipe, _search(entry.components, excerpt, recipe, data), edits)
    else:
        whole = with_edits(_unedited(entry, entry.suggestion, excerpt, recipe, data), edits)
    whole = replace(_grouped(whole, entry.grouping), seconds=entry.seconds)
    nested = {
        id: load(inner, replace(excerpt, sound=whole.sound_of(id)), data)
        for id, inner in entry.nested.items()
    }
    return replace(whole, nested=nested)


def _grouped(whole: Separation, grouping: Grouping) -> Separation:
    """The log of edits is applied anew on opening, and may give a component more or fewer."""
    saved, count = len(grouping.labels) - len(grouping.cuts), len(whole.sounds)
    if saved == count:
        return replace(whole, grouping=grouping)
    if not whole.edits:
        raise WorkbenchError("The project is damaged: a grouping does not fit its components.")
    labels = (*grouping.labels[:saved], *[BACKGROUND] * count)[:count]
    notices = (*whole.decomposition.notices, CHECK_STEMS)
    return replace(
        whole,
        decomposition=replace(whole.decomposition, notices=notices),
        grouping=grouping.model_copy(update={"labels": labels, "cuts": ()}),
    )


def _store_sounds(key: str, sounds: Sequence[Sound], data: DataFolder, progress: Progress) -> None:
    for index, sound in enumerate(sounds):
        step = portion(progress, index / len(sounds), (index + 1) / len(sounds))
        data.store_sound(f"{key}-{index}.f32", sound, step)


def _store_search(search: Search, data: DataFolder, progress: Progress) -> str:
    stems = search.tonal, search.impulsive
    _store_sounds(search.key, stems, data, progress)
    spans = [(stem.start, stem.stop - stem.start) for stem in stems]
    return data.store(lambda put: {"calls": packed(search.found, put), "spans": spans}, search.key)


def _search(key: str, excerpt: Excerpt, recipe: Recipe, data: DataFolder) -> Search:
    with data.load(key) as (content, get):
        found = unpacked(content["calls"], get, recipe.detectors().clicks)
        tonal, impulsive = (
            data.load_sound(f"{key}-{index}.f32", excerpt.rate, int(first), int(frames))
            for index, (first, frames) in enumerate(content["spans"])
        )
    return Search(tonal, impulsive, found, key)


def _with_matrix(suggestion: Suggestion) -> Suggestion:
    given = suggestion.distances
    every = np.arange(len(suggestion.labels))
    return replace(suggestion, distances=given(every)) if callable(given) else suggestion


def _unedited(
    entry: LevelEntry, suggested: str, excerpt: Excerpt, recipe: Recipe, data: DataFolder
) -> Separation:
    with data.load(entry.components) as (content, get):
        found = _decomposition(content, get, entry.components)
        spans = [(int(part["first"]), int(part["frames"])) for part in content["components"]]
    found = replace(found, components=recipe.method.with_kinds(found.components))
    with data.load(suggested) as (content, get):
        names, labels, notices = (tuple(content[key]) for key in ("names", "labels", "notices"))
        distances = get(content["distances"])
        suggestion = Suggestion(names, labels, notices, distances, content["linkage"])
    sounds = tuple(
        data.load_sound(f"{found.key}-{index}.f32", excerpt.rate, first, frames)
        if entry.in_blocks
        else Clip(component.samples, excerpt.rate, first)
        for index, (component, (first, frames)) in enumerate(
            zip(found.components, spans, strict=True)
        )
    )
    grouping = Grouping.suggested(suggestion)
    return Separation(
        excerpt, recipe, found, sounds, suggestion, grouping, in_blocks=entry.in_blocks
    )


def _describe(separation: Separation) -> dict[str, Any]:
    """The fields of the dataclasses are stored under their own names."""
    found = separation.decomposition
    components = [
        vars(component) | {"first": sound.start, "frames": sound.stop - sound.start}
        for component, sound in zip(found.components, separation.sounds, strict=True)
    ]
    return vars(found) | {"components": components}


def _decomposition(content: dict[str, Any], get: Get, key: str) -> Decomposition:
    def with_arrays(fields: dict[str, Any], *names: str) -> dict[str, Any]:
        return fields | {name: get(fields[name]) for name in names or fields}

    def component(part: dict[str, Any]) -> Component:
        if track := part["track"]:
            track = track | {"series": with_arrays(track["series"])}
            track = Track(**with_arrays(track, "times", "hertz"))
        kinds = None if part["kinds"] is None else frozenset(part["kinds"])
        samples = np.asarray(get(part["samples"]), np.float32)
        bases = get(part["time_basis"]), get(part["spectral_basis"])
        return Component(part["name"], samples, part["start"], *bases, track, kinds)

    components, notices = tuple(map(component, content["components"])), tuple(content["notices"])
    plots = tuple(Plot(**with_arrays(plot, "x", "y")) for plot in content["plots"])
    arrays = with_arrays(content["arrays"])
    better = content["better_method"]
    return Decomposition(components, content["values"], plots, notices, arrays, key, better)
