"""Simulated sounds, which add variety to the few recordings. Each is drawn at random."""

import numpy as np
from scipy import signal

from workbench.core.arrays import Floats


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def melody(time: Floats, rate: int, random: np.random.Generator) -> Floats:
    """Notes of one instrument: bowed, blown or plucked."""
    lowest, beat = log_uniform(random, 70, 700), log_uniform(random, 0.12, 0.7)
    starts = np.cumsum(beat * random.choice([0.5, 1, 1, 2], 80)) - 2 * beat
    note = np.searchsorted(starts, time, "right") - 1
    age, left = time - starts[note], starts[note + 1] - time
    vibrato = 1 + random.uniform(0, 0.15) ** 2 * np.sin(2 * np.pi * random.uniform(4, 7) * time)
    hertz = lowest * 2 ** (random.integers(0, 13, 80) / 12)[note] * vibrato
    levels = (random.uniform(0.4, 1, 80) * (random.random(80) > 0.15))[note]
    envelope = np.clip(np.minimum(age / log_uniform(random, 0.005, 0.1), left / 0.02), 0, 1)
    envelope *= levels * np.exp(-age / log_uniform(random, 0.1, 5))
    formant, phase = log_uniform(random, 200, 1800), 2 * np.pi * np.cumsum(hertz) / rate
    slope, sound = random.uniform(1, 3), np.zeros(len(time))
    for number in range(1, 13):
        gain = random.uniform(0.3, 1) / (1 + (number * hertz / formant) ** slope)
        sound += gain * (number * hertz < rate / 2) * np.sin(number * phase)
    return reverberant(sound * envelope, rate, random)


def strokes(time: Floats, rate: int, random: np.random.Generator) -> Floats:
    """A drum, a bell or a knock, struck once or again and again."""
    decay, lowest = log_uniform(random, 0.02, 0.6), log_uniform(random, 60, 1500)
    modes = lowest * np.append(1, random.uniform(1.3, 6, random.integers(1, 6)))
    stroke = sum(
        random.random() * np.sin(2 * np.pi * mode * time) * np.exp(-time / decay * mode / lowest)
        for mode in modes[modes < rate / 2]
    )
    noise = _coloured(len(time), rate, random) * np.exp(-time / decay * random.uniform(1, 8))
    stroke = stroke + log_uniform(random, 0.02, 3) * noise
    hits = np.zeros(len(time))
    places = random.integers(0, int(0.8 * len(time)), random.integers(1, 9))
    hits[places] = random.uniform(0.4, 1, len(places))
    return signal.fftconvolve(hits, stroke)[: len(time)]


def beeps(time: Floats, rate: int, random: np.random.Generator) -> Floats:
    """An alarm or a ringer of one or two pitches."""
    trill = signal.square(2 * np.pi * log_uniform(random, 1, 20) * time) > 0
    hertz = log_uniform(random, 400, 3000) * (1 + random.choice([0, 0.12, 0.25]) * trill)
    phase = 2 * np.pi * np.cumsum(hertz) / rate
    sound = np.sin(phase) + random.uniform(0, 0.5) * np.sin(3 * phase) * (3 * hertz < rate / 2)
    on = (time * log_uniform(random, 0.7, 5) + random.random()) % 1 < random.uniform(0.3, 0.9)
    return reverberant(sound * on, rate, random)


def chirps(time: Floats, rate: int, random: np.random.Generator) -> Floats:
    """Short glides, as of birds, frogs or drops."""
    sound, usual = np.zeros(len(time)), log_uniform(random, 200, 2500)
    length, glide = log_uniform(random, 0.03, 0.3), random.uniform(-0.6, 0.8)
    for start in random.uniform(0, time[-1] - 0.1, random.integers(3, 14)):
        span = (time >= start) & (time < start + length)
        age = (time[span] - start) / length
        hertz = usual * random.uniform(0.75, 1.3) * 2 ** (glide * age)
        envelope = random.uniform(0.3, 1) * np.sqrt(age) * (1 - age) ** 2
        sound[span] += envelope * np.sin(2 * np.pi * np.cumsum(hertz) / rate)
    return reverberant(sound, rate, random)


def pings(time: Floats, rate: int, random: np.random.Generator) -> Floats:
    """A pinger, an echosounder or a sonar: pulses of one frequency or one slow sweep."""
    length = log_uniform(random, 0.005, 1.2)
    period = max(log_uniform(random, 0.15, 4), 1.3 * length)
    age = (time - random.uniform(0, min(period, 0.6 * time[-1]))) % period
    hertz = log_uniform(random, 1500, 0.45 * rate)
    sweep = random.choice([0, 0, 1]) * random.uniform(-400, 400) / max(length, 0.3)
    edges = np.clip(np.minimum(age, length - age) / log_uniform(random, 0.0003, 0.01), 0, 1)
    sound = edges * np.sin(2 * np.pi * (hertz + sweep * age / 2) * age)
    return reverberant(sound, rate, random, longest=0.7)


def engine(time: Floats, rate: int, random: np.random.Generator) -> Floats:
    """Steady lines that waver in level."""
    base, sound = log_uniform(random, 300, 5000), np.zeros(len(time))
    for number in random.integers(1, 9, random.integers(1, 5)):
        level = np.interp(time, np.linspace(0, time[-1], 20), random.uniform(0.3, 1, 20))
        hertz = np.clip(number * base, 900, 0.45 * rate)
        sound += random.uniform(0.2, 1) * level * np.sin(2 * np.pi * hertz * time)
    return sound


