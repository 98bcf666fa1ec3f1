"""The lines that a detector is taught from: those with a verdict, or those that a table covers."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from workbench.calls.call import ACCEPTED, CALL_KINDS, REJECTED, REPLACED, WHISTLE, Call, kind_of
from workbench.calls.taught import UNLABELLED
from workbench.core.arrays import Flags, Integers
from workbench.core.progress import Progress, no_progress
from workbench.review.deployment import Deployment
from workbench.review.precision import sampled_calls
from workbench.review.stretches import stored_stretches
from workbench.review.table import TextColumn
from workbench.validating.pairing import pair
from workbench.validating.truth import TrueCall, Truth


class Examples(NamedTuple):
    """Rows of a deployment, whether each is a whistle, and any label of the user's that it has."""

    rows: Integers
    is_whistle: Flags
    labels: TextColumn
    source: str

    def only(self, kept: Flags | Integers) -> "Examples":
        labels = TextColumn(self.labels.codes[kept], self.labels.names)
        return Examples(self.rows[kept], self.is_whistle[kept], labels, self.source)


def held_out(deployment: Deployment) -> Flags:
    """The rows in a random sample or a random minute, which measure the detector."""
    calls = deployment.calls
    held = np.isin(calls.id, sampled_calls(deployment.store))
    for stretch in (one for one in stored_stretches(deployment.index) if one.random):
        rows = calls.rows_of(stretch.file)
        held[rows] |= (stretch.start <= calls.start[rows]) & (calls.start[rows] < stretch.end)
    return held


def from_verdicts(deployment: Deployment) -> Examples:
    """A call that was mended is a whistle. A disputed one is no example."""
    calls = deployment.calls
    mended = calls.verdict.among([REPLACED]) & calls.detected
    rows = np.flatnonzero(calls.verdict.among((ACCEPTED, REJECTED)) | mended)
    rejected = calls.verdict.among([REJECTED])[rows]
    labels = [
        calls.kind[row]
        if named and calls.kind[row] not in (calls.found_kind[row], UNLABELLED)
        else ""
        for row, named in zip(rows.tolist(), rejected.tolist(), strict=True)
    ]
    is_whistle = calls.kind.among([WHISTLE])[rows] & ~rejected
    return Examples(rows, is_whistle, TextColumn.of(np.arange(len(rows)), labels), "verdict")


def from_truth(deployment: Deployment, truth: Truth, progress: Progress = no_progress) -> Examples:
    """The lines in the truth's stretches. Whatever is on none of its whistles is no whistle."""
    rows, kinds = list[int](), list[str]()
    for done, (file, spans) in enumerate(truth.stretches.items()):
        progress(done / len(truth.stretches))
        found, known = deployment.results(file).calls.every, deployment.calls.rows_by_id(file)
        tonal = (call for call in found if kind_of(call.geometry) == WHISTLE)
        lines = [c for c in tonal if any(a <= c.start < b for a, b in spans)]
        for call, kind in _kinds(lines, truth.calls.get(file, [])).items():
            rows.append(known[call.id])
            kinds.append(kind)
    labels = TextColumn.of(np.arange(len(rows)), ["" if k in CALL_KINDS else k for k in kinds])
    is_whistle = np.array([kind == WHISTLE for kind in kinds], bool)
    return Examples(np.array(rows, int), is_whistle, labels, "traced sound")


def _kinds(lines: list[Call], truths: list[TrueCall]) -> dict[Call, str]:
    """What the truth makes of each line, or blank.

    A box also holds its whistle's echoes and scraps, which should not be raised to calls. So of the
    other sounds in a box, only the surest is a whistle, and only if no call was found there.
    """
    whistles = [one.geometry for one in truths if one.kind == WHISTLE]
    others = [one for one in truths if one.kind not in CALL_KINDS]
    geometries, kinds = [call.geometry for call in lines], {}
    within = defaultdict[int, list[Call]](list)
    on_others = pair(geometries, [one.geometry for one in others])
    for call, own, other in zip(lines, pair(geometries, whistles), on_others, strict=True):
        for place in own:
            within[place].append(call)
        if not own:
            kinds[call] = others[other[0]].kind if other else ""
    for calls in within.values():
        sure = [call for call in calls if call.counts] or [max(calls, key=lambda c: c.confidence)]
        kinds |= dict.fromkeys(sure, WHISTLE)
    return kinds
