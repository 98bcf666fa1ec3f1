"""ICA's speed, and the paper's RMSE: python -m tests.benchmarks.ica"""

import time
import tracemalloc
from itertools import permutations, product

import numpy as np

from tests.benchmarks.harness import report, seconds
from tests.benchmarks.mixtures import PAPER_SOUNDS, clip
from tests.separation.methods.ica.mixtures import stems_of, task_of
from workbench.comparing.metrics import spectrogram_rmse
from workbench.separation.methods.ica import METHOD, PRESETS

MEASURES = ("euclidean", "beta", "negentropy", "spectral", "time", "common-fate")


def rmse(sources, settings):
    """The paper's equation 16, between power spectrograms, in the best order of the stems."""
    for source in sources if settings.measure == "beta" else ():
        settings = METHOD.learn(source, 8000, settings)
    stft, stems = PRESETS["paper"].stft(8000), stems_of(sum(sources), 8000, settings, len(sources))
    return min(spectrogram_rmse(order, sources, stft) for order in permutations(stems))


def table():
    sounds = {name: clip(*sound, 1.2, 8000) for name, sound in PAPER_SOUNDS.items()}
    mixtures = [("baby", "ringer"), ("ringer", "tom"), ("baby", "tom"), tuple(sounds)]
    print("RMSE, mean of 5 seeds:", *map("+".join, mixtures))
    for preset, measure in [*product(["paper"], MEASURES), ("general", "common-fate")]:
        runs = [PRESETS[preset].changed({"measure": measure, "seed": seed}) for seed in range(5)]
        errors = [[rmse([sounds[name] for name in mix], run) for mix in mixtures] for run in runs]
        print(f"{preset:8}{measure:12}", *(f"{error:.2f}" for error in np.mean(errors, axis=0)))


def speed(preset):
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
    table()
    for name in PRESETS:
        speed(name)
