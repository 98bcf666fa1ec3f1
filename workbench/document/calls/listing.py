"""One list of calls, from the components of a separation and the rows of a measurement."""

from collections import Counter
from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.call import WHISTLE, Call
from workbench.calls.extraction.trains import Gated
from workbench.calls.extraction.wiener import EDGE
from workbench.calls.matching import SpanIndex, same_call
from workbench.document.calls.listed import CallList, ListedCall
from workbench.document.measurements import Measurements
from workbench.separation.model.result import Separation
from workbench.separation.running.editing import editable_contours

_FADE = 0.002  # seconds


def list_calls(
    mixture: Sound, separation: Separation | None, measured: Measurements | None
) -> CallList:
    """The components that are calls, and whatever was measured besides."""
    listed = list(_components(separation)) if separation else []
    by_id = {one.call.id: one for one in listed}
    if measured:
        tracks = [one for one in listed if one.whistle]
        index = SpanIndex(one.call.geometry for one in tracks)
        sounds = cache(partial(measured.call_sounds, mixture))
        for call in (call for call in measured.current.calls.every if call.id not in by_id):
            near = [tracks[n] for n in index.during(call.geometry)] if call.kind == WHISTLE else []
            if same := same_call(call.geometry, [one.call.geometry for one in near]):
                by_id[call.id] = near[same[0]]
            else:
                extract = partial(lambda id: sounds()[id], call.id)
                listed.append(by_id.setdefault(call.id, ListedCall(call, call.name, extract)))
    return CallList(tuple(sorted(listed, key=lambda one: one.start)), by_id)


def _components(separation: Separation) -> Iterator[ListedCall]:
    pieces, grouping = separation.pieces, separation.grouping
    calls = [(index, piece.call) for index, piece in enumerate(pieces) if piece.call]
    calls = calls or [(index, Call(WHISTLE, one)) for index, one in editable_contours(separation)]
    counts = Counter(index for index, _ in calls)
    colours = {id: grouping.group(id).colour for id in set(grouping.labels)}
    for index, call in calls:
        piece, label, whole = pieces[index], grouping.labels[index], counts[index] == 1
        sound = partial(_during, piece.sound, None if whole else call)
        yield ListedCall(call, piece.name, sound, index, whole, colours[label])


def _during(sound: Sound, call: Call | None) -> Sound:
    if not call:
        return sound
    span = np.rint(np.array([[call.start - EDGE, call.end + EDGE]]) * sound.rate)
    return Gated(sound, span.astype(np.int64), round(_FADE * sound.rate))
