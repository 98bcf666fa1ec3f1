"""Mixtures of up to three pulsed calls with other sounds, over real sea."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from scipy import fft, ndimage

from training.pulsed.sources import Caller, call, hum, propagated
from training.ridges.scenes import recordings
from training.ridges.sources import TICK, clicks, coloured, drift, gain, spread, white
from workbench.calls.pulsed.inputs import HOP
from workbench.calls.ridges.inputs import RATE
from workbench.core.arrays import Floats

FRAMES = 176
_HOP = round(HOP * RATE)
_SAMPLES = FRAMES * _HOP


class Scene(NamedTuple):
    """`rates` are those of each call in each frame, and are NaN where it is silent."""

    samples: Floats
    rates: list[Floats]


def scene(rng: Generator, others: Sequence[Caller]) -> Scene:
    """Some calls, and some of the `others`, each played a little faster or slower."""
    samples = _sea(rng)
    noise = _spectrum(samples)
    noise = np.maximum(noise, np.median(noise[10:60]) / 300)

    def add(caller: Caller, decibels: float) -> Floats:
        """So far above the noise where it stands out most. Returns its rate in each frame."""
        speed = spread(rng, 0.9, 1.1)
        sound = soxr.resample(caller.samples, speed * RATE, RATE, "LQ")
        middle = (len(caller.rates) * TICK * RATE or len(sound)) / speed / 2
        start = round(rng.normal(0.5, 0.12) * _SAMPLES - middle)
        inside = sound[max(-start, 0) : max(_SAMPLES - start, 0)]
        scale = gain(decibels) / np.sqrt((_spectrum(sound) / noise)[2:].max() + 1e-20)
        samples[max(start, 0) :][: len(inside)] += scale * inside
        ticks = np.rint((np.arange(FRAMES) * _HOP - start) / RATE / TICK * speed).astype(int)
        return speed * np.pad(caller.rates, 1, constant_values=np.nan).take(ticks + 1, mode="clip")

    usual = rng.uniform(12, 42 if rng.random() < 0.85 else 65)
    count = rng.choice(4, p=[0.12, 0.33, 0.5, 0.05])
    calls = [propagated(rng, call(rng)) for _ in range(count)]
    rates = [add(one, max(usual + rng.normal(0, 4), 7)) for one in calls]
    crowd = rng.choice([0, 1, 3, 9], p=[0.65, 0.2, 0.1, 0.05] if count else [0, 0.35, 0.3, 0.35])
    for index in rng.integers(len(others), size=crowd):
        add(others[index], usual + rng.normal(-4 * bool(count), 6))
    if rng.random() < 0.25:  # the noise changes, as when a boat passes or two files meet
        colour = 10 * np.log10(noise) + 5 * drift(rng, len(noise), 25)
        add(
            Caller(coloured(white(rng, int(rng.integers(RATE, 2 * RATE))), colour)),
            rng.uniform(-3, 14),
        )
    return Scene(_recorded(rng, samples), rates)


def _spectrum(samples: Floats) -> Floats:
    frames = samples[: len(samples) // 256 * 256].reshape(-1, 256) * np.hanning(256).astype("f4")
    return ndimage.uniform_filter1d(np.square(abs(fft.rfft(frames))).mean(axis=0), 2)


@cache
def _read(path: Path) -> Floats:
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    return np.tile(soxr.resample(samples[:, 0], rate, RATE), 1 + 3 * rate // len(samples))


def _sea(rng: Generator) -> Floats:
    """Real or synthesised noise, with trains of clicks and snaps."""
    if rng.random() < 0.35:
        colour = rng.uniform(0, 5) * drift(rng, 200, spread(rng, 2, 40))
        sea = coloured(
            white(rng, _SAMPLES), colour - rng.uniform(0, 9) * np.log(np.arange(200) + 3)
        )
    else:
        paths = recordings("sea") + recordings("noise")
        whole = _read(paths[rng.integers(len(paths))])
        sea = whole[rng.integers(len(whole) - _SAMPLES) :][:_SAMPLES]
    sea = sea / (np.diff(sea).std() + 1e-12) + white(rng, _SAMPLES) * gain(rng.uniform(-60, -15))
    for _ in range(rng.choice(4, p=[0.5, 0.3, 0.12, 0.08])):
        sea += clicks(rng, _SAMPLES) * gain(rng.uniform(-12, 14))
    if rng.random() < 0.08:
        sea += hum(rng, _SAMPLES) * gain(rng.uniform(-15, 5))
    return sea.astype(np.float32)


def _recorded(rng: Generator, samples: Floats) -> Floats:
    """As a recorder may leave it: at a low rate, or between stretches of silence."""
    if rng.random() < 0.35:
        rate = rng.choice([12_000, 16_000, 22_050, 24_000, 32_000, 44_100])
        samples = np.resize(soxr.resample(soxr.resample(samples, RATE, rate), rate, RATE), _SAMPLES)
    if rng.random() < 0.25:
        first, last = rng.integers(_SAMPLES // 5, size=2)
        samples = np.pad(samples[first : _SAMPLES - last], (first, last))
    return samples / abs(samples).max()
