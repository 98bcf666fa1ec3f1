"""Random scenes of whistles and other sounds in a synthetic sea, each source known apart."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator
from scipy import signal

from training.whistles import sources
from training.whistles.sources import RATE, drift, gain, spread
from workbench.core.arrays import Floats, Samples

WHISTLE, NOISE = "whistle", "noise"

# The source of each kind, its share of the other sounds, and its longest reverberation in s.
_OTHERS: dict[str, tuple[Callable[[Generator, int], Floats], float, float]] = {
    "ping": (sources.pings, 0.27, 1.0),
    "sonar sweep": (sources.sweeps, 0.26, 1.2),
    "steady tone": (sources.steady_tones, 0.14, 0.1),
    "sideband": (sources.burst_pulses, 0.12, 0.2),
    "click ringing": (sources.ringing_clicks, 0.1, 0.02),
    NOISE: (sources.noise_bands, 0.11, 0.2),
}
KINDS = (WHISTLE, *_OTHERS)
_LINE = 0.12  # amplitude of a tone with the power of the sea's noise in 150 Hz


@dataclass(frozen=True)
class Scene:
    """`parts` are by kind, and add up to the mixture."""

    parts: dict[str, Samples]

    @classmethod
    def of(cls, parts: dict[str, Floats]) -> Self:
        scale = 0.5 / np.abs(sum(parts.values())).max()
        return cls({kind: (part * scale).astype(np.float32) for kind, part in parts.items()})

    @property
    def mixture(self) -> Samples:
        return np.sum(list(self.parts.values()), axis=0)


def scene(seed: int) -> Scene:
    """A quarter are short clips, in which there is little around a sound to judge it by."""
    random = np.random.default_rng(seed)
    seconds = random.uniform(0.4, 2) if random.random() < 0.25 else 3.9
    frames = round(seconds * RATE)
    parts = {NOISE: _sea(random, frames)}
    animals = random.choice([0, 0, 0, 1, 2, 4, 8, 16]) if seconds > 2 else random.integers(0, 3)
    if animals:
        longest, loudest = spread(random, 0.01, 0.35), spread(random, 12, 55)
        parts[WHISTLE] = np.sum(
            [
                _heard(random, sources.whistles(random, frames), longest, loudest)
                for _ in range(animals)
            ],
            axis=0,
        )
    count = random.choice([0, 1, 1]) if animals else random.integers(1, 4)
    shares = [share for _, share, _ in _OTHERS.values()]
    for kind in random.choice(list(_OTHERS), count, p=shares).tolist():
        source, _, longest = _OTHERS[kind]
        sound = source(random, frames)
        if kind == "sonar sweep":
            sound = _by_many_paths(random, sound)
        heard = _heard(random, sound, spread(random, longest / 10, longest), spread(random, 12, 60))
        parts[kind] = parts.get(kind, 0) + heard
    return Scene.of(parts)


def harbour(seed: int) -> Scene:
    """Many machines at once, with the whistles that are most like them: low, or nearly flat."""
    random = np.random.default_rng(seed)
    frames = round((random.uniform(0.5, 1.5) if random.random() < 0.2 else 3.5) * RATE)
    parts, loudest = {NOISE: _sea(random, frames)}, spread(random, 22, 60)
    wide = random.choice(["sideband", "click ringing", NOISE, "chirps", "ping"])
    kinds = ["ping", "ping", "sonar sweep", random.choice(["steady tone", "ping"]), wide]
    for kind in map(str, kinds):
        if kind == "chirps":
            kind, sound, longest = "sonar sweep", sources.chirps(random, frames), 0.5
        else:
            source, _, longest = _OTHERS[kind]
            sound = source(random, frames)
            sound = _by_many_paths(random, sound) if kind == "sonar sweep" else sound
        decay = spread(random, longest / 10, longest)
        parts[kind] = parts.get(kind, 0) + _heard(random, sound, decay, loudest)
    flat = sources.whistles(random, frames, sources.flat_shape)
    parts[WHISTLE] = _heard(random, flat, spread(random, 0.01, 0.2), loudest)
    return Scene.of(parts)


def distant_pod(seed: int) -> Scene:
    """Faint, nearly flat whistles with no machine near, among clicks that ring."""
    random = np.random.default_rng(seed)
    frames = 3 * RATE
    parts = {NOISE: _sea(random, frames)}
    flat = (sources.whistles(random, frames, sources.flat_shape) for _ in range(4))
    parts[WHISTLE] = np.sum([_heard(random, one, spread(random, 0.01, 0.2), 18) for one in flat], 0)
    parts["click ringing"] = _heard(random, sources.ringing_clicks(random, frames), 0.02, 35)
    return Scene.of(parts)


def _sea(random: Generator, frames: int) -> Floats:
    """Coloured noise of about unit power, often with shrimp or with clicks."""
    noise = random.normal(size=frames)
    if random.random() < 0.6:
        if random.random() < 0.6:
            hits = random.random(frames) < spread(random, 5, 600) / RATE
        else:
            hits = np.arange(frames) % round(RATE / spread(random, 5, 120)) == 0
        snap = random.normal(size=300) * np.exp(-np.arange(300) / spread(random, 3, 60))
        heights = hits * random.lognormal(np.log(spread(random, 8, 80)), 0.8, frames)
        noise += signal.oaconvolve(heights, snap / np.linalg.norm(snap))[:frames]
    spectrum = np.fft.rfft(noise, 4 * RATE)
    decibels = random.uniform(0, 5) * drift(random, len(spectrum), 5)
    decibels += spread(random, 0.1, 2.5) * drift(random, len(spectrum), spread(random, 15, 100))
    return np.fft.irfft(spectrum * gain(decibels))[:frames]


def _heard(random: Generator, sound: Floats, decay: float, loudest: float) -> Floats:
    """At up to `loudest` dB over the noise, mostly with echoes and `decay` s of reverberation."""
    sound = sound * _LINE * gain(random.uniform(max(5, loudest - 22), loudest))
    if random.random() < 0.15:
        return sound
    times = np.arange(round(min(4 * decay + 0.04, 3) * RATE)) / RATE
    response = random.normal(size=len(times)) * np.exp(-times / decay)
    response *= gain(random.uniform(-22, 8)) / np.linalg.norm(response)
    response[0] = 1
    for _ in range(random.integers(0, 4)):
        response[round(spread(random, 0.0003, 0.039) * RATE)] += random.uniform(-0.8, 0.8)
    return signal.fftconvolve(sound, response / np.linalg.norm(response))[: len(sound)]


def _by_many_paths(random: Generator, sound: Floats) -> Floats:
    """A far source arrives several times, by way of the surface and the bottom."""
    total = sound.copy()
    for _ in range(random.integers(0, 6)):
        sources.place(total, sound * gain(random.uniform(-15, 0)), spread(random, 0.02, 1.5))
    return total
