"""Holds each method's gain in SI-SDR, on its stems as exported, so that a fall is noticed.

The figures are what the methods score today, and no targets. Raise one when its method improves.
"""

from itertools import permutations

import numpy as np
import pytest

import workbench
from tests.separation.methods.velocity.scenes import harmonic
from tests.support import shared_file, si_sdr, wav
from workbench.audio.demo import DEMO_RATE, demo_sources

TOLERANCE_DB = 0.2


def assert_held(gain, held):
    assert gain > held - TOLERANCE_DB, f"The gain fell from {held} to {gain:.2f} dB"


@pytest.mark.parametrize(
    ("name", "step", "held"),
    [
        ("field", 4, 5.71),
        ("whistles-clicks", 1, 13.29),
        ("whistles-clicks-noise", 1, 12.04),
        ("crossing-whistles", 3, 9.69),
        ("voices", 4, 9.38),
        ("everyday", 1, 16.21),
        ("everyday-three", 1, 15.55),
        ("everyday-paper", 1, 9.1),
        ("ringer-or-tom", 1, 13.64),
    ],
)
def test_gain_on_real_recordings(name, step, held, tmp_path):
    shared_file("dolphin")
    from tests.benchmarks.scores import SETS  # reads ../shared as it is imported

    group = SETS[name]
    gains = [group.gain(scene, group.stems(scene, tmp_path)) for scene in group.scenes()[::step]]
    assert_held(np.mean(gains), held)


def whistles_and_clicks():
    """The first 2 s of the demo."""
    parts = {name: samples[: 2 * DEMO_RATE] for name, samples in demo_sources().items()}
    *animals, clicks, sea = parts.values()
    return [sum(animals), clicks], sea, DEMO_RATE


def crossing_whistles():
    rate = 96_000
    rising = np.linspace(7000, 13_000, rate // 2)
    falling = np.linspace(12_000, 6000, rate // 2)
    return [harmonic(rising, rate), harmonic(falling, rate)], 0.1 * noise(rate // 2), rate


def beeper_and_drum():
    rate = 8000
    time = np.arange(2 * rate) / rate
    beeper = np.sin(2 * np.pi * 1500 * time) * np.sin(2 * np.pi * 1.5 * time) ** 4
    drum = (np.sin(2 * np.pi * 180 * time) + 0.3 * noise(len(time))) * np.exp(-(time % 0.45) / 0.08)
    return [beeper, drum], 0.01 * noise(len(time))[::-1], rate


def noise(count):
    return np.random.default_rng(0).standard_normal(count)


@pytest.mark.parametrize(
    ("scene", "recipe", "held"),
    [
        (whistles_and_clicks, {"method": "consistent"}, 19.75),
        (whistles_and_clicks, {"method": "ica", "sources": 2}, 13.11),
        (crossing_whistles, {"method": "velocity", "sources": 2}, 16.32),
        (beeper_and_drum, {"method": "ica", "preset": "general", "sources": 2}, 25.81),
    ],
    ids=["consistent", "ica-dolphin", "velocity", "ica-general"],
)
def test_gain_on_synthetic_scenes(scene, recipe, held, tmp_path):
    sources, background, rate = scene()
    mixture = sum(sources) + background
    recording = workbench.open(wav(tmp_path / "scene.wav", mixture / np.abs(mixture).max(), rate))
    stems = [stem.samples for stem in workbench.separate(recording, **recipe).stems[:2]]
    best = max(np.mean(list(map(si_sdr, order, sources))) for order in permutations(stems))
    assert_held(best - np.mean([si_sdr(mixture, source) for source in sources]), held)
