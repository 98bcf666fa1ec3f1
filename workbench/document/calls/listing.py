"""One list of calls, from the components of a separation and the rows of a measurement."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls import edits
from workbench.calls.clicks import Clicks, Train
from workbench.calls.extraction.trains import Gated, train_sounds
from workbench.calls.extraction.whistles import EDGE, WhistleSound
from workbench.calls.others import OtherSound
from workbench.calls.whistles.contour import Whistle
from workbench.document.calls.call import Call, CallList
from workbench.document.measurements import Measurements
from workbench.separation.model.grouping import BACKGROUND
from workbench.separation.model.result import Separation
from workbench.separation.running.editing import editable_contours

_FADE = 0.002  # seconds


def list_calls(
    mixture: Sound, separation: Separation | None, measured: Measurements | None
) -> CallList:
    """The components that are calls, and whatever was measured besides.

    A measured whistle that runs along a component's pitch track is the same call as that.
    """
    calls = list(_components(separation)) if separation else []
    aliases: dict[object, Call] = {}
    if measured:
        known = {_identity(call.subject): call for call in calls}
        tracks = [call for call in calls if call.whistle]
        spans = np.array([(call.start, call.end) for call in tracks]).reshape(-1, 2)
        for subject, name, extract in _measured(mixture, measured):
            if same := known.get(_identity(subject)):
                aliases[subject] = same
                continue
            if isinstance(subject, Whistle):
                near = np.flatnonzero((spans[:, 0] < subject.end) & (spans[:, 1] > subject.start))
                if same := _along(subject, [tracks[place] for place in near]):
                    aliases[subject] = same
                    continue
            calls.append(_call(subject, measured.names.get(subject, name), extract))
        rows = CallList(tuple(calls), aliases).by_subject
        trains = {one.number: rows[one] for one in measured.current.trains if one.kind != "buzz"}
        aliases |= {one: trains[one.number] for one in measured.current.trains}
    return CallList(tuple(sorted(calls, key=lambda call: call.start)), aliases)


def _components(separation: Separation) -> Iterator[Call]:
    pieces, grouping = separation.pieces, separation.grouping
    subjects: list[tuple[int, edits.Call]] = [*editable_contours(separation)]
    subjects += [
        (index, piece.call)
        for index, piece in enumerate(pieces)
        if isinstance(piece.call, Train | OtherSound)
    ]
    counts = Counter(index for index, _ in subjects)
    colours = {id: grouping.group(id).colour for id in set(grouping.labels)}
    for index, subject in subjects:
        piece, label, whole = pieces[index], grouping.labels[index], counts[index] == 1
        yield _call(
            subject,
            piece.name,
            partial(_during, piece.sound, None if whole else subject),
            component=index,
            whole=whole,
            colour=colours[label],
            in_a_source=label != BACKGROUND,
        )


def _measured(
    mixture: Sound, measured: Measurements
) -> Iterator[tuple[edits.Call, str, Callable[[], Sound]]]:
    """Each row's subject and name, and how to extract its sound when that is first needed."""
    found, whistles = measured.current, [one.whistle for one in measured.whistles]

    def gated(clicks: Train | Clicks, stem: str) -> Sound:
        return train_sounds(measured.sounds.get(stem, mixture), found.clicks, [clicks])[0]

    for number, whistle in enumerate(whistles, 1):
        yield whistle, f"whistle {number}", partial(WhistleSound, mixture, whistle, whistles)
    for train in (train for train in found.trains if train.kind != "buzz"):
        yield train, f"{train.kind} {train.number}", partial(gated, train, train.stem)
    for number, other in enumerate(found.others, 1):
        name = f"other {number}: {other.kind}"
        if isinstance(other.call, Whistle):
            yield other, name, partial(WhistleSound, mixture, other.call, whistles)
        else:
            yield other, name, partial(gated, other.call, other.stem)


def _call(subject: edits.Call, name: str, extract: Callable[[], Sound], **more: Any) -> Call:
    if isinstance(subject, Whistle):
        kind, more["contour"] = "whistle", subject
        place = subject.start, subject.end, float(subject.hertz.min()), float(subject.hertz.max())
    elif isinstance(subject, Train):
        kind, more["click_times"] = subject.kind, subject.times
        place = subject.begin, subject.end, subject.low, subject.high
    else:
        kind, place = subject.kind, (subject.start, subject.end, subject.low, subject.high)
        more |= {"is_other": True, "reason": subject.reason}
        if isinstance(subject.call, Whistle):
            more["contour"] = subject.call
        else:
            more["click_times"] = subject.call.time
    return Call(subject, name, kind, *place, subject.confidence, extract, **more)


def _identity(subject: edits.Call) -> object:
    """What a row has in common with its component, though regrouping may have made it anew."""
    if isinstance(subject, OtherSound):
        return subject.call if isinstance(subject.call, Whistle) else (subject.start, subject.end)
    return subject if isinstance(subject, Whistle) else (subject.begin, subject.end)


def _along(whistle: Whistle, calls: list[Call]) -> Call | None:
    """The call along whose contour at least half of the whistle runs."""
    shares = {call: edits.along(whistle, [call.contour]).mean() for call in calls if call.contour}
    best = max(shares, key=shares.__getitem__, default=None)
    return best if best and shares[best] >= 0.5 else None


def _during(sound: Sound, contour: edits.Call | None) -> Sound:
    if not isinstance(contour, Whistle):
        return sound
    span = np.rint(np.array([[contour.start - EDGE, contour.end + EDGE]]) * sound.rate)
    return Gated(sound, span.astype(np.int64), round(_FADE * sound.rate))