def whistles(time: Floats, rate: int, random: np.random.Generator) -> Floats:
    """One contour, from nearly flat to looped, repeated with small changes."""
    sound, usual = np.zeros(len(time)), log_uniform(random, 4000, 15_000)
    length = random.uniform(0.25, min(1.3, time[-1]))
    shape = random.normal(0, log_uniform(random, 0.03, 0.35), random.integers(3, 8))
    for start in random.uniform(0, time[-1] - length, random.integers(1, 2 + int(time[-1]))):
        span = (time >= start) & (time < start + length)
        age = (time[span] - start) / length
        contour = np.cos(np.pi * np.outer(age, np.arange(len(shape)))) @ (
            shape / np.arange(1, len(shape) + 1)
        )
        hertz = np.minimum(usual * random.uniform(0.96, 1.04) * np.exp(contour), 0.48 * rate)
        phase = 2 * np.pi * np.cumsum(hertz) / rate
        overtone = random.uniform(0, 0.3) * np.sin(2 * phase) * (4 * hertz < rate)
        sound[span] += np.sqrt(np.sin(np.pi * age)) * (np.sin(phase) + overtone)
    return reverberant(sound, rate, random, longest=0.1)


def stepped_whistles(time: Floats, rate: int, random: np.random.Generator) -> Floats:
    """Contours that rest on one frequency after another, wavering a little."""
    sound, usual = np.zeros(len(time)), log_uniform(random, 4000, 14_000)
    length = random.uniform(0.3, min(1.2, time[-1]))
    for start in random.uniform(0, time[-1] - length, random.integers(1, 3)):
        span = (time >= start) & (time < start + length)
        age = (time[span] - start) / length
        steps = np.repeat(random.normal(0, 0.15, random.integers(2, 6)), 5)
        steps += random.normal(0, 0.006, len(steps))
        hertz = usual * np.exp(np.interp(age, np.linspace(0, 1, len(steps)), steps))
        sound[span] += np.sin(np.pi * age) ** 0.3 * np.sin(2 * np.pi * np.cumsum(hertz) / rate)
    return reverberant(sound, rate, random, longest=0.1)


def click_trains(time: Floats, rate: int, random: np.random.Generator) -> Floats:
    """Echolocation: clicks of high frequency whose level swings as the animal turns."""
    places = np.cumsum(log_uniform(random, 0.01, 0.15) * random.uniform(0.7, 1.3, 600))
    places = places[places < time[-1]]
    swings = np.interp(places, np.linspace(0, time[-1], 12), random.normal(0, 1.2, 12))
    hits = np.zeros(len(time))
    hits[(places * rate).astype(int)] = np.exp(swings)
    high_pass = signal.butter(2, random.uniform(4000, 20_000), "highpass", fs=rate, output="sos")
    echoes = random.standard_normal(60) * np.exp(-np.arange(60) / random.uniform(2, 20))
    clicks = np.convolve(signal.sosfilt(high_pass, hits), echoes)[: len(time)]
    return reverberant(clicks, rate, random, longest=0.02)


def near_pings(time: Floats, rate: int, random: np.random.Generator) -> Floats:
    """An echosounder so near that its brief pulses overload the recorder, and splash."""
    period = log_uniform(random, 0.5, 2)
    age = (time - random.uniform(0, min(period, 0.6 * time[-1]))) % period
    pulses = np.sin(2 * np.pi * log_uniform(random, 3000, 0.4 * rate) * age)
    pulses *= age < log_uniform(random, 0.002, 0.03)
    sound = pulses + log_uniform(random, 0.01, 0.2) * reverberant(pulses, rate, random, 0.5)
    return np.clip(sound, -random.uniform(0.3, 1), random.uniform(0.3, 1))


def naval_sonar(time: Floats, rate: int, random: np.random.Generator) -> Floats:
    """Long, low tones and slow sweeps, one after another, smeared by distance."""
    length, usual = random.uniform(0.4, 2), log_uniform(random, 1700, 5000)
    pulse, age = np.divmod(time + random.uniform(0, length), length)
    pulse = pulse.astype(int)
    sweeps = random.uniform(-200, 200, 20) * (random.random(20) < 0.5)
    hertz = usual + random.uniform(-250, 250, 20)[pulse] + sweeps[pulse] * age
    sounding = (random.random(20) < 0.8) | (np.arange(20) == 0)
    sound = sounding[pulse] * np.sin(2 * np.pi * np.cumsum(hertz) / rate)
    return reverberant(reverberant(sound, rate, random, 0.8), rate, random, 0.8)


def reverberant(
    sound: Floats, rate: int, random: np.random.Generator, longest: float = 0.25
) -> Floats:
    """With a diffuse tail whose time constant is at most `longest` seconds."""
    decay = log_uniform(random, longest / 20, longest)
    time = np.arange(round(5 * decay * rate)) / rate
    response = random.standard_normal(len(time)) * np.exp(-time / decay)
    response *= log_uniform(random, 0.05, 1.5) / np.linalg.norm(response)
    response[0] = 1
    return signal.fftconvolve(sound, response)[: len(sound)]


def _coloured(count: int, rate: int, random: np.random.Generator) -> Floats:
    centre = log_uniform(random, 150, rate / 5)
    sections = signal.butter(1, (centre / 2, centre * 2), "bandpass", fs=rate, output="sos")
    noise = signal.sosfilt(sections, random.standard_normal(count))
    return noise / noise.std()
