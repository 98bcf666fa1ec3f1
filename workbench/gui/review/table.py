"""The table of all the listed calls. Only the cells on screen are formatted."""

from functools import partial

import numpy as np

from workbench.gui.review.session import ReviewSession
from workbench.gui.widgets.tables import Column, Table
from workbench.review.deployment import Deployment
from workbench.review.table import TextColumn
from workbench.store.rows import MEASURES

_FIRST = "confidence", "duration_s", "min_hz", "max_hz", "level_db"
_DECIMALS = {
    "_deg": 1,
    "_hz_per_s": 0,
    "interval_s": 4,
    "_s": 3,
    "confidence": 2,
    "cofm": 2,
    "_db": 1,
    "1upa": 1,
}


class CallsTable(Table):
    def __init__(self, session: ReviewSession) -> None:
        super().__init__("Calls of all files", self._choose, several=True, sorter=self._sort_by)
        self._session, self._deployment = session, session.deployment
        measures = self._deployment.calls.measures
        filled = [name for name in MEASURES if not np.isnan(measures[name]).all()]
        self._measures = sorted(filled, key=lambda name: (*_FIRST, name).index(name))
        self._names = [file.name for file in self._deployment.files]
        self._filled: object = None
        session.shown_changed.connect(self._refill)
        session.deployment.changed.connect(self._refill)
        session.selection_changed.connect(self._mark)
        self._refill()

    def _columns(self) -> list[Column]:
        deployment, calls = self._deployment, self._deployment.calls
        measures = [
            Column(MEASURES[name], calls.measures[name], _decimals(name)) for name in self._measures
        ]
        verdict_width = self.fontMetrics().horizontalAdvance("accepted") + 16
        words = [
            Column("Kind", calls.labels(), least_width=verdict_width + 12),  # type: ignore[arg-type]
            Column("Verdict", calls.verdict, least_width=verdict_width),  # type: ignore[arg-type]
            Column("Type", calls.type, least_width=verdict_width),  # type: ignore[arg-type]
        ]
        more = {"File": TextColumn(calls.file, self._names), "Reviewer": calls.reviewer}
        last = [Column(name, column) for name, column in more.items()]  # type: ignore[arg-type]
        return [
            Column(
                "Time",
                calls.clock,
                to_text=partial(_clock_text, deployment),
                tip=deployment.zone_name,
            ),
            *words,
            *measures[: len(_FIRST)],
            last[0],
            Column("Number", calls.number, tip="As in the totals"),
            *measures[len(_FIRST) :],
            last[1],
            Column("Why not a call", calls.reason),  # type: ignore[arg-type]
        ]

    def _refill(self) -> None:
        session = self._session
        self.fill(
            self._columns(),
            session.selected,
            in_place=True,
            order=np.asarray(session.shown, np.intp),
        )
        self.horizontalHeader().setSortIndicatorShown(not session.title)
        if self._filled is not session.shown:
            self._filled = session.shown
            self._mark()

    def _mark(self) -> None:
        self.mark(self._session.selected)

    def _choose(self, rows: list[int]) -> None:
        if rows:
            self._session.choose(rows[-1], len(rows) == 1, rows[:-1])
        else:
            self._session.select([])

    def _sort_by(self, place: int, descending: bool) -> None:
        key = (lambda: self._columns()[place].values) if place else None
        self._session.sort(key, descending)  # type: ignore[arg-type]


def _clock_text(deployment: Deployment, seconds: float) -> str:
    moment = deployment.clock_time(seconds)
    return f"{moment:%Y-%m-%d %H:%M:%S.%f}"[:-5] if moment else ""


def _decimals(name: str) -> int:
    return next((count for ending, count in _DECIMALS.items() if name.endswith(ending)), 0)
