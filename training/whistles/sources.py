"""Synthetic whistles, and the other sounds in which a tracer finds contours.

Each function fills a scene of `frames` samples. Its strongest line has an amplitude of about 1.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import interpolate, signal

from workbench.core.arrays import Floats

RATE = 48_000
TOP = 23_500.0  # Hz: no partial goes higher


def spread(random: Generator, low: float, high: float) -> float:
    """A log-uniform draw."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def gain(decibels: float | Floats) -> Floats:
    return 10 ** (np.asarray(decibels) / 20)


def drift(random: Generator, count: int, knots: float) -> Floats:
    """A smooth random curve through about so many standard normal knots."""
    values = random.normal(size=int(knots) + 2)
    places = np.linspace(0, 1, len(values))
    coarse = np.linspace(0, 1, max(200, 8 * len(values)))
    curve = interpolate.CubicSpline(places, values, bc_type="natural")(coarse)
    return np.interp(np.linspace(0, 1, count), coarse, curve)


def voiced(hertz: Floats, partials: Floats | tuple[float, ...] = (1.0,)) -> Floats:
    """Harmonics of a frequency curve, with these amplitudes."""
    phase = (2 * np.pi * np.cumsum(hertz / RATE) % (2 * np.pi)).astype(np.float32)
    sound = np.zeros(len(hertz), np.float32)
    for number, amplitude in enumerate(partials, 1):
        if number * hertz.min() < TOP:
            room = np.clip((TOP - number * hertz) / 500, 0, 1)
            sound += amplitude * room * np.sin(number * phase)
    return sound


def faded(sound: Floats, seconds: float) -> Floats:
    return sound * signal.windows.tukey(len(sound), min(1, 2 * seconds * RATE / len(sound)))


def place(scene: Floats, sound: Floats, seconds: float) -> None:
    """Add `sound` from that time on. It may reach past either end."""
    start = round(seconds * RATE)
    first, last = max(start, 0), min(start + len(sound), len(scene))
    if first < last:
        scene[first:last] += sound[first - start : last - start]


def repeated(random: Generator, sound: Floats, frames: int, period: float) -> Floats:
    """Exact copies at a steady period, as a machine makes them."""
    scene, seconds = np.zeros(frames), frames / RATE
    first = random.uniform(-len(sound) / RATE / 2, min(period, 0.8 * seconds))
    for start in np.arange(first - period, seconds, period):
        place(scene, sound * gain(random.normal(0, 1.5)), start)
    return scene


def whistle_shape(random: Generator) -> Floats:
    """Hertz for each sample: a straight sweep, a nearly flat tone, or any smooth curve."""
    seconds = spread(random, 0.12, 2.0)
    count, draw = round(seconds * RATE), random.random()
    centre = spread(random, 5000, 20_000) if random.random() < 0.88 else spread(random, 2500, 5000)
    if draw < 0.12:
        extent = min(seconds * spread(random, 1500, 40_000), 1.1 * centre)
        return centre + random.choice([-1, 1]) * extent * np.linspace(-0.5, 0.5, count)
    if draw < 0.32:
        count = min(count, RATE)
        octaves = spread(random, 0.012, 0.06) * drift(random, count, random.uniform(0, 4))
    else:
        turns = random.uniform(0, 2 + 4 * seconds)
        octaves = spread(random, 0.06, 0.45) * drift(random, count, turns)
    if random.random() < 0.15:  # steps
        for at in random.integers(0, count, random.integers(1, 4)):
            octaves += random.normal(0, 0.12) * np.tanh((np.arange(count) - at) / 150) / 2
    if random.random() < 0.1:  # vibrato
        cycles = spread(random, 8, 40) * np.arange(count) / RATE
        octaves += spread(random, 0.005, 0.05) * np.sin(2 * np.pi * cycles)
    if random.random() < 0.3:  # a quick rise or fall at an end
        hook = random.normal(0, 0.2) * np.exp(-np.arange(count) / RATE / spread(random, 0.01, 0.06))
        octaves += hook[:: random.choice([-1, 1])]
    octaves += spread(random, 0.0005, 0.008) * drift(random, count, seconds * 60)
    return np.clip(centre * 2 ** (octaves - octaves.mean()), 2100, TOP)


