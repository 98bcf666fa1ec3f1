"""Harmonic velocity's gain, SIR, speed and memory: python -m tests.benchmarks.velocity"""

import time
import tracemalloc
import warnings
from itertools import combinations, product

import numpy as np
import soundfile
from mir_eval.separation import bss_eval_sources

from tests.benchmarks.harness import report, seconds
from tests.benchmarks.ica import clip
from tests.separation.methods.velocity.scenes import decomposed, gains, stems_of
from tests.support import shared_file, si_sdr
from workbench.separation.methods.velocity import METHOD, PRESETS

# Each is a file and the time at which its clip starts. None of these clips is in the suites.
MEN = [("speech_male_3436.ogg", 5.0), ("speech_male_3436.ogg", 10.0), ("speech_male_sms.wav", 0.2)]
WOMEN = [("speech_female_198.ogg", 5.2), ("speech_female_198.ogg", 11.0)]
OTHER_WOMAN = ("speech_female_axb_5.wav", 0.0)
SINGER, TRUMPET = ("singing_female.wav", 3.0), ("trumpet_jazz.ogg", 1.5)
CELLO, BUBBLES = ("cello_phrase.wav", 4.0), ("bubbles.mp3", 4.0)
KINDS = {
    "male and female": list(product(MEN, [*WOMEN, OTHER_WOMAN])),
    "female and female": list(product(WOMEN, [OTHER_WOMAN])),
    "speech and trumpet": list(product(MEN[:1] + WOMEN[:1], [TRUMPET])),
    "singing and trumpet": [(SINGER, TRUMPET)],
    "singing and cello": [(SINGER, CELLO)],
    "speech and bubbles": list(product(MEN[:1] + WOMEN[:1], [BUBBLES])),
}
# Nor are these animals. Their recordings are noisy, and the noise counts as source.
WHISTLES = [
    ("dolphin/common_whistle_only_167k.wav", 0.0),
    ("dolphin/pilotwhale_tonal_only_82k.wav", 0.05),
    ("dolphin/spotted_whistles_clicks_61025001_44k.wav", 2.65),
    ("dolphin/osmose_overlapping_whistles_48k.wav", 4.2),
]
SIGNATURES = [f"dolphin/bottlenose_signature_{name}_96k.wav" for name in ("A", "B", "AplusB")]


def judged(pair, preset):
    """SIR, SI-SDR and its gain, [measure, source]."""
    sounds = [clip(f"sources/{name}", start, 2.5, 16_000) for name, start in pair]
    sources = np.array([sound[: min(map(len, sounds))] for sound in sounds])
    mixture = sources.sum(axis=0)
    stems = stems_of(mixture, 16_000, PRESETS[preset], 1 if BUBBLES in pair else 2)
    if BUBBLES in pair:
        stems = np.array([stems[0], mixture - stems[0]])
    stems += 1e-9 * mixture  # BSS Eval refuses a silent stem
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        _, sir, _, order = bss_eval_sources(sources, stems)
    return sir, list(map(si_sdr, stems[order], sources)), gains(stems, sources)


def table():
    print("SIR, SI-SDR and gain in SI-SDR of each source, in dB")
    for preset, (kind, pairs) in product(["voice", "paper"], KINDS.items()):
        means = np.mean([judged(pair, preset) for pair in pairs], axis=0)
        print(f"{preset:6}{kind:20}{len(pairs)}", *(f"{a:8.1f} &{b:5.1f}" for a, b in means))


def whistles():
    def gain(sources):
        """As in score.py, the background goes to the stem that it helps most, or to neither."""
        one, other = stems_of(sum(sources), 96_000, PRESETS["dolphin"])
        rest = sum(sources) - one - other
        choices = [(one, other), (one + rest, other), (one, other + rest)]
        return max(gains(stems, sources).mean() for stems in choices)

    sounds = [clip(*sound, 0.55, 96_000, lowest=4000) for sound in WHISTLES]
    unseen = [gain(pair) for pair in combinations(sounds, 2)]
    report(f"{len(unseen)} mixtures of other animals", np.mean(unseen), "dB")
    report("    worst", min(unseen), "dB")
    a, b, both = (soundfile.read(shared_file(name))[0] for name in SIGNATURES)
    report("A plus B", gains(stems_of(both, 96_000, PRESETS["dolphin"]), [a, b]).mean(), "dB")


def speed(length, rate):
    settings = PRESETS["dolphin"]
    sound = np.resize(clip(SIGNATURES[2], 0.5, 1.7, rate), length * rate)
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
    whistles()
    speed(20, 96_000)
    speed(4, 500_000)
    table()
