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

from training.muon import Muon
from training.ridges.scenes import FRAMES, Scene, scene
from training.ridges.sources import Voice
from training.workers import in_workers
from workbench.audio.sound import Clip
from workbench.calls.network import Network
from workbench.calls.ridges.inputs import RATE
from workbench.calls.ridges.stretches import Stretch
from workbench.calls.whistles.settings import WhistleSettings
from workbench.calls.whistles.tracer.joins import Joins
from workbench.calls.whistles.tracer.linking import ROUNDS, linked, marginals
from workbench.calls.whistles.tracer.tracks import Tracks, fragments
from workbench.calls.whistles.tracing import block_points
from workbench.core.arrays import Floats, Integers

_PHASES, _EPOCHS = 6, 2  # each phase brings new scenes, and is learnt with the one before
_HIDDEN = 96, 48
_LEARNING_RATE = 0.003
_BATCH = 2  # scenes


class Round(NamedTuple):
    """The joins of one round of linking, or of several whose tracks have numbers of their own."""

    features: Floats
    earlier: Integers
    later: Integers
    merits: Floats


def train(rng: Generator, scenes: int, real: Sequence[Voice] = ()) -> Network:
    def phase(network: Network | None) -> list[Round]:
        seeds = rng.spawn(scenes // _PHASES // _BATCH)
        return list(in_workers(partial(_batch, network, real), seeds))

    latest = phase(None)
    sample = np.concatenate([batch.features for batch in latest[:100]], dtype=np.float32)
    low, high = np.quantile(sample, (0.001, 0.999), axis=0).astype(np.float32)
    mean, spread = sample.mean(axis=0), sample.std(axis=0) + 1e-3
    layers = [nn.Linear(*sizes) for sizes in pairwise((len(mean), *_HIDDEN, 1))]
    model = nn.Sequential(layers[0], nn.ReLU(), layers[1], nn.ReLU(), layers[2])
    optimiser = Muon(model, layers[-1], _LEARNING_RATE, len(latest) * _EPOCHS * (2 * _PHASES - 1))

    def fitted(batches: Sequence[Round]) -> Network:
        for index in rng.permutation(_EPOCHS * len(batches)) % len(batches):
            features, earlier, later, merits = batches[index]
            inputs = torch.from_numpy(features).float().numpy().clip(low, high)
            log_odds = model(torch.from_numpy((inputs - mean) / spread))[:, 0]
            # The gradient of the log likelihood is the marginals among all matchings, less those
            # among the right ones. Of joins that are as good, the network may so prefer either.
            own = log_odds.numpy(force=True)
            right = marginals(earlier, later, own.clip(-4, 4) + merits)
            errors = torch.from_numpy(marginals(earlier, later, own) - right)
            optimiser.descend(log_odds @ errors.float())
        arrays = [(one.weight.numpy(force=True).T, one.bias.numpy(force=True)) for one in layers]
        weights, biases = arrays[0]  # the first layer takes over the standardising
        arrays[0] = weights / spread[:, None], biases - (mean / spread) @ weights
        return Network(tuple(map(str, range(len(mean)))), ("log odds",), low, high, tuple(arrays))

    network = fitted(latest)
    for _ in range(_PHASES - 1):
        earlier, latest = latest, phase(network)
        network = fitted(earlier + latest)
    return network


def merits_of(pieces: Tracks, joins: Joins, lines: Floats) -> Floats:
    """Log odds for the joins whose ends lie on one of the `lines`, and minus infinity for the rest.

    `lines` are hertz [line, frame]. A short join between long pieces is the best.
    """
    frames, a, b = pieces.points["frame"], joins.earlier, joins.later
    miss = (lines[:, frames] - pieces.points["hertz"]) / (170 + 0.4 * abs(pieces.points["slope"]))
    closeness = np.nan_to_num(1 / (1 + miss**2))
    starts, stops = frames[pieces.firsts], frames[pieces.lasts]

    def votes(tips: Integers) -> Floats:
        weights = np.exp(-abs(frames - tips[pieces.labels]) / 8)
        return np.add.reduceat(closeness * weights, pieces.firsts, axis=1) / pieces.totals(weights)

    shared = np.minimum(votes(stops)[:, a], votes(starts)[:, b]).max(axis=0)
    sizes, gaps = np.log(np.minimum(pieces.sizes, 20)), abs(starts[b] - stops[a] - 1)
    merits = 8 * shared - 1.4 + 0.7 * (sizes[a] + sizes[b]) - 0.15 * gaps
    return np.where(shared > 0.45, merits, -np.inf)


def _batch(network: Network | None, real: Sequence[Voice], rng: Generator) -> Round:
    rounds: list[Round] = []
    while len(rounds) < _BATCH * len(ROUNDS):
        rounds += _rounds(network, scene(rng, rng.random() < 0.9, real), rng)
    features, earlier, later, merits = map(np.concatenate, zip(*rounds, strict=True))
    offsets = np.repeat(np.arange(len(rounds)) << 20, [len(one.merits) for one in rounds])
    earlier, later = (np.unique_inverse(ends + offsets)[1] for ends in (earlier, later))
    return Round(features.astype(np.float16), earlier, later, merits)


def _rounds(network: Network | None, heard: Scene, rng: Generator) -> list[Round]:
    """Those in which the scene is linked."""
    sound, settings = Clip(heard.samples.astype(np.float32), RATE), WhistleSettings(lowest=1500)
    points, evidence, _ = block_points(sound, Stretch(0, sound.stop, range(FRAMES)), 0, settings)
    # Beyond where it is heard, a line still owns the points that lie on it.
    lines, found = np.array([*(one.hertz for one in heard.lines), np.full(FRAMES, np.nan)]), []

    def judge(pieces: Tracks, joins: Joins) -> Floats:
        merits = merits_of(pieces, joins, lines)
        found.append(Round(joins.features, joins.earlier, joins.later, merits))
        if network:
            return network.outputs(joins.features)[:, 0] + rng.normal(0, 0.5, len(merits))
        return np.maximum(merits - 5, -5) + rng.normal(0, 2, len(merits))

    early = points["frame"] < rng.integers(FRAMES)  # as where two blocks meet
    linked(fragments(points[early]) + fragments(points[~early]), evidence, judge)
    return found