def flat_shape(random: Generator) -> Floats:
    """As of a pilot whale or a false killer whale: a slight slope, a waver, and bent ends."""
    seconds = random.uniform(0.25, 1.1)
    count = round(seconds * RATE)
    octaves = spread(random, 0.003, 0.04) * drift(random, count, random.uniform(1, 5))
    octaves += random.normal(0, 0.05) * np.linspace(-1, 1, count)
    octaves += spread(random, 0.0007, 0.004) * drift(random, count, seconds * 60)
    for direction in (-1, 1):
        hook = np.exp(-np.arange(count) / RATE / spread(random, 0.01, 0.06))
        octaves += random.choice([0, 0.15]) * random.normal() * hook[::direction]
    return spread(random, 3500, 15_000) * 2**octaves


def whistles(
    random: Generator, frames: int, shaped: Callable[[Generator], Floats] = whistle_shape
) -> Floats:
    """One animal, which may repeat its whistle: roughly or, like a playback, exactly."""
    scene, shape = np.zeros(frames), shaped(random)
    slope = random.uniform(3, 25)
    partials = gain(-slope * np.arange(8) + np.r_[0, random.normal(0, 4, 7)])
    partials = partials[: random.choice([1, 2, 4, 8])]
    start = random.uniform(-0.1, max(frames - 0.7 * len(shape), 1) / RATE)
    variety, pause = random.choice([0, 0.02, 0.05]), spread(random, 0.25, 1.2)
    for _ in range(random.choice([1, 1, 2, 4])):
        count = round(len(shape) * (1 + 2 * variety * random.normal()))
        hertz = np.interp(np.linspace(0, len(shape), count), np.arange(len(shape)), shape)
        sound = voiced(hertz * (1 + variety * random.normal()), partials)
        sound *= gain(random.uniform(0, 6) * drift(random, count, spread(random, 1, 15)))
        if random.random() < 0.1:  # weak sidebands
            rate = np.full(count, spread(random, 200, 900))
            sound *= 1 + random.uniform(0.1, 0.6) * voiced(rate)
        place(scene, faded(sound, spread(random, 0.005, 0.08)), start)
        start += count / RATE + pause
    return scene


def pings(random: Generator, frames: int) -> Floats:
    """An echosounder or a pinger, or several tones as from a modem or a calibration."""
    count = round(spread(random, 0.004, 1.2) * RATE)
    base = spread(random, 2200, 22_000)
    partials = gain(-random.uniform(8, 40) * np.arange(3))
    edge = spread(random, 0.0003, 0.01)
    if (draw := random.random()) < 0.65:
        count = max(count, round(random.choice([0, 0.2]) * RATE))
        sound = faded(voiced(np.full(count, base), partials), edge)
    elif draw < 0.75:  # a chord
        count, apart = round(spread(random, 0.09, 0.4) * RATE), spread(random, 300, 1500)
        pitches = base + apart * np.arange(random.integers(2, 7))
        sound = faded(np.sum([voiced(np.full(count, pitch)) for pitch in pitches], axis=0), edge)
    else:
        count, gap = round(spread(random, 0.05, 0.5) * RATE), random.choice([0, 500, 5000])
        pitches = base * 2 ** (spread(random, 0.05, 1) * random.normal(size=random.integers(2, 7)))
        tones = [faded(voiced(np.full(count, pitch)), edge) for pitch in pitches]
        sound = np.concatenate([np.pad(tone, (0, gap)) for tone in tones])
    sound *= max(1, 0.1 * RATE / len(sound))  # what is heard of a short ping is its echo
    return repeated(random, sound, frames, len(sound) / RATE + spread(random, 0.2, 6))


def sweeps(random: Generator, frames: int) -> Floats:
    """Mostly naval sonar, which is slow and low."""
    if random.random() < 0.17:
        return chirps(random, frames)
    low, parts = spread(random, 2000, 4500 if random.random() < 0.8 else 8000), []
    for _ in range(random.integers(1, 5)):
        seconds = spread(random, 0.4, 3)
        slope = spread(random, 30, 3000 if low < 3500 else 700) * (random.random() < 0.8)
        start = low * random.uniform(1, 1.3)
        parts.append(_sweep(random, start, start + min(slope * seconds, 1800), seconds))
    period = sum(map(len, parts)) / RATE + spread(random, 0.05, 5)
    return repeated(random, np.concatenate(parts), frames, period)


