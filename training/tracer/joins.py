"""The network that scores joins between tracks.

It is trained as a conditional random field over matchings, on the tracks that the linker itself
comes to: first by making the true joins, then by following the network so far (DAgger).
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from training.tracer.choruses import Line
from training.tracer.descent import Batch, descend
from training.tracer.ridges import misses
from workbench.calls.network import Network
from workbench.calls.whistles.tracer.joins import Joins, possible_joins
from workbench.calls.whistles.tracer.linking import linked, marginals
from workbench.calls.whistles.tracer.ridges import Points
from workbench.calls.whistles.tracer.tracks import Tracks, fragments
from workbench.core.arrays import Flags, Floats, Integers

Scene = tuple[Points, list[Line]]
Round = tuple[Floats, Integers, Integers, Flags]
"""The joins of a round of linking: their features, earlier and later tracks, and truth."""

_BATCH = 1000  # joins
_FADED = 0.6  # the share of scenes that lose some of their steep points


def train(scenes: list[Scene]) -> Network:
    features = feature_names(scenes[0])
    network, found = fitted(examples(scenes[:90], None, 0), features, epochs=3), []
    for seed in (1, 2):
        found += examples(scenes, network, seed)
        network = fitted(found, features, epochs=6)
    return network


def true_joins(pieces: Tracks, joins: Joins, lines: list[Line]) -> Flags:
    """Flags for the joins that lead from a piece to the next one on the same line."""
    miss, slope = misses(pieces.points, lines)
    closeness = 1 / (1 + (miss / (170 + 0.4 * abs(slope))) ** 2)
    frames = pieces.points["frame"]
    starts, stops = frames[pieces.firsts], frames[pieces.lasts]

    def line_at(tips: Integers) -> Integers:
        weights = np.exp(-abs(frames - tips[pieces.labels]) / 8)
        votes = np.add.reduceat(closeness * weights, pieces.firsts, axis=1) / pieces.totals(weights)
        return np.where(votes.max(axis=0) > 0.4, votes.argmax(axis=0), -1)

    heads, tails = line_at(starts), line_at(stops)
    a, b = joins.earlier, joins.later
    same = np.flatnonzero((tails[a] == heads[b]) & (tails[a] >= 0))
    sizes = np.log(np.minimum(pieces.sizes, 20))
    costs = abs(starts[b] - stops[a] - 1) - 0.7 * (sizes[a] + sizes[b])
    true, left, entered = np.zeros(len(a), bool), set(), set()
    for join in same[np.argsort(costs[same])].tolist():
        one, other = a[join], b[join]
        if one in left or other in entered:
            continue
        # Strays beside a longer piece of their line need no joining.
        beside = (heads == tails[one]) & (tails == tails[one])
        beside &= (starts < starts[one]) & (stops > stops[other])
        if not beside.any():
            true[join] = True
            left.add(one)
            entered.add(other)
    return true


def examples(scenes: list[Scene], network: Network | None, seed: int) -> list[Round]:
    """The joins of every round of linking, and which are true."""
    rng, found = np.random.default_rng(seed), []

    def judge(lines: list[Line], pieces: Tracks, joins: Joins) -> Floats:
        true, rows = true_joins(pieces, joins, lines), joins.rows()
        if len(rows):
            found.append((rows, joins.earlier, joins.later, true))
        if network:
            return network.outputs(rows)[:, 0] + rng.normal(0, 0.7, len(rows))
        return np.where(true, 2, -5) + rng.normal(0, 2, len(rows))

    for points, lines in scenes:
        if rng.random() < _FADED:
            points = _faded(points, rng)
        early = points["frame"] < rng.integers(100, 300)  # as where two blocks meet
        linked(fragments(points[early]) + fragments(points[~early]), points, partial(judge, lines))
    return found


def _faded(points: Points, rng: np.random.Generator) -> Points:
    """Real whistles often vanish on their steepest sweeps, more than the synthesised ones do."""
    steep = np.flatnonzero((abs(points["slope"]) > 300) & (points["score"] > 1))
    kept = np.ones(len(points), bool)
    for centre in points[rng.choice(steep, len(steep) // 25)]:
        frames = points["frame"] - centre["frame"]
        near = abs(points["hertz"] - centre["hertz"] - frames * centre["slope"]) < 1500
        kept &= ~(near & (abs(frames) < rng.uniform(1, 8)) & (abs(points["slope"]) > 120))
    return points[kept]


def fitted(found: Sequence[Round], features: Sequence[str], epochs: int) -> Network:
    batches: list[Batch] = []
    waiting = []
    for index in np.random.default_rng(0).permutation(len(found)):
        waiting.append(found[index])
        if sum(len(rows) for rows, *_ in waiting) >= _BATCH:
            batches.append(_batch(waiting))
            waiting = []
    print(f"{sum(len(rows) for rows, _ in batches)} joins")
    return descend(batches, features, (96, 48), ("log odds",), epochs)


def feature_names(scene: Scene) -> list[str]:
    tracks = fragments(scene[0])
    return list(possible_joins(tracks, tracks.labels, scene[0]).features)


def _batch(rounds: Sequence[Round]) -> Batch:
    rows, earlier, later, true = map(np.concatenate, zip(*rounds, strict=True))
    sizes = [len(one[0]) for one in rounds]
    offsets = np.repeat(np.arange(len(rounds)) << 20, sizes)
    earlier, later = (
        np.unique_inverse(ends + offsets).inverse_indices for ends in (earlier, later)
    )

    def loss(outputs: Floats) -> tuple[float, Floats]:
        """The gradient is that of the matching's log likelihood; the figure is the Brier score."""
        errors = marginals(earlier, later, outputs[:, 0]) - true
        return errors @ errors / max(1, true.sum()), errors[:, None]

    return rows, loss
