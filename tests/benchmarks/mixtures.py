"""Mixtures whose sources are known: the shared suites, and harder ones made of other passages."""

import importlib.util
import sys
import tomllib
from itertools import combinations, product

import numpy as np
import soundfile
import soxr

from tests.support import SHARED, shared_file
from workbench.transforms.filters import band_pass

_spec = importlib.util.spec_from_file_location("score", SHARED / "score.py")
score = sys.modules["score"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(score)

RATES = (48_000, 64_000, 128_000, 192_000)
LEVELS = (-10, 0, 10)  # dB of the whistles over the clicks
NOISE_LEVEL = -5  # dB over the geometric mean of the two
SECONDS = 0.6


def suite(name):
    recipes = tomllib.loads((SHARED / "scenes.toml").read_text(encoding="utf-8"))
    return score.build_scenes(recipes, recipes["suite"][name], [SHARED / "data"])


def recorded(name, first, last):
    """A source that is some part of a recording between two times."""

    def make(rate, random):
        start = random.uniform(first, max(first, last - SECONDS))
        clip = {"file": f"dolphin/{name}.wav", "start": start, "end": min(start + SECONDS, last)}
        return score.read_clip(clip, {"rate": rate, "highpass": 1500}, [SHARED / "data"])

    return make


def simulated_whistle(rate, random):
    """Loops of up to 190 kHz a second, with an overtone."""
    time = np.arange(round(SECONDS * rate)) / rate
    loops = np.sin(2 * np.pi * (random.uniform(2, 10) * time + random.random()))
    phase = 2 * np.pi * np.cumsum(random.uniform(6000, 8500) + 3000 * loops) / rate
    return (np.sin(phase) + 0.2 * np.sin(2 * phase)) * np.sin(np.pi * time / SECONDS) ** 0.7


def simulated_burst(rate, random):
    """Pulses that ring at one frequency, 150 to 600 a second, with echoes."""
    pulses = np.zeros(round(SECONDS * rate))
    intervals = random.normal(1, 0.04, 400) / random.uniform(150, 600)
    times = 0.1 + np.cumsum(intervals)
    pulses[(times[times < SECONDS - 0.1] * rate).astype(int)] = 1
    time = np.arange(round(0.02 * rate)) / rate
    ring = np.sin(2 * np.pi * random.uniform(4000, 16_000) * time) * np.exp(-time / 0.00025)
    echoes = random.normal(0, (40 / rate) ** 0.5, len(time)) * np.exp(-time / 0.005)
    echoes[0] = 1
    return np.convolve(pulses, np.convolve(ring, echoes)[: len(time)])[: len(pulses)]


WHISTLES = {
    "pilot": recorded("pilotwhale_tonal_only_82k", 0.12, 0.58),
    "bottlenose": recorded("bottlenose_signature_B_96k", 0.75, 2.1),
    "simulated": simulated_whistle,
}
CLICKS = {
    "common": recorded("common_clicks_then_whistle_167k", 0, 0.63),
    "shrimp": recorded("snapping_shrimp_48k", 0, 5),
    "beluga": recorded("beluga_pulse_train_82k", 0.1, 0.7),
    "burst": simulated_burst,
}
NOISES = (
    recorded("hawaii_faint_whistle_500k", 0, 0.5),
    recorded("bottlenose_signature_B_96k", 2.2, 2.9),
    recorded("sea_noise_osmose_128k", 0.5, 4),
)


def varied(seed, *, noisy):
    """Every whistle with every click at every level. The seed picks rates, passages and noises."""
    random, scenes = np.random.default_rng(seed), []
    for whistle, click, level in product(WHISTLES, CLICKS, LEVELS):
        rate = int(random.choice(RATES))
        makers = [WHISTLES[whistle], CLICKS[click], random.choice(NOISES)][: 2 + noisy]
        clips = [make(rate, random) for make in makers]
        length = min(map(len, clips))
        levels = zip(clips, (level / 2, -level / 2, NOISE_LEVEL), strict=False)
        sources = [x[:length] / x[:length].std() * 0.01 * 10 ** (db / 20) for x, db in levels]
        scenes.append(score.Scene(f"{whistle}+{click} {level:+} dB, {rate} Hz", rate, sources))
    return scenes


# No preset was tuned on any of these. Each is a file and the time at which its clip starts.
OTHER_SOUNDS = [
    ("sources/speech_male_3436.ogg", 4.0),
    ("sources/speech_female_axb_4.wav", 0.2),
    ("sources/trumpet_jazz.ogg", 0.0),
    ("sources/cello_phrase.wav", 0.5),
    ("sources/water_glugs.wav", 0.2),
]
# The suites use these, so presets were tuned on them.
PAPER_SOUNDS = {
    "baby": ("sources/baby_cry_1.ogg", 0.3),
    "ringer": ("sources/phone_electronic_ringer.oga", 0.0),
    "tom": ("sources/tom_mid.wav", -0.3),
}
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
NOISY_WHISTLES = [
    ("dolphin/common_whistle_only_167k.wav", 0.0),
    ("dolphin/pilotwhale_tonal_only_82k.wav", 0.05),
    ("dolphin/spotted_whistles_clicks_61025001_44k.wav", 2.65),
    ("dolphin/osmose_overlapping_whistles_48k.wav", 4.2),
]

# No preset was tuned on any part of these recordings. Each whistle has its start and end.
CLEAR_WHISTLES = {
    "common-arch": (0.19, 1.42),
    "common-steps-up": (0.65, 1.12),
    "common-rise": (0.12, 1.35),
    "common-tail": (0.54, 1.6),
    "common-steps-down": (0.21, 0.8),
    "spotted-wave": (0.18, 0.82),
    "false-killer-fall": (0.36, 1.05),
    "false-killer-rise": (0.06, 0.86),
    "pilot-arch": (0.5, 1.58),
}
FIELD_CLICKS = (
    "wild/SanctSound_MB02_04_odontoceteclicks_20200516T104349Z.wav",
    "sea/SanctSound_HI06_01_snappingshrimp_20200630T151547Z.wav",
)
FIELD_NOISES = (
    "sea/SanctSound_GR01_02_rain_20190619T183750Z.wav",
    "sea/SanctSound_GR03_04_windwaves_20191224T155152Z.wav",
    "sea/SanctSound_SB03_09_vessel_20200415T161235Z.wav",
)


def clip(name, start, length, rate, lowest=0):
    """At a standard level. A negative start delays it."""
    samples, own_rate = soundfile.read(shared_file(name), always_2d=True, dtype="float32")
    samples = soxr.resample(samples[:, 0], own_rate, rate)
    samples = band_pass(samples, rate, lowest, rate / 2)
    first = round(start * rate)
    samples = np.pad(samples, (max(-first, 0), 0))[max(first, 0) :][: round(length * rate)]
    return samples / samples.std()


def mixed(groups, length, rate, lowest=0):
    """A scene for each group of (file, start), at equal level and as long as its shortest clip."""
    scenes = []
    for group in groups:
        clips = [clip(*sound, length, rate, lowest) for sound in group]
        sources = [0.01 * one[: min(map(len, clips))].astype(float) for one in clips]
        scenes.append(score.Scene("+".join(name for name, _ in group), rate, sources))
    return scenes


def clear_whistle_pairs():
    """Every pair of the clear whistles, starting together."""
    return _equal_levels(combinations(_clear_whistles(), 2), 96_000)


def field(*, noisy):
    """Every clear whistle with each field recording of clicks, and with the noises in turn."""
    groups = []
    for index, whistle in enumerate(_clear_whistles()):
        start = 0.3 * index  # another passage for each whistle
        for clicks in FIELD_CLICKS:
            files = [clicks, FIELD_NOISES[index % len(FIELD_NOISES)]][: 1 + noisy]
            passages = [{"file": file, "start": start, "end": start + 1.5} for file in files]
            groups.append([whistle, *passages])
    return _equal_levels(groups, 48_000)


def _clear_whistles():
    return [
        {"file": f"whistles/{name}.wav", "start": start, "end": end}
        for name, (start, end) in CLEAR_WHISTLES.items()
    ]


def _equal_levels(groups, rate):
    """Scenes built as the shared suites' are."""
    clips, scenes = {}, []
    for group in groups:
        named = {f"{one['file']} at {one['start']:.2f} s": one for one in group}
        clips |= named
        scenes.append(list(named))
    recipe = {"rate": rate, "highpass": 1500, "scenes": scenes}
    return score.build_scenes({"clip": clips}, recipe, [SHARED / "data"])
