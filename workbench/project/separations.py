"""Storing separations in a project's data folder, and loading them, sample for sample."""

from dataclasses import replace
from typing import Any

import numpy as np

from workbench.audio.sound import Clip
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, portion
from workbench.project.data import DataFolder, Get
from workbench.project.schema import LevelEntry
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.method import (
    Component,
    Decomposition,
    Plot,
    Suggestion,
    Track,
)
from workbench.separation.model.result import Separation
from workbench.separation.storage.recipe import RecipeEntry


def store(separation: Separation, data: DataFolder, progress: Progress) -> LevelEntry:
    key, sounds = separation.decomposition.key, separation.sounds
    for index, sound in enumerate(sounds if separation.in_blocks else ()):
        step = portion(progress, index / len(sounds), (index + 1) / len(sounds))
        data.store_sound(f"{key}-{index}.f32", sound, step)
    return LevelEntry(
        recipe=RecipeEntry.from_recipe(separation.recipe),
        components=data.store(lambda _: _describe(separation), key),
        suggestion=data.store(lambda _: separation.suggestion),
        grouping=separation.grouping,
        seconds=separation.seconds,
        in_blocks=separation.in_blocks,
        nested={id: store(inner, data, progress) for id, inner in separation.nested.items()},
    )


def load(entry: LevelEntry, excerpt: Excerpt, data: DataFolder) -> Separation:
    recipe = entry.recipe.recipe()
    with data.load(entry.components) as (content, get):
        found = _decomposition(content, get, entry.components)
        spans = [(int(part["first"]), int(part["frames"])) for part in content["components"]]
    # Version 1 stored no kinds, which follow from the method.
    found = replace(found, components=recipe.method.with_kinds(found.components))
    with data.load(entry.suggestion) as (content, get):
        names, labels, notices = (tuple(content[key]) for key in ("names", "labels", "notices"))
        distances = get(content["distances"])
        suggestion = Suggestion(names, labels, notices, distances, content["linkage"])
    if len(entry.grouping.labels) - len(entry.grouping.cuts) != len(spans):
        raise WorkbenchError("The project is damaged: a grouping does not fit its components.")
    sounds = tuple(
        data.load_sound(f"{found.key}-{index}.f32", excerpt.rate, first, frames)
        if entry.in_blocks
        else Clip(component.samples, excerpt.rate, first)
        for index, (component, (first, frames)) in enumerate(
            zip(found.components, spans, strict=True)
        )
    )
    facts = entry.model_dump(include={"seconds", "in_blocks"})
    whole = Separation(excerpt, recipe, found, sounds, suggestion, entry.grouping, **facts)
    nested = {
        id: load(inner, replace(excerpt, sound=whole.sound_of(id)), data)
        for id, inner in entry.nested.items()
    }
    return replace(whole, nested=nested)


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
        kinds = None if part.get("kinds") is None else frozenset(part["kinds"])
        samples = np.asarray(get(part["samples"]), np.float32)
        bases = get(part["time_basis"]), get(part["spectral_basis"])
        return Component(part["name"], samples, part["start"], *bases, track, kinds)

    components, notices = tuple(map(component, content["components"])), tuple(content["notices"])
    plots = tuple(Plot(**with_arrays(plot, "x", "y")) for plot in content["plots"])
    arrays = with_arrays(content["arrays"])
    return Decomposition(components, content["values"], plots, notices, arrays, key)
