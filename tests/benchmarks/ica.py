"""ICA's speed, its gain on unseen mixtures, and the paper's RMSE: python -m tests.benchmarks.ica"""

import time
import tracemalloc
from itertools import combinations, permutations, product

import numpy as np
import soundfile
import soxr

from tests.benchmarks.harness import report, seconds
from tests.separation.methods.ica.mixtures import gain, stems_of, task_of
from tests.support import shared_file
from workbench.comparing.metrics import spectrogram_rmse
from workbench.separation.methods.ica import METHOD, PRESETS
from workbench.transforms.filters import band_pass

# No preset was tuned on any of these. Each is a file and the time at which its clip starts.
OTHER_SOUNDS = [
    ("sources/speech_male_3436.ogg", 4.0),
    ("sources/speech_female_axb_4.wav", 0.2),
    ("sources/trumpet_jazz.ogg", 0.0),
    ("sources/cello_phrase.wav", 0.5),
    ("sources/water_glugs.wav", 0.2),
]
OTHER_WHISTLES = [
    ("dolphin/common_whistle_only_167k.wav", 0.1),
    ("dolphin/common_clicks_then_whistle_167k.wav", 0.75),
]
OTHER_CLICKS = [
    ("dolphin/snapping_shrimp_48k.wav", 1.0),
    ("dolphin/common_clicks_then_whistle_167k.wav", 0.0),
]
PAPER_SOUNDS = {
    "baby": ("sources/baby_cry_1.ogg", 0.3),
    "ringer": ("sources/phone_electronic_ringer.oga", 0.0),
    "tom": ("sources/tom_mid.wav", -0.3),
}
MEASURES = ("euclidean", "beta", "negentropy", "spectral", "time", "common-fate")


def clip(name, start, length, rate, lowest=0):
    """At a standard level. A negative start delays it."""
    samples, own_rate = soundfile.read(shared_file(name), always_2d=True, dtype="float32")
    samples = soxr.resample(samples[:, 0], own_rate, rate)
    samples = band_pass(samples, rate, lowest, rate / 2)
    first = round(start * rate)
    samples = np.pad(samples, (max(-first, 0), 0))[max(first, 0) :][: round(length * rate)]
    return samples / samples.std()


def unseen(what, pairs, length, rate, presets, lowest=0):
    scenes = [[clip(*sound, length, rate, lowest) for sound in pair] for pair in pairs]
    for preset in presets:
        gains = [gain(sources, rate, PRESETS[preset]) for sources in scenes]
        report(f"{len(gains)} mixtures of {what}, {preset}", np.mean(gains), "dB")
        report("    worst", min(gains), "dB")
        informed = [gain(sources, rate, PRESETS[preset], informed=True) for sources in scenes]
        report("    grouped with the true sources at hand", np.mean(informed), "dB")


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
    unseen("other sounds", combinations(OTHER_SOUNDS, 2), 2, 16_000, ["general", "paper"])
    steady = product(OTHER_SOUNDS, [PAPER_SOUNDS["ringer"], PAPER_SOUNDS["tom"]])
    unseen("those with a ringer or a tom", steady, 1.2, 16_000, ["general", "paper"])
    at_sea = product(OTHER_WHISTLES, OTHER_CLICKS)
    unseen("whistles and clicks", at_sea, 0.6, 96_000, ["dolphin"], lowest=1500)
    table()
    for name in PRESETS:
        speed(name)
