"""The calls after a log that several reviewers wrote. Each one's verdict is kept.

Where they differ, the call is `DISPUTED` and counts as it would with no verdict, until one of them
or a third `settles` it. Contours that were drawn or mended stand, whoever made them.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from workbench.calls.annotations import Annotated, Annotation, Log, Span, annotated, judged
from workbench.calls.call import DISPUTED, DRAWN, REPLACED, UNCHECKED, Call

NOT_A_CALL = "not a call"
JOINT = "; "
"""Between the names of a call's reviewers."""


def reconciled(found: Sequence[Call], log: Log, span: Span, band: Span) -> Annotated:
    """As `annotated`, but no reviewer overrules another. A disputed call names what each said."""
    result = annotated(found, log, span, band)
    if len({one.reviewer for one in log}) < 2:
        return result
    said = verdicts_by_call(found, log, span, band)
    mended = annotated(found, [log[place] for place in _mending(found, log)], span, band).calls
    unjudged = {call.id: call for call in (*mended, *found)}
    for place, call in enumerate(result.calls):
        if call.verdict != REPLACED and call.id in said:
            result.calls[place] = _decided(unjudged.get(call.id, call), said[call.id])
    return result


def seen_by(reviewer: str, found: Sequence[Call], log: Log) -> list[int]:
    """The places in the log of one reviewer's own verdicts, and of everybody's contours."""
    own = (place for place, one in enumerate(log) if one.reviewer == reviewer)
    return sorted({*own, *_mending(found, log)})


def verdicts_by_call(
    found: Sequence[Call], log: Log, span: Span, band: Span
) -> dict[int, list[Annotation]]:
    """By a call's id, each reviewer's last verdict on it and last settlement, oldest first."""
    mending, places = _mending(found, log), defaultdict[int, list[int]](list)
    for reviewer, settles in {(one.reviewer, one.settles) for one in log}:
        own = {
            place
            for place, one in enumerate(log)
            if one.reviewer == reviewer and (one.settles == settles or one.verdict == UNCHECKED)
        }
        part = sorted({*own, *mending})
        for id, n in annotated(found, [log[place] for place in part], span, band).holding.items():
            if part[n] in own and log[part[n]].verdict != UNCHECKED:
                places[id].append(part[n])
    return {id: [log[place] for place in sorted(own)] for id, own in places.items()}


def opinion(call: Call, verdict: Annotation) -> str:
    """The kind of call that the verdict makes of it. To reject it under two names is to agree."""
    after = judged(call, verdict)
    return after.kind if after.counts else NOT_A_CALL


def _decided(call: Call, said: list[Annotation]) -> Call:
    settled = max((place for place, one in enumerate(said) if one.settles), default=0)
    standing = {one.reviewer: one for one in said[settled:]}
    opinions = {name: opinion(call, one) for name, one in standing.items()}
    if len(set(opinions.values())) > 1:
        sides = JOINT.join(f"{name}: {kind}" for name, kind in opinions.items())
        return replace(call, verdict=DISPUTED, reviewer=sides)
    named = [one for one in standing.values() if one.kind] or said
    after = call if call.verdict == DRAWN and call.kind in opinions.values() else None
    return replace(after or judged(call, named[-1]), reviewer=JOINT.join(standing))


def _mending(found: Sequence[Call], log: Log) -> list[int]:
    """The places of the annotations that add a contour, remove one, or bring one back."""
    ids, removed, places = {call.id for call in found}, set[int](), []
    for place, one in enumerate(log):
        drawn = one.verdict == DRAWN and one.call not in ids
        if one.verdict == REPLACED:
            removed.add(one.call)
        if drawn or one.verdict == REPLACED or (one.verdict == UNCHECKED and one.call in removed):
            places.append(place)
    return places
