"""A chorus with known calls: two whistles that cross, a third like the first, and a click train."""

import numpy as np

RATE = 48_000
TIME = np.arange(2 * RATE) / RATE
CROSSING = 0.5
CLICK_TIMES = np.arange(1.0, 1.9, 0.04)


def rising(seconds):
    return 9000 + 3000 * np.sin(2.8 * (seconds - CROSSING)) + 90 * np.sin(31 * (seconds - CROSSING))


def falling(seconds):
    return 9000 - 5000 * (seconds - CROSSING) + 4000 * (seconds - CROSSING) ** 2


def later(seconds):
    return rising(seconds - 1)


def whistle(pitch, begin, end):
    envelope = np.clip(np.minimum(TIME - begin, end - TIME) / 0.02, 0, 1)
    envelope *= 1 + 0.25 * np.sin(17 * TIME + pitch(0))
    phase = 2 * np.pi * np.cumsum(pitch(TIME)) / RATE
    return 0.05 * envelope * np.sin(phase)


WHISTLES = [whistle(rising, 0.1, 0.9), whistle(falling, 0.15, 0.85), whistle(later, 1.1, 1.9)]


def chorus():
    delays = TIME - CLICK_TIMES[:, None]
    clicks = 0.6 * np.exp(-((delays / 6e-5) ** 2)) * np.cos(2 * np.pi * 17_000 * delays)
    noise = 0.002 * np.random.default_rng(0).standard_normal(len(TIME))
    return sum(WHISTLES) + clicks.sum(axis=0) + noise
