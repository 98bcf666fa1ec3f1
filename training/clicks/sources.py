"""Synthetic clicking animals, snapping shrimp, echosounders and machinery, over noise of 1."""

from collections.abc import Callable, Iterator

import numpy as np
import scipy
from numpy.random import Generator

from workbench.core.arrays import Floats

Voice = Callable[[], Floats]
"""Gives a source's next pulse, which peaks at about 1."""


def log_uniform(random: Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def wander(random: Generator, count: int, smoothness: float) -> Floats:
    """Gaussian noise of unit variance that is smooth over about `smoothness` values."""
    knots = random.normal(size=int(count / smoothness) + 4)
    smooth: Floats = scipy.interpolate.CubicSpline(np.arange(len(knots)), knots)(
        np.arange(count) / smoothness
    )
    return smooth


def animal(random: Generator, rate: int, seconds: float, pace: float, pod: bool = False) -> Floats:
    """One of a `pod` turns about, so that its level swings and many of its clicks go unheard."""
    count = int(log_uniform(random, 6, 250))
    # A simulator's clicks, with which users try the detector, keep perfect time.
    exact = pace < 0.25 and not pod and random.random() < 0.1
    drift, jitter = log_uniform(random, 0.02, 0.45), log_uniform(random, 0.003, 0.2)
    if pace > 0.4:  # Sperm whales keep good time.
        drift, jitter = drift / 2, log_uniform(random, 0.008, 0.08)
    changes = drift * wander(random, count, random.uniform(5, 30))
    changes += jitter * random.laplace(size=count) / 1.4
    times = np.cumsum(np.maximum(pace * np.exp(changes * (not exact)), 0.0015))
    times += random.uniform(0, max(seconds - times[-1], 0.1)) - times[0]
    decibels = random.uniform(14, 35 if pod else 48) + (not exact) * (
        random.uniform(1, 6) * wander(random, count, random.uniform(4, 20))
        + random.normal(0, log_uniform(random, 0.2, 2.5) + 2 * pod, count)
    )
    heard = random.random(count) > (0.3 if pod else random.choice([0, 0, 0.05, 0.2]))
    if random.random() < (0.75 if pace > 0.4 else 0.03 * (pace > 0.02)):  # far, all reverberation
        voice = _rumble(random, rate, min(pace / 25, 0.04) * log_uniform(random, 0.1, 1))
    else:
        change = 0 if exact else min(log_uniform(random, 0.3 if pod else 0.05, 2.5), 1)
        voice = _voice(random, rate, change, rising=random.random() < (0.9 if pod else 0.5))
    return _sounded(random, rate, seconds, times[heard], decibels[heard], voice)


def echosounder(random: Generator, rate: int, seconds: float, pace: float) -> Floats:
    count, length = int(seconds / pace) + 1, log_uniform(random, 0.0003, 0.003)
    times = random.uniform(0, pace) + pace * np.arange(count) * (1 + random.normal(0, 1e-4))
    ticks = np.arange(round(length * rate)) / rate
    sweep = random.choice([0, random.uniform(-3000, 3000)]) * ticks / length
    ping = np.sin(2 * np.pi * (random.uniform(11_000, 0.45 * rate) + sweep / 2) * ticks)
    ping *= scipy.signal.windows.tukey(len(ping), random.uniform(0.05, 1))
    # One above the recorder's band is heard only as a broad tick.
    is_tick = pace > 0.25 and random.random() < 0.4
    voice = _voice(random, rate, 0.1, random.random() < 0.2) if is_tick else lambda: ping
    times += abs(random.normal(0, log_uniform(random, 1e-6, 5e-4), count))
    times = times[random.random(count) > random.choice([0, 0, 0.3])]  # some go unheard
    decibels = random.uniform(18, 50) + random.normal(0, log_uniform(random, 0.05, 3), len(times))
    return _sounded(random, rate, seconds, times, decibels, voice)


def knocking(random: Generator, rate: int, seconds: float, pace: float) -> Floats:
    """A shaft or an engine: a steady beat, but no two pulses alike."""
    count, length = int(seconds / pace) + 1, min(log_uniform(random, 0.0005, 0.01), pace / 10)
    times = pace * np.arange(count) + random.uniform(0, length, count)
    decibels = random.uniform(18, 35) + random.normal(0, random.uniform(1.5, 5), count)
    return _sounded(random, rate, seconds, times, decibels, _rumble(random, rate, length / 2))


def propeller(random: Generator, rate: int, seconds: float, pace: float) -> Floats:
    """Cavitation: a crackle that swells as each blade passes, and more for some blades."""
    turns = np.arange(round(seconds * rate)) / rate / pace + random.random()
    # Each pass differs in strength and a little in time, and there are bursts between them too.
    turns += wander(random, len(turns), pace * rate) * log_uniform(random, 0.005, 0.12)
    passes, blades = np.rint(turns).astype(int) + 1, random.uniform(0.3, 1, random.integers(3, 6))
    strengths = random.lognormal(0, random.uniform(0.2, 1.2), passes.max() + 1)
    swell = np.exp(log_uniform(random, 2, 100) * (np.cos(2 * np.pi * turns) - 1))
    swell *= blades[passes % len(blades)] * strengths[passes]
    swell += np.roll(swell, random.integers(len(swell))) * random.choice([0, 0.1, 0.6])
    bubbles = random.random(len(turns)) < swell * log_uniform(random, 200, 10_000) / rate
    crackle = bubbles * random.normal(size=len(turns)) * random.lognormal(0, 0.7, len(turns))
    hiss = np.sqrt(swell) * random.normal(size=len(turns)) * random.uniform(0.1, 0.6)
    ringing = _voice(random, rate, 0)() if random.random() < 0.5 else np.array([1, random.random()])
    sound: Floats = scipy.signal.oaconvolve(crackle + hiss, ringing / np.linalg.norm(ringing))
    return sound[: len(turns)] * log_uniform(random, 2, 50)


def thumps(random: Generator, rate: int, seconds: float, pace: float) -> Floats:
    """A mooring, waves or fish: long pulses that are somewhat alike, but keep no time."""
    times = np.cumsum(random.exponential(pace, int(log_uniform(random, 3, 60))))
    decibels = random.uniform(16, 35) + random.normal(0, random.uniform(2, 6), len(times))
    voice = _rumble(random, rate, log_uniform(random, 0.0005, 0.02))
    return _sounded(random, rate, seconds, times, decibels, voice)


def _sounded(
    random: Generator, rate: int, seconds: float, times: Floats, decibels: Floats, voice: Voice
) -> Floats:
    """Pulses at these times and levels, and in a third of the sources an echo of each."""
    samples, inside = np.zeros(round(seconds * rate)), times < seconds
    delay, echo = log_uniform(random, 0.001, 0.04), random.uniform(-1, 1) * (random.random() < 0.35)
    for time, level in zip(times[inside], decibels[inside], strict=True):
        pulse = voice() * 10 ** (level / 20)
        _add(samples, pulse, round(time * rate))
        _add(samples, pulse * echo, round((time + delay * (1 + time / 100)) * rate))
    return samples


def _voice(random: Generator, rate: int, change: float, rising: bool = False) -> Voice:
    """Pulses through a few paths and some reverberation, which alter by `change` each time.

    A `rising` one peaks where dolphins do, which may be far above the recorder's band.
    """
    size = 2 * round(0.002 * rate)
    hertz = np.fft.rfftfreq(size, 1 / rate)
    centre, width = random.uniform(2000, 14_000), log_uniform(random, 0.08, 0.5) * rate
    peak, order = log_uniform(random, 20_000, 100_000), random.uniform(2, 5)
    paths = random.integers(1, 6)
    delays = 0.0003 + np.append(
        0, random.exponential(log_uniform(random, 5e-5, 6e-4), paths - 1).clip(max=0.002)
    )
    gains = np.append(1, random.uniform(-1, 1, paths - 1) * random.uniform(0.1, 1))
    decay = np.exp(-np.arange(size) / rate / log_uniform(random, 1e-4, 2e-3))
    decay = (
        np.roll(decay, round(0.0003 * rate))
        * log_uniform(random, 0.003, 0.3)
        * (3 if change == 1 else 1)
    )
    tail, chirp = random.normal(size=size), random.normal(0, 8)

    def pulses() -> Iterator[Floats]:
        nonlocal tail
        while True:
            tail = np.sqrt(1 - change**2) * tail + change * random.normal(size=size)
            lags = delays + random.normal(0, change * 1e-5, paths) + random.random() / rate
            weights = gains * (1 + random.normal(0, change / 2, paths))
            spectrum = np.exp(-2j * np.pi * hertz[:, None] * lags) @ weights + np.fft.rfft(
                tail * decay
            )
            shift = 1 + random.normal(0, change / 8)
            if rising:
                gain = (hertz / peak / shift) ** order / (1 + (hertz / peak / shift) ** (order + 1))
            else:
                gain = np.exp(-(((hertz - centre * shift) / width) ** 2) / 2)
            pulse = np.fft.irfft(spectrum * gain * np.exp(1j * chirp * (hertz / rate) ** 2), size)
            yield pulse / abs(pulse).max()

    return pulses().__next__


def _rumble(random: Generator, rate: int, decay: float) -> Voice:
    envelope = np.exp(-np.arange(round(4 * decay * rate)) / rate / decay)
    colour = random.normal(size=random.integers(1, 7))
    colour = np.convolve(colour, np.hanning(random.integers(3, 7)))  # The sea absorbs the treble.
    colour /= 3 * np.linalg.norm(colour)
    return lambda: np.convolve(random.laplace(size=len(envelope)) * envelope, colour)


def snaps(random: Generator, rate: int, seconds: float, per_second: float) -> Floats:
    """Snaps or raindrops, in gusts. Some places snap again and again, but at no steady pace."""
    samples, count = np.zeros(round(seconds * rate)), random.poisson(per_second * seconds)
    gusts = np.exp(random.uniform(0, 1.2) * wander(random, 1000, log_uniform(random, 3, 200)))
    places = (random.choice(1000, count, p=gusts / gusts.sum()) + random.random(count)) / 1000
    voices = [
        _voice(random, rate, random.uniform(0.3, 1))
        for _ in range(int(log_uniform(random, 8, min(max(count, 9), 100))))
    ]
    levels = random.uniform(8, 20) + random.exponential(random.uniform(3, 9), len(voices))
    # The sea floor and the recorder colour them all alike.
    colour = np.append(1, random.normal(0, 0.4, 8) * 0.7 ** np.arange(8))
    surface = log_uniform(random, 0.002, 0.03)
    for place, which in zip(
        places * len(samples), random.integers(len(voices), size=count), strict=True
    ):
        pulse = np.convolve(voices[which](), colour) * 10 ** (
            (levels[which] + random.normal(0, 3)) / 20
        )
        _add(samples, pulse, int(place))
        _add(
            samples,
            pulse * random.uniform(-0.6, 0),
            int(place + surface * random.uniform(0.3, 1) * rate),
        )
    return samples


def _add(samples: Floats, pulse: Floats, at: int) -> None:
    room = samples[at : at + len(pulse)]
    room += pulse[: len(room)]
