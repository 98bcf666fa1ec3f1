"""`ratings.csv`: one rating a row, for R, Python or a spreadsheet, and for reading back."""

from collections.abc import Collection
from pathlib import Path

from workbench.core.errors import WorkbenchError
from workbench.listening.ratings import SORTING_KINDS, Kind, Rating, Ratings
from workbench.listening.scores import SCORING, score_in
from workbench.tables.reading import Row, TextTable
from workbench.tables.writing import write_csv

REQUIRED = ("kind", "listener", "item", "condition", "score")
_FIELDS = (
    "listener",
    "listener_name",
    "trial",
    "item",
    "condition",
    "against",
    "score",
    "seconds",
    "comment",
)
_PRESENTATION = ("a", "b", "x", "answer", "position", "presented")
_BETWEEN = " | "


def write_tidy(path: Path, ratings: Ratings, dropped: Collection[str]) -> None:
    """Write `ratings.csv`. Listeners who were `dropped` are marked, and not left out."""
    rows = (
        (
            ratings.title,
            ratings.kind,
            *(getattr(row, field) for field in _FIELDS),
            int(row.listener not in dropped),
            *(row.presented if ratings.kind == "abx" and row.presented else ("", "", "")),
            row.answer,
            _place(row),
            _BETWEEN.join(row.presented),
        )
        for row in ratings.rows
    )
    write_csv(path, ["test", "kind", *_FIELDS, "kept", *_PRESENTATION], rows)


def _place(row: Rating) -> int | None:
    """Where the rated condition came in its trial, from 1. In ABX, 1 is A and 2 is B."""
    return row.presented.index(row.condition) + 1 if row.condition in row.presented else None


def from_tidy(table: TextTable) -> Ratings:
    if not table.rows:
        raise WorkbenchError(f"{table.path} holds no ratings.")
    first = table.rows[0]
    kind = _kind(first)
    return Ratings(
        first.text("test") or "Listening test",
        kind,
        tuple(_rating(row, kind) for row in table.rows),
    )


def _kind(row: Row) -> Kind:
    for kind in SCORING:
        if kind == row.text("kind").casefold():
            return kind
    raise row.error(f"kind must be one of {', '.join(SCORING)}.")


def _rating(row: Row, kind: Kind) -> Rating:
    if _kind(row) != kind:
        raise row.error(f"kind is not {kind}, as it is above. Keep each test in its own file.")
    answer = row.text("answer").upper() if kind == "abx" else ""
    if answer not in ("", "A", "B"):
        raise row.error("answer must be A or B.")
    presented = tuple(filter(None, row.text("presented").split(_BETWEEN)))
    if kind == "abx":
        presented = tuple(map(row.text, "abx")) if all(map(row.text, "abx")) else ()
    return Rating(
        row.filled("listener"),
        row.filled("item"),
        row.filled("condition"),
        score_in(row, "score", kind),
        against=row.filled("against") if kind in ("ccr", *SORTING_KINDS) else row.text("against"),
        listener_name=row.text("listener_name"),
        trial=round(row.optional_number("trial") or 0),
        seconds=row.optional_number("seconds"),
        comment=row.text("comment"),
        presented=presented,
        answer=answer,
    )
