"""Simulated animals on an array. Each is a function of time, so that any delay is exact."""

from dataclasses import dataclass, field

import numpy as np
import soxr

import workbench

RATE, SPEED = 48_000, 1500.0
TETRAHEDRON = np.array([[0, 0, 0], [0.5, 0, 0], [0.25, 0.43, 0], [0.25, 0.15, 0.4]])


def towards(bearing, elevation=0.0):
    b, e = np.radians(bearing), np.radians(elevation)
    return np.stack([np.sin(b) * np.cos(e), np.cos(b) * np.cos(e), np.sin(e) + 0 * b], axis=-1)


def whistle(begin, end, pitch, level=0.05):
    """`pitch` gives hertz for the share of the whistle that has passed."""
    grid = np.linspace(begin, end, 20_001)
    cycles = np.cumsum(pitch(np.linspace(0, 1, len(grid)))) * (grid[1] - grid[0])

    def sound(time):
        envelope = np.clip(np.minimum(time - begin, end - time) / 0.02, 0, 1)
        swell = 1 + 0.2 * np.sin(17 * time + pitch(0))
        return level * envelope * swell * np.sin(2 * np.pi * np.interp(time, grid, cycles))

    return sound


def pulsed(begin, end, rate, level=0.02, top=12_000):
    """`rate` gives pulses a second for the share of the call that has passed."""
    count = top // rate(np.linspace(0, 1, 50)).max()
    bands = [whistle(begin, end, lambda x, n=n: n * rate(x), level) for n in np.arange(2, count)]
    return lambda time: sum(band(time) for band in bands)


def beats(begin, end, interval):
    """An animal's pace drifts, as an echosounder's does not."""
    even = np.arange(begin, end, interval)
    return even + 0.05 * (even - begin) * (even - end)


def clicks(times, level=0.4):
    def sound(time):
        since = time - times[np.searchsorted((times[1:] + times[:-1]) / 2, time)]
        return level * np.exp(-((since / 6e-5) ** 2)) * np.cos(2 * np.pi * 16_000 * since)

    return sound


@dataclass
class Animal:
    """It is `range` metres away, and its bearing changes by `turning` degrees a second."""

    bearing: float
    sounds: list = field(default_factory=list)
    elevation: float = 0.0
    turning: float = 0.0
    range: float = 1e5

    def heard(self, positions, seconds, rate=RATE):
        """Indexed [channel, sample]."""
        time = np.arange(round(seconds * rate)) / rate
        way = towards(self.bearing + self.turning * (time - seconds / 2), self.elevation)
        place = positions.mean(axis=0) + self.range * way
        paths = np.array([np.linalg.norm(place - one, axis=1) for one in positions])
        return sum(sound(time - (paths - self.range) / SPEED) for sound in self.sounds)


def ship(bearing, level, rng, seconds=1.0):
    """White noise from one direction."""
    fine = np.arange(-0.02, seconds + 0.02, 1 / (8 * RATE))
    noise = soxr.resample(rng.standard_normal(len(fine) // 8 + 9), 1, 8)[: len(fine)]
    return Animal(bearing, [lambda time: level * np.interp(time, fine, noise)])


def channels(animals, positions=TETRAHEDRON, seconds=1.0, noise=0.003, rate=RATE, seed=0):
    heard = sum(animal.heard(positions, seconds, rate) for animal in animals)
    return heard + noise * np.random.default_rng(seed).standard_normal(heard.shape)


def recording(*arguments, **options):
    return workbench.from_array(channels(*arguments, **options).T, options.get("rate", RATE))


def arch(x):
    return 8000 + 5000 * np.sin(2.6 * x) + 80 * np.sin(29 * x)


def dip(x):
    return 14_000 - 14_000 * x + 9000 * x**2 + 70 * np.sin(23 * x)


def rise(x):
    return 6000 + 8000 * x**1.5 + 90 * np.sin(19 * x)


def three_animals():
    """Two seconds of crossing whistles, and of clicks that differ in nothing but direction."""
    return [
        Animal(
            40,
            [
                whistle(0.1, 0.8, arch),
                whistle(1.15, 1.85, arch),
                clicks(beats(0.1, 1.9, 0.071)),
            ],
            elevation=-10,
        ),
        Animal(135, [whistle(0.2, 0.95, dip), clicks(beats(0.125, 1.9, 0.0735))], turning=3),
        Animal(250, [whistle(0.35, 0.9, rise), whistle(1.2, 1.75, rise)], elevation=15),
    ]


def write_geometry(path, positions=TETRAHEDRON):
    rows = (f"{n},{x},{y},{z}" for n, (x, y, z) in enumerate(positions, 1))
    path.write_text("\n".join(["channel,x_m,y_m,z_m", *rows, ""]))
    return path
