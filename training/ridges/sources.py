"""Synthesised sounds with known lines: whistles, pulsed calls, other animals and machines."""

import csv
import gzip
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np
import soxr
from numpy.random import Generator
from scipy import fft, ndimage, signal

from training.data import SHARED
from workbench.calls.ridges.inputs import RATE
from workbench.core.arrays import Floats

TICK = 0.001
"""Seconds between the points of a frequency curve."""

TOP = 23_700.0
_PER_TICK = round(TICK * RATE)


class Voice(NamedTuple):
    """A sound, and its fundamental frequency at each tick: NaN where it has none."""

    samples: Floats
    hertz: Floats
    harmonics: int


def spread(rng: Generator, low: float, high: float) -> float:
    """A log-uniform draw."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def gain(decibels: float | Floats) -> Floats:
    return 10 ** (np.asarray(decibels) / 20)


def drift(rng: Generator, count: int, scale: float) -> Floats:
    """Gaussian noise of about unit variance that changes over about `scale` points."""
    knots = ndimage.gaussian_filter1d(rng.normal(size=int(3 * count / scale) + 26), 3) * 3.25
    return np.interp(12 + np.arange(count) * 3 / scale, np.arange(len(knots)), knots)


def white(rng: Generator, count: int) -> Floats:
    return rng.standard_normal(count, np.float32)


def coloured(samples: Floats, decibels: Floats) -> Floats:
    """Filtered by a gain that is given at evenly spaced frequencies."""
    size = fft.next_fast_len(len(samples), True)
    curve = np.interp(
        np.linspace(0, len(decibels) - 1, size // 2 + 1), np.arange(len(decibels)), gain(decibels)
    )
    return fft.irfft(fft.rfft(samples, size) * curve.astype(np.float32), size)[: len(samples)]


def _per_sample(ticks: Floats) -> Floats:
    ramp = np.arange(_PER_TICK, dtype=np.float32) / _PER_TICK
    ticks = ticks.astype(np.float32)
    return (ticks[:, None] + np.diff(ticks, append=ticks[-1])[:, None] * ramp).ravel()


def _phase(hertz: Floats) -> Floats:
    turns = np.cumsum(_per_sample(hertz), dtype=float) / RATE
    return (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)


def _tone(hertz: Floats, envelopes: list[Floats]) -> Voice:
    """Harmonics of a frequency curve, each with an amplitude at each tick."""
    phase = _phase(hertz)
    samples = np.zeros_like(phase)
    for number, envelope in enumerate(envelopes, 1):
        if number * hertz.min() < TOP:
            samples += _per_sample(envelope * (number * hertz < TOP)) * np.sin(
                number * phase + number**2
            )
    return Voice(samples, hertz, len(envelopes))


def _edges(count: int, ticks: float) -> Floats:
    return np.minimum(np.minimum(np.arange(count), np.arange(count)[::-1]) / ticks, 1)


@cache
def _traced_shapes() -> tuple[list[tuple[Floats, Floats]], Floats]:
    """The contours that analysts traced for the DCLDE 2011 workshop, and the chance of each."""
    points = defaultdict(list)
    with gzip.open(SHARED / "data/contours/dclde2011.csv.gz", "rt", encoding="utf-8") as file:
        for recording, whistle, seconds, hertz in list(csv.reader(file))[1:]:
            points[recording, whistle].append((float(seconds), float(hertz)))
    traced = [np.array(rows).T for rows in points.values()]
    shapes = [(t - t[0], f) for t, f in traced if t[-1] - t[0] > 0.1 and np.median(f) < 19_000]
    weights = np.array([min(times[-1], 1) ** 1.5 for times, _ in shapes])
    return shapes, weights / weights.sum()


def whistle_shape(rng: Generator) -> Floats:
    """Hertz at each tick: a traced or a smooth shape, at times looped, stepped or trilled."""
    shapes, chances = _traced_shapes()
    times, hertz = shapes[rng.choice(len(shapes), p=chances)]
    draw = rng.random()
    seconds = rng.uniform(0.15, 0.7) if draw < 0.18 else times[-1] * rng.uniform(0.6, 1.4)
    shape = np.interp(np.linspace(0, times[-1], round(seconds / TICK)), times, hertz)
    if draw < 0.18:  # loops, as in a bottlenose dolphin's signature whistle
        if rng.random() < 0.5:
            turn = np.linspace(0, 1, len(shape)) ** spread(rng, 0.55, 1.8)
            shape = np.tanh(
                spread(rng, 0.4, 5) * (np.cos(2 * np.pi * turn) + rng.uniform(-0.5, 0.5))
            )
        elif abs(shape[-1] - shape[0]) > 0.1 * np.ptp(shape):
            shape = np.r_[shape, shape[:: -rng.integers(1, 4)]]
        shape = (shape - shape.min()) / (np.ptp(shape) + 1e-9) * rng.uniform(2500, 15_000)
        shape = np.tile(shape + rng.uniform(3500, 8000), 6)[rng.integers(len(shape)) :]
        shape = shape[: rng.integers(500, 2000)]
    elif draw < 0.36:  # the lower, flatter whistles of larger species
        shape = shape.mean() + (shape - shape.mean()) * rng.uniform(0.15, 1)
        shape *= spread(rng, 2800, 9000) / shape.mean()
    elif draw < 0.44:  # a plain sweep
        ends = spread(rng, 4000, 16_000), spread(rng, 4000, 20_000)
        count = round(spread(rng, 200, 1200))
        shape = ends[0] + (ends[1] - ends[0]) * np.linspace(0, 1, count) ** rng.choice(
            [1, spread(rng, 0.5, 3)]
        )
    shape = ndimage.gaussian_filter1d(shape[:2000], rng.uniform(4, 12), mode="nearest")
    shape *= rng.uniform(0.8, 1.15)
    ticks = np.arange(len(shape))
    shape += drift(rng, len(shape), rng.uniform(4, 20)) * rng.uniform(0, 8) ** 2
    if rng.random() < 0.22:
        for tick in rng.integers(len(shape), size=rng.integers(1, 5)):
            shape[tick:] *= 1 + rng.choice([-1, 1]) * (0.02 + min(rng.exponential(0.05), 0.2))
    if rng.random() < 0.08:
        depth = np.clip(drift(rng, len(shape), 120), 0, 1) * rng.uniform(100, 1000)
        shape += depth * np.sin(2 * np.pi * rng.uniform(8, 35) * ticks * TICK)
    return np.maximum(shape * min(1, 26_000 / shape.max()), 1500)


def whistle(rng: Generator, shape: Floats) -> Voice:
    """It swells and fades, is weaker where it is steep, and may be roughened by sidebands."""
    count, ticks = len(shape), np.arange(len(shape))
    level = drift(rng, count, rng.uniform(30, 120)) * rng.uniform(1, 6)
    level += drift(rng, count, rng.uniform(4, 15)) * rng.uniform(0, 3.5)
    level += drift(rng, count, rng.uniform(200, 500)) * rng.choice([0, 3, 9])  # the animal turns
    level += (shape - shape.mean()) / 1000 * rng.normal(-0.4, 0.8)
    level -= spread(rng, 2, 25) * np.minimum(abs(np.gradient(shape)) / 150, 1)
    if rng.random() < 0.15 and np.ptp(shape) > 4000:  # loops that are not joined at the top
        level -= rng.uniform(10, 35) * np.exp((shape - shape.max()) / rng.uniform(500, 2500))
    for edge in (ticks, ticks[::-1]):
        level -= rng.uniform(0, 16) * np.exp(-edge / rng.uniform(15, 120))
    for _ in range(rng.poisson(0.5 * count * TICK)):
        level -= rng.uniform(8, 30) * np.exp(
            -(((ticks - rng.integers(count)) / rng.uniform(8, 40)) ** 2)
        )
    envelope = gain(level * (rng.random() < 0.93)) * _edges(count, spread(rng, 2, 20))
    envelope *= 1 + rng.normal(size=count) * gain(rng.uniform(-40, -12))
    fall = rng.uniform(-4, 10) if rng.random() < 0.25 else rng.uniform(10, 40)
    steps = range(rng.choice([0, 1, 3, 7], p=[0.2, 0.2, 0.3, 0.3]))
    overtones = [
        gain(-fall - step * rng.uniform(1, 7) + 4 * drift(rng, count, 40)) for step in steps
    ]
    voice = _tone(shape, [envelope, *(envelope * one for one in overtones)])
    if rng.random() < 0.08:
        depth = np.clip(drift(rng, count, 150), 0, 1) * rng.uniform(0.1, 0.9)
        rate = spread(rng, 100, 900) * 2 ** (0.2 * drift(rng, count, 150))
        voice.samples[:] *= 1 + _per_sample(depth) * np.sin(_phase(rate))
    return voice


def varied(rng: Generator, voice: Voice) -> Voice:
    """Played faster or slower, and at times backwards, or there and back as a loop."""
    order = [(1,), (-1,), (1, -1), (-1, 1), (1, -1, 1)][
        rng.choice(5, p=[0.45, 0.2, 0.15, 0.15, 0.05])
    ]
    whole = voice.samples[: round(len(voice.hertz) * TICK * RATE)]
    samples, hertz = (np.concatenate([x[::way] for way in order]) for x in (whole, voice.hertz))
    speed = spread(rng, 0.75, 1.3)
    hertz = speed * np.interp(np.arange(0, len(hertz) - 1, speed), np.arange(len(hertz)), hertz)
    return Voice(soxr.resample(samples, speed * RATE, RATE), hertz, voice.harmonics)


def _comb(rng: Generator, rate: Floats, peak: float, fall: float) -> Floats:
    """Band-limited pulses through resonances. They fall `fall` dB an octave from `peak`."""
    half = _phase(rate * (1 + spread(rng, 3e-4, 0.012) * drift(rng, len(rate), 3))) / 2 + 1e-5
    pulses = np.sin((2 * int(TOP / np.quantile(rate, 0.9)) + 1) * half) / np.sin(half) - 1
    octaves = np.log2(np.linspace(50, RATE / 2, 480) / peak)
    colour = -np.where(octaves > 0, fall, rng.uniform(2, 12)) * abs(octaves) ** 1.3
    colour += rng.uniform(1, 7) * drift(rng, 480, spread(rng, 4, 40))
    pulses *= 1 + white(rng, len(pulses)) * spread(rng, 0.005, 0.4)
    samples = coloured(pulses, colour)
    level = gain(rng.uniform(1, 5) * drift(rng, len(rate), spread(rng, 15, 200)))
    return samples / samples.std() * _per_sample(level * _edges(len(rate), spread(rng, 3, 40)))


def pulsed_call(rng: Generator) -> Voice:
    """A killer whale's call or a squawk: up to four parts, between which the pulse rate jumps."""
    parts, rates = [], []
    peak, fall = spread(rng, 1200, 7000 if rng.random() < 0.75 else 22_000), rng.uniform(1, 11)
    pieces = rng.choice([1, 2, 3, 4], p=[0.4, 0.3, 0.2, 0.1])
    for _ in range(pieces):
        count = round(spread(rng, 120, 1500) / pieces**0.6)
        octaves = spread(rng, 0.02, 0.4) * drift(rng, count, spread(rng, 40, 400))
        octaves += rng.normal(0, 0.25) * np.linspace(-1, 1, count)
        for direction in (1, -1):
            hook = np.exp(-np.arange(count) / spread(rng, 15, 90))[::direction]
            octaves += rng.choice([0, 0.7]) * rng.normal(-0.3) * hook
        if rng.random() < 0.12:
            octaves += spread(rng, 0.02, 0.25) * np.sin(np.arange(count) / spread(rng, 6, 40))
        usual = spread(rng, 500, 2600) if rng.random() < 0.62 else spread(rng, 50, 500)
        rates.append(np.clip(usual * 2**octaves, 30, 4500))
        parts.append(_comb(rng, rates[-1], peak, fall) * gain(rng.normal(0, 4)))
    return Voice(np.concatenate(parts), np.concatenate(rates), 90)


