"""What people have said of calls, and the calls that follow from a log of that.

An annotation holds the geometry that it is about, so it applies to any later tracing of the sound.
The window, projects, batches and the review all apply a log with `annotated`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from workbench.calls.call import (
    ACCEPTED,
    CALL_KINDS,
    DRAWN,
    REJECTED,
    REPLACED,
    UNCHECKED,
    Call,
    Calls,
    Geometry,
    geometry_id,
    kind_of,
)
from workbench.calls.clicks.calls import gathered
from workbench.calls.clicks.train import Train
from workbench.calls.matching import (
    SpanIndex,
    along,
    best_match,
    identical,
    lies_on,
    runs,
    same_call,
    without_crossings,
)
from workbench.calls.whistles.contour import STEP, Whistle, cropped

BY_HAND = "Marked by hand as not a call."

_SHORTEST_REST = 0.08  # seconds. What a drawn contour leaves of a traced one is dropped if shorter

Span = tuple[float, float]
_ALL: Span = (0, np.inf)


@dataclass(frozen=True)
class Annotation:
    """A verdict on the call with this geometry. Of several on one call, the last holds.

    `DRAWN` adds its contour as a whistle, `REPLACED` removes the call, and `UNCHECKED` takes the
    earlier verdicts back. `kind` is what the person took it for, if not what the detector did.
    `given_at` is in ISO 8601. `call` is the id of the call that it was given on. One that
    `settles` a dispute takes the place of the other reviewers' verdicts.
    """

    geometry: Geometry = field(compare=False)
    verdict: str
    kind: str = ""
    reviewer: str = ""
    given_at: str = ""
    settles: bool = False
    call: int = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "call", geometry_id(self.geometry))


Log = Sequence[Annotation]
Edits = tuple[Annotation, ...]
"""The log of one channel, or what an edit appends to it."""


class Annotated(NamedTuple):
    """`calls` has one for each that was found, in the same order, and then those made by hand.

    `unmatched` are the indices in the log of the verdicts that hold but concern none of them.
    `holding` gives, by a call's id, the index of the verdict that it has.
    """

    calls: list[Call]
    unmatched: list[int]
    holding: dict[int, int]


def replacing(old: Iterable[Geometry], new: Iterable[Whistle]) -> Edits:
    """The annotations that put the `new` contours, as sure whistles, in place of the `old`."""
    gone = (Annotation(_outline(one), REPLACED) for one in old)
    sure = (replace(one, confidence=1.0, features=np.zeros(0)) for one in new)
    return *gone, *(Annotation(one, DRAWN) for one in sure)


def during(log: Log, span: Span) -> Edits:
    """The annotations that overlap a span in seconds."""
    return tuple(one for one in log if one.geometry.start < span[1] and one.geometry.end > span[0])


def apply_log(
    found: Calls, log: Log, span: Span = _ALL, band: Span = _ALL, stem: str = ""
) -> Calls:
    """The table of the `annotated` calls, numbered anew.

    A drawn whistle is in the stem of the one traced beneath it, or of the first, or else in `stem`.
    """
    if not log:
        return found
    accepted = (one.geometry for one in log if one.verdict == ACCEPTED)
    found = gathered(found, (one for one in accepted if isinstance(one, Train)))
    calls, traced = annotated(found.every, log, span, band).calls, found.whistles
    near = SpanIndex(call.geometry for call in traced)
    for place, call in enumerate(calls):
        if call.contour and not call.stem:
            beneath = [traced[n] for n in near.during(call.contour)] or list(traced[:1])
            match = best_match(call.contour, [one.contour for one in beneath if one.contour]) or 0
            calls[place] = replace(call, stem=beneath[match].stem if beneath else stem)
    # Stored groupings rely on the order of calls that start together: contours come first, as
    # they were traced (a remnant has no number yet) and then as they were annotated.
    last, _ = _standing(found.every, log)
    calls.sort(
        key=lambda call: last.get(call.id, bool(call.number) - 2) if call.contour else len(log)
    )
    return found.holding(calls)


def annotated(found: Sequence[Call], log: Log, span: Span = _ALL, band: Span = _ALL) -> Annotated:
    """The calls that were `found` in a span in seconds and a band in hertz, after the log.

    A drawn contour is cut to that span and band, and takes its points from whatever was traced
    along it. A verdict on a call that is no longer there passes to the `same_call`. Numbers stay
    as they were, so those made by hand have 0.
    """
    if not log:
        return Annotated(list(found), [], {})
    last, drawn = _standing(found, log)
    calls = _with_drawn(found, log, last, drawn, span, band)
    present = {call.id for call in calls if call.verdict != REPLACED} | drawn.keys()
    loose = sorted(
        place
        for id, place in last.items()
        if id not in present and log[place].verdict in (ACCEPTED, REJECTED)
    )
    near, matched = SpanIndex(log[place].geometry for place in loose), set[int]()
    holding = {call.id: last[call.id] for call in calls if call.id in last}
    for index, call in enumerate(calls):
        own = last.get(call.id, -1)
        places = (
            _concerning(call, log, [loose[n] for n in near.during(call.geometry)]) if loose else []
        )
        agreed = len({log[p].verdict for p in places}) == 1  # or else a person must decide
        matched.update(places if agreed or own >= 0 or call.verdict else ())
        if call.verdict == UNCHECKED and (place := max(own, places[-1] if agreed else -1)) >= 0:
            calls[index], holding[call.id] = judged(call, log[place]), place
    lost = [place for place in loose if place not in matched]
    for id, place in drawn.items():
        if log[last[id]].verdict in (DRAWN, ACCEPTED) and not _inside(log[place], span, band):
            lost.append(place)
    return Annotated(calls, sorted(lost), holding)


def _concerning(call: Call, log: Log, places: list[int]) -> list[int]:
    """Those of the verdicts at these places in the log that pass to the call.

    Sound that was rejected stays rejected, even if it is now traced as other contours.
    """
    if same := same_call(call.geometry, [log[place].geometry for place in places]):
        return [places[index] for index in same]
    places = [place for place in places if log[place].verdict == REJECTED]
    return [places[n] for n in lies_on(call.geometry, [log[place].geometry for place in places])]


@dataclass
class _Claims:
    """Contours that take their points from traced ones, and those whose points are spared."""

    drawn: list[Whistle] = field(default_factory=list)
    deleted: list[Whistle] = field(default_factory=list)
    spared: list[Whistle] = field(default_factory=list)


def _standing(found: Sequence[Call], log: Log) -> tuple[dict[int, int], dict[int, int]]:
    """By a call's id, the place in the log of its last annotation, and of that which drew it."""
    ids, near = {call.id for call in found}, SpanIndex(call.geometry for call in found)
    last, drawn = dict[int, int](), dict[int, int]()
    for place, one in enumerate(log):
        if (id := one.call) not in ids:  # another computer may round a contour differently
            twins = (found[index] for index in near.during(one.geometry))
            id = next((c.id for c in twins if identical(c.geometry, one.geometry)), id)
        last[id] = place
        if one.verdict == DRAWN and id not in ids:
            drawn[id] = place
    return last, drawn


