"""Results as tables and sentences, the same for the terminal, the window and the report."""

from collections.abc import Sequence
from dataclasses import dataclass

from workbench.core.wording import counted
from workbench.listening import screening
from workbench.listening.agreement import Agreement
from workbench.listening.results import Results
from workbench.listening.scores import SCORING
from workbench.listening.statistics import Summary


@dataclass(frozen=True)
class ResultTable:
    """A table for people. `numeric` says which columns line up on the right.

    `plot` names the plot that shows the same, if one does.
    """

    title: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]
    numeric: range = range(0)
    plot: str = ""


_MOST_DISPUTED = 20


def headline(results: Results) -> str:
    if found := results.agreement:
        calls, judges = (
            counted(len(found.disputes), "call"),
            counted(len(found.judges), "judge"),
        )
        values = found.among_judges, found.against_catalogue
        among, against = ("undefined" if one is None else _number(one) for one in values)
        return (
            f"{SCORING[results.ratings.kind].test}: {calls} by {judges}. {found.statistic} is "
            f"{among} among the judges, and {against} against the catalogue."
        )
    dropped = sum(bool(listener.dropped) for listener in results.listeners)
    counts = f"{counted(len(results.ratings.rows), 'rating')} by "
    counts += counted(len(results.listeners), "listener")
    left_out = f", of whom screening left out {dropped}" if dropped else ""
    return f"{SCORING[results.ratings.kind].test}: {counts}{left_out}."


def method(results: Results) -> str:
    """A paragraph from which to write the methods section of a paper."""
    kind = results.ratings.kind
    sentences = [headline(results), results.ratings.procedure]
    if results.agreement:
        sentences.append(
            "Agreement among judges is Fleiss' kappa. Against the catalogue, it is the mean over "
            "judges of Fleiss' kappa between a judge and the catalogue as two raters."
            if kind == "matching"
            else "Agreement is Hubert and Arabie's adjusted Rand index: its mean over pairs of "
            "judges, and over judges against the catalogue."
        )
        return " ".join(filter(None, sentences))
    if results.screened:
        sentences.append(
            "Following ITU-R BS.1534-3, a listener was left out who rated the hidden reference "
            f"below {screening.THRESHOLD}, or the mid anchor (if any) above {screening.THRESHOLD}, "
            f"on more than {screening.MOST_PERCENT_OF_ITEMS}% of items; items on which more than "
            f"{screening.MOST_PERCENT_OF_LISTENERS}% of listeners rated that anchor so highly did "
            "not count against them."
        )
    else:
        sentences.append("Listeners were not screened.")
    sentences.append(
        "Each listener's scores were averaged over repeats and then over items, so n is the number "
        "of listeners. Intervals are 95% Student's t intervals of the mean, and quartiles are "
        "interpolated linearly."
    )
    if kind == "abx":
        sentences.append(
            "Right answers were tested against guessing by the exact one-sided binomial test, "
            "pooled and for each listener, with Holm's correction within each of those two sets. "
            "The pooled test shows that someone heard a difference, not that everyone does."
        )
    else:
        sentences.append(
            "Each pair's mean score was tested against zero by a two-sided t test,"
            if kind == "ccr"
            else "Conditions were compared by two-sided paired t tests,"
        )
        sentences.append("with Holm's correction over all pairs.")
        if any(pair.t is None and pair.p is not None for pair in results.comparisons):
            sentences.append("Where all listeners differed alike, the exact sign test was used.")
    return " ".join(filter(None, sentences))


def result_tables(results: Results) -> list[ResultTable]:
    """The result tables that have rows."""
    spread = ("n", "Mean", "SD", "95% interval", "Median", "IQR")
    names = {listener.id: listener.name for listener in results.listeners}
    # webMUSHRA repeats a trial's comment on each of its rows.
    comments = dict.fromkeys(
        (names[row.listener], row.item, row.comment) for row in results.ratings.rows if row.comment
    )
    found = [
        *(_agreement(results.agreement) if results.agreement else ()),
        ResultTable(
            "By condition",
            ("Condition", *spread),
            [(str(name), *_spread(summary)) for name, summary in results.conditions.items()],
            range(1, 7),
            plot="conditions",
        ),
        _comparisons(results),
        _tallies(results),
        ResultTable(
            "By item",
            ("Item", "Condition", *spread),
            [(item, str(name), *_spread(cell)) for (item, name), cell in results.items.items()],
            range(2, 8),
            plot="items",
        ),
        ResultTable(
            "Listeners",
            ("Listener", "Ratings", "Counted"),
            [
                (one.name, str(one.ratings), f"No. {one.dropped}" if one.dropped else "Yes")
                for one in results.listeners
            ],
        ),
        ResultTable("Comments", ("Listener", "Item", "Comment"), list(comments)),
    ]
    return [table for table in found if table.rows]


def _agreement(found: Agreement) -> list[ResultTable]:
    types = found.types

    def cell(pair: tuple[str, str]) -> str:
        value = found.confusion.get(pair)
        return str(value) if isinstance(value, int) else _number(value)

    return [
        ResultTable(
            "Confusion",
            ("Type in the catalogue", *types),
            [(one, *(cell((one, other)) for other in types)) for one in types],
            range(1, len(types) + 1),
            plot="confusion",
        ),
        ResultTable(
            "Most disputed",
            ("Call", "Type", "Judges", "Among judges", "With the catalogue", "Put with"),
            [
                (name, kind, str(judges), _number(among), _number(against), choices)
                for name, kind, judges, among, against, choices in found.disputes[:_MOST_DISPUTED]
                if against < 1
            ],
            range(2, 5),
        ),
        ResultTable(
            "Against the catalogue",
            ("Judge", "Calls", found.statistic, "Mean similarity"),
            [
                (name, str(count), _number(k), _number(mean))
                for name, count, k, mean in found.judges
            ],
            range(1, 4),
        ),
    ]


def _comparisons(results: Results) -> ResultTable:
    header = ("First", "Second", "n", "Difference", "95% interval", "t", "p", "p (Holm)")
    rows: list[tuple[str, ...]] = [
        (
            pair.first,
            pair.second,
            str(pair.difference.n),
            _number(pair.difference.mean),
            _interval(pair.difference),
            _number(pair.t),
            _chance(pair.p),
            _chance(pair.p_holm),
        )
        for pair in results.comparisons
    ]
    return ResultTable("Comparisons", header, rows, range(2, 8))


def _tallies(results: Results) -> ResultTable:
    header = ("Condition", "Listener", "Right", "Trials", "p", "p (Holm)")
    rows: list[tuple[str, ...]] = [
        (
            str(tally.condition),
            tally.listener or "All listeners",
            str(tally.right),
            str(tally.trials),
            _chance(tally.p),
            _chance(tally.p_holm),
        )
        for tally in results.tallies
    ]
    return ResultTable("Against guessing", header, rows, range(2, 6))


def _spread(summary: Summary) -> Sequence[str]:
    mean, sd, median, iqr = map(_number, (summary.mean, summary.sd, summary.median, summary.iqr))
    return str(summary.n), mean, sd, _interval(summary), median, iqr


def _interval(summary: Summary) -> str:
    return "–" if summary.ci95 is None else " to ".join(map(_number, summary.interval))


def _number(value: float | None) -> str:
    return "–" if value is None else f"{value:z.2f}"


def _chance(p: float | None) -> str:
    return "–" if p is None else "< 0.0001" if p < 0.0001 else f"{p:.4f}"
