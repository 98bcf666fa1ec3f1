"""Stretches of clicking: echolocation in which no one animal's rhythm can be followed.

A network judges each impulse by its own sound and by the company that it keeps.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from workbench.calls.clicks.impulses import TRAITS, Impulses
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.table import rows_by_number
from workbench.calls.clicks.train import STRAY_CLICKS, Train
from workbench.calls.clicks.trains.likeness import Links
from workbench.core.arrays import Floats, Integers

_OWN = (*TRAITS, "train_confidence", "likeness")
FEATURES = (
    *_OWN,
    *(f"alike_{name}" for name in _OWN),
    *(f"nearby_{name}" for name in _OWN),
    "log_nearby",
)

_NEARBY = 0.7  # seconds on either side
_POSSIBLE = 0.4  # the least chance of being a click with which an impulse joins a stretch
_SURE = 0.95
_SNAP_COST = 0.12  # of any other impulse. More keeps stretches out of shrimp, true and false
_EVEN_ODDS = 2.0  # the evidence at which a stretch's confidence is one half
_FORGOTTEN = 1.5  # seconds after its last click, at which a direction is given up
_FEWEST = 2


def features_of(impulses: Impulses, links: Links, train_confidence: Floats) -> Floats:
    """A row of `FEATURES` for each impulse, given the confidence of the chain that it is in.

    They are its own, their mean weighted by likeness, and their mean over the impulses nearby.
    """
    count, times = len(impulses), impulses.time
    later, link = np.nonzero((links.before >= 0) & (times[:, None] - times[links.before] < _NEARBY))
    earlier, weights = links.before[later, link], np.tile(np.exp(links.log_odds[later, link]), 2)
    one, other = np.concatenate([later, earlier]), np.concatenate([earlier, later])
    likeness = 1 + np.bincount(one, weights, count)
    own = np.column_stack([impulses.traits, train_confidence, np.log(likeness)])
    alike = [(its + np.bincount(one, weights * its[other], count)) / likeness for its in own.T]

    first, last = times.searchsorted([times - _NEARBY, times + _NEARBY])
    # The loud ones count for more, since the spectrum of a faint one is mostly noise.
    loudness = 1 + impulses.trait("height").clip(min=0)[:, None]
    sums = np.pad(np.hstack([loudness * own, loudness]).cumsum(axis=0), [(1, 0), (0, 0)])
    nearby = sums[last] - sums[first]
    return np.column_stack([own, *alike, nearby[:, :-1] / nearby[:, -1:], np.log(last - first)])


def stretches(times: Floats, chances: Floats, pause: float) -> Iterator[tuple[Integers, float]]:
    """The rows and the confidence of each run in which clicks outweigh the other impulses.

    Runs are the segments of greatest summed evidence, by Kadane's algorithm. The impulses of one
    sea err alike, so no number of doubtful ones makes a run sure.
    """
    evidence = np.maximum(chances - _POSSIBLE, -_SNAP_COST)
    likely = np.flatnonzero(evidence > 0)
    after = np.cumsum(evidence)[likely]
    before, first = after - evidence[likely], 0
    while first < len(likely):
        best = first
        for last in range(first + 1, len(likely)):
            spent = before[last] < max(before[first], after[best] - _EVEN_ODDS)
            if spent or times[likely[last]] - times[likely[last - 1]] > pause:
                break
            best = last if after[last] > after[best] else best
        rows, total = likely[first : best + 1], after[best] - before[first]
        if len(rows) >= _FEWEST:
            yield rows, float(min(total / (total + _EVEN_ODDS), chances[rows].mean() ** 2))
        first = best + 1


def by_direction(impulses: Impulses, rows: Integers, settings: ClickSettings) -> list[Integers]:
    """A stretch's rows, as one part for each direction that has enough of them.

    A click whose direction is unknown stays with the one before it.
    """
    known = np.isfinite(impulses.ways[rows]).any(axis=1)
    if known.sum() < settings.train_clicks:
        return [rows]
    numbers, latest = np.zeros(len(rows), int), np.zeros(0, int)  # the last place in each part
    for place in np.flatnonzero(known).tolist():
        since = impulses.time[rows[place]] - impulses.time[rows[latest]]
        latest = latest[since <= _FORGOTTEN]
        same = latest[~impulses.differ_in_way(rows[place], rows[latest])]
        numbers[place] = numbers[same[-1]] if len(same) else place + 1
        latest = np.append(latest[numbers[latest] != numbers[place]], place)
    numbers = numbers[np.maximum.accumulate(np.where(known, np.arange(len(rows)), known.argmax()))]
    parts = [rows[part] for part in rows_by_number(np.unique_inverse(numbers)[1] + 1)]
    return [part for part in parts if len(part) >= settings.train_clicks] or [rows]


def vouched(chances: Floats, chains: Iterable[Integers], impulses: Impulses) -> Floats:
    """With the clicks of these chains taken as sure, and no snap between them as a break.

    In a recording that lacks the band where clicks rise, a ship's crackle sounds the same, so
    there all chances are lowered instead.
    """
    raised = chances.copy()
    for rows in chains:
        raised[rows[0] : rows[-1]] = raised[rows[0] : rows[-1]].clip(min=_POSSIBLE)
        raised[rows] = raised[rows].clip(min=_SURE)
    return np.where(impulses.trait("rise") == 0, chances**4, raised)


def as_clicking(train: Train, confidence: float) -> Train:
    """Its intervals are those of no one animal, so it has no rates."""
    return replace(
        train,
        kind="clicking",
        confidence=confidence,
        rate_times=np.zeros(0),
        rates=np.zeros(0),
        other_kind=STRAY_CLICKS,
        reason=f"{train.count} impulses like echolocation, too few or unsure to count.",
    )
