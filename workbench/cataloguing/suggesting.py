"""The edits of a catalogue that compare contours: suggesting, splitting, applying and searching.

`contours` are always those of all the deployment's whistles that count.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.cataloguing import clustering
from workbench.cataloguing.catalogue import UNTYPED, Catalogue, WhistleType, name_is_automatic
from workbench.cataloguing.clustering import FITS, FITS_LOOSELY, NONE, exemplars, nearest
from workbench.cataloguing.contours import Contours
from workbench.core.arrays import Integers
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, no_progress, portion

MOST_FOUND = 500
"""Whistles that a search lists."""

_SHORTEST = 0.15  # seconds. Scraps all look alike, so they form no types unless a number is given


def suggest(
    catalogue: Catalogue,
    contours: Contours,
    count: int | None = None,
    rows: Integers | None = None,
    progress: Progress = no_progress,
) -> Catalogue:
    """Sort the whistles, or those in `rows`, into types, in order of their total duration.

    Kept types and whistles placed by hand stay as they are. The rest join a type that stays, if
    they fit it, or else form new ones. `count` includes the types that stay among these whistles.
    """
    chosen = contours if rows is None else contours.among(rows)
    kept = [one.id for one in catalogue.types if one.kept]
    free = chosen[~catalogue.by_hand[chosen.rows] & ~np.isin(catalogue.labels[chosen.rows], kept)]
    catalogue = catalogue.labelled(free.rows, UNTYPED)
    used = set(catalogue.labels[contours.rows].tolist())
    catalogue = catalogue.without([t.id for t in catalogue.types if not (t.kept or t.id in used)])
    share = 0.4 if catalogue.types else 0
    catalogue = _join(catalogue, catalogue.types, contours, free, portion(progress, 0, share))
    if count is not None:
        count -= len(set(catalogue.labels[chosen.rows].tolist()) - {UNTYPED})
        if count < 1:
            return catalogue
    free = catalogue.members(UNTYPED, free)
    free = free if count else free[free.durations >= _SHORTEST]
    labels = clustering.cluster(free, count, progress=portion(progress, share, 1))
    seconds = np.bincount(labels[labels != NONE], free.durations[labels != NONE])
    for number in np.argsort(-seconds, kind="stable")[: np.count_nonzero(seconds)]:
        catalogue = catalogue.with_type()
        catalogue = catalogue.labelled(free.rows[labels == number], catalogue.last_id)
    return catalogue


def apply(
    catalogue: Catalogue,
    contours: Contours,
    saved: Sequence[WhistleType],
    progress: Progress = no_progress,
) -> Catalogue:
    """Add another deployment's types, and give them the whistles that fit and are not kept.

    A type that a user gave the same name here is taken to be the same type.
    """
    kept, ids = [one.id for one in catalogue.types if one.kept], []
    for one in saved:
        same = next((t for t in catalogue.types if t.name.casefold() == one.name.casefold()), None)
        if same and name_is_automatic(same) and not len(same.exemplars):
            spare = catalogue.with_type().types[-1].name  # "type 1" here is not "type 1" there
            catalogue, same = catalogue.with_changed(replace(same, name=spare)), None
        if not same:
            catalogue = catalogue.with_type(one.name)
            same = replace(catalogue.types[-1], colour=one.colour)
        catalogue = catalogue.with_changed(replace(same, kept=True, exemplars=one.exemplars))
        ids.append(same.id)
    rows = contours.rows
    free = contours[~catalogue.by_hand[rows] & ~np.isin(catalogue.labels[rows], kept)]
    return _join(catalogue, [catalogue.type(id) for id in ids], contours, free, progress).pruned()


def split(
    catalogue: Catalogue, contours: Contours, id: int, progress: Progress = no_progress
) -> Catalogue:
    """Split a type in two by shape. The larger part keeps the name."""
    members = catalogue.members(id, contours)
    if len(members) < 2:
        raise WorkbenchError("A type needs two calls or more to be split.")
    labels = clustering.cluster(members, 2, np.inf, progress)
    catalogue = catalogue.with_type()
    smaller = members.rows[labels == np.bincount(labels).argmin()]
    return catalogue.labelled(smaller, catalogue.last_id).keeping([id, catalogue.last_id])


def regroup(
    catalogue: Catalogue,
    contours: Contours,
    parts: Sequence[Contours],
    progress: Progress = no_progress,
) -> Catalogue:
    """Merge and split types so that each of `parts`, which are samples of them, becomes one."""
    result, ids = types_of_parts(catalogue, parts)
    held = [set(catalogue.labels[part.rows].tolist()) for part in parts]
    present = sorted(set[int]().union(*held))
    for done, id in enumerate(present):
        progress(done / len(present))
        places = [place for place, own in enumerate(held) if id in own]
        result = result.labelled(np.flatnonzero(catalogue.labels == id), ids[places[0]])
        if len(places) > 1:
            members = catalogue.members(id, contours)
            chosen = nearest(members, [exemplars(parts[place]) for place in places], np.inf)
            result = result.labelled(members.rows, np.array(ids)[places][chosen])
        if catalogue.type(id).kept:
            result = result.keeping([ids[place] for place in places])
    for id, part in zip(ids, parts, strict=True):
        result = result.labelled(part.rows, id)
    return result.without(set(present) - set(ids))


def types_of_parts(catalogue: Catalogue, parts: Sequence[Contours]) -> tuple[Catalogue, list[int]]:
    """A type for each part: its commonest that is not yet taken, or else one that is added.

    A name that a user gave comes before any other.
    """
    automatic = {one.id: name_is_automatic(one) for one in catalogue.types}
    claims = sorted(
        (automatic[id], -count, place, id)
        for place, part in enumerate(parts)
        for id, count in Counter(catalogue.labels[part.rows].tolist()).items()
    )
    ids = [UNTYPED] * len(parts)
    for _, _, place, id in claims:
        if not ids[place] and id not in ids:
            ids[place] = id
    for place in range(len(parts)):
        if not ids[place]:
            catalogue = catalogue.with_type()
            ids[place] = catalogue.last_id
    return catalogue, ids


def more_like(examples: Contours, contours: Contours, progress: Progress = no_progress) -> Integers:
    """The rows of the whistles that resemble the examples, the nearest first."""
    apart = clustering.distances_from(contours, [exemplars(examples)], progress)[:, 0]
    order = apart.argsort(kind="stable")[:MOST_FOUND]
    return contours.rows[order[apart[order] < FITS_LOOSELY]]


def exemplars_of(one: WhistleType, catalogue: Catalogue, contours: Contours) -> Contours:
    """A type's imported exemplars, or else some of its whistles in this deployment."""
    return one.exemplars or exemplars(catalogue.members(one.id, contours))


def _join(
    catalogue: Catalogue,
    types: Sequence[WhistleType],
    contours: Contours,
    free: Contours,
    progress: Progress,
) -> Catalogue:
    """Put each of the `free` whistles that fits one of the types into it."""
    groups = {one.id: group for one in types if (group := exemplars_of(one, catalogue, contours))}
    chosen = nearest(free, list(groups.values()), FITS, progress)
    fits = chosen != NONE
    return catalogue.labelled(free.rows[fits], np.array(list(groups), int)[chosen[fits]])
