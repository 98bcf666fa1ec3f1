"""Train the whistle classifier: `python -m training.whistles [--cache DIR]`.

Run it after changing the tracer or the features. It uses synthetic sound only.
"""

import argparse
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from training.fitting import fit, save
from training.whistles.examples import HARBOURS, PODS, SEPARATED, Example
from training.whistles.sources import RATE
from workbench.audio.sound import Clip
from workbench.calls.network import Network
from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.judging.classifier import NETWORK, WHISTLE, measured_features
from workbench.calls.whistles.judging.features import Features
from workbench.core.arrays import Samples

SCENES = SEPARATED + HARBOURS + PODS
FIT: dict[str, Any] = {"hidden": (48,), "penalty": 0.4, "epochs": 80}
MEMBERS = 5  # of the ensemble. One fit's verdict on a doubtful contour depends on its seed
MOST_WHISTLES, MOST_OF_A_KIND = 10, 6  # from one scene, or a few scenes would outweigh the rest
FEWEST_POINTS = 40
LOW = 4500.0  # Hz
FLAT = 50.0  # Hz between the quartiles
NARROW = 30.0  # Hz of line width: a steady tone, even if the contour steps to others
LINED = 4.0  # dB by which a line stands out at the same frequency at another time
STEEP = 3500.0  # Hz/s
TEST_EVERY = 6  # of the scenes, left out of a first fit in order to score it


def labelled(seed: int, cache: Path | None) -> Iterator[tuple[Features, str]]:
    example, counts = Example.of(seed, cache), Counter[str]()
    contours, random = example.contours(), np.random.default_rng(seed)
    kept = []
    for place in random.permutation(len(contours)):
        contour, kind = contours[place]
        counts[kind] += 1
        if counts[kind] <= (MOST_WHISTLES if kind == WHISTLE else MOST_OF_A_KIND):
            kept.append((contour, kind))
    whole, kinds = [contour for contour, _ in kept], [kind for _, kind in kept]
    yield from zip(measured_features(whole, Clip(example.mixture, RATE)), kinds, strict=True)
    for contour, kind in kept:
        yield _of_part(contour, example.mixture, random), kind


def _of_part(contour: Whistle, mixture: Samples, random: np.random.Generator) -> Features:
    """As if the tracer had lost the ends or strayed at one, or the recording were cut short."""
    spare = max(len(contour.times) - FEWEST_POINTS, 0)
    head, tail = (random.uniform(0, 0.35, 2) * spare).astype(int)
    part = contour.only(slice(head, len(contour.times) - tail))
    if random.random() < 0.5:
        strayed = np.linspace(
            random.normal(0, 700), 0, int(random.uniform(0, 0.25) * len(part.times))
        )
        slip = np.pad(strayed, (0, len(part.times) - len(strayed)))[:: random.choice([-1, 1])]
        part = replace(part, hertz=np.clip(part.hertz + slip, 500, RATE / 2))
    before, after = random.exponential(0.15, 2) if random.random() < 0.4 else (9, 9)
    start, stop = max(round((part.start - before) * RATE), 0), round((part.end + after) * RATE)
    return next(measured_features([part], Clip(mixture[start:stop], RATE, start)))


def weighted(examples: Iterable[tuple[int, Features, str]]) -> list[tuple[int, Features, str]]:
    """Whistles count twice, since the scenes hold far more machines than a sea with dolphins does.
    It is the other way round among low contours, and among steady ones whose frequency also
    sounds before or after them: few of those at sea are whistles. Flatness alone is not enough.

    A steep sweep that is not seen to repeat is left out: nothing tells it from a whistle.
    """

    def weight(measured: Features, kind: str) -> int:
        if kind == "sonar sweep" and np.exp(measured["slope"]) > STEEP:
            return int(measured["fourth_repeat"] > 0.65)
        steady = np.exp(measured["middle_extent"]) < FLAT or np.exp(measured["line_width"]) < NARROW
        if (steady and measured["line_elsewhere"] > LINED) or np.exp(measured["frequency"]) < LOW:
            return 1 if kind == WHISTLE else 3
        return 2 if kind == WHISTLE else 1

    return [one for one in examples for _ in range(weight(*one[1:]))]


def ensemble(members: Sequence[Network]) -> Network:
    """One network whose logits are the mean of the members'. Each has one hidden layer."""
    hidden, output = zip(*(member.layers for member in members), strict=True)
    weights, biases = zip(*hidden, strict=True)
    side_by_side = np.hstack(weights), np.concatenate(biases)
    weights, biases = zip(*output, strict=True)
    averaging = np.vstack(weights) / len(members), np.mean(biases, axis=0)
    return replace(members[0], layers=(side_by_side, averaging))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cache", type=Path, help="keep the separated scenes in this folder")
    cache = parser.parse_args().cache
    if cache:
        cache.mkdir(parents=True, exist_ok=True)
    examples = weighted((seed, *one) for seed in range(SCENES) for one in labelled(seed, cache))
    names = list(examples[0][1])
    rows = np.array([list(measured.values()) for _, measured, _ in examples])
    kinds = np.array([kind for _, _, kind in examples])
    test = np.array([seed % TEST_EVERY == 0 for seed, _, _ in examples])

    trial = fit(rows[~test], kinds[~test], names, **FIT)
    taken = trial.probabilities(rows[test])[:, trial.classes.index(WHISTLE)] >= 0.5
    for kind in trial.classes:
        own = kinds[test] == kind
        print(f"{kind}: {taken[own].sum()} of {own.sum()} left out are taken for whistles")
    save(ensemble([fit(rows, kinds, names, **FIT, seed=seed) for seed in range(MEMBERS)]), NETWORK)


if __name__ == "__main__":
    main()
