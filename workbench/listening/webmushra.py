"""webMUSHRA's `mushra.csv`, read and written."""

from collections import Counter
from pathlib import Path

from workbench.listening.ratings import Rating, Ratings
from workbench.listening.scores import score_in
from workbench.tables.reading import Row, TextTable
from workbench.tables.writing import write_csv

REQUIRED = ("trial_id", "rating_stimulus", "rating_score")
_TEST = "session_test_id"
_ANSWER = ("session_uuid", *REQUIRED, "rating_time", "rating_comment")
_UNNAMED = "unnamed"


def from_webmushra(table: TextTable) -> Ratings:
    """Columns that webMUSHRA does not fix are the questionnaire, which says who is listening.

    It writes them before the trial, so where there are any, later ones were added by hand.
    """
    others = table.others([_TEST, *_ANSWER])
    written = [one for one in others if one in table.columns[: table.place("trial_id")]]
    questions = sorted(written or others, key=str.casefold)
    repeats: Counter[tuple[str, str, str]] = Counter()
    trials: dict[str, dict[tuple[str, int], int]] = {}
    rows = []
    for row in table.rows:
        answers = _answers(row, questions)
        listener = row.text("session_uuid") or answers.casefold() or _UNNAMED
        name = _answers(row, [question for question in questions if "name" in question.casefold()])
        item, condition = row.filled("trial_id"), row.filled("rating_stimulus")
        repeats[listener, item, condition] += 1
        taken = trials.setdefault(listener, {})
        milliseconds = row.optional_number("rating_time")
        rows.append(
            Rating(
                listener,
                item,
                condition,
                score_in(row, "rating_score", "mushra"),
                listener_name=name or answers,
                trial=taken.setdefault((item, repeats[listener, item, condition]), len(taken) + 1),
                seconds=None if milliseconds is None else milliseconds / 1000,
                comment=row.text("rating_comment"),
            )
        )
    tests = sorted({row.text(_TEST) for row in table.rows} - {""})
    notices = []
    if any(not row.text("session_uuid") for row in table.rows):
        notices.append(
            f"Rows without a session_uuid count as one listener where they agree in: "
            f"{', '.join(questions)}."
            if questions
            else "Rows without a session_uuid count as one listener: nothing tells them apart."
        )
    if len(tests) > 1:
        notices.append(f"Ratings of differently named tests are pooled: {', '.join(tests)}.")
    title = tests[0] if tests else "Listening test"
    return Ratings(title, "mushra", tuple(rows), notices=tuple(notices))


def _answers(row: Row, questions: list[str]) -> str:
    return ", ".join(filter(None, map(row.text, questions)))


def write_webmushra(path: Path, ratings: Ratings) -> None:
    rows = (
        (
            ratings.title,
            row.listener_name,
            row.listener,
            row.item,
            row.condition,
            row.score,
            None if row.seconds is None else round(row.seconds * 1000),
            row.comment,
        )
        for row in ratings.rows
    )
    write_csv(path, [_TEST, "name", *_ANSWER], rows)
