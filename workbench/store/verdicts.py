"""A recording's calls after the verdicts in the store."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from workbench.calls.annotations import Annotation, annotated
from workbench.calls.call import Call
from workbench.calls.reviewers import reconciled, seen_by
from workbench.measuring.reading import Results
from workbench.measuring.record import MeasuredFile
from workbench.store.database import Source, Store
from workbench.store.snr import with_stored_snr


class Reviewed(NamedTuple):
    """A recording's calls as `annotated` orders them, and the ids of unmatched verdicts."""

    calls: list[Call]
    unmatched: list[int]


def after_verdicts(
    store: Store, sources: Iterable[Source], file: MeasuredFile, results: Results, blind: str = ""
) -> Reviewed:
    """For the `blind` reviewer, the others' verdicts are left out."""
    stored, found = store.verdicts(sources), results.calls.every
    ids, log = list(stored), list(stored.values())
    if blind:
        seen = seen_by(blind, found, log)
        ids, log = [ids[place] for place in seen], [log[place] for place in seen]
    calls, unmatched, _ = (annotated if blind else reconciled)(found, log, *results.bounds)
    calls = with_stored_snr(store, file, calls) if log else calls
    return Reviewed(calls, [ids[place] for place in unmatched])


def standing(store: Store, source: Source) -> list[int]:
    """The id of the last verdict on each call of a recording, unless that clears it."""
    log = store.verdicts([source])
    return [id for id in {one.call: id for id, one in log.items()}.values() if log[id].verdict]


def verdicts_by_id(store: Store, ids: set[int]) -> Iterator[tuple[str, Annotation]]:
    """Each after the name of its file."""
    for source in store.revisions() if ids else ():
        yield from ((source.file, one) for id, one in store.verdicts([source]).items() if id in ids)
