"""Mixtures whose sources are known: the shared suites, and harder ones made of other passages."""

import importlib.util
import itertools
import sys
import tomllib

import numpy as np

from tests.support import SHARED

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
    for whistle, click, level in itertools.product(WHISTLES, CLICKS, LEVELS):
        rate = int(random.choice(RATES))
        makers = [WHISTLES[whistle], CLICKS[click], random.choice(NOISES)][: 2 + noisy]
        clips = [make(rate, random) for make in makers]
        length = min(map(len, clips))
        levels = zip(clips, (level / 2, -level / 2, NOISE_LEVEL), strict=False)
        sources = [x[:length] / x[:length].std() * 0.01 * 10 ** (db / 20) for x, db in levels]
        scenes.append(score.Scene(f"{whistle}+{click} {level:+} dB, {rate} Hz", rate, sources))
    return scenes


def gain(scene, whistles, clicks):
    """In dB, as the shared suites are scored."""
    stems = {"whistles": whistles, "clicks": clicks}
    stems["background"] = scene.mixture - whistles - clicks
    return score.score_stems(scene, stems, list(stems)[: len(scene.sources)])
