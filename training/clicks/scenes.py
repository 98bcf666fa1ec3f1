"""Synthetic seas with clicking animals, snapping shrimp, echosounders and machinery."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.random import Generator

from workbench.audio.sound import Clip
from workbench.core.arrays import Floats

Voice = Callable[[], Floats]
"""Gives a source's next pulse, which peaks at about 1."""


@dataclass(frozen=True, eq=False)
class Source:
    """Its pulses begin at `times`, and are sought up to `length` seconds later."""

    kind: str
    times: Floats
    length: float


@dataclass(frozen=True, eq=False)
class Scene:
    mixture: Clip
    stem: Clip
    sources: list[Source]


def log_uniform(random: Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def wander(random: Generator, count: int, smoothness: float) -> Floats:
    """Gaussian noise of unit variance that is smooth over about `smoothness` values."""
    knots = random.normal(size=int(count / smoothness) + 4)
    smooth: Floats = scipy.interpolate.CubicSpline(np.arange(len(knots)), knots)(
        np.arange(count) / smoothness
    )
    return smooth


def scene(seed: int) -> Scene:
    random = np.random.default_rng(seed)
    rate = int(random.choice([48_000, 96_000, 192_000], p=(0.7, 0.22, 0.08)))
    pace = (
        log_uniform(random, 0.003, 1.5) if random.random() < 0.7 else log_uniform(random, 0.02, 0.2)
    )
    seconds = float(np.clip(20 * pace, 1.2, 8 if rate == 48_000 else 3))
    samples, sources = np.zeros(round(seconds * rate)), []
    if random.random() < 0.7:
        _add_snaps(random, samples, rate, log_uniform(random, 2, 300 if seconds < 3 else 50))
    kinds = ["animal"] * random.choice([0, 1, 1, 1, 2, 3])
    kinds += ["echosounder"] * (pace > 0.12 and random.random() < 0.7)
    kinds += ["machinery"] * (0.03 < pace < 0.5 and random.random() < 0.25)
    for kind in kinds:
        make = {"animal": _animal, "echosounder": _echosounder, "machinery": _machinery}[kind]
        times, decibels, voice, length = make(
            random, rate, seconds, pace * log_uniform(random, 0.6, 1.6)
        )
        inside = times < seconds
        echo = log_uniform(random, 0.001, 0.04), random.uniform(-1, 1) * (random.random() < 0.35)
        for time, level in zip(times[inside], decibels[inside], strict=True):
            pulse = voice() * 10 ** (level / 20)
            _add(samples, pulse, round(time * rate))
            _add(samples, pulse * echo[1], round((time + echo[0] * (1 + time / 100)) * rate))
        sources.append(Source(kind, times[inside], length))
    if random.random() < 0.15:
        samples = samples.clip(*np.array([-1, 1]) * max(abs(samples).max() / 3, 30))
    mixture = samples + random.normal(size=len(samples)) * random.choice([1, 1, 1, 0.1])
    stem = _gated(mixture, rate) if random.random() < 0.7 else mixture
    whole, clean = (Clip((one / 1e4).astype(np.float32), rate) for one in (mixture, stem))
    return Scene(whole, clean, sources)


def _animal(
    random: Generator, rate: int, seconds: float, pace: float
) -> tuple[Floats, Floats, Voice, float]:
    count = int(log_uniform(random, 6, 250))
    # A simulator's clicks, with which users try the detector, keep perfect time.
    exact = pace < 0.25 and random.random() < 0.12
    drift, jitter = log_uniform(random, 0.02, 0.45), log_uniform(random, 0.003, 0.2)
    changes = (
        drift * wander(random, count, random.uniform(5, 30))
        + jitter * random.laplace(size=count) / 1.4
    )
    times = np.cumsum(np.maximum(pace * np.exp(changes * (not exact)), 0.0015))
    times += random.uniform(0, max(seconds - times[-1], 0.1)) - times[0]
    decibels = random.uniform(16, 50) + (not exact) * (
        random.uniform(1, 6) * wander(random, count, random.uniform(4, 20))
        + random.normal(0, log_uniform(random, 0.2, 2.5), count)
    )
    heard = random.random(count) > random.choice([0, 0, 0.05, 0.2])
    if random.random() < (0.5 if pace > 0.35 else 0.15 * (pace > 0.02)):  # far, all reverberation
        decay = log_uniform(random, 0.0005, min(pace / 30, 0.01))
        return times[heard], decibels[heard], _rumble(random, rate, decay), 2 * decay + 0.001
    voice = _voice(random, rate, 0 if exact else log_uniform(random, 0.05, 1))
    return times[heard], decibels[heard], voice, 0.0025


def _echosounder(
    random: Generator, rate: int, seconds: float, pace: float
) -> tuple[Floats, Floats, Voice, float]:
    count, length = int(seconds / pace) + 1, log_uniform(random, 0.0003, 0.003)
    times = random.uniform(0, pace) + pace * np.arange(count) * (1 + random.normal(0, 1e-4))
    ticks = np.arange(round(length * rate)) / rate
    ping = np.sin(2 * np.pi * random.uniform(11_000, 0.45 * rate) * ticks)
    ping *= scipy.signal.windows.tukey(len(ping), random.uniform(0.05, 1))
    # One above the recorder's band is heard only as a broad tick.
    voice = _voice(random, rate, 0.1) if pace > 0.25 and random.random() < 0.4 else lambda: ping
    times += abs(random.normal(0, log_uniform(random, 1e-6, 5e-4), count))
    decibels = random.uniform(18, 50) + random.normal(0, log_uniform(random, 0.05, 3), count)
    return times, decibels, voice, length + 0.002


def _machinery(
    random: Generator, rate: int, seconds: float, pace: float
) -> tuple[Floats, Floats, Voice, float]:
    """A propeller's cavitation or a knocking shaft: a steady beat, but no two pulses alike."""
    count, length = int(seconds / pace) + 1, min(log_uniform(random, 0.0005, 0.01), pace / 10)
    times = pace * np.arange(count) + random.uniform(0, length, count)
    decibels = random.uniform(18, 35) + random.normal(0, random.uniform(1.5, 5), count)
    return times, decibels, _rumble(random, rate, length / 2), 2 * length


def _voice(random: Generator, rate: int, change: float) -> Voice:
    """Pulses through a few paths and some reverberation, which alter by `change` each time."""
    size = 2 * round(0.002 * rate)
    hertz = np.fft.rfftfreq(size, 1 / rate)
    centre, width = random.uniform(0.1, 0.55) * rate, log_uniform(random, 0.06, 0.5) * rate
    paths = random.integers(1, 6)
    delays = 0.0003 + np.append(
        0, random.exponential(log_uniform(random, 5e-5, 6e-4), paths - 1).clip(max=0.002)
    )
    gains = np.append(1, random.uniform(-1, 1, paths - 1) * random.uniform(0.1, 1))
    decay = np.exp(-np.arange(size) / rate / log_uniform(random, 1e-4, 2e-3))
    decay = np.roll(decay, round(0.0003 * rate)) * log_uniform(random, 0.003, 0.25)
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
            offset = (hertz - centre * (1 + random.normal(0, change / 8))) / width
            pulse = np.fft.irfft(
                spectrum * np.exp(-(offset**2) / 2 + 1j * chirp * (hertz / rate) ** 2), size
            )
            yield pulse / abs(pulse).max()

    return pulses().__next__


def _rumble(random: Generator, rate: int, decay: float) -> Voice:
    envelope = np.exp(-np.arange(round(4 * decay * rate)) / rate / decay)
    colour = random.normal(size=random.integers(1, 7))
    colour /= 3 * np.linalg.norm(colour)
    return lambda: np.convolve(random.laplace(size=len(envelope)) * envelope, colour)


def _add_snaps(random: Generator, samples: Floats, rate: int, per_second: float) -> None:
    """Snaps or raindrops, in gusts. Some places snap again and again, but at no steady pace."""
    count = random.poisson(per_second * len(samples) / rate)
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


def _add(samples: Floats, pulse: Floats, at: int) -> None:
    room = samples[at : at + len(pulse)]
    room += pulse[: len(room)]


def _gated(mixture: Floats, rate: int) -> Floats:
    """A quick likeness of a click stem, which keeps only what stands above the noise."""
    power = scipy.ndimage.uniform_filter1d(mixture**2, round(0.0003 * rate))
    gated: Floats = mixture * np.maximum(1 - 2 * np.median(power[::7]) / np.maximum(power, 1e-9), 0)
    return gated
