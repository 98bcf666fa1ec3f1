"""Every method's gain in SI-SDR, on its stems as exported: python -m tests.benchmarks.scores

Name any of the sets to score only those.
"""

import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import combinations, product
from pathlib import Path

import numpy as np

import workbench
from tests.benchmarks import mixtures
from tests.benchmarks.harness import report
from tests.benchmarks.mixtures import mixed, score, suite
from tests.separation.methods.ica.mixtures import stems_of
from tests.support import wav
from workbench.separation.methods import ica

VARIED_SEED = 3  # the preset was tuned on seeds 1 and 2


@dataclass(frozen=True)
class SceneSet:
    """Mixtures, the method and preset that separate them, and the target for the mean gain."""

    scenes: Callable[[], list]
    method: str
    preset: str = "dolphin"
    at_least: float | None = None

    def stems(self, scene, folder):
        """The samples of each stem, by name."""
        recording = workbench.open(wav(folder / "scene.wav", scene.mixture, scene.rate))
        sources = None if self.method == "consistent" else len(scene.sources)
        found = workbench.separate(
            recording, method=self.method, preset=self.preset, sources=sources
        )
        return {stem.name: stem.samples.astype(float) for stem in found.stems}

    def gain(self, scene, stems):
        """In dB. Whistles and clicks are matched by name, and other stems in the best order."""
        names = ["whistles", "clicks", "background"][: len(scene.sources)]
        by_name = self.method == "consistent"
        return score.score_stems(scene, stems, names if by_name else None, exported=True)


def other_voices():
    kinds = [pairs for kind, pairs in mixtures.KINDS.items() if "bubbles" not in kind]
    pairs = [[(f"sources/{name}", at) for name, at in pair] for kind in kinds for pair in kind]
    return mixed(pairs, 2.5, 16_000)


def noisy_whistles():
    return mixed(combinations(mixtures.NOISY_WHISTLES, 2), 0.55, 96_000, lowest=4000)


def other_sounds():
    return mixed(combinations(mixtures.OTHER_SOUNDS, 2), 2, 16_000)


def with_ringer_or_tom():
    steady = [mixtures.PAPER_SOUNDS[name] for name in ("ringer", "tom")]
    return mixed(product(mixtures.OTHER_SOUNDS, steady), 1.2, 16_000)


SETS = {
    "field": SceneSet(partial(mixtures.field, noisy=False), "consistent"),
    "field-noise": SceneSet(partial(mixtures.field, noisy=True), "consistent"),
    "varied": SceneSet(partial(mixtures.varied, VARIED_SEED, noisy=False), "consistent"),
    "varied-noise": SceneSet(partial(mixtures.varied, VARIED_SEED, noisy=True), "consistent"),
    "whistles-clicks": SceneSet(partial(suite, "whistles-clicks"), "consistent", at_least=13),
    "whistles-clicks-noise": SceneSet(
        partial(suite, "whistles-clicks-noise"), "consistent", at_least=8.5
    ),
    "clear-whistles": SceneSet(mixtures.clear_whistle_pairs, "velocity"),
    "noisy-whistles": SceneSet(noisy_whistles, "velocity"),
    "crossing-whistles": SceneSet(partial(suite, "crossing-whistles"), "velocity"),
    "other-voices": SceneSet(other_voices, "velocity", "voice"),
    "voices": SceneSet(partial(suite, "voices"), "velocity", "voice"),
    "field-ica": SceneSet(partial(mixtures.field, noisy=False), "ica"),
    "other-sounds": SceneSet(other_sounds, "ica", "general"),
    "ringer-or-tom": SceneSet(with_ringer_or_tom, "ica", "general"),
    "everyday": SceneSet(partial(suite, "everyday"), "ica", "general", at_least=14),
    "everyday-three": SceneSet(partial(suite, "everyday-three"), "ica", "general"),
    "everyday-paper": SceneSet(partial(suite, "everyday"), "ica", "paper", at_least=7),
    "whistles-clicks-paper": SceneSet(partial(suite, "whistles-clicks"), "consistent", "paper"),
}


def regrouped_gain(scene, preset):
    """ICA's gain when each component goes to the source that it most resembles."""
    truth = np.array(scene.sources)
    stems = stems_of(scene.mixture, scene.rate, ica.PRESETS[preset], len(truth), truth)
    return score.improvement(scene, list(stems))


def main(*names):
    for name in names or SETS:
        group = SETS[name]
        scenes = group.scenes()
        with tempfile.TemporaryDirectory() as folder:
            gains = [group.gain(scene, group.stems(scene, Path(folder))) for scene in scenes]
        length = sum(len(scene.mixture) / scene.rate for scene in scenes)
        print(f"{name}: {group.method}, {group.preset}; {len(scenes)} mixtures, {length:.1f} s")
        report("  mean gain", np.mean(gains), "dB", at_least=group.at_least)
        report("  worst", min(gains), "dB")
        if group.method == "ica":
            regrouped = [regrouped_gain(scene, group.preset) for scene in scenes]
            report("  regrouped with the true sources at hand", np.mean(regrouped), "dB")


if __name__ == "__main__":
    main(*sys.argv[1:])