def moan(rng: Generator) -> Voice:
    """A humpback's, a seal's or a fish's call: low, with harmonics that soon fall away."""
    count = round(spread(rng, 250, 2500))
    octaves = spread(rng, 0.02, 0.4) * drift(rng, count, spread(rng, 80, 600))
    octaves += rng.normal(0, 0.4) * np.linspace(-1, 1, count)
    if rng.random() < 0.3:  # a seal's long trill or glide
        warble = rng.choice([0, spread(rng, 0.01, 0.12)]) * np.sin(
            np.arange(2500) / spread(rng, 4, 25)
        )
        hertz = spread(rng, 1200, 5000) * 2 ** (warble - np.linspace(0, spread(rng, 0.3, 2), 2500))
        level = gain(3 * drift(rng, 2500, 100)) * _edges(2500, 200)
        return _tone(hertz, [level, level * gain(rng.uniform(-40, -10))])
    rate = np.clip(spread(rng, 120, 1000) * 2**octaves, 60, 2200)
    return Voice(_comb(rng, rate, spread(rng, 200, 900), rng.uniform(4, 12)), rate, 40)


def _sweep(rng: Generator, low: float, high: float, count: int) -> Floats:
    """Linear, exponential or hyperbolic, and more often up than down."""
    power = rng.choice([1, 1, 0.01, -1])
    return (np.linspace(low**power, high**power, count) ** (1 / power))[:: rng.choice([1, 1, -1])]


