"""Fit the click networks to synthetic scenes: `python -m training.clicks`."""

import numpy as np

from training.clicks.scenes import Scene, scene
from training.fitting import fit, save
from workbench.calls.clicks import ClickSettings
from workbench.calls.clicks.detector import find_impulses
from workbench.calls.clicks.impulses import Impulses
from workbench.calls.clicks.trains import judging, likeness
from workbench.calls.clicks.trains.grouping import candidates
from workbench.calls.network import trained
from workbench.core.arrays import Floats, Integers

SCENES = 900
PAIRS = 30  # of each class from each scene, at most
SETTINGS = ClickSettings()


def origins(made: Scene, impulses: Impulses) -> tuple[Integers, Integers]:
    """For each impulse, its source or -1, and the number of the pulse whose peak it is."""
    sources, pulses = np.full((2, len(impulses)), -1)
    for number, source in enumerate(made.sources):
        spans = np.searchsorted(impulses.time, [source.times, source.times + source.length])
        for pulse, (first, last) in enumerate(spans.T):
            if last > first:
                row = first + impulses.level[first:last].argmax()
                sources[row], pulses[row] = number, pulse
    return sources, pulses


def label_of(labels: list[str], sources: Integers) -> str:
    """What most of a chain's impulses came from."""
    kinds = [labels[source] if source >= 0 else "snaps" for source in sources]
    commonest = max(sorted(set(kinds)), key=kinds.count)
    return commonest if kinds.count(commonest) >= 0.6 * len(kinds) else "snaps"


def main() -> None:
    random = np.random.default_rng(0)
    found, same, different = [], [], []
    for seed in range(SCENES):
        made = scene(seed)
        impulses = find_impulses(made.stem, 0, made.stem.stop, SETTINGS, made.mixture)
        sources, pulses = origins(made, impulses)
        batches = list(likeness.compared(made.stem, impulses, SETTINGS.cutoff(made.stem.rate)))
        if not batches:
            continue
        rows, before, features = (np.concatenate(part) for part in zip(*batches, strict=True))
        labels = [source.kind for source in made.sources]
        found.append((labels, impulses, sources, before, features))
        shared = (sources[rows, None] == sources[before]) & (sources[before] >= 0)
        successive = shared & (pulses[rows, None] - pulses[before] == 1)
        # Two echoes of one animal's clicks are alike, and are no example of chance.
        unknown = (sources[rows, None] < 0) & (sources[before] < 0) & bool(made.sources)
        for pairs, chosen in ((same, successive), (different, ~shared & ~unknown)):
            pairs.append(
                random.permutation(features[chosen & (before >= 0)])[
                    : PAIRS * (1 if made.sources else 4)
                ]
            )
    fit_pairs(np.concatenate(same), np.concatenate(different), random)

    rows_of_features, kinds = [], []
    for labels, impulses, sources, before, features in found:
        links = likeness.Links(before, likeness.log_odds(features))
        for chain in candidates(impulses, links, SETTINGS):
            rows_of_features.append(judging.features_of(chain, impulses, links))
            kinds.append(label_of(labels, sources[chain]))
    print(dict(zip(*np.unique(kinds, return_counts=True), strict=True)))
    save(
        fit(rows_of_features, kinds, judging.FEATURES, (16,), penalty=0.3, epochs=400),
        "click_trains",
    )


def fit_pairs(same: Floats, different: Floats, random: np.random.Generator) -> None:
    """The classes are balanced, so that the network's odds are a likelihood ratio."""
    count = min(len(same), len(different))
    rows = np.concatenate([random.permutation(pairs)[:count] for pairs in (same, different)])
    labels = np.repeat(["same", "different"], count)
    save(fit(rows, labels, likeness.FEATURES, (12,), penalty=0.1, epochs=40), "click_pairs")
    trained.cache_clear()


if __name__ == "__main__":
    main()
