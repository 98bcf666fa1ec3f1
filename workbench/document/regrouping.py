"""Grouping by hand: edits of the separation in view, each of which can be undone."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from workbench.calls.directions.sorting import angles_of, come_one_way, direction_name
from workbench.document.document import Document
from workbench.separation.model.grouping import Grouping


def move(document: Document, components: Collection[int], group: int) -> None:
    """Move these components to a stem, with any selected calls that are only part of one."""
    if not (grouped := document.grouped):
        return
    grouping, parts = _cut_out(document, grouped.grouping)
    scene, path = document.scene, (*document.level.value, group)
    for stem, layer in zip(document.stems, scene.layers, strict=False):
        if stem.path == path and not parts:
            moved = replace(layer, sound=grouped.sum_of(components))
            document.draft = replace(scene, lit=None, moved=moved)
    try:
        _apply(document, "Move to a stem", grouping.moved({*components, *parts}, group))
    finally:
        document.draft = None


def move_to_new_stem(document: Document, components: Collection[int]) -> None:
    if grouped := document.grouped:
        grouping, parts = _cut_out(document, grouped.grouping)
        grouping = grouping.extended(_colours_elsewhere(document))
        if come_one_way(angles := angles_of([one.call for one in document.picked_calls])):
            name = direction_name(angles, [stem.name for stem in grouping.groups])
            grouping = grouping.renamed(grouping.groups[-1].id, name)
        _apply(document, "New stem", grouping.moved({*components, *parts}, grouping.groups[-1].id))


def cluster(document: Document, clusters: Sequence[int]) -> None:
    from workbench.separation.model.similarity import cut_tree  # which imports SciPy

    if grouped := document.grouped:
        grouping = cut_tree(grouped, clusters, _colours_elsewhere(document))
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


def _cut_out(document: Document, grouping: Grouping) -> tuple[Grouping, list[int]]:
    """Cut the selected calls out of stems that were made in blocks, and give their new indices.

    The cuts lie midway to the calls on either side.
    """
    parts = []
    for call in reversed(document.picked_calls):  # the head of a cut keeps its index
        if call.whole or (index := call.component) is None:
            continue
        fellows = [other for other in document.calls.calls if other.component == index]
        place = fellows.index(call)
        for earlier, later in reversed([*pairwise(fellows[max(place - 1, 0) : place + 2])]):
            cut = index, round((earlier.end + later.start) / 2 * document.rate)
            grouping = grouping if cut in grouping.cuts else grouping.cut(*cut)
        parts.append(len(grouping.labels) - 1 if place else index)
    return grouping, parts


def _colours_elsewhere(document: Document) -> list[str]:
    level = document.level.value
    return [stem.colour for stem in document.stems if stem.path[: len(level)] != level]
