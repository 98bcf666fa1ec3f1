"""Grouping by hand: edits of the separation in view, each of which can be undone."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from workbench.document.document import Document
from workbench.separation.model.grouping import Grouping


def move(document: Document, components: Collection[int], group: int) -> None:
    if not (grouped := document.grouped):
        return
    scene, path = document.scene, (*document.level.value, group)
    for stem, layer in zip(document.stems, scene.layers, strict=False):
        if stem.path == path:
            moved = replace(layer, sound=grouped.sum_of(components))
            document.draft = replace(scene, lit=None, moved=moved)
    try:
        _apply(document, "Move to a stem", grouped.grouping.moved(components, group))
    finally:
        document.draft = None


def move_to_new_stem(document: Document, components: Collection[int]) -> None:
    if grouped := document.grouped:
        grouping = grouped.grouping.extended(_colours_elsewhere(document))
        _apply(document, "New stem", grouping.moved(components, grouping.groups[-1].id))


def cluster(document: Document, clusters: Sequence[int]) -> None:
    if grouped := document.grouped:
        grouping = grouped.grouping.clustered(clusters, _colours_elsewhere(document))
        _apply(document, "Cut the tree", grouping)


def return_to_suggestion(document: Document) -> None:
    if grouped := document.grouped:
        grouping = Grouping.suggested(grouped.suggestion).avoiding(_colours_elsewhere(document))
        _apply(document, "Return to the suggestion", grouping)


def _apply(document: Document, name: str, grouping: Grouping) -> None:
    # Lit components hide the stems' colours, and those are now what there is to see.
    with document.scene_changed.blocked():
        document.focus.set(document.focus.value.cleared())
        document.regroup(name, grouping)
    document.scene_changed.emit()


def _colours_elsewhere(document: Document) -> list[str]:
    level = document.level.value
    return [stem.colour for stem in document.stems if stem.path[: len(level)] != level]
