"""Chains of impulses that are alike and keep a rhythm, found by the Viterbi algorithm.

A state is a link between two impulses, so that each interval can be compared with the one before.
Scores are log likelihood ratios against impulses that come at random. One pass finds the best
chains that do not overlap in time. The next looks among the impulses that are left, for another
animal or for the rest of a chain.
"""

import numpy as np

from workbench.calls.clicks.impulses import Impulses
from workbench.calls.clicks.table import rows_by_number
from workbench.calls.clicks.trains.likeness import LONGEST_INTERVAL, Links
from workbench.core.arrays import Flags, Floats, Integers
from workbench.core.progress import Progress, no_progress

BATCH = 2048
"""Impulses whose transitions are scored at once. It bounds memory, and changes no result."""

_PASSES = 5
# What a new chain must earn. A high price keeps plain trains whole, since a break costs it again.
# A low one then finds the short and faint trains, and some chance ones.
_ENTRY_COSTS = (7.0, 3.0)
_ECHO_COST = 1.0  # the cost of taking what seems an echo for a click
_SLOW = 0.5  # seconds. Slower clicks come from afar and reverberate, so they need not be alike
_REVERBERATION = 0.03  # of an interval. Impulses so near a click are part of it
_GRADE, _GRADES = 3.0, 24  # dB, and how many such steps of level are told apart
_RIVAL_GRADES = 2  # by which a rival may be fainter
_MAX_PAUSE_INTERVALS = 2.5  # intervals. A slow train outlasts a pause of up to so many

# The change of log interval from one click to the next, as a mixture of Laplace distributions:
# the ratio at the centre, the width and the weight.
_CHANGES = (
    (1, 0.015, 0.35),  # a steady train
    (1, 0.08, 0.40),  # a changing one
    (1, 0.5, 0.13),  # a stumble or a pause
    (2, 0.04, 0.09),  # a missed click
    (3, 0.04, 0.02),
    (1.5, 0.03, 0.01),
)
_STEP = 0.002
_GRID = np.arange(0, 4, _STEP)
_LOG_DENSITY = np.log(
    sum(
        weight / (2 if ratio == 1 else 4) / width * np.exp(-abs(_GRID - np.log(ratio)) / width)
        for ratio, width, weight in _CHANGES
    )
)


def rhythm(earlier: Floats, later: Floats, pause: float = np.inf) -> Floats:
    """The log density of one interval after another; -inf across a `pause` that ends a train."""
    longer, shorter = np.maximum(earlier, later), np.minimum(earlier, later)
    ratio = longer / shorter
    steps = np.minimum(np.log(ratio) / _STEP, len(_GRID) - 1).astype(int)
    return np.where(
        (longer >= pause) & (ratio > _MAX_PAUSE_INTERVALS), -np.inf, _LOG_DENSITY[steps]
    )


