"""The verdicts that edits by hand amount to, so that a review needs no editor of its own."""

from collections.abc import Iterable

from workbench.calls.clicks import Train
from workbench.calls.edits import Edits, Line
from workbench.calls.others import OtherSound
from workbench.calls.whistles.contour import Whistle
from workbench.review.file_calls import FileCalls
from workbench.review.table import ACCEPTED, REJECTED
from workbench.review.verdicts.steps import Step


def add_edits(step: Step, calls: FileCalls, edits: Edits) -> Step:
    """Add `edits`, which were made to `calls`, to the step. A deleted whistle is rejected."""
    found = {r: s.call if isinstance(s, OtherSound) else s for r, s in calls.subjects.items()}
    contours = {row: one for row, one in found.items() if isinstance(one, Whistle)}

    def rows_along(lines: Iterable[Line]) -> list[int]:
        return [row for line in lines for row, one in contours.items() if line.matches(one)]

    accepted, rejected = rows_along(edits.added), rows_along(edits.rejected)
    gone = [row for row in rows_along(edits.removed) if row not in accepted + rejected]
    if drawn := [line.whistle for line in edits.added if not rows_along([line])]:
        step.draw(calls.file, drawn, replacing=gone)
    else:
        rejected += gone
    for verdict in edits.verdicts:
        for row, one in calls.subjects.items():
            if isinstance(one, Whistle) or row in contours:
                continue
            span = (one.begin, one.end) if isinstance(one, Train) else (one.start, one.end)
            if span == (verdict.begin, verdict.end):
                (accepted if verdict.is_call else rejected).append(row)
    return step.judge(accepted, ACCEPTED).judge(rejected, REJECTED)
