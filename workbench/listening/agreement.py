"""How far judges who sorted whistles agree, with each other and with the catalogue.

Matching is scored by Fleiss' kappa, and free sorting by the adjusted Rand index.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from statistics import fmean
from typing import NamedTuple

from workbench.listening.ratings import Ratings

Labels = Mapping[str, str]
"""For each whistle, its type or its group."""


class Judge(NamedTuple):
    """One judge against the catalogue. `similarity` is their mean rating, in matching."""

    listener: str
    whistles: int
    against_catalogue: float | None
    similarity: float | None


class Dispute(NamedTuple):
    """Agreement on one whistle, from 0 to 1, and what the judges chose for it."""

    whistle: str
    type: str
    judges: int
    among_judges: float | None
    with_catalogue: float
    choices: str


@dataclass(frozen=True)
class Agreement:
    """`disputes` has every whistle, the most disputed first.

    `confusion` is by the catalogue's type and another. In matching it counts the whistles of the
    first that were matched to the second. In free sorting it is the share of the pairs, one of
    each type, that were put in one group.
    """

    statistic: str
    among_judges: float | None
    against_catalogue: float | None
    judges: list[Judge]
    confusion: dict[tuple[str, str], float]
    disputes: list[Dispute]

    @property
    def types(self) -> list[str]:
        return sorted({name for pair in self.confusion for name in pair})


def fleiss_kappa(choices: Iterable[Sequence[str]]) -> float | None:
    """Fleiss' kappa, given the categories chosen for each subject. None where it is undefined.

    Subjects may have unequal numbers of raters. Those with only one are left out.
    """
    subjects = [one for one in choices if len(one) > 1]
    shares: defaultdict[str, float] = defaultdict(float)
    for one in subjects:
        for category in one:
            shares[category] += 1 / len(one) / len(subjects)
    if len(shares) < 2:
        return None
    observed = fmean(fmean(a == b for a, b in combinations(one, 2)) for one in subjects)
    chance = sum(share**2 for share in shares.values())
    return (observed - chance) / (1 - chance)


def adjusted_rand_index(one: Labels, other: Labels) -> float | None:
    """Hubert and Arabie's index, over the whistles that both have sorted."""
    from sklearn.metrics import adjusted_rand_score  # slow to import

    shared = sorted(one.keys() & other.keys())
    if len(shared) < 2:
        return None
    return float(adjusted_rand_score([one[key] for key in shared], [other[key] for key in shared]))


def agreement_of(ratings: Ratings, names: Mapping[str, str]) -> Agreement:
    """The results of a sorting test. `names` gives each listener's name by their id."""
    matching = ratings.kind == "matching"
    catalogue = {row.item: row.against for row in ratings.rows}
    sortings: dict[str, dict[str, str]] = {listener: {} for listener in names}
    similarities = defaultdict(list)
    for row in ratings.rows:
        sortings[row.listener][row.item] = row.condition
        similarities[row.listener].append(row.score)
    judges = [
        Judge(
            names[listener],
            len(own),
            fleiss_kappa((own[name], catalogue[name]) for name in own)
            if matching
            else adjusted_rand_index(own, catalogue),
            fmean(similarities[listener]) if matching else None,
        )
        for listener, own in sortings.items()
    ]
    every = list(sortings.values())
    disputes = [_dispute(name, catalogue, every, matching) for name in sorted(catalogue)]
    disputes.sort(key=lambda one: (one.with_catalogue, one.among_judges or 0))
    if matching:
        among = fleiss_kappa([own[name] for own in every if name in own] for name in catalogue)
    else:
        among = _mean(adjusted_rand_index(*pair) for pair in combinations(every, 2))
    return Agreement(
        "Fleiss' kappa" if matching else "Adjusted Rand index",
        among,
        _mean(judge.against_catalogue for judge in judges),
        judges,
        (_matches if matching else _shares_together)(catalogue, every),
        disputes,
    )


def _dispute(name: str, catalogue: Labels, sortings: Sequence[Labels], matching: bool) -> Dispute:
    def alike(one: Labels, other: Labels) -> float:
        """Whether the types are the same; in free sorting, the Jaccard index of the two groups."""
        if matching:
            return float(one[name] == other[name])
        shared = one.keys() & other.keys()
        ours, theirs = ({key for key in shared if own[key] == own[name]} for own in (one, other))
        return len(ours & theirs) / len(ours | theirs)

    judges = [own for own in sortings if name in own]
    chosen = Counter(own[name] if matching else _company(name, own, catalogue) for own in judges)
    return Dispute(
        name,
        catalogue[name],
        len(judges),
        _mean(alike(*pair) for pair in combinations(judges, 2)),
        fmean(alike(own, catalogue) for own in judges),
        ", ".join(f"{label} ({count})" for label, count in chosen.most_common()),
    )


def _company(name: str, sorting: Labels, catalogue: Labels) -> str:
    """The commonest type among the other whistles in this one's group."""
    group = (key for key in sorted(sorting) if key != name and sorting[key] == sorting[name])
    types = Counter(catalogue[key] for key in group)
    return types.most_common(1)[0][0] if types else "alone"


def _matches(catalogue: Labels, sortings: Sequence[Labels]) -> dict[tuple[str, str], float]:
    counts = Counter((catalogue[name], own[name]) for own in sortings for name in own)
    types = sorted({name for pair in counts for name in pair})
    return {(a, b): counts[a, b] for a, b in product(types, repeat=2)}


def _shares_together(catalogue: Labels, sortings: Sequence[Labels]) -> dict[tuple[str, str], float]:
    together = defaultdict(list)
    for own in sortings:
        for one, other in product(own, repeat=2):
            if one != other:
                together[catalogue[one], catalogue[other]].append(own[one] == own[other])
    return {pair: fmean(together[pair]) for pair in sorted(together)}


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
