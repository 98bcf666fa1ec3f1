"""Synthesised pulsed calls with known rates, and sounds that resemble them and are none."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal

from training.ridges import sources
from training.ridges.sources import TICK, coloured, drift, gain, spread, white
from workbench.calls.pulsed.inputs import RATES
from workbench.calls.ridges.inputs import RATE
from workbench.core.arrays import Floats

_PER_TICK = round(TICK * RATE)
_OCTAVES = np.log2(np.linspace(25, RATE / 2, 960))  # at which a colour is given
_TAPS = np.arange(-7, 9)


class Caller(NamedTuple):
    """A sound, and at each tick its pulse rate, which is NaN in a pause."""

    samples: Floats
    rates: Floats = np.zeros(0)


def _held(ticks: Floats) -> Floats:
    """A value for each sample."""
    return np.interp(np.arange(len(ticks) * _PER_TICK) / _PER_TICK, np.arange(len(ticks)), ticks)


def _edges(rng: Generator, count: int) -> Floats:
    ticks = np.arange(count)
    return np.minimum(ticks / spread(rng, 2, 60), ticks[::-1] / spread(rng, 2, 60)).clip(max=1)


def _course(rng: Generator, count: int, usual: float) -> Floats:
    """Log2 of the rate at each tick: level, gliding, hooked at its ends, or warbling."""
    ramp = np.linspace(-1, 1, count)
    octaves = spread(rng, 0.01, 0.3) * drift(rng, count, spread(rng, 50, 400))
    octaves += rng.normal(0, rng.choice([0.06, 0.35])) * ramp
    for direction in (1, -1):
        hook = np.exp(-np.arange(count) / spread(rng, 15, 120))[::direction]
        octaves += rng.choice([0, 0.6]) * rng.normal() * hook
    if rng.random() < 0.17:
        octaves += spread(rng, 0.02, 0.5) * np.sin(np.arange(count) / spread(rng, 7, 45))
    return np.log2(usual) + octaves


def _pulses(rng: Generator, rates: Floats, jitter: float) -> Floats:
    """Band-limited impulses of unit power, whose times err by a share `jitter` of the period."""
    turns = np.cumsum(rates * TICK)
    numbers = np.arange(max(int(turns[-1]), 1))
    wander = rng.normal(size=len(numbers)) + 2 * drift(rng, len(numbers), spread(rng, 2, 12))
    ticks = np.interp(numbers + jitter * wander, turns, np.arange(len(rates)))
    heights = gain(spread(rng, 0.1, 3) * rng.normal(size=len(numbers)))
    heights /= np.interp(ticks, np.arange(len(rates)), rates) ** rng.uniform(0.2, 0.6)
    if (draw := rng.random()) < 0.12:  # period doubling, which adds faint lines between sidebands
        heights[::2] *= 1 + spread(rng, 0.02, 0.25)
    elif draw < 0.35:  # a second pulse in each period, which favours every few sidebands
        later = ticks[:-1] + np.diff(ticks) / rng.choice([2, 2, 3, rng.uniform(2, 8)])
        ticks, heights = (
            np.append(ticks, later),
            np.append(heights, heights[1:] * rng.uniform(0.2, 0.6)),
        )
    places = (ticks * _PER_TICK).astype(int)[:, None] + _TAPS
    away = (places - ticks[:, None] * _PER_TICK).astype(np.float32)
    kernels = np.sinc(0.9 * away) * np.square(np.cos(np.pi / 16 * away)) * heights[:, None]
    count = len(rates) * _PER_TICK
    samples = np.bincount(places.clip(0, count).ravel(), kernels.ravel(), count)[:count]
    return (samples / samples.std()).astype(np.float32)


def _colour(rng: Generator, peak: float) -> Floats:
    octaves = _OCTAVES - np.log2(peak)
    slopes = np.where(octaves > 0, rng.uniform(2, 15), rng.uniform(2, 16))
    colour = -slopes * abs(octaves) ** 1.3 + rng.uniform(1, 6) * drift(rng, 960, spread(rng, 8, 80))
    for _ in range(rng.integers(4)):  # resonances, which may leave one sideband far the loudest
        colour += rng.uniform(4, 16) / (
            1 + ((octaves - rng.normal(0.3)) / spread(rng, 0.02, 0.2)) ** 2
        )
    return colour


def _tone(rng: Generator, hertz: Floats, rates: Floats) -> Floats:
    """With harmonics. The pulses may modulate it, which gives it sidebands of its own."""
    phase, pulsing = (
        (np.cumsum(_held(f)) / RATE % 1).astype("f4") * 6.2832 for f in (hertz, rates)
    )
    samples = sum(
        float(gain(-rng.uniform(0, 22) * (number - 1))) * np.sin(number * phase)
        for number in range(1, min(int(RATE / 2 / hertz.max()), 5) + 1)
    )
    samples *= 1 + spread(rng, 0.01, 0.6) * np.exp(np.sin(pulsing))
    level = gain(4 * drift(rng, len(hertz), 100)) * _edges(rng, len(hertz))
    return samples * _held(level)


def call(rng: Generator) -> Caller:
    """A killer whale's call or a squawk: parts that jump or glide into each other, or pause."""
    squawk, pieces = rng.random() < 0.18, rng.choice([1, 2, 3, 4], p=[0.3, 0.35, 0.2, 0.15])
    colour = _colour(rng, spread(rng, 6000, 26_000) if squawk else spread(rng, 1000, 5000))
    usual = [(40, 150), (150, 500), (500, 1500), (1500, 2700), (2700, 4400)]
    odds = [0.2, 0.4, 0.3, 0.1, 0] if squawk else [0.06, 0.19, 0.49, 0.15, 0.11]
    courses = [
        _course(rng, round(spread(rng, 170, 1500) / pieces**0.7), spread(rng, *usual[kind]))
        for kind in rng.choice(len(usual), pieces, p=odds)
    ]
    if not squawk and rng.random() < 0.3:  # the clicks that open it
        courses.insert(0, _course(rng, round(spread(rng, 100, 500)), spread(rng, 24, 160)))
    octaves = ndimage.gaussian_filter1d(
        np.concatenate(courses), spread(rng, 0.5, 20), mode="nearest"
    )
    parts, rates = [], []
    for own in np.split(2**octaves, np.cumsum([len(one) for one in courses])[:-1]):
        own = own.clip(1.05 * RATES[0], 0.95 * RATES[-1])
        jitter = spread(rng, 0.001, 0.07)
        pulses = _pulses(rng, own, jitter) + white(rng, len(own) * _PER_TICK) * spread(
            rng, 0.01, 0.8
        )
        pulses = coloured(
            pulses, colour + rng.uniform(0, 5) * drift(rng, 960, spread(rng, 20, 200))
        )
        level = rng.normal(0, 3) + rng.uniform(1, 5) * drift(rng, len(own), spread(rng, 20, 200))
        edges = _edges(rng, len(own)) if rng.random() < 0.6 else np.ones(len(own))
        pause = round(spread(rng, 15, 200)) * (rng.random() < 0.15)
        parts.append(
            np.pad(pulses / pulses.std() * _held(gain(level) * edges), (0, pause * _PER_TICK))
        )
        rates.append(np.pad(own, (0, pause), constant_values=np.nan))
    samples, hertz = np.concatenate(parts), np.concatenate(rates)
    if squawk or rng.random() < 0.55:
        return Caller(samples, hertz)
    lead = round(spread(rng, 30, 700)) * (rng.random() < 0.3)  # of the high tone, before the pulses
    samples, hertz = np.pad(samples, (lead * _PER_TICK, 0)), np.append(np.full(lead, np.nan), hertz)
    first = 0 if lead else rng.integers(len(hertz) // 2)
    count = int(len(hertz) - first - rng.integers((len(hertz) - lead) // 3))
    tone = 2 ** (np.log2(spread(rng, 4600, 9000)) + 0.25 * _course(rng, count, 1)).clip(12.1, 13.8)
    sound = _tone(rng, tone, np.nan_to_num(hertz[first:][:count]))
    samples[first * _PER_TICK :][: len(sound)] += sound * gain(rng.uniform(-22, 8))
    return Caller(samples, hertz)


def rough_whistle(rng: Generator) -> Caller:
    """A low whistle with strong overtones, and faint subharmonics or sidebands between them."""
    count = round(spread(rng, 300, 1500))
    hertz = (spread(rng, 4600, 9000) * 2 ** (0.3 * _course(rng, count, 1))).clip(4500, 14_000)
    return Caller(_tone(rng, hertz, hertz / rng.choice([2, 2, 3, 1000])))


def modem(rng: Generator) -> Caller:
    """Within a sharp band: exactly steady tones at an even spacing, or symbols at an exact pace."""
    low, parts = spread(rng, 5000, 16_000), []
    inside = (np.log2(low) < _OCTAVES) & (np.log2(low * rng.uniform(1.4, 2.6)) > _OCTAVES)
    colour = rng.uniform(0, 4) * drift(rng, 960, 150) - rng.uniform(25, 70) * ~inside
    for _ in range(rng.integers(1, 4)):
        count, period = round(spread(rng, 80, 900)) * _PER_TICK, round(RATE / spread(rng, 30, 2000))
        shape = count // period + 1, period // 2 + 1
        phases = rng.integers(4, size=shape) * (rng.random(shape[1]) < rng.choice([0, 0.7, 1]))
        symbols = np.fft.irfft(1j ** (phases + rng.uniform(0, 4, shape[1])), period)
        symbols[:, : round(period * rng.choice([0, 0.1, 0.4]))] = 0  # a guard interval
        part = coloured(symbols.ravel()[:count].astype(np.float32), colour)
        parts.append(part / part.std())
    return Caller(np.concatenate(parts))


def hum(rng: Generator, count: int) -> Floats:
    """The mains or a motor: so many samples of pulses at a steady rate, of unit power."""
    pulses = _pulses(
        rng, np.full(count // _PER_TICK, spread(rng, 45, 400)), spread(rng, 1e-3, 0.02)
    )
    samples = coloured(pulses, _colour(rng, spread(rng, 200, 4000)))
    return samples / np.diff(samples).std()


def other_sound(rng: Generator) -> Caller:
    """Anything that has lines or a rhythm, and is no pulsed call."""
    kind = rng.choice(5, p=[0.5, 0.12, 0.1, 0.08, 0.2])
    if kind == 0:
        return Caller(sources.whistle(rng, sources.whistle_shape(rng).clip(3000)).samples)
    if kind == 1:
        return Caller(sources.machine(rng, 2500).samples)
    if kind == 2:
        return Caller(sources.noise_burst(rng))
    return rough_whistle(rng) if kind == 3 else modem(rng)


def propagated(rng: Generator, voice: Caller) -> Caller:
    """With early reflections, later echoes and a diffuse tail, which may be the louder."""
    decay = spread(rng, 0.01, 0.35)
    age = np.arange(round((min(4 * decay, 0.9) + 0.15) * RATE), dtype=np.float32)
    response = white(rng, len(age)) * np.exp(-age / np.float32(decay * RATE))
    response *= gain(rng.uniform(-22, 9 if decay < 0.08 else 3)) / np.linalg.norm(response)
    response[0] = 1
    for _ in range(rng.integers(5)):
        delay = spread(rng, 0.0002, 0.01) if rng.random() < 0.6 else rng.uniform(0.01, 0.14)
        response[round(delay * RATE)] += rng.uniform(-0.8, 0.8) * np.exp(-delay / 0.25)
    samples = signal.fftconvolve(voice.samples.astype(np.float32), response)
    return voice._replace(samples=samples / (samples.std() + 1e-20))
