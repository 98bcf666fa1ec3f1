"""Choruses with known contours: shapes that analysts traced, sounded over real sea and clicks.

None of the recordings in the benchmarks of the tracer is used here.
"""

import csv
import gzip
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np
import soundfile
import soxr
from scipy import ndimage, signal

import workbench
from training.data import SHARED
from workbench.core.arrays import Floats, Samples

RATE = 48_000
SECONDS = 2.0
HELD_OUT = range(80)
"""The seeds that are kept for measuring, and never trained on."""

_TICK = 0.001  # s between the points of a shape
_SEAS = ("sea/*rain*", "sea/*vessel*", "sea/*windwaves*", "sea/*shrimp*", "sea/*boat*", "sea/*Div*")
_CLICKS = ("dolphin/falsekiller_clicks*", "wild/*SpermWhale*", "wild/*clicks*", "wild/*GR01_01*")

Level = TypeVar("Level", float, Floats)


class Line(NamedTuple):
    """A fundamental, an overtone or a late echo. `heard` is where it reaches the noise."""

    times: Floats
    hertz: Floats
    heard: Floats
    is_fundamental: bool


@dataclass(frozen=True)
class Chorus:
    mixture: Samples
    stem: Samples
    lines: list[Line]


def chorus(seed: int) -> Chorus:
    """Up to six whistles, from barely audible to very loud. One stem in five is not separated."""
    rng = np.random.default_rng(seed)
    sea = _sea(rng)
    hertz, power = signal.welch(sea, RATE, nperseg=480, average="median", scaling="spectrum")
    noise = np.sqrt(2 * power)  # the amplitude of a sine that is as loud as the noise in its bin
    usual = rng.choice([rng.uniform(7, 16), rng.uniform(16, 32), 50], p=[0.35, 0.6, 0.05])
    reverberant = rng.random() < 0.3
    mixture, lines = sea + _clicks(rng, usual), []
    for _ in range(rng.choice(7, p=[0.04, 0.06, 0.2, 0.2, 0.3, 0.13, 0.07])):
        shape = _shape(rng)
        loudness = np.median(np.interp(shape, hertz, noise)) * _gain(usual + rng.uniform(-6, 6))
        start = max(0.03, rng.uniform(0.6, 1.4) - len(shape) * _TICK / 2)
        times = start + np.arange(len(shape)) * _TICK
        sound = np.zeros(len(mixture))
        copies = [(0.0, 1.0)]
        if reverberant and rng.random() < 0.4:
            copies.append((rng.uniform(0.03, 0.12), _gain(rng.uniform(-18, -5))))
        for number, envelope in enumerate(_envelopes(rng, shape), 1):
            wave = _wave(rng, number * shape, loudness * envelope)
            for delay, gain in copies:
                first = round((start + delay) * RATE)
                sound[first : first + len(wave)] += gain * wave[: len(sound) - first]
                heard = gain * loudness * envelope > 0.7 * np.interp(number * shape, hertz, noise)
                if heard.any():
                    is_fundamental = number == 1 and not delay
                    lines.append(Line(times + delay, number * shape, heard, is_fundamental))
        mixture += signal.oaconvolve(sound, _paths(rng, reverberant))[: len(sound)]
    mixture = (0.5 * mixture / abs(mixture).max()).astype(np.float32)
    if seed % 5 == 0:
        return Chorus(mixture, mixture, lines)
    stems = workbench.separate(workbench.from_array(mixture, RATE)).stems
    stem = next(stem for stem in stems if stem.name == "whistles")
    return Chorus(mixture, stem.sound.read(0, len(mixture)), lines)


def _gain(decibels: Level) -> Level:
    return 10 ** (decibels / 20)


def _drift(rng: np.random.Generator, count: int, ticks: float) -> Floats:
    """Gaussian noise of unit variance that changes over about so many ticks."""
    return ndimage.gaussian_filter1d(rng.normal(size=count), ticks) * np.sqrt(3.5 * ticks)