class Rivals:
    """Counts the impulses between two that are loud enough to have been taken for either."""

    def __init__(self, impulses: Impulses, among: Flags | bool = True) -> None:
        self._times = impulses.time
        top = impulses.level.max(initial=-np.inf)
        self._grades = np.minimum((top - impulses.level) // _GRADE, _GRADES - 1).astype(int)
        loud = self._grades <= np.arange(_GRADES)[:, None] + _RIVAL_GRADES
        counts = np.cumsum(loud & among & ~impulses.is_echo, axis=1, dtype=np.int32)
        self._counts = np.pad(counts, [(0, 0), (1, 0)])

    def crowding(self, chain: Integers) -> Floats:
        """For each link of a chain, the log of one more than its rivals."""
        return np.log1p(self.between(chain[:-1], chain[1:]))

    def between(self, earlier: Integers, later: Integers) -> Integers:
        begins, ends = self._times[earlier], self._times[later]
        ringing = _REVERBERATION * (ends - begins)
        first, last = self._times.searchsorted([begins + ringing, ends - ringing])
        grades = np.maximum(self._grades[earlier], self._grades[later])
        return np.asarray(self._counts[grades, last] - self._counts[grades, first]).clip(min=0)


def chains(
    impulses: Impulses, links: Links, pause: float, progress: Progress = no_progress
) -> list[Integers]:
    """The rows of each chain. No impulse is in two."""
    search = _ChainSearch(impulses, links, pause)
    for stage, entry in enumerate(_ENTRY_COSTS):
        active = np.ones(len(impulses), bool)
        for done in range(_PASSES):
            progress((stage + done / _PASSES) / len(_ENTRY_COSTS))
            joined = search.join(active, entry)
            if not len(joined):
                break
            # Only where something has changed can the next pass find more.
            edges = impulses.time - LONGEST_INTERVAL, impulses.time + LONGEST_INTERVAL
            active = joined.searchsorted(edges[1]) > joined.searchsorted(edges[0])
    numbers = np.zeros(len(impulses), int)
    for row in np.flatnonzero(search.following >= 0).tolist():
        numbers[row] = numbers[search.following[row]] = numbers[row] or row + 1
    return rows_by_number(np.searchsorted(np.union1d(numbers, 0), numbers))


class _ChainSearch:
    """The state of the search. `previous` and `following` are each impulse's neighbours, or -1."""

    def __init__(self, impulses: Impulses, links: Links, pause: float) -> None:
        self._impulses, self._links, self._pause = impulses, links, pause
        self.previous = np.full(len(impulses), -1)
        self.following = np.full(len(impulses), -1)

    def join(self, active: Flags, entry: float) -> Floats:
        """Make the best set of new links to `active` impulses, and return their sorted times."""
        before = self._links.before
        open_links = (before >= 0) & (self.following[before] < 0)
        rows = np.flatnonzero(active & (self.previous < 0) & open_links.any(axis=1))
        came_from, endings = self._forward(rows, open_links, entry)
        joined, limit = [], len(before)
        for row, link in reversed(endings):
            if row < limit:
                while link >= 0:
                    earlier = int(before[row, link])
                    self.previous[row], self.following[earlier] = earlier, row
                    joined.append(row)
                    row, link = earlier, int(came_from[row, link])
                limit = row
        return self._impulses.time[joined[::-1]]

    def _forward(
        self, rows: Integers, open_links: Flags, entry: float
    ) -> tuple[Integers, list[tuple[int, int]]]:
        """Viterbi's forward pass: each link's best predecessor or -1, and the best chains' ends."""
        before, times = self._links.before, self._impulses.time
        loose = (self.previous < 0) & (self.following < 0)
        rivals = Rivals(self._impulses, loose)
        scores = np.full(before.shape, -np.inf)
        came_from = np.full(before.shape, -1, np.int8)
        record_before = np.zeros(len(before))  # of the chains that end before each impulse
        record, filled, endings = 0.0, 0, []
        for first in range(0, len(rows), BATCH):
            batch = rows[first : first + BATCH]
            earlier = before[batch]
            gaps = _gaps(times, batch[:, None], earlier)
            earlier_gaps = _gaps(times, earlier[..., None], before[earlier])
            turns = rhythm(earlier_gaps, gaps[..., None], self._pause)
            turns[~loose[earlier]] = -np.inf
            # The more impulses lie between two, the likelier it is that some pair fits by chance.
            between = rivals.between(earlier, batch[:, None])
            odds = self._links.log_odds[batch]
            gains = np.where(gaps > _SLOW, odds.clip(min=0), odds) - np.log1p(between)
            gains -= _ECHO_COST * (self._impulses.delay[batch, None] != 0)
            gains[~open_links[batch]] = -np.inf
            entries = self._joining_bonus(earlier, self.previous[earlier], gaps, entry) - entry
            exits = self._joining_bonus(batch[:, None], self.following[batch, None], gaps, entry)

            for place, row in enumerate(batch.tolist()):
                record_before[filled : row + 1], filled = record, row + 1
                sources = earlier[place]
                carried = (scores[sources] + turns[place]).max(axis=1)
                begun = record_before[sources] + entries[place]
                scores[row] = score = np.maximum(carried, begun) + gains[place]
                totals = score + exits[place]
                if totals[link := int(totals.argmax())] > record:
                    record = totals[link]
                    endings.append((row, link))

            options = scores[earlier] + turns
            fresh = record_before[earlier] + entries >= options.max(axis=2)
            came_from[batch] = np.where(fresh, -1, options.argmax(axis=2))
        return came_from, endings

    def _joining_bonus(
        self, ends: Integers, neighbours: Integers, gaps: Floats, entry: float
    ) -> Floats:
        """The score that a link gains by extending a chain, which spares it the cost of `entry`."""
        fit = rhythm(_gaps(self._impulses.time, ends, neighbours), gaps, self._pause)
        return np.where(neighbours >= 0, entry + fit, 0)


def _gaps(times: Floats, rows: Integers, others: Integers) -> Floats:
    """The seconds between `rows` and `others`: above 0, even for a link that does not exist."""
    gaps: Floats = np.maximum(abs(times[rows] - times[others]), 1e-6)
    return gaps
