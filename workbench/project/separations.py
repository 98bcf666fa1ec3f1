"""Separations into a project's data folder and out again, sample for sample."""

from dataclasses import replace
from typing import Any

import numpy as np

from workbench.audio.sound import Clip
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, portion
from workbench.project.data import DataFolder, Get, Put
from workbench.project.schema import LevelEntry
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.method import (
    Component,
    Decomposition,
    Method,
    Plot,
    Suggestion,
    Track,
)
from workbench.separation.model.result import Separation
from workbench.separation.storage.recipe import RecipeEntry


def store(separation: Separation, data: DataFolder, progress: Progress) -> LevelEntry:
    key, sounds, suggestion = separation.decomposition.key, separation.sounds, separation.suggestion
    for index, sound in enumerate(sounds if separation.in_blocks else ()):
        step = portion(progress, index / len(sounds), (index + 1) / len(sounds))
        data.store_sound(f"{key}-{index}.f32", sound, step)
    return LevelEntry(
        recipe=RecipeEntry.from_recipe(separation.recipe),
        components=data.store(lambda put: _describe(separation, put), key),
        suggestion=data.store(
            lambda put: vars(suggestion) | {"distances": put(suggestion.distances)}
        ),
        grouping=separation.grouping,
        seconds=separation.seconds,
        in_blocks=separation.in_blocks,
        nested={id: store(inner, data, progress) for id, inner in separation.nested.items()},
    )


def load(entry: LevelEntry, excerpt: Excerpt, data: DataFolder) -> Separation:
    recipe = entry.recipe.recipe()
    with data.load(entry.components) as (content, get):
        found = _decomposition(content, get, entry.components, recipe.method)
        spans = [(int(part["first"]), int(part["frames"])) for part in content["components"]]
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


def _describe(separation: Separation, put: Put) -> dict[str, Any]:
    found = separation.decomposition
    components = [
        {
            "name": component.name,
            "start": int(component.start),
            "first": int(sound.start),
            "frames": int(sound.stop - sound.start),
            "samples": put(component.samples),
            "time_basis": put(component.time_basis),
            "spectral_basis": put(component.spectral_basis),
            "track": component.track and _describe_track(component.track, put),
            "kinds": None if component.kinds is None else sorted(component.kinds),
        }
        for component, sound in zip(found.components, separation.sounds, strict=True)
    ]
    return {
        "components": components,
        "values": {name: float(value) for name, value in found.values.items()},
        "plots": [vars(plot) | {"x": put(plot.x), "y": put(plot.y)} for plot in found.plots],
        "notices": found.notices,
        "arrays": {name: put(array) for name, array in found.arrays.items()},
    }


def _describe_track(track: Track, put: Put) -> dict[str, Any]:
    return {
        "times": put(track.times),
        "hertz": put(track.hertz),
        "harmonics": int(track.harmonics),
        "q": float(track.q),
        "least_width": float(track.least_width),
        "series": {name: put(values) for name, values in track.series.items()},
    }


def _decomposition(
    content: dict[str, Any], get: Get, key: str, method: Method[Any]
) -> Decomposition:
    def with_arrays(fields: dict[str, Any], *names: str) -> dict[str, Any]:
        return fields | {name: get(fields[name]) for name in names or fields}

    def track(fields: dict[str, Any]) -> Track:
        fields = fields | {"series": with_arrays(fields["series"])}
        return Track(**with_arrays(fields, "times", "hertz"))

    components = method.with_kinds(  # Version 1 stored no kinds.
        Component(
            part["name"],
            np.asarray(get(part["samples"]), np.float32),
            part["start"],
            get(part["time_basis"]),
            get(part["spectral_basis"]),
            part["track"] and track(part["track"]),
            None if part.get("kinds") is None else frozenset(part["kinds"]),
        )
        for part in content["components"]
    )
    plots = tuple(Plot(**with_arrays(plot, "x", "y")) for plot in content["plots"])
    arrays = with_arrays(content["arrays"])
    return Decomposition(
        components, content["values"], plots, tuple(content["notices"]), arrays, key
    )