@cache
def _traced_shapes() -> tuple[list[tuple[Floats, Floats]], Floats]:
    points = defaultdict(list)
    with gzip.open(SHARED / "data/contours/dclde2011.csv.gz", "rt", encoding="utf-8") as file:
        for recording, whistle, seconds, hertz in list(csv.reader(file))[1:]:
            points[recording, whistle].append((float(seconds), float(hertz)))
    traced = [np.array(rows).T for rows in points.values()]
    shapes = [(t - t[0], f) for t, f in traced if t[-1] - t[0] > 0.15 and np.median(f) < 18_000]
    weights = np.array([min(times[-1], 1) ** 2 for times, _ in shapes])
    return shapes, weights / weights.sum()


def _shape(rng: np.random.Generator) -> Floats:
    """Hertz at each tick: a traced shape, stretched, and at times looped, stepped or trilled."""
    shapes, chances = _traced_shapes()
    times, hertz = shapes[rng.choice(len(shapes), p=chances)]
    looped = rng.random() < 0.2
    seconds = rng.uniform(0.15, 0.5) if looped else times[-1] * rng.uniform(0.75, 1.3)
    shape = np.interp(np.linspace(0, times[-1], round(seconds / _TICK)), times, hertz)
    if looped:
        if rng.random() < 0.5:  # a rounded or flat-topped loop
            turn = np.linspace(0, 1, len(shape)) ** rng.uniform(0.7, 1.4)
            shape = np.tanh(
                rng.uniform(0.3, 2) * (np.cos(2 * np.pi * turn) + rng.uniform(-0.5, 0.5))
            )
        elif abs(shape[-1] - shape[0]) > 0.1 * np.ptp(shape):
            shape = np.r_[shape, shape[:: -rng.integers(1, 4)]]
        shape = (shape - shape.min()) / (np.ptp(shape) + 1e-9) * rng.uniform(4000, 13_000)
        shape = np.tile(shape + rng.uniform(3500, 8000), 6)[rng.integers(len(shape)) :]
        shape = shape[: rng.integers(600, 1700)]
    elif rng.random() < 0.2:  # the lower, flatter whistles of larger species
        shape = shape.mean() + (shape - shape.mean()) * rng.uniform(0.2, 1)
        shape *= rng.uniform(3000, 8000) / shape.mean()
    shape = ndimage.gaussian_filter1d(shape[:1700], rng.uniform(4, 10), mode="nearest")
    shape *= rng.uniform(0.88, 1.12)
    ticks = np.arange(len(shape))
    shape += _drift(rng, len(shape), rng.uniform(4, 15)) * rng.uniform(0, 8) ** 2
    if rng.random() < 0.25:
        for tick in rng.integers(len(shape), size=rng.integers(1, 5)):
            shape[tick:] *= 1 + rng.choice([-1, 1]) * (0.02 + min(rng.exponential(0.05), 0.2))
    if rng.random() < 0.08:
        depth = np.clip(_drift(rng, len(shape), 120), 0, 1) * rng.uniform(100, 900)
        shape += depth * np.sin(2 * np.pi * rng.uniform(8, 30) * ticks * _TICK)
    return np.maximum(shape * min(1, 23_000 / shape.max()), 2100)


def _envelopes(rng: np.random.Generator, shape: Floats) -> Iterator[Floats]:
    """The amplitude of each harmonic at each tick."""
    count = len(shape)
    ticks = np.arange(count)
    level = _drift(rng, count, rng.uniform(30, 120)) * rng.uniform(1, 6)
    level += _drift(rng, count, rng.uniform(4, 15)) * rng.uniform(0, 3.5)
    level += (shape - shape.mean()) / 1000 * rng.normal(-0.3, 0.7)
    level -= rng.uniform(0, 8) * np.minimum(abs(np.gradient(shape)) / 100, 1)
    for edge in (ticks, ticks[::-1]):
        level -= rng.uniform(0, 16) * np.exp(-edge / rng.uniform(15, 120))
    for _ in range(rng.poisson(0.4 * count * _TICK)):
        fade = np.exp(-(((ticks - rng.integers(count)) / rng.uniform(8, 40)) ** 2))
        level -= rng.uniform(8, 30) * fade
    envelope = _gain(level) * np.minimum(np.minimum(ticks, ticks[::-1]) / 4, 1)
    envelope /= np.sqrt(np.mean(envelope**2))
    fall = rng.uniform(-2, 10) if rng.random() < 0.2 else rng.uniform(10, 35)
    for number in range(1, min(7, int(23_500 / shape.min()) + 1)):
        own = -fall - (number - 2) * rng.uniform(2, 7) + 5 * _drift(rng, count, 30)
        yield envelope * (_gain(own) if number > 1 else 1) * (number * shape < 23_500)


