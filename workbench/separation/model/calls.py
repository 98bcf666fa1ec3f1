"""The calls of a separation as the user has grouped them."""

from dataclasses import replace

import numpy as np

from workbench.calls.call import REJECTED, Call, Calls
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
    if all(stems.get(call) == call.stem for call in calls.every if call.counts):
        return calls
    column, every = calls.clicks.stem.astype(object), list[Call]()
    for call in calls.every:
        if call.counts and call not in stems:
            call = replace(call, kind=REJECTED, verdict=REJECTED, reason=_MOVED)
        elif call.counts and call.train:
            column[calls.clicks.rows_of(call.train)] = stem = stems[call]
            call = replace(call, stem=stem, geometry=replace(call.train, stem=stem))
        elif call.counts:
            call = replace(call, stem=stems[call])
        every.append(call)
    clicks = replace(calls.clicks, stem=np.array(column.tolist(), str))
    return replace(calls, clicks=clicks).holding(every)