def _with_drawn(
    found: Sequence[Call],
    log: Log,
    last: dict[int, int],
    drawn: dict[int, int],
    span: Span,
    band: Span,
) -> list[Call]:
    """The traced calls, marked if they give way; the drawn ones; and what is left of the first."""
    claims, ids, made = _Claims(), {call.id for call in found}, list[Call]()
    for id, place in last.items():
        final = log[place]
        if not isinstance(contour := log[drawn.get(id, place)].geometry, Whistle):
            continue
        if final.verdict == REPLACED and id not in drawn:
            (claims.spared if id in ids else claims.deleted).append(contour)
        elif id in drawn and final.verdict != REPLACED:
            claims.drawn.append(contour)
            for part in _inside(log[drawn[id]], span, band):
                if part is not contour and geometry_id(part) in drawn:
                    continue  # it was accepted as it is cut here, and so is drawn by itself
                said = log[max(place, last.get(geometry_id(part), place))]
                call = Call(kind_of(part), part, verdict=DRAWN, reviewer=said.reviewer)
                made.append(judged(call, said) if said.verdict in (REJECTED, REPLACED) else call)
    calls, rests, near = list(found), list[Call](), SpanIndex(call.geometry for call in found)
    touched = {int(n) for one in (*claims.drawn, *claims.deleted) for n in near.during(one)}
    for index, call in enumerate(found):
        verdict = log[last[call.id]].verdict if call.id in last else UNCHECKED
        if verdict == REPLACED:
            calls[index] = judged(call, log[last[call.id]])
        elif index in touched and call.contour and verdict not in (DRAWN, REJECTED):
            parts = _unclaimed(call.contour, claims)
            if parts != [call.contour]:
                calls[index] = replace(call, verdict=REPLACED)
                rests += [replace(call, geometry=part, number=0, known={}) for part in parts]
    return [*calls, *made, *rests]


def _inside(drawn: Annotation, span: Span, band: Span) -> list[Whistle]:
    contour, reach = drawn.geometry, (span[0] - STEP, span[1] + STEP)
    return cropped(contour, reach, band) if isinstance(contour, Whistle) else []


def _unclaimed(contour: Whistle, claims: _Claims) -> list[Whistle]:
    """A contour that was replaced just as it is traced now takes no neighbour with it."""
    claimed = along(contour, claims.drawn) & ~along(contour, claims.spared)
    claimed = without_crossings(contour, claimed | along(contour, claims.deleted))
    if not claimed.any():
        return [contour]
    spans = [(contour.times[run][0], contour.times[run][-1]) for run in runs(~claimed)]
    long = (span for span in spans if span[1] - span[0] >= _SHORTEST_REST)
    return [part for span in long for part in cropped(contour, span, _ALL)]


def _outline(geometry: Geometry) -> Geometry:
    """A contour without its levels and overtones, which would make up most of a stored log."""
    if not isinstance(geometry, Whistle):
        return geometry
    return replace(geometry, levels=np.full(len(geometry.times), np.nan), overtones=())


def judged(call: Call, annotation: Annotation) -> Call:
    """The call with that verdict, and the kind that follows from it."""
    verdict, kind, reason = annotation.verdict, call.kind, call.reason
    if verdict in (ACCEPTED, DRAWN):
        if call.train and call.train.count < 2:  # a stray click of an accepted train
            return call
        usual = kind_of(call.geometry)
        kind = next(one for one in (annotation.kind, kind, usual) if one in CALL_KINDS)
        verdict, reason = ACCEPTED, ""
    elif verdict == REJECTED:
        kind = annotation.kind or (REJECTED if kind in CALL_KINDS else kind)
        reason = BY_HAND if kind != call.kind else reason
    reviewer = annotation.reviewer if verdict else ""
    return replace(call, kind=kind, reason=reason, verdict=verdict, reviewer=reviewer)