def _wave(rng: np.random.Generator, hertz: Floats, envelope: Floats) -> Floats:
    """A sine with a pedestal of noise about it, as scattering gives."""
    ticks = np.arange(len(hertz))
    clock = np.arange(round(len(hertz) * _TICK * RATE)) / (_TICK * RATE)
    scatter = rng.normal(size=(len(ticks), 2)) @ [1, 1j] * _gain(rng.uniform(-40, -14))
    phase = 2 * np.pi * np.cumsum(np.interp(clock, ticks, hertz)) / RATE
    return (np.interp(clock, ticks, envelope * (1 + scatter)) * np.exp(1j * phase)).real


def _paths(rng: np.random.Generator, reverberant: bool) -> Floats:
    """An impulse response: early echoes, which make a sweep flutter, and a diffuse tail."""
    decay = rng.uniform(0.01, 0.05) if reverberant else rng.uniform(0.002, 0.015)
    tail = rng.normal(size=round(4 * decay * RATE))
    tail *= np.exp(-np.arange(len(tail)) / (decay * RATE))
    tail *= _gain(rng.uniform(-14, -2) if reverberant else rng.uniform(-35, -8)) / np.linalg.norm(
        tail
    )
    tail[0] = 1
    for _ in range(rng.integers(4)):
        delay = min(len(tail) - 1, 5 + round(rng.exponential(0.004) * RATE))
        tail[delay] += rng.uniform(-0.65, 0.65)
    return tail / np.linalg.norm(tail)


@cache
def _recordings(patterns: tuple[str, ...]) -> list[Floats]:
    paths = sorted(path for pattern in patterns for path in (SHARED / "data").glob(pattern))
    sounds = (soundfile.read(path, always_2d=True) for path in paths)
    return [soxr.resample(samples[:, 0], rate, RATE) for samples, rate in sounds]


def _excerpt(rng: np.random.Generator, patterns: tuple[str, ...]) -> Floats:
    """Of unit variance above 1.5 kHz."""
    sounds = _recordings(patterns)
    sound = sounds[rng.integers(len(sounds))]
    sound = np.resize(np.roll(sound, -rng.integers(len(sound))), round(SECONDS * RATE))
    sound = signal.sosfilt(signal.butter(4, 1500, "high", fs=RATE, output="sos"), sound)
    return sound / sound.std()


def _sea(rng: np.random.Generator) -> Floats:
    white = rng.normal(size=round(SECONDS * RATE))
    return (
        white if rng.random() < 0.15 else _excerpt(rng, _SEAS) + white * _gain(rng.uniform(-35, -8))
    )


def _clicks(rng: np.random.Generator, whistle_db: float) -> Floats:
    """Up to two trains, real or made, of about the whistles' power."""
    total = np.zeros(round(SECONDS * RATE))
    for _ in range(rng.choice(3, p=[0.2, 0.55, 0.25])):
        if rng.random() < 0.35:
            train = _excerpt(rng, _CLICKS)
        else:
            intervals = np.exp(rng.uniform(np.log(0.005), np.log(0.1)) + 0.3 * _drift(rng, 600, 20))
            places = np.rint(np.cumsum(intervals) * RATE).astype(int)
            places = places[places < len(total)]
            train = np.zeros(len(total))
            train[places] = _gain(5 * _drift(rng, len(places), 5))
            age = np.arange(480)
            ringing = _gain(rng.uniform(-40, -12)) * np.exp(-age / rng.uniform(20, 150))
            click = rng.normal(size=480) * (np.exp(-age / rng.uniform(2, 12)) + ringing)
            train = signal.oaconvolve(train, click)[: len(total)]
        total += train / train.std() * _gain(max(whistle_db - 25, 0) + rng.uniform(-10, 6))
    return total
