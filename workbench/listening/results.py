"""From ratings to results: screen the listeners, average within each, then compare."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from workbench.core.errors import WorkbenchError
from workbench.listening.agreement import Agreement, agreement_of
from workbench.listening.ratings import SORTING_KINDS, Rating, Ratings
from workbench.listening.screening import Scores, item_means, screen
from workbench.listening.statistics import Summary, binomial_test, holm, summarise, t_test

MOST_CONDITIONS = 60
MOST_ITEMS = 1000
_FEWEST_ALIKE = 4  # ABX answers that are all the same, before that is remarked on
_ONE_SIDED_P = 0.01


class Condition(NamedTuple):
    """In ABX and CCR, what is judged is a pair."""

    name: str
    against: str = ""

    def __str__(self) -> str:
        return f"{self.name} vs {self.against}" if self.against else self.name


@dataclass(frozen=True)
class ListenerSummary:
    """`dropped` is the reason, or blank for a listener who counts."""

    id: str
    name: str
    ratings: int
    dropped: str


@dataclass(frozen=True)
class Comparison:
    """`difference` is the first less the second, within each listener."""

    first: str
    second: str
    difference: Summary
    t: float | None
    p: float | None
    p_holm: float | None


@dataclass(frozen=True)
class AbxTally:
    """ABX answers of one listener, or of all if `listener` is None."""

    condition: Condition
    listener: str | None
    right: int
    trials: int
    p: float
    p_holm: float | None


@dataclass(frozen=True)
class Results:
    """`means` holds each listener's mean, from which `conditions` is made.

    A sorting test has no conditions, but an `agreement`.
    """

    ratings: Ratings
    screened: bool
    listeners: list[ListenerSummary]
    means: dict[Condition, list[float]]
    conditions: dict[Condition, Summary]
    items: dict[tuple[str, Condition], Summary]
    comparisons: list[Comparison]
    tallies: list[AbxTally]
    notices: list[str]
    agreement: Agreement | None = None


def analyse(ratings: Ratings, screening: bool = True) -> Results:
    """Compute the results. `screening` applies only to MUSHRA."""
    screened = screening and ratings.kind == "mushra"
    dropped = screen(ratings.rows) if screened else {}
    listeners = _listeners(ratings.rows, dropped)
    if ratings.kind in SORTING_KINDS:
        return _sorting_results(ratings, listeners)
    rows = {
        condition: [row for row in found if row.listener not in dropped]
        for condition, found in _by_condition(ratings).items()
    }
    scores = {condition: item_means(found) for condition, found in rows.items()}
    means = {
        condition: [fmean(items.values()) for items in found.values()]
        for condition, found in scores.items()
    }
    conditions = {condition: summarise(values) for condition, values in means.items()}
    comparisons, tallies = [], []
    if ratings.kind == "abx":
        tallies = _tallies(rows, listeners)
    elif ratings.kind == "ccr":
        comparisons = _compare(conditions)
    else:
        comparisons = _compare(_differences(scores))
    notices = [
        *ratings.notices,
        *_sample_size_notices(listeners, scores),
        *_case_variant_notices(ratings.rows),
    ]
    notices += _response_bias_notices(ratings.rows, listeners)
    items = _by_item(scores)
    return Results(
        ratings, screened, listeners, means, conditions, items, comparisons, tallies, notices
    )


def _sorting_results(ratings: Ratings, judges: list[ListenerSummary]) -> Results:
    if len({row.item for row in ratings.rows}) > MOST_ITEMS:
        raise WorkbenchError(f"A test can have at most {MOST_ITEMS} calls.")
    notices = list(ratings.notices)
    if len(judges) < 2:
        few = "Agreement among judges needs at least two of them."
        notices.append(few if judges else "There are no ratings yet.")
    agreement = agreement_of(ratings, {judge.id: judge.name for judge in judges})
    return Results(ratings, False, judges, {}, {}, {}, [], [], notices, agreement)


def _response_bias_notices(rows: Sequence[Rating], listeners: list[ListenerSummary]) -> list[str]:
    """Name the listeners in ABX who answer A or B whatever X is.

    One who hears the difference is right, and then the answers only follow X.
    """
    notices = []
    for listener in listeners:
        own = [row for row in rows if row.listener == listener.id and row.answer]
        for side, count in Counter(row.answer for row in own).most_common(1):
            always = count == len(own) >= _FEWEST_ALIKE
            leans = always or 2 * binomial_test(count, len(own)) < _ONE_SIDED_P
            if leans and any(row.answer == side and not row.score for row in own):
                notices.append(
                    f"“{listener.name}” is one-sided, having answered {side} in {count} of "
                    f"{len(own)} trials. Their score says little about what they heard."
                )
    return notices


def _listeners(rows: Sequence[Rating], dropped: dict[str, str]) -> list[ListenerSummary]:
    names = {row.listener: row.listener_name or row.listener for row in rows}
    counts, uses = Counter(row.listener for row in rows), Counter(names.values())
    seen: Counter[str] = Counter()
    listeners = []
    for listener, name in sorted(names.items(), key=lambda pair: (pair[1].casefold(), pair[0])):
        seen[name] += 1
        shown = f"{name} ({seen[name]})" if uses[name] > 1 else name
        listeners.append(
            ListenerSummary(listener, shown, counts[listener], dropped.get(listener, ""))
        )
    return listeners


def _by_condition(ratings: Ratings) -> dict[Condition, list[Rating]]:
    """The ratings of each condition, sorted by name. A pair and its mirror image are merged."""
    paired = ratings.kind in ("abx", "ccr")
    found = defaultdict(list)
    for row in ratings.rows:
        found[Condition(row.condition, row.against if paired else "")].append(row)
    if len(found) > MOST_CONDITIONS or len({row.item for row in ratings.rows}) > MOST_ITEMS:
        raise WorkbenchError(
            f"A test can have at most {MOST_CONDITIONS} conditions and {MOST_ITEMS} items. Check "
            "that each is named alike in every row."
        )
    sign = -1 if ratings.kind == "ccr" else 1
    for condition in sorted(found):
        mirror = Condition(condition.against, condition.name)
        if condition < mirror and mirror in found:
            found[condition] += [replace(row, score=sign * row.score) for row in found.pop(mirror)]
    return {condition: found[condition] for condition in sorted(found)}


def _by_item(scores: dict[Condition, Scores]) -> dict[tuple[str, Condition], Summary]:
    values = defaultdict(list)
    for condition, listeners in scores.items():
        for items in listeners.values():
            for item, score in items.items():
                values[item, condition].append(score)
    return {key: summarise(values[key]) for key in sorted(values)}


def _differences(scores: dict[Condition, Scores]) -> dict[Condition, Summary]:
    """Paired differences, over the items on which a listener rated both conditions."""
    found = {}
    for first, second in combinations(scores, 2):
        differences = []
        for listener, ours in scores[first].items():
            theirs = scores[second].get(listener, {})
            if shared := ours.keys() & theirs.keys():
                differences.append(fmean(ours[item] - theirs[item] for item in shared))
        if differences:
            found[Condition(first.name, second.name)] = summarise(differences)
    return found


def _compare(differences: dict[Condition, Summary]) -> list[Comparison]:
    tests = [t_test(difference) for difference in differences.values()]
    corrected = holm([p for _, p in tests])
    return [
        Comparison(*pair, difference, *test, p_holm)
        for (pair, difference), test, p_holm in zip(
            differences.items(), tests, corrected, strict=True
        )
    ]


def _tallies(
    rows: dict[Condition, list[Rating]], listeners: list[ListenerSummary]
) -> list[AbxTally]:
    """Binomial tests of ABX answers, Holm-corrected apart for pooled and single listeners."""
    pooled, single = [], []
    for condition, found in rows.items():
        pooled.append(_tally(condition, None, found))
        own = defaultdict(list)
        for row in found:
            own[row.listener].append(row)
        single += [_tally(condition, one.name, own[one.id]) for one in listeners if one.id in own]
    return [
        replace(tally, p_holm=p_holm)
        for family in (pooled, single)
        for tally, p_holm in zip(family, holm([tally.p for tally in family]), strict=True)
    ]


def _tally(condition: Condition, listener: str | None, rows: list[Rating]) -> AbxTally:
    right = sum(row.score == 1 for row in rows)
    return AbxTally(condition, listener, right, len(rows), binomial_test(right, len(rows)), None)


def _sample_size_notices(
    listeners: list[ListenerSummary], scores: dict[Condition, Scores]
) -> list[str]:
    kept = [listener for listener in listeners if not listener.dropped]
    if not listeners:
        return ["There are no ratings yet."]
    if not kept:
        return ["Screening left out every listener. Turn it off to see their ratings."]
    if len(kept) == 1:
        return ["Only one listener counts. An SD, an interval or a t test needs at least two."]
    rated = {
        frozenset((name, item) for name in scores for item in scores[name].get(listener.id, ()))
        for listener in kept
    }
    if len(rated) > 1:
        return ["Not every listener rated the same items. Each mean is over those that were rated."]
    return []


def _case_variant_notices(rows: Sequence[Rating]) -> list[str]:
    """Warn of near-identical names, which may be typing errors in an edited table."""
    spellings = defaultdict(list)
    for field in ("condition", "item"):
        for name in sorted({getattr(row, field) for row in rows}):
            spellings[field, name.casefold()].append(f"“{name}”")
    return [
        f"{' and '.join(twins)} differ only in letter case, and are counted apart."
        for twins in spellings.values()
        if len(twins) > 1
    ]
