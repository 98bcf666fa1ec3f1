"""A synthetic recording of two dolphins at sea, made from the recipe in `resources/demo.toml`."""

import hashlib
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from workbench.audio.sound import Clip
from workbench.audio.writing import write_wav
from workbench.core.arrays import Floats, Samples
from workbench.core.files import atomic_file, resource
from workbench.core.folders import cache_folder
from workbench.core.version import VERSION

_Table = dict[str, Any]

_RECIPE_TEXT = resource("demo.toml").read_text(encoding="utf-8")
_RECIPE = tomllib.loads(_RECIPE_TEXT)

DEMO_RATE: int = _RECIPE["rate"]
_FRAMES: int = round(_RECIPE["seconds"] * DEMO_RATE)


def demo_path() -> Path:
    """The demo as a WAV file, synthesised on first use."""
    key = hashlib.sha256((VERSION + _RECIPE_TEXT).encode()).hexdigest()[:12]
    path = cache_folder() / f"demo-{key}" / "demo.wav"
    if not path.is_file():
        mixture = np.sum(list(demo_sources().values()), axis=0)
        with atomic_file(path) as draft:
            write_wav(draft, Clip(mixture, DEMO_RATE), 0, _FRAMES)
    return path


def demo_sources() -> dict[str, Samples]:
    """What the demo is the sum of, each as it reaches the hydrophone."""
    random = np.random.default_rng(_RECIPE["seed"])
    calls = {animal["name"]: _whistles(animal, random) for animal in _RECIPE["whistles"]}
    calls["clicks"] = np.sum([_click_train(train, random) for train in _RECIPE["trains"]], axis=0)
    sources = {name: _reverberate(_RECIPE["water"], call, random) for name, call in calls.items()}
    sources["sea"] = _sea(_RECIPE["sea"], random)
    return {name: samples.astype(np.float32) for name, samples in sources.items()}


def _whistles(animal: _Table, random: np.random.Generator) -> Floats:
    samples = np.zeros(_FRAMES)
    for contour in animal["contours"]:
        times, frequencies = np.transpose(contour)
        first, last = round(times[0] * DEMO_RATE), round(times[-1] * DEMO_RATE)
        count = last - first
        pitch = _hermite(times, frequencies, np.arange(first, last) / DEMO_RATE)
        pitch *= 1 + 0.008 * _drift(count, 9, random) + 0.002 * _drift(count, 60, random)
        phase = 2 * np.pi * np.cumsum(pitch) / DEMO_RATE
        swell = np.sin(np.linspace(0, np.pi, count)).clip(0) ** 0.6
        for number, level in enumerate([0, *animal["overtones"]], start=1):
            fading = 2 * number**0.5 * _drift(count, 10, random)
            # Like a recorder's filter, let overtones die away before they would alias.
            passed = np.clip((0.48 - number * pitch / DEMO_RATE) / 0.05, 0, 1)
            loudness = swell * passed * _gain(animal["level"] + level + fading)
            samples[first:last] += loudness * np.sin(number * phase)
    return samples


def _click_train(train: _Table, random: np.random.Generator) -> Floats:
    samples = np.zeros(_FRAMES)
    start, stop = train["span"]
    size = 128
    frequencies = np.fft.rfftfreq(size, 1 / DEMO_RATE)
    time = start
    while time < stop:
        octaves = np.log2(frequencies.clip(1) / (train["peak"] * random.lognormal(0, 0.1)))
        spectrum = np.exp(-0.5 * (octaves / 1.5) ** 2) * (1 - (2 * frequencies / DEMO_RATE) ** 8)
        click = np.fft.fftshift(np.fft.irfft(spectrum))
        # The animal sweeps its narrow beam across the hydrophone.
        part = (time - start) / (stop - start)
        level = train["level"] - 9 * (1 - np.sin(np.pi * part)) + random.normal(0, 1.5)
        first = round(time * DEMO_RATE)
        samples[first : first + size] += click / click.max() * _gain(level)
        early, late = train["interval"]
        time += early * (late / early) ** part * random.lognormal(0, 0.05)
    return samples


def _reverberate(water: _Table, call: Floats, random: np.random.Generator) -> Floats:
    """The direct sound, its echoes and a diffuse tail."""
    count = round(water["reverberation_seconds"] * DEMO_RATE)
    response = random.standard_normal(count) * _gain(np.linspace(0, -60, count))
    response *= _gain(water["reverberation_level"]) / np.sqrt(np.sum(response**2))
    response[0] = 1
    for bounce, (delay, level) in enumerate(water["echoes"], start=1):
        lag = round(delay * random.uniform(0.7, 1.3) * DEMO_RATE)
        response[lag] += (-1) ** bounce * _gain(level)
    size = _FRAMES + count
    return np.fft.irfft(np.fft.rfft(call, size) * np.fft.rfft(response, size), size)[:_FRAMES]


def _sea(sea: _Table, random: np.random.Generator) -> Floats:
    corners, levels = np.transpose(sea["spectrum"])
    frequencies = np.fft.rfftfreq(_FRAMES, 1 / DEMO_RATE).clip(1)
    colour = _gain(np.interp(np.log(frequencies), np.log(corners), levels))
    noise = np.fft.irfft(np.fft.rfft(random.standard_normal(_FRAMES)) * colour, _FRAMES)
    waves = 1.2 * _drift(_FRAMES, 1.5, random)
    samples: Floats = noise / noise.std() * _gain(sea["level"] + waves)
    return samples


def _drift(count: int, turns_per_second: float, random: np.random.Generator) -> Floats:
    """A smooth random wander of about unit size."""
    turns = 3 + round(count / DEMO_RATE * turns_per_second)
    return _hermite(
        np.linspace(0, count, turns), random.standard_normal(turns), np.arange(count, dtype=float)
    )


def _hermite(knots: Floats, values: Floats, at: Floats) -> Floats:
    """Cubic Hermite interpolation; SciPy's takes longer to import than the demo takes to make."""
    slopes = np.gradient(values, knots)
    left = np.clip(np.searchsorted(knots, at) - 1, 0, len(knots) - 2)
    width = knots[left + 1] - knots[left]
    part = (at - knots[left]) / width
    rise = values[left + 1] - values[left]
    bend = (1 - part) * (slopes[left] * width - rise) - part * (slopes[left + 1] * width - rise)
    curve: Floats = values[left] + part * rise + part * (1 - part) * bend
    return curve


def _gain(decibels: float | Floats) -> Floats:
    return np.power(10.0, decibels / 20)