def chirps(random: Generator, frames: int) -> Floats:
    """The quick, regular sweeps of a modem or a profiler."""
    seconds, low = spread(random, 0.04, 0.2), spread(random, 2000, 16_000)
    high, period = low * random.uniform(1.2, 2), seconds * spread(random, 1, 2.5)
    return repeated(random, _sweep(random, low, high, seconds), frames, period)


def _sweep(random: Generator, low: float, high: float, seconds: float) -> Floats:
    """Linear or hyperbolic, and more often up than down."""
    count = round(seconds * RATE)
    linear = random.random() < 0.5
    hertz = np.linspace(low, high, count) if linear else 1 / np.linspace(1 / low, 1 / high, count)
    return faded(voiced(hertz[:: 1 if random.random() < 0.75 else -1]), 0.003)


def steady_tones(random: Generator, frames: int) -> Floats:
    """An instrument's line, or the whine of a motor, which wanders and fades."""
    scene, seconds = np.zeros(frames), frames / RATE
    for _ in range(random.integers(1, 4)):
        wander = spread(random, 1e-5, 0.006) * drift(random, frames, spread(random, 1, 8) * seconds)
        fading = random.uniform(0, 7) * drift(random, frames, spread(random, 0.5, 8) * seconds)
        scene += voiced(spread(random, 2000, 23_000) * (1 + wander)) * gain(fading)
    return scene


def burst_pulses(random: Generator, frames: int) -> Floats:
    """Pulses so fast that they form a comb of lines, as do the low calls of larger whales."""
    scene = np.zeros(frames)
    for _ in range(random.integers(1, 3)):
        count = round(spread(random, 0.15, 1.3) * RATE)
        octaves = spread(random, 0.01, 0.25) * drift(random, count, random.uniform(0, 4))
        rate = spread(random, 220, 1100) * 2**octaves
        numbers = np.arange(1, int(TOP / rate.mean()))
        peak = spread(random, 500, 18_000) / rate.mean()
        decibels = -random.uniform(3, 14) * abs(np.log2(numbers / peak)) ** 1.5
        decibels += random.uniform(1, 5) * random.normal(size=len(numbers))
        start = random.uniform(-0.1, max(frames - count, 1) / RATE)
        place(scene, faded(voiced(rate, gain(decibels)), 0.03), start)
    return scene


def ringing_clicks(random: Generator, frames: int) -> Floats:
    """A click train that sets the hydrophone or its mooring ringing."""
    rate = spread(random, 8, 150) * 2 ** (0.4 * drift(random, frames, 4))
    pulses = np.diff(np.floor(np.cumsum(rate) / RATE), prepend=0)
    pulses *= gain(5 * drift(random, frames, 6) + 2 * random.normal(size=frames))
    times = np.arange(round(0.08 * RATE)) / RATE
    click = random.normal(size=len(times)) * np.exp(-times / spread(random, 1e-4, 2e-3))
    click *= spread(random, 15, 150) / np.linalg.norm(click)
    for _ in range(random.integers(1, 5)):
        decay = spread(random, 0.001, 0.015)
        ring = np.sin(2 * np.pi * spread(random, 3000, 22_000) * times) * np.exp(-times / decay)
        click += ring * (0.015 / decay) ** 0.7
    return signal.oaconvolve(pulses, click)[:frames]


def noise_bands(random: Generator, frames: int) -> Floats:
    """Bursts of noise with resonances or sharp edges: bubbles, flow, or a modem's data."""
    scene, hertz = np.zeros(frames), np.fft.rfftfreq(2 * RATE, 1 / RATE)
    for _ in range(random.integers(1, 4)):
        decibels = random.uniform(2, 8) * drift(random, len(hertz), spread(random, 15, 120))
        low = spread(random, 1500, 14_000)
        high = low + spread(random, 400, 20_000)
        shape = gain(decibels) * ((low < hertz) & (hertz < high))
        noise = np.fft.irfft(np.fft.rfft(random.normal(size=2 * RATE)) * shape)
        burst = faded(noise[: round(spread(random, 0.15, 2) * RATE)], spread(random, 0.003, 0.1))
        place(scene, 4 * burst, random.uniform(-0.2, 0.8 * frames / RATE))
    return scene
