"""Fitting the networks that judge a pair of impulses, a chain of them, and each by itself."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from training.clicks.scenes import Scene, high_passed, scene
from training.clicks.sources import log_uniform
from training.fitting import fit, save
from workbench.calls.clicks import ClickSettings
from workbench.calls.clicks.detector import find_impulses
from workbench.calls.clicks.impulses import Impulses
from workbench.calls.clicks.trains import clicking, judging, likeness
from workbench.calls.clicks.trains.grouping import candidates, confidences
from workbench.calls.clicks.trains.judging import ANIMAL, OTHER
from workbench.calls.network import trained
from workbench.core.arrays import Flags, Floats, Integers

SCENES = 2000

# The most examples of a class from one scene, so that no buzz outweighs the slow trains.
_PAIRS, _CHAINS, _IMPULSES = 30, 4, 40
_RETIMINGS = 2
_MEMBERS = 6
_SETTINGS = ClickSettings()


class Example(NamedTuple):
    """A scene's impulses. For each, `animals` numbers the animal that made it, or is -1.

    `before` and `features` are as `likeness.compared` gives them.
    """

    impulses: Impulses
    animals: Integers
    before: Integers
    features: Floats
    real: bool

    @property
    def links(self) -> likeness.Links:
        return likeness.Links(self.before, likeness.log_odds(self.features))


def example(seed: int) -> Example:
    made = scene(seed)
    sound = made.mixture
    impulses = find_impulses(sound, 0, sound.stop, _SETTINGS)
    before = np.zeros((len(impulses), likeness.CANDIDATES), int)
    features = np.zeros((*before.shape, len(likeness.FEATURES)), np.float32)
    for rows, *found in likeness.compared(sound, impulses, _SETTINGS.cutoff(sound.rate)):
        before[rows], features[rows] = found
    return Example(impulses, _makers(made, impulses), before, features, made.real)


def fit_pairs(examples: Sequence[Example]) -> None:
    """The classes are balanced, so that the network's odds are a likelihood ratio."""
    random, same, different = np.random.default_rng(0), [], []
    for impulses, animals, before, features, _ in examples:
        real, others = before >= 0, animals[:, None] != animals[before]
        # An echosounder's pings are alike too, and are no example of chance.
        chance = others | ((animals[:, None] < 0) & (features[..., 0] > np.log(0.05)))
        successive = before == _on_the_beat(impulses, animals)[:, None]
        same.append(random.permutation(features[real & successive])[:_PAIRS])
        different.append(random.permutation(features[real & chance])[:_PAIRS])
    classes = np.concatenate(same), np.concatenate(different)
    count = min(map(len, classes))
    rows = np.concatenate([random.permutation(pairs)[:count] for pairs in classes])
    labels = np.repeat(["same", "different"], count)
    network = fit(rows, labels, likeness.FEATURES, hidden=12, penalty=0.1, epochs=25, members=3)
    save(network, "click_pairs")
    trained.cache_clear()


def fit_trains(examples: Sequence[Example]) -> list[list[Integers]]:
    """Returns the chains of each example, which `fit_clicking` needs."""
    random, rows, labels, found = np.random.default_rng(0), [], list[str](), []
    for one in examples:
        for impulses, links in _with_retimings(one, random):
            chains = candidates(impulses, links, _SETTINGS)
            if impulses is one.impulses:
                found.append(chains)
            shares = np.array([(one.animals[chain] >= 0).mean() for chain in chains])
            features = judging.features_of(chains, impulses, links)
            for label, chosen, most in ((ANIMAL, shares > 0.7, _CHAINS), (OTHER, shares < 0.3, 20)):
                rows += list(random.permutation(features[chosen])[:most])
                labels += [label] * (len(rows) - len(labels))
    network = fit(rows, labels, judging.FEATURES, penalty=0.3, epochs=200, members=_MEMBERS)
    save(network, "click_trains")
    trained.cache_clear()
    return found


def fit_clicking(examples: Sequence[Example], found: Sequence[list[Integers]]) -> None:
    """On the impulses that no train takes."""
    random, rows, labels = np.random.default_rng(0), [], list[str]()
    for one, chains in zip(examples, found, strict=True):
        links = one.links
        confidence = confidences(chains, one.impulses, links)
        features = clicking.features_of(one.impulses, links, confidence)
        loose: Flags = (confidence < 0.5) & ~one.impulses.is_echo
        # The peaks of a real cut's hiss, and of a click's reverberation, are no clicks.
        clear = (one.impulses.trait("height") > 3 * one.real) & (
            one.impulses.trait("prominence") > 9
        )
        for label, chosen in ((ANIMAL, clear & (one.animals >= 0)), (OTHER, one.animals < 0)):
            rows += list(random.permutation(features[loose & chosen])[:_IMPULSES])
            labels += [label] * (len(rows) - len(labels))
    network = fit(rows, labels, clicking.FEATURES, penalty=0.1, epochs=30, members=_MEMBERS)
    save(network, "clicking")


def _with_retimings(one: Example, random: Generator) -> Iterator[tuple[Impulses, likeness.Links]]:
    """Chance makes few chains, so a scene without animals also comes at other times and rates.

    Each retiming is taken to be a little more alike, as one sea's snaps can be.
    """
    impulses, links = one.impulses, one.links
    yield impulses, links
    for place in range(_RETIMINGS * bool((one.animals < 0).all())):
        gaps = random.gamma(random.uniform(0.7, 2), log_uniform(random, 0.002, 0.3), len(impulses))
        alike = links._replace(log_odds=links.log_odds + (place + 1) / _RETIMINGS)
        yield replace(impulses, time=np.cumsum(0.001 + gaps)), alike


def _makers(made: Scene, impulses: Impulses) -> Integers:
    """For each impulse, the animal that is loudest there, or -1 if the rest is louder."""
    rate, reach = made.mixture.rate, round(0.0003 * made.mixture.rate)
    around = np.rint(impulses.time * rate).astype(int)[:, None] + np.arange(-reach, reach + 1)
    tracks = (high_passed(track, rate) for track in (made.rest, *made.animals))
    peaks = [abs(track.take(around, mode="clip")).max(axis=1) for track in tracks]
    return np.asarray(np.argmax(peaks, axis=0) - 1)


def _on_the_beat(impulses: Impulses, animals: Integers) -> Integers:
    """The row of each click's predecessor, where three intervals in turn agree, or else -1.

    Real cuts have no labels, and the rhythm gives some that owe nothing to likeness.
    """
    previous = np.full(len(impulses), -1)
    for animal in range(animals.max(initial=-1) + 1):
        rows = np.flatnonzero((animals == animal) & ~impulses.is_echo)
        steady = abs(np.diff(np.log(np.diff(impulses.time[rows])))) < 0.15
        places = 1 + np.flatnonzero(steady[:-1] & steady[1:])
        previous[rows[places + 1]] = rows[places]
    return previous
