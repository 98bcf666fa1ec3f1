"""A separation after the user has mended its contours, or judged its calls."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from workbench.calls.annotations import Edits, during
from workbench.calls.matching import best_match
from workbench.calls.settings import DetectorSettings
from workbench.calls.whistles.contour import Whistle
from workbench.core.progress import Progress
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import BACKGROUND, Grouping
from workbench.separation.model.result import Separation
from workbench.separation.running.calls import assembled, searched
from workbench.separation.running.retracking import contours_of, retracked


def editable_contours(separation: Separation) -> list[tuple[int, Whistle]]:
    """Each whistle, or each unbroken part of a pitch track, after the index of its piece."""
    found = []
    for index, piece in enumerate(separation.pieces):
        if piece.whistle:
            found.append((index, piece.whistle))
        elif piece.track:
            found += [(index, one) for one in contours_of(piece.track, separation.excerpt.rate)]
    return found


def with_edits(separation: Separation, edits: Edits) -> Separation:
    """The separation with these edits in place of its own, and with its stems, names and paint.

    Only calls that changed, or that overlap one that did, are extracted again. A method that has
    neither calls nor tracks is left as it is.
    """
    edits = during(edits, separation.excerpt.seconds)
    if edits == separation.edits:
        return separation
    if separation.search:
        made = separation.excerpt, separation.recipe, separation.search
        fresh = assembled(*made, edits, separation.sounds)
    else:
        unedited = separation.unedited or separation
        if not any(component.track for component in unedited.decomposition.components):
            return separation
        fresh = retracked(unedited, edits)
    fresh = replace(fresh, grouping=_carried(separation, fresh), seconds=separation.seconds)
    return fresh.inheriting(separation)


def searched_again(
    separation: Separation, excerpt: Excerpt, settings: DetectorSettings, progress: Progress
) -> Separation:
    """A separation into calls, with other detector settings or in a part of its excerpt."""
    recipe = replace(
        separation.recipe, settings=separation.recipe.settings.changed(settings.values())
    )
    search = searched(excerpt, recipe, progress)
    fresh = assembled(excerpt, recipe, search, during(separation.edits, excerpt.seconds))
    return replace(fresh, grouping=_carried(separation, fresh))


def _carried(old: Separation, new: Separation) -> Grouping:
    """The old grouping, for the new components. Each goes where the one that it replaces was."""
    grouping, components = old.grouping, new.decomposition.components
    places = {key: place for place, key in enumerate(_component_keys(new))}
    # From old pieces to new ones.
    kept = {index: places[key] for index, key in enumerate(_component_keys(old)) if key in places}
    cuts: list[tuple[int, int]] = []
    for tail, (index, sample) in enumerate(grouping.cuts, len(old.sounds)):
        if index in kept:
            kept[tail] = len(components) + len(cuts)
            cuts.append((kept[index], sample))

    labels = {place: grouping.labels[index] for index, place in kept.items()}
    gone = [(index, one) for index, one in editable_contours(old) if index not in kept]
    for place, contour in editable_contours(new):
        if place not in labels and (match := best_match(contour, [c for _, c in gone])) is not None:
            labels[place] = grouping.labels[gone[match][0]]
    for place in range(len(components)):
        if place not in labels:
            labels[place] = _home(place, new, labels, grouping)
    ordered = tuple(labels[place] for place in range(len(labels)))
    return grouping.model_copy(update={"labels": ordered, "cuts": tuple(cuts)})


def _component_keys(separation: Separation) -> Iterator[object]:
    """For each component, a key that an edit leaves alone unless it touches that component."""
    for one, sound in zip(separation.decomposition.components, separation.sounds, strict=True):
        if one.call:
            yield one.call.id, one.call.counts
        else:
            yield one.name if separation.search else sound.key


def _home(place: int, new: Separation, labels: dict[int, int], grouping: Grouping) -> int:
    """The stem for a new component: the one that holds most of those suggested along with it."""
    suggested: Sequence[int] = new.suggestion.labels
    if suggested[place] == BACKGROUND:
        return BACKGROUND
    fellows = [
        label
        for other, label in labels.items()
        if other < len(suggested) and suggested[other] == suggested[place] and label != BACKGROUND
    ]
    if fellows:
        return int(np.bincount(fellows).argmax())
    ids = [group.id for group in grouping.groups]
    return suggested[place] if suggested[place] in ids else next(iter(ids), BACKGROUND)
