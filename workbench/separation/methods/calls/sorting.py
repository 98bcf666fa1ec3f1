"""Sorting calls into stems: whistles and clicks, or types of call and clicks."""

import numpy as np

from workbench.calls.call import WHISTLE
from workbench.calls.clicks.train import ANIMAL_SOUNDS
from workbench.calls.directions import sorting
from workbench.calls.whistles import shapes
from workbench.core.arrays import Floats, Integers
from workbench.separation.methods.calls.directions import suggest_directions
from workbench.separation.methods.calls.settings import CallsSettings
from workbench.separation.model.grouping import BACKGROUND, CLICKS, WHISTLES, type_name
from workbench.separation.model.method import Decomposition, Suggestion


def suggest(found: Decomposition, settings: CallsSettings, sources: int | None) -> Suggestion:
    """Stray clicks and echoes go with the trains. Other sounds go to the background, and so does a
    leftover that has no calls to go with."""
    if settings.sort_by == "direction" and (directions := suggest_directions(found, sources)):
        return directions
    calls = [component.call for component in found.components]
    whistles = {n: c.contour for n, c in enumerate(calls) if c and c.counts and c.contour}
    count = max((sources or 2) - 1, 1)
    # Pulsed calls have types as whistles do. Without types they go with the clicks.
    trains = [
        n
        for n, call in enumerate(calls)
        if call and call.counts and (call.train or (count == 1 and call.kind != WHISTLE))
    ]
    trains += [n for n, c in enumerate(calls) if c and c.train and c.kind in ANIMAL_SOUNDS]

    contours = list(whistles.values())
    angles = sorting.angles_of([call for n in whistles if (call := calls[n])])

    def unlike(columns: Integers) -> Floats:
        apart = shapes.dissimilarities(contours, columns)
        if settings.sort_by == "shape":
            return apart
        ways = np.minimum(2 * sorting.dissimilarities(angles, columns), 1)  # 60° is far apart
        return np.asarray(np.hypot(apart, ways) / 2**0.5)

    labels = np.full(len(calls), BACKGROUND)
    labels[list(whistles)] = 1 + (shapes.types(contours, count, unlike) if count > 1 else 0)
    labels[trains] = count + 1
    for number, component in enumerate(found.components):
        leftover = () if component.call else component.kinds or ()
        if "clicks" in leftover and trains:
            labels[number] = count + 1
        elif "whistles" in leftover and whistles and count == 1:
            labels[number] = 1

    def distances(columns: Integers) -> Floats:
        """Only contours differ within a stem, so that a cut of the tree parts nothing else."""
        rows = np.array(list(whistles), int)
        among = np.flatnonzero(np.isin(columns, rows))
        groups = np.where([call is None for call in calls], BACKGROUND, labels)
        apart = (groups[:, None] != groups[columns]).astype(np.float32)
        apart[rows] = apart[:, among] = 1
        apart[np.ix_(rows, among)] = unlike(rows.searchsorted(columns[among]))
        return np.asarray(apart)

    names = [type_name(n) for n in range(1, count + 1)] if count > 1 else [WHISTLES]
    notices = []
    if settings.sort_by != "shape" and np.isnan(angles).all() and (whistles or trains):
        notices.append("There are no directions to sort by, so the calls are sorted by shape.")
    if 0 < len(whistles) < count:
        notices.append(f"There are too few calls for {count} types, so some stems are silent.")
    return Suggestion(
        (*names, CLICKS), tuple(labels.tolist()), tuple(notices), distances, shapes.LINKAGE
    )