def _transmission(rng: Generator) -> tuple[list[Floats], float]:
    """The frequency curves of one transmission of a machine, and the ticks until the next."""
    kind, base = (
        rng.choice(8, p=[0.2, 0.24, 0.13, 0.11, 0.1, 0.1, 0.06, 0.06]),
        spread(rng, 2000, 23_000),
    )
    pause = spread(rng, 200, 5000)
    if kind == 0:  # an echosounder or a pinger
        return [np.full(round(spread(rng, 6, 1200)), base)], pause
    if kind == 1:  # naval sonar: slow sweeps and tones
        low, parts = spread(rng, 1200, 4500 if rng.random() < 0.7 else 9000), []
        for _ in range(rng.integers(1, 5)):
            count, start = round(spread(rng, 250, 3000)), low * rng.uniform(1, 1.3)
            slope = spread(rng, 0.03, 3 if low < 3500 else 1) * (rng.random() < 0.8)
            parts.append(_sweep(rng, start, start + min(slope * count, 2000), count))
        return parts, pause
    if kind == 2:  # a profiler's or a modem's quick chirps
        count = round(spread(rng, 15, 250))
        return [_sweep(rng, 0.7 * base, base * rng.uniform(0.8, 1.5), count)], count * spread(
            rng, 0.02, 2.5
        )
    if kind == 3:  # frequency-shift keying, or a deterrent's tones
        count, step = round(spread(rng, 12, 400)), base * spread(rng, 0.015, 0.15)
        return [
            np.full(count, base + step * rng.integers(-4, 5)) for _ in range(rng.integers(3, 25))
        ], pause
    if kind == 4:  # a motor's whine, which wanders
        return [base * (1 + spread(rng, 1e-4, 0.008) * drift(rng, 4000, spread(rng, 80, 800)))], 1
    if kind == 5:  # a winch or a pump that runs up or down
        settle = np.exp(-np.arange(4000) / spread(rng, 1500, 8000))[:: rng.choice([1, -1])]
        return [spread(rng, 500, 9000) * (1 - rng.uniform(0.03, 0.3) * settle)], 1
    if kind == 6:  # a propeller that sings once a turn
        count = round(spread(rng, 60, 500))
        bend = rng.normal(0, 0.015) * np.linspace(-1, 1, count) ** rng.integers(1, 3)
        return [spread(rng, 800, 7000) * (1 + bend)], count * spread(rng, 0.2, 2)
    count = round(spread(rng, 300, 2500))  # a long sweep, which begins again at once
    return [_sweep(rng, 0.8 * base, 0.8 * base + count * spread(rng, 0.1, 2.5), count)], 1


