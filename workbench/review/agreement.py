"""How well reviewers agree: Cohen's kappa for each two of them, and the calls in dispute."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import combinations
from math import isnan, nan, sqrt

from workbench.calls.call import DISPUTED
from workbench.calls.reviewers import opinion, verdicts_by_call
from workbench.core.progress import Progress, no_progress
from workbench.store.index import Index

DISPUTE_RULE = "A disputed call counts as the detector judged it, until someone settles it."
PAIR_COLUMNS = "first", "second", "calls", "agreed", "kappa", "kappa_95_low", "kappa_95_high"
DISPUTE_COLUMNS = (
    *("file", "start_s", "end_s", "min_hz", "max_hz"),
    *("verdicts", "settled_by", "counted_as"),
)


@dataclass(frozen=True)
class Pair:
    """Two reviewers, and how often they gave each pair of `opinions` on the same call."""

    first: str
    second: str
    opinions: Counter[tuple[str, str]]

    @property
    def agreed(self) -> int:
        return sum(count for (one, other), count in self.opinions.items() if one == other)

    def kappa(self) -> tuple[float, float, float]:
        """With Cohen's large-sample 95% interval. NaN if both always said one and the same."""
        count, firsts, seconds = self.opinions.total(), Counter[str](), Counter[str]()
        for (one, other), times in self.opinions.items():
            firsts[one] += times
            seconds[other] += times
        seen, chance = self.agreed / count, sum(firsts[k] * seconds[k] for k in firsts) / count**2
        if chance == 1:
            return nan, nan, nan
        kappa = (seen - chance) / (1 - chance)
        reach = 1.96 * sqrt(seen * (1 - seen) / count) / (1 - chance)
        return kappa, max(kappa - reach, -1), min(kappa + reach, 1)

    def cells(self) -> tuple[object, ...]:
        """Under `PAIR_COLUMNS`."""
        figures = (round(figure, 4) for figure in self.kappa())
        return self.first, self.second, self.opinions.total(), self.agreed, *figures

    def __str__(self) -> str:
        kappa, low, high = self.kappa()
        figure = "undefined" if isnan(kappa) else f"{kappa:.2f} ({low:.2f} to {high:.2f})"
        return (
            f"{self.first} and {self.second} agree on {self.agreed:,} of "
            f"{self.opinions.total():,} calls: Cohen's kappa is {figure}."
        )


@dataclass(frozen=True)
class Agreement:
    """`disputes` are under `DISPUTE_COLUMNS`, and include those that were settled."""

    pairs: list[Pair]
    disputes: list[tuple[object, ...]]
    unsettled: int

    def __str__(self) -> str:
        if not (self.pairs or self.disputes):
            return "No call has been checked by two reviewers."
        disputes = f"Disputes: {len(self.disputes):,}, of which {self.unsettled:,} unsettled."
        return " ".join([*map(str, self.pairs), disputes, *[DISPUTE_RULE] * bool(self.unsettled)])


def agreement(index: Index, progress: Progress = no_progress) -> Agreement:
    """On the detectors' calls and other sounds. Settling a dispute does not change kappa."""
    counts = defaultdict[tuple[str, str], Counter[tuple[str, str]]](Counter)
    disputes, unsettled, files = list[tuple[object, ...]](), 0, index.judged_files()
    for done, file in enumerate(files):
        progress(done / len(files))
        log = list(index.store.verdicts(index.sources[file]).values())
        if len({one.reviewer for one in log}) < 2:
            continue
        results = index.results(file)
        found = {call.id: call for call in results.calls.every}
        said = verdicts_by_call(results.calls.every, log, *results.bounds)
        for call in index.reviewed(file, results).calls:
            own = said.get(call.id, [])
            opinions = {one.reviewer: opinion(call, one) for one in own if not one.settles}
            for first, second in combinations(sorted(opinions), 2) if call.id in found else ():
                counts[first, second][opinions[first], opinions[second]] += 1
            if (is_open := call.verdict == DISPUTED) or any(one.settles for one in own):
                unsettled += is_open
                sides = "; ".join(f"{name}: {kind}" for name, kind in opinions.items())
                settler = "" if is_open else [one for one in own if one.settles][-1].reviewer
                box = call.start, call.end, round(call.low), round(call.high)
                counted = call.kind if call.counts else "not counted"
                disputes.append((results.file.name, *box, sides, settler, counted))
    return Agreement([Pair(*names, counts[names]) for names in sorted(counts)], disputes, unsettled)
