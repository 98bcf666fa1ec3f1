"""The calls of a separation as the user has grouped them."""

from dataclasses import replace

import numpy as np

from workbench.calls.clicks import Train, trains_of
from workbench.calls.clicks.others import other_sounds
from workbench.calls.edits import REJECTED, with_verdict
from workbench.calls.finding import Calls
from workbench.calls.others import OtherSound, in_order
from workbench.calls.whistles.contour import Whistle
from workbench.separation.model.grouping import BACKGROUND
from workbench.separation.model.result import Separation

_MOVED = "Moved to the background by hand."


def grouped_calls(separation: Separation) -> Calls:
    """The separation's own calls, under the names of the stems that now hold them.

    Those that were moved to the background are no longer counted, and are among the other sounds.
    """
    calls = separation.calls
    assert calls, "only a method that finds calls has any"
    names = {id: separation.full_name((id,)) for id in set(separation.grouping.labels)}
    labels = zip(separation.pieces, separation.grouping.labels, strict=True)
    stems = {piece.call: names[label] for piece, label in labels if label != BACKGROUND}
    whistles = tuple(whistle for whistle in calls.whistles if whistle in stems)
    tonal = [other for other in calls.others if isinstance(other.call, Whistle)]
    tonal += [OtherSound.of_whistle(w, REJECTED, _MOVED) for w in calls.whistles if w not in stems]
    calls = replace(calls, whistles=whistles, whistle_stems=tuple(map(stems.__getitem__, whistles)))

    impulsive = [other for other in calls.others if not isinstance(other.call, Whistle)]
    trains = [piece.call for piece in separation.pieces if isinstance(piece.call, Train)]
    if any(stems.get(train) != train.stem for train in trains):
        clicks, settings = calls.clicks, separation.recipe.detectors().clicks
        column, changed = clicks.stem.astype(object), {}
        for train in trains:
            if train in stems:
                column[clicks.rows_of(train)] = stems[train]
                changed[train.number] = replace(train, stem=stems[train])
            else:
                changed[train.number] = replace(with_verdict(train, is_call=False), reason=_MOVED)
        sequences = tuple(changed.get(one.number, one) for one in clicks.sequences)
        clicks = replace(clicks, stem=np.array(column.tolist(), str), sequences=sequences)
        clicks = clicks.judged(lambda train: train.number > 0, settings)
        calls = replace(calls, clicks=clicks, trains=tuple(trains_of(clicks, settings)))
        impulsive = other_sounds(clicks)
    return replace(calls, others=in_order(tonal, impulsive))
