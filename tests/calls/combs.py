"""Synthesised pulsed calls. A course gives the pulse rate at so many seconds into the call."""

import numpy as np

RATE = 48_000


def rising(seconds):
    return 1150 + 500 * seconds


def falling(seconds):
    return 860 - 350 * seconds


def stepped(seconds):
    return np.where(seconds < 0.5, 1000 + 400 * seconds, 610 - 200 * seconds)


def placed(course, begin, end, length):
    """Harmonics up to 18 kHz that are strongest near 4 kHz, at an rms of 0.04."""
    seconds = np.arange(round((end - begin) * RATE)) / RATE
    rates = course(seconds)
    phase, call = 2 * np.pi * np.cumsum(rates) / RATE, np.zeros(len(seconds))
    for number in range(1, int(18_000 / rates.min()) + 1):
        octaves = np.log2(number * rates / 4000, dtype=np.float32)
        wave = np.cos((number * phase).astype(np.float32))
        call += (number * rates < 18_000) * wave / (1 + octaves**2)
    call *= 0.04 / call.std() * np.minimum(np.minimum(seconds, seconds[::-1]) / 0.01, 1)
    samples = np.zeros(round(length * RATE))
    samples[round(begin * RATE) :][: len(call)] = call
    return samples


def sea(seconds):
    return np.random.default_rng(0).normal(0, 0.003, round(seconds * RATE))
