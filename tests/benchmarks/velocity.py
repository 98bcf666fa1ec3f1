"""Harmonic velocity's SIR, speed and memory: python -m tests.benchmarks.velocity"""

import time
import tracemalloc
import warnings
from itertools import product

import numpy as np
from mir_eval.separation import bss_eval_sources

from tests.benchmarks.harness import report, seconds
from tests.benchmarks.mixtures import BUBBLES, KINDS, clip
from tests.separation.methods.velocity.scenes import decomposed, gains, stems_of
from tests.support import si_sdr
from workbench.separation.methods.velocity import METHOD, PRESETS

SIGNATURES = "dolphin/bottlenose_signature_AplusB_96k.wav"


VARIANTS = {
    "voice": PRESETS["voice"],
    "paper": PRESETS["paper"],
    "literal": PRESETS["paper"].changed({"ridge_weight": 0}),
}


def judged(pair, preset):
    """SIR, SI-SDR and its gain, [measure, source]."""
    sounds = [clip(f"sources/{name}", start, 2.5, 16_000) for name, start in pair]
    sources = np.array([sound[: min(map(len, sounds))] for sound in sounds])
    mixture = sources.sum(axis=0)
    stems = stems_of(mixture, 16_000, VARIANTS[preset], 1 if BUBBLES in pair else 2)
    if BUBBLES in pair:
        stems = np.array([stems[0], mixture - stems[0]])
    stems += 1e-9 * mixture  # BSS Eval refuses a silent stem
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        _, sir, _, order = bss_eval_sources(sources, stems)
    return sir, list(map(si_sdr, stems[order], sources)), gains(stems, sources)


def table():
    print("SIR, SI-SDR and gain in SI-SDR of each source, in dB")
    for preset, (kind, pairs) in product(VARIANTS, KINDS.items()):
        means = np.mean([judged(pair, preset) for pair in pairs], axis=0)
        print(f"{preset:8}{kind:20}{len(pairs)}", *(f"{a:8.1f} &{b:5.1f}" for a, b in means))


def speed(length, rate):
    settings = PRESETS["dolphin"]
    sound = np.resize(clip(SIGNATURES, 0.5, 1.7, rate), length * rate)
    calls = [time.perf_counter()]
    found = decomposed(sound, rate, settings, progress=lambda _: calls.append(time.perf_counter()))
    pace = length / (time.perf_counter() - calls[0])
    report(f"{length} s at {rate} Hz", pace, "× real", at_least=2 if rate == 96_000 else None)
    report("    longest wait to cancel", np.diff(calls).max(), "s", at_most=0.3)
    taken = seconds(lambda: METHOD.suggest(found, settings, 2))
    report(f"    linking {len(found.components)} stretches", 1000 * taken, "ms")
    tracemalloc.start()
    decomposed(sound, rate, settings)
    report("    peak memory", tracemalloc.get_traced_memory()[1] / 1e6, "MB", at_most=400)
    tracemalloc.stop()


if __name__ == "__main__":
    speed(20, 96_000)
    speed(4, 500_000)
    table()
