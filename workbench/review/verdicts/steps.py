"""What a reviewer does at one stroke: stored before it shows, and undone as a whole."""

from collections.abc import Sequence

import numpy as np

from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Floats
from workbench.core.errors import WorkbenchError
from workbench.review.deployment import Deployment
from workbench.review.table import ACCEPTED, CALL_KINDS, REJECTED, REPLACED, UNCHECKED, Rows
from workbench.review.verdicts.matching import lies_within, shape_of
from workbench.review.verdicts.restoring import add_drawn, apply
from workbench.review.verdicts.store import Place, Verdict, now

MOST_AT_ONCE = 2000


class Step:
    """Gather verdicts with the methods that return the step itself, and then `do` it."""

    def __init__(self, deployment: Deployment, reviewer: str) -> None:
        self._deployment, self._reviewer = deployment, " ".join(reviewer.split())
        self._judged: dict[int, tuple[Verdict, Floats]] = {}
        self._new: list[tuple[int, Whistle, Verdict]] = []
        self._before: dict[int, tuple[str, str, str]] = {}
        self._ids: list[int] = []
        self.drawn = range(0)
        """The rows of the contours that it added, once it has been done."""

    def __bool__(self) -> bool:
        return bool(self._judged or self._new)

    @property
    def rows(self) -> list[int]:
        return list(self._judged)

    def judge(self, rows: Rows, verdict: str) -> "Step":
        """An other sound that is accepted becomes a whistle if it has a contour, else a train."""
        calls = self._deployment.calls
        for row in self._within_limit(rows) if verdict == UNCHECKED else self._standing(rows):
            kind = ""
            if verdict == ACCEPTED:
                usual = "whistle" if self._deployment.contour(row) else "train"
                known = (calls.kind[row], calls.found_kind[row], usual)
                kind = next(one for one in known if one in CALL_KINDS)
            elif verdict == REJECTED and calls.kind[row] not in CALL_KINDS:
                kind = calls.kind[row]
            self._add(row, verdict, kind)
        return self

    def relabel(self, rows: Rows, kind: str) -> "Step":
        """A kind of call accepts them, and any other kind rejects them."""
        if not (kind := " ".join(kind.split())):
            raise WorkbenchError("Type what the sound is.")
        for row in self._standing(rows):
            if kind == "whistle" and not self._deployment.contour(row):
                raise WorkbenchError(
                    f"A whistle needs a contour, and {self._deployment.name_of(row)} has none. "
                    "Reject it, and draw the whistle with Draw contour."
                )
            self._add(row, ACCEPTED if kind in CALL_KINDS else REJECTED, kind)
        return self

    def draw(self, file: int, contours: Sequence[Whistle], replacing: Rows = ()) -> "Step":
        """Add whistles, in place of the rows `replacing` and of whatever they run along."""
        deployment, measured = self._deployment, self._deployment.files[file]
        calls, shapes = (
            deployment.calls,
            [(shape_of(one), (one.start, one.end)) for one in contours],
        )
        rows = calls.rows_of(file)
        for contour in contours:
            band = np.array([contour.hertz.min(), contour.hertz.max()], np.float32).tolist()
            source = measured.name, measured.sha256, measured.channel
            place = Place(*source, contour.start, contour.end, *band)
            self._new.append((file, contour, self._verdict(place, ACCEPTED, "", drawn=True)))
            for row in rows[(calls.start[rows] < contour.end) & (calls.end[rows] > contour.start)]:
                span = float(calls.start[row]), float(calls.end[row])
                if calls.verdict[row] != REPLACED and lies_within(
                    deployment.shape(row), span, shapes
                ):
                    self._add(int(row), REPLACED, "")
        return self.judge(replacing, REPLACED)

    def do(self) -> None:
        """Raises `WorkbenchError`, and changes nothing, if the verdicts cannot be stored."""
        deployment, calls = self._deployment, self._deployment.calls
        new = [(verdict, shape_of(contour)) for _, contour, verdict in self._new]
        self._ids = deployment.store.add([*self._judged.values(), *new])
        self._before = {
            row: (calls.verdict[row], calls.kind[row], calls.reviewer[row]) for row in self._judged
        }
        self.drawn = self.drawn or add_drawn(deployment, [one[:2] for one in self._new])
        rows, verdicts = [*self._judged, *self.drawn], [*self._judged.values(), *new]
        for row, (verdict, _) in zip(rows, verdicts, strict=True):
            apply(deployment, row, verdict)
        deployment.changed.emit()

    def undo(self) -> None:
        deployment, calls = self._deployment, self._deployment.calls
        deployment.store.remove(self._ids)
        for row, before in self._before.items():
            calls.verdict[row], calls.kind[row], calls.reviewer[row] = before
        for row in self.drawn:
            calls.verdict[row] = REPLACED
        deployment.changed.emit()

    def _add(self, row: int, verdict: str, kind: str) -> None:
        place = self._deployment.place_of(row)
        self._judged[row] = self._verdict(place, verdict, kind), self._deployment.shape(row)

    def _verdict(self, place: Place, verdict: str, kind: str, *, drawn: bool = False) -> Verdict:
        if not self._reviewer:
            raise WorkbenchError("Type your name under Reviewer first: each verdict is signed.")
        return Verdict(place, verdict, kind, drawn, self._reviewer, now())

    def _standing(self, rows: Rows) -> list[int]:
        """A contour that was mended is left alone, or it would count beside its successor."""
        verdicts = self._deployment.calls.verdict
        return [row for row in self._within_limit(rows) if verdicts[row] != REPLACED]

    def _within_limit(self, rows: Rows) -> list[int]:
        if len(rows) > MOST_AT_ONCE:
            raise WorkbenchError(
                f"At most {MOST_AT_ONCE:,} calls can be judged at once, not {len(rows):,}."
            )
        return list(map(int, rows))