def machine(rng: Generator, ticks: int) -> Voice:
    """Exact copies of a transmission, at an exact pace, for so many ticks."""
    curves, pause = _transmission(rng)
    gap, edge = rng.choice([0, 0, 10, 100]), spread(rng, 0.5, 12)
    partials = gain(-rng.uniform(5, 40) * np.arange(rng.choice([1, 1, 2, 5])))
    hertz = np.concatenate([np.pad(curve, (0, gap), "edge") for curve in curves])
    envelope = np.concatenate([np.pad(_edges(len(curve), edge), (0, gap)) for curve in curves])
    first = rng.integers(-ticks // 2, len(hertz) * 3 // 4)
    places = np.arange(first, first + ticks) % (len(hertz) + round(pause))
    sounding = (places < len(hertz)) & (envelope.take(places, mode="clip") > 0)
    fading = gain(rng.choice([0, 1, 5]) * drift(rng, ticks, spread(rng, 30, 500)))
    hertz, envelope = hertz.take(places, mode="clip"), envelope.take(places, mode="clip") * fading
    voice = _tone(hertz, [envelope * sounding * partial for partial in partials])
    return voice._replace(hertz=np.where(sounding, hertz, np.nan))


def clicks(rng: Generator, count: int) -> Floats:
    """Of unit power: a train, or shrimp's snaps. They may set the hydrophone ringing."""
    if rng.random() < 0.7:
        intervals = spread(rng, 0.012, 0.25) * np.exp(0.3 * drift(rng, 400, 20))
        heights = gain(6 * drift(rng, 400, 6))
    else:
        intervals, heights = rng.exponential(spread(rng, 0.003, 0.1), 900), rng.lognormal(0, 1, 900)
    places = np.rint((np.cumsum(intervals) - rng.random() * intervals[0]) * RATE).astype(int)
    train = np.zeros(count, np.float32)
    train[places[places < count]] = heights[places < count]
    age = np.arange(2400)
    tail = gain(rng.uniform(-45, -12)) * np.exp(-age / spread(rng, 20, 600))
    click: Floats = rng.normal(size=len(age)) * (np.exp(-age / rng.uniform(1, 14)) + tail)
    for _ in range(rng.choice([0, 0, 1, 4])):
        ring = np.sin(age * spread(rng, 0.3, 3)) * np.exp(-age / spread(rng, 30, 400))
        click += ring * spread(rng, 0.01, 0.2)
    click = coloured(click, np.linspace(rng.uniform(-30, 10), 0, 50))
    train = signal.oaconvolve(train, click.astype(np.float32))[:count]
    return train / (train.std() + 1e-20)


def noise_burst(rng: Generator) -> Floats:
    """With resonances or sharp edges: bubbles, flow, breathing, or a modem's data."""
    count, hertz = round(spread(rng, 80, 1800)), np.linspace(0, RATE / 2, 480)
    low = spread(rng, 300, 16_000)
    inside = (low < hertz) & (hertz < low + spread(rng, 700, 24_000))
    colour = rng.uniform(1, 7) * drift(rng, 480, spread(rng, 3, 30)) - 60 * ~inside
    level = _edges(count, spread(rng, 3, 200)) * gain(4 * drift(rng, count, spread(rng, 5, 200)))
    return coloured(white(rng, count * _PER_TICK), colour) * _per_sample(level)
