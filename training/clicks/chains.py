"""The networks that say whether two impulses are alike, and what a chain of them is."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from training.clicks.scenes import Scene, log_uniform, scene
from training.fitting import fit, save
from workbench.calls.clicks import ClickSettings
from workbench.calls.clicks.detector import find_impulses
from workbench.calls.clicks.impulses import Impulses
from workbench.calls.clicks.trains import judging, likeness
from workbench.calls.clicks.trains.grouping import candidates
from workbench.calls.network import trained
from workbench.core.arrays import Floats, Integers

SCENES = 500

_PAIRS = 30  # of each class from a scene, so that no buzz outweighs the slow trains
_RETIMINGS = 8
_SETTINGS = ClickSettings()


class Example(NamedTuple):
    """A scene's impulses. For each, `sources` indexes `kinds` or is -1, and `pulses` counts that
    source's pulses. `before` and `features` are as `likeness.compared` gives them."""

    kinds: list[str]
    impulses: Impulses
    sources: Integers
    pulses: Integers
    before: Integers
    features: Floats


def example(seed: int) -> Example:
    made = scene(seed)
    impulses = find_impulses(made.stem, 0, made.stem.stop, _SETTINGS, made.mixture)
    before = np.zeros((len(impulses), likeness.CANDIDATES), int)
    features = np.zeros((*before.shape, len(likeness.FEATURES)))
    for rows, *found in likeness.compared(made.stem, impulses, _SETTINGS.cutoff(made.stem.rate)):
        before[rows], features[rows] = found
    kinds = [source.kind for source in made.sources]
    return Example(kinds, impulses, *_origins(made, impulses), before, features)


def fit_pairs(examples: Sequence[Example]) -> None:
    """The classes are balanced, so that the network's odds are a likelihood ratio."""
    random, same, different = np.random.default_rng(0), [], []
    for kinds, _, sources, pulses, before, features in examples:
        real = before >= 0
        shared = real & (sources[:, None] == sources[before]) & (sources[before] >= 0)
        successive = shared & (pulses[:, None] - pulses[before] == 1)
        # Two echoes of one animal's clicks are alike, and are no example of chance.
        echoes = (sources[:, None] < 0) & (sources[before] < 0) & bool(kinds)
        same.append(random.permutation(features[successive])[:_PAIRS])
        chance = random.permutation(features[real & ~shared & ~echoes])
        different.append(chance[: _PAIRS if kinds else 4 * _PAIRS])
    classes = np.concatenate(same), np.concatenate(different)
    count = min(map(len, classes))
    rows = np.concatenate([random.permutation(pairs)[:count] for pairs in classes])
    labels = np.repeat(["same", "different"], count)
    save(fit(rows, labels, likeness.FEATURES, (12,), penalty=0.1, epochs=25), "click_pairs")
    trained.cache_clear()


def fit_trains(examples: Sequence[Example]) -> None:
    random, rows, labels = np.random.default_rng(0), [], []
    for one in examples:
        odds = likeness.log_odds(one.features)
        retimed = [] if one.kinds else [_retimed(one.impulses, random) for _ in range(_RETIMINGS)]
        for place, impulses in enumerate((one.impulses, *retimed)):
            # Each retiming is also taken to be a little more alike, as one sea's snaps can be.
            links = likeness.Links(one.before, odds + place / _RETIMINGS)
            for chain in candidates(impulses, links, _SETTINGS):
                kinds = [one.kinds[source] for source in one.sources[chain] if source >= 0]
                label = max(sorted(set(kinds)), key=kinds.count, default="snaps")
                # Beside a source, a chain of unknown impulses may be its echoes, and is left out.
                if not one.kinds or kinds.count(label) >= 0.6 * len(chain):
                    rows.append(judging.features_of(chain, impulses, links))
                    labels.append(label)
    save(fit(rows, labels, judging.FEATURES, (16,), penalty=0.3, epochs=300), "click_trains")


def _retimed(snaps: Impulses, random: np.random.Generator) -> Impulses:
    """The same snaps at other times and another rate, since chance makes few chains in a scene."""
    gaps = random.gamma(random.uniform(0.7, 2), log_uniform(random, 0.002, 0.3), len(snaps))
    return replace(snaps, time=np.cumsum(0.001 + gaps))


def _origins(made: Scene, impulses: Impulses) -> tuple[Integers, Integers]:
    """Each pulse of a source is taken to be the loudest impulse within its length."""
    sources, pulses = np.full((2, len(impulses)), -1)
    for number, source in enumerate(made.sources):
        spans = np.searchsorted(impulses.time, [source.times, source.times + source.length])
        for pulse, (first, last) in enumerate(spans.T):
            if last > first:
                row = first + impulses.level[first:last].argmax()
                sources[row], pulses[row] = number, pulse
    return sources, pulses
