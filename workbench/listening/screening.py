"""MUSHRA post-screening: excluding listeners who misrate the hidden reference or the anchor."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from statistics import fmean

from workbench.listening.ratings import MID_ANCHOR, REFERENCE, Rating

THRESHOLD = 90
MOST_PERCENT_OF_ITEMS = 15
MOST_PERCENT_OF_LISTENERS = 25

Scores = dict[str, dict[str, float]]
"""By listener, then by item."""


def item_means(rows: Iterable[Rating]) -> Scores:
    """Each listener's mean score for each item."""
    repeats: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        repeats[row.listener][row.item].append(row.score)
    return {
        listener: {item: fmean(scores) for item, scores in items.items()}
        for listener, items in repeats.items()
    }


def screen(rows: tuple[Rating, ...]) -> dict[str, str]:
    """The listeners to leave out, each with the reason."""
    references = item_means(row for row in rows if row.condition == REFERENCE)
    anchors = item_means(row for row in rows if row.condition == MID_ANCHOR)
    excused = _barely_degraded(anchors)
    reasons: dict[str, list[str]] = defaultdict(list)
    for listener, scores in references.items():
        lapses = sum(score < THRESHOLD for score in scores.values())
        reasons[listener] += _reason("the hidden reference below", lapses, len(scores))
    for listener, scores in anchors.items():
        lapses = sum(score > THRESHOLD for item, score in scores.items() if item not in excused)
        reasons[listener] += _reason("the mid anchor above", lapses, len(scores))
    return {listener: " ".join(found) for listener, found in reasons.items() if found}


def _barely_degraded(anchors: Scores) -> set[str]:
    """Items whose anchor many listeners rate highly. They do not count in screening."""
    rated = Counter(item for scores in anchors.values() for item in scores)
    high = Counter(
        item for scores in anchors.values() for item, score in scores.items() if score > THRESHOLD
    )
    return {item for item in high if 100 * high[item] > MOST_PERCENT_OF_LISTENERS * rated[item]}


def _reason(what: str, lapses: int, items: int) -> list[str]:
    if 100 * lapses <= MOST_PERCENT_OF_ITEMS * items:
        return []
    return [f"Rated {what} {THRESHOLD} on {lapses} of {items} items."]
