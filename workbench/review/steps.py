"""What a reviewer does at one stroke: stored before it shows, and undone as a whole."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Self

from workbench.calls.annotations import Annotation, replacing
from workbench.calls.call import (
    ACCEPTED,
    CALL_KINDS,
    DISPUTED,
    DRAWN,
    REJECTED,
    REPLACED,
    UNCHECKED,
    WHISTLE,
)
from workbench.calls.matching import same_call
from workbench.calls.whistles.contour import Whistle
from workbench.core.errors import WorkbenchError
from workbench.review.deployment import Deployment
from workbench.review.table import Rows
from workbench.store.database import now
from workbench.store.identity import source_of

MOST_AT_ONCE = 2000


def signature(reviewer: str) -> str:
    """The name as it is stored. Raises if there is none."""
    if not reviewer.strip():
        raise WorkbenchError("Type your name under Reviewer first: each verdict is signed.")
    return " ".join(reviewer.split())


class Step:
    """Gather verdicts with the methods that return the step itself, and then `do` it.

    A verdict on a disputed call settles it.
    """

    def __init__(self, deployment: Deployment, reviewer: str) -> None:
        self._deployment, self._reviewer = deployment, reviewer
        self._given: list[tuple[int, Annotation]] = []
        self._ids: list[int] = []

    def __bool__(self) -> bool:
        return bool(self._given)

    @property
    def rows(self) -> list[int]:
        """Those that it concerns, among which are the drawn ones once it has been done."""
        rows = {file: self._deployment.calls.rows_by_id(file) for file in self._files}
        return [rows[file][one.call] for file, one in self._given if one.call in rows[file]]

    def judge(self, rows: Rows, verdict: str) -> Self:
        """A kind that was given before stays, if it agrees with the verdict."""
        calls = self._deployment.calls
        for row in self._within_limit(rows) if verdict == UNCHECKED else self._standing(rows):
            agrees = verdict == (ACCEPTED if calls.kind[row] in CALL_KINDS else REJECTED)
            self._judge(row, verdict, calls.kind[row] if agrees else "")
        return self

    def relabel(self, rows: Rows, kind: str) -> Self:
        """A kind of call accepts them, and any other kind rejects them."""
        if not (kind := " ".join(kind.split())):
            raise WorkbenchError("Type what the sound is.")
        for row in self._standing(rows):
            if kind == WHISTLE and not self._deployment.contour(row):
                raise WorkbenchError(
                    f"A whistle needs a contour, and {self._deployment.name_of(row)} has none. "
                    "Reject it, and draw the whistle with Draw contour."
                )
            self._judge(row, ACCEPTED if kind in CALL_KINDS else REJECTED, kind)
        return self

    def draw(self, file: int, contours: Sequence[Whistle], in_place_of: Rows = ()) -> Self:
        """Add whistles, in place of these rows and of whatever they run along."""
        old = (self._deployment.call(row).geometry for row in in_place_of)
        return self.annotate(file, replacing(old, contours))

    def annotate(self, file: int, annotations: Iterable[Annotation]) -> Self:
        """Add what the window's editor made. A whistle that is only deleted counts as rejected."""
        said = list(annotations)
        drawn = [one.geometry for one in said if one.verdict == DRAWN]
        calls = self._deployment.calls_of(file).values()
        earlier = (call for call in calls if call.verdict in (DRAWN, DISPUTED))
        again = [call.geometry for call in earlier if same_call(call.geometry, drawn)]
        for one in (*replacing(again, ()), *said):
            deleted = one.verdict == REPLACED and not drawn
            self._add(file, replace(one, verdict=REJECTED) if deleted else one)
        return self

    def do(self) -> None:
        """Raises `WorkbenchError`, and changes nothing, if the verdicts cannot be stored."""
        deployment = self._deployment
        verdicts = [(source_of(deployment.files[file]), one) for file, one in self._given]
        self._ids = deployment.store.add(verdicts)
        deployment.follow_store(self._files)

    def undo(self) -> None:
        self._deployment.store.retract(self._ids)
        self._deployment.follow_store(self._files)

    @property
    def _files(self) -> set[int]:
        return {file for file, _ in self._given}

    def _judge(self, row: int, verdict: str, kind: str) -> None:
        geometry = self._deployment.call(row).geometry
        self._add(int(self._deployment.calls.file[row]), Annotation(geometry, verdict, kind))

    def _add(self, file: int, annotation: Annotation) -> None:
        reviewer = signature(self._reviewer)
        call = self._deployment.calls_of(file).get(annotation.call)
        settles = bool(call and call.verdict == DISPUTED and annotation.verdict)
        signed = replace(annotation, reviewer=reviewer, given_at=now(), settles=settles)
        self._given.append((file, signed))

    def _standing(self, rows: Rows) -> list[int]:
        """A contour that was mended is left alone, or it would count beside its successor."""
        verdicts = self._deployment.calls.verdict
        return [row for row in self._within_limit(rows) if verdicts[row] != REPLACED]

    def _within_limit(self, rows: Rows) -> list[int]:
        if len(rows) > MOST_AT_ONCE:
            raise WorkbenchError(
                f"At most {MOST_AT_ONCE:,} calls can be judged at once, not {len(rows):,}."
            )
        return [int(row) for row in rows if self._deployment.calls.id[row] >= 0]  # not the marks
