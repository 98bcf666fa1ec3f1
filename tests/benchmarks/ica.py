"""ICA's figures: python -m tests.benchmarks.ica [rmse] [aside] [machines] [speed]"""

import sys
import time
import tracemalloc
from collections import defaultdict
from itertools import permutations

import numpy as np

from tests.benchmarks.harness import report, seconds
from tests.benchmarks.mixtures import PAPER_SOUNDS, clip
from tests.separation.methods.ica.mixtures import summed, task_of
from tests.support import si_sdr
from training.ica import scenes
from workbench.comparing.metrics import spectrogram_rmse
from workbench.separation.methods.ica import METHOD, PRESETS

TABLE_3 = (0.2120, 0.1138, 0.1821, 0.3125)
VARIANTS = {
    "paper": [
        {},
        {"blur": 0},
        {"blur": 0, "equal_loudness": False},
        {"linkage": "single"},
        {"measure": "beta"},
        {"measure": "beta", "beta_from": "moments"},
        *({"measure": measure} for measure in ("negentropy", "spectral", "time")),
    ],
    "paper-blocks": [{}, {"blur": 0, "equal_loudness": False}],
    "general": [{}],
}


def rmse_of(found, sources, settings):
    """The paper's equation 16, between power spectrograms, in the best order of the stems."""
    for source in sources if settings.measure == "beta" else ():
        settings = METHOD.learn(source, 8000, settings)
    labels = METHOD.suggest(found, settings, len(sources)).labels
    stems, stft = summed(found, labels, len(sources), sum(sources)), settings.stft(8000)
    return min(spectrogram_rmse(order, sources, stft) for order in permutations(stems))


def rmse():
    sounds = {name: clip(*sound, 1.2, 8000) for name, sound in PAPER_SOUNDS.items()}
    mixtures = [("baby", "ringer"), ("ringer", "tom"), ("baby", "tom"), tuple(sounds)]
    print("RMSE, mean of 5 seeds:", *map("+".join, mixtures))
    for preset, variants in VARIANTS.items():
        errors = np.zeros((len(variants), len(mixtures), 5))
        for column, seed in np.ndindex(errors.shape[1:]):
            sources = [sounds[name] for name in mixtures[column]]
            settings = PRESETS[preset].changed({"seed": seed})
            found = METHOD.decompose(task_of(sum(sources), 8000), settings)
            errors[:, column, seed] = [
                rmse_of(found, sources, settings.changed(v)) for v in variants
            ]
        for variant, row in zip(variants, errors.mean(axis=2), strict=True):
            print(*(f"{error:.2f}" for error in row), preset, variant or "")
        if preset == "paper":
            excess = (errors[0].mean(axis=1) - TABLE_3).max()
            report("most above the paper's table 3", excess, "", at_most=0.05)


def gain_of(stems, sources):
    """Mean gain in SI-SDR over the mixture, in dB, in the best order of the stems."""
    best = max(np.mean(list(map(si_sdr, order, sources))) for order in permutations(stems))
    return best - np.mean([si_sdr(sum(sources), source) for source in sources])


def aside():
    """Preset general on sounds that its network never heard."""
    general, gains = PRESETS["general"], defaultdict(list)
    for scene in scenes.everyday_aside():
        found = METHOD.decompose(task_of(scene.mixture, scene.rate), general)
        for learned in (True, False):
            labels = METHOD.suggest(found, general.changed({"learned_cues": learned}), 2).labels
            gains[learned].append(gain_of(summed(found, labels, 2, scene.mixture), scene.sources))
    report(f"general: {len(gains[True])} mixtures", np.mean(gains[True]), "dB", at_least=8)
    report("    worst", min(gains[True]), "dB")
    report("    without learned cues", np.mean(gains[False]), "dB")


def machines():
    """The animals' gain in SI-SDR under preset dolphin, on recordings that were not trained on."""
    kinds, gains = {one.name: one.kind for one in scenes.MACHINES_ASIDE}, defaultdict(list)
    for scene in scenes.sea_aside():
        animals, before = scene.sources[0], si_sdr(scene.mixture, scene.sources[0])
        row = []
        for settings in (PRESETS["dolphin"], PRESETS["dolphin"].changed({"machines": "ignore"})):
            found = METHOD.decompose(task_of(scene.mixture, scene.rate), settings)
            stems = summed(found, METHOD.suggest(found, settings, 2).labels, 2, scene.mixture)
            alone = summed(found, METHOD.suggest(found, settings, 1).labels, 1, scene.mixture)
            row += [si_sdr(alone[0], animals), max(si_sdr(stem, animals) for stem in stems)]
        gains[kinds[scene.names[1]]].append(np.array(row) - before)
    print("Mean gain in dB: one source, better of two; the same with machines ignored; worst")
    for kind, rows in gains.items():
        figures = *np.mean(rows, axis=0), np.min(rows, axis=0)[0]
        print(f"{kind:7}{len(rows):3} mixtures", *(f"{figure:5.1f}" for figure in figures))


def speed():
    for preset in ("dolphin", "general"):
        _speed_of(preset)


def _speed_of(preset):
    settings = PRESETS[preset]
    sound = clip("dolphin/bottlenose_signature_AplusB_96k.wav", 0, 3, 96_000)
    short = task_of(np.resize(sound, 5 * 96_000), 96_000)
    taken = seconds(lambda: METHOD.suggest(METHOD.decompose(short, settings), settings, None))
    report(f"{preset}: 5 s at 96 kHz", taken, "s", at_most=5)
    found = METHOD.decompose(short, settings)
    for measure in dict.fromkeys([settings.measure, "beta"]):
        other = settings.changed({"measure": measure, "betas": (4, 8)})
        taken = seconds(lambda other=other: METHOD.suggest(found, other, 2))
        report(f"    regrouping {len(found.components)} by {measure}", 1000 * taken, "ms")
    calls = [time.perf_counter()]
    sound = np.resize(sound, 20 * 96_000)
    long = task_of(sound, 96_000, progress=lambda _: calls.append(time.perf_counter()))
    tracemalloc.start()
    METHOD.decompose(long, settings)
    report("    20 s: peak memory", tracemalloc.get_traced_memory()[1] / 1e6, "MB")
    tracemalloc.stop()
    report("    20 s: longest wait to cancel", np.diff(calls).max(), "s", at_most=1)


if __name__ == "__main__":
    for part in (rmse, aside, machines, speed):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
