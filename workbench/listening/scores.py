"""What a score means in each kind of test, and which scores are possible."""

from dataclasses import dataclass

from workbench.listening.ratings import Kind
from workbench.tables.reading import Row


@dataclass(frozen=True)
class Scoring:
    test: str
    least: int
    most: int
    axis: str
    neutral: float | None = None


SCORING: dict[Kind, Scoring] = {
    "dcr6": Scoring("DCR on six points", 1, 6, "Score (1 very distorted, 6 inaudibly distorted)"),
    "dcr5": Scoring("DCR on five points", 1, 5, "Degradation (1 very annoying, 5 inaudible)"),
    "mushra": Scoring("MUSHRA", 0, 100, "Score (0 bad, 100 excellent)"),
    "abx": Scoring("ABX", 0, 1, "Share of right answers (0.5 by guessing)", neutral=0.5),
    "ccr": Scoring("CCR", -3, 3, "First against second (−3 much worse, 3 much better)", neutral=0),
    "matching": Scoring("Matching to templates", 1, 5, "Similarity (1 unlike, 5 the same)"),
    "sorting": Scoring("Free sorting", 1, 1000, "Group"),
}


def score_in(row: Row, column: str, kind: Kind) -> float:
    score, scoring = row.number(column), SCORING[kind]
    if kind == "abx" and score not in (0, 1):
        raise row.error(f"{column} is {score:g}, but an ABX answer is 1 if right and 0 if wrong.")
    if not scoring.least <= score <= scoring.most:
        raise row.error(
            f"{column} is {score:g}, but {scoring.test} runs from {scoring.least} to "
            f"{scoring.most}."
        )
    return score
