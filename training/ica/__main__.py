"""Fits both of ICA's networks to mixtures of known sources. It takes about seven minutes."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from training.fitting import fit, save
from training.ica import scenes
from workbench.calls.network import Network
from workbench.core.arrays import Floats
from workbench.separation.methods.ica import METHOD, cues, machines
from workbench.separation.methods.ica.distances import Parts
from workbench.separation.model.method import Decomposition, Task

ROWS_PER_SCENE = 120

Examples = tuple[Sequence[str], Floats, Floats, Floats]


def decomposed(
    scene: scenes.Scene, preset: str, iterations: int
) -> tuple[Task, Decomposition, Floats, Floats]:
    """The task, its decomposition, each component's norm, and its product with each source."""
    samples = (scene.mixture / np.abs(scene.mixture).max()).astype(np.float32)
    task = Task(samples, scene.rate, (0, scene.rate / 2))
    changes = {"most_iterations": iterations, "machines": "ignore", "drop_inaudible": False}
    found = METHOD.decompose(task, METHOD.presets[preset].changed(changes))
    norms = np.array([np.linalg.norm(part.samples) for part in found.components], float)
    products = [
        scene.sources[:, part.start : part.start + len(part.samples)] @ part.samples
        for part in found.components
    ]
    return task, found, norms, np.maximum(products, 0) + 1e-30


def pair_examples(scene: scenes.Scene) -> Examples:
    """For pairs of components: the features' names, rows, weights, and chances of one source."""
    _, found, norms, products = decomposed(scene, "general", 50)
    parts, upper = Parts.of(found), np.triu_indices(len(norms), 1)
    shares = products**2 / (products**2).sum(axis=1, keepdims=True)
    names, rows = cues.pair_features(parts.times[0], parts.spectra)
    return names, rows, np.outer(norms, norms)[upper], (shares @ shares.T)[upper]


def machine_examples(scene: scenes.Scene) -> Examples:
    """For components: the features' names, rows, weights, and chances of being a machine's."""
    task, found, norms, products = decomposed(scene, "dolphin", 30)
    names, rows = machines.machine_features(task, found.components, found.arrays["blocks"])
    is_machine = scene.names[1] in {
        sound.name for sound in (*scenes.MACHINES, scenes.NEAR_PINGS, scenes.NAVAL_SONAR)
    }
    return names, rows, norms, is_machine * products[:, 1] / products.sum(axis=1)


def fitted(examples: Sequence[Examples]) -> Network:
    """Rows are drawn by their weights, since loud components matter most, and labels by chance."""
    random, drawn, labels = np.random.default_rng(0), [], []
    for _, rows, weights, chances in examples:
        chosen = random.choice(len(rows), ROWS_PER_SCENE, p=weights / weights.sum())
        drawn.append(rows[chosen])
        labels.append(random.random(ROWS_PER_SCENE) < chances[chosen])
    names = examples[0][0]
    return fit(np.vstack(drawn), np.concatenate(labels), names, 32, penalty=0.03, epochs=15)


if __name__ == "__main__":
    save(fitted([pair_examples(one) for one in scenes.everyday_training(900)]), cues.NETWORK)
    at_sea = chain(
        scenes.sea_training(420), scenes.hard_sea_training(150), scenes.sonar_training(60)
    )
    save(fitted([machine_examples(one) for one in at_sea]), machines.NETWORK)
