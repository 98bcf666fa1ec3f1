"""The network that scores joins between tracks.

It is trained as a conditional random field over matchings, on the tracks that the linker itself
comes to: first by making the true joins, then by following the network so far (DAgger).
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import torch
from numpy.random import Generator
from torch import nn

from training.fitting import save
from training.ridges.recorded import recorded_whistles
from training.ridges.scenes import FRAMES, scene
from training.ridges.sources import Voice
from workbench.audio.sound import Clip
from workbench.calls.network import Network, trained
from workbench.calls.ridges.inputs import RATE
from workbench.calls.ridges.maps import Stretch, ridge_map
from workbench.calls.whistles.tracer.joins import Joins, possible_joins
from workbench.calls.whistles.tracer.linking import linked, marginals
from workbench.calls.whistles.tracer.points import Points, ridge_points
from workbench.calls.whistles.tracer.tracks import Tracks, fragments
from workbench.core.arrays import Flags, Floats, Integers

_SYNTHESISED, _REAL = 600, 2200  # scenes
_BATCH = 1000  # joins
_HIDDEN = 96, 48


class Traced(NamedTuple):
    """A scene's ridge points, and its true lines' hertz [line, frame]: NaN where not heard."""

    points: Points
    lines: Floats


class Round(NamedTuple):
    """The joins of a round of linking."""

    features: Floats
    earlier: Integers
    later: Integers
    true: Flags


def train_and_save(rng: Generator) -> None:
    """A first network, from synthesised whistles, traces the real ones for the second."""
    scenes = [traced_scene(rng) for _ in range(_SYNTHESISED)]
    save(train(scenes[: _SYNTHESISED // 2], rng), "track_joins")
    trained.cache_clear()
    real = list(recorded_whistles())
    scenes += [traced_scene(rng, real) for _ in range(_REAL)]
    save(train([scenes[index] for index in rng.permutation(len(scenes))], rng), "track_joins")


def traced_scene(rng: Generator, real: Sequence[Voice] = ()) -> Traced:
    heard = scene(rng, bool(real) or rng.random() < 0.85, real)
    sound = Clip(heard.samples.astype(np.float32), RATE)
    points = ridge_points(ridge_map(sound, Stretch(0, sound.stop, range(FRAMES)), 0, RATE / 2))
    # Beyond where it is heard, a line still owns the points that lie on it.
    lines = [line.hertz for line in heard.lines] + [np.full(FRAMES, np.nan)]
    return Traced(points[points["hertz"] > 1500], np.array(lines, np.float32))


def train(scenes: Sequence[Traced], rng: Generator) -> Network:
    tracks = fragments(busiest := max((one.points for one in scenes), key=len))
    names = tuple(possible_joins(tracks, tracks.labels, busiest).features)
    network = _fitted(_rounds(scenes[: len(scenes) // 6], None, rng), names, 3, rng)
    found: list[Round] = []
    for half in (scenes[::2], scenes[1::2]):
        found += _rounds(half, network, rng)
        network = _fitted(found, names, 6, rng)
    return network


def true_joins(pieces: Tracks, joins: Joins, lines: Floats) -> Flags:
    """Flags for the joins that lead from a piece to the next one on the same line."""
    frames = pieces.points["frame"]
    miss = (lines[:, frames] - pieces.points["hertz"]) / (170 + 0.4 * abs(pieces.points["slope"]))
    closeness = np.nan_to_num(1 / (1 + miss**2))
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


def _rounds(scenes: Sequence[Traced], network: Network | None, rng: Generator) -> list[Round]:
    found = []

    def judge(lines: Floats, pieces: Tracks, joins: Joins) -> Floats:
        true, rows = true_joins(pieces, joins, lines), joins.rows()
        if len(rows):
            found.append(Round(rows, joins.earlier, joins.later, true))
        if network:
            return network.outputs(rows)[:, 0] + rng.normal(0, 0.5, len(rows))
        return np.where(true, 2, -5) + rng.normal(0, 2, len(rows))

    for points, lines in scenes:
        early = points["frame"] < rng.integers(FRAMES)  # as where two blocks meet
        linked(fragments(points[early]) + fragments(points[~early]), points, partial(judge, lines))
    return found


def _batches(rounds: Sequence[Round], rng: Generator) -> list[Round]:
    """Rounds put together, each with tracks of its own."""
    shuffled = [rounds[index] for index in rng.permutation(len(rounds))]
    numbers = np.cumsum([len(one.true) for one in shuffled]) // _BATCH
    batches = []
    for first, stop in pairwise([0, *np.flatnonzero(np.diff(numbers)) + 1, len(rounds)]):
        some = shuffled[first:stop]
        features, earlier, later, true = map(np.concatenate, zip(*some, strict=True))
        offsets = np.repeat(np.arange(len(some)) << 20, [len(one.true) for one in some])
        earlier, later = (np.unique_inverse(ends + offsets)[1] for ends in (earlier, later))
        batches.append(Round(features, earlier, later, true))
    return batches


def _fitted(
    rounds: Sequence[Round], names: tuple[str, ...], epochs: int, rng: Generator
) -> Network:
    batches = _batches(rounds, rng)
    sample = np.concatenate([batch.features for batch in batches[:100]])
    low, high = np.quantile(sample, (0.001, 0.999), axis=0).astype(np.float32)
    mean, spread = sample.mean(axis=0), sample.std(axis=0) + 1e-3
    layers = [nn.Linear(*sizes) for sizes in pairwise((len(names), *_HIDDEN, 1))]
    model = nn.Sequential(layers[0], nn.ReLU(), layers[1], nn.ReLU(), layers[2])
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 0.004, epochs * len(batches))
    for _ in range(epochs):
        brier = 0.0
        for index in rng.permutation(len(batches)):
            features, earlier, later, true = batches[index]
            log_odds = model(torch.from_numpy((features.clip(low, high) - mean) / spread))[:, 0]
            # The gradient of a matching's log likelihood is its marginals less the truth.
            errors = marginals(earlier, later, log_odds.detach().numpy()) - true
            optimiser.zero_grad()
            (log_odds @ torch.from_numpy(errors).float()).backward()
            optimiser.step()
            schedule.step()
            brier += errors @ errors / max(true.sum(), 1) / len(batches)
    print(f"{len(batches)} batches of joins: Brier score {brier:.3f}", flush=True)
    arrays = [(one.weight.detach().numpy().T, one.bias.detach().numpy()) for one in layers]
    weights, biases = arrays[0]  # the first layer takes over the standardising
    arrays[0] = weights / spread[:, None], biases - (mean / spread) @ weights
    return Network(names, ("log odds",), low, high, tuple(arrays))
