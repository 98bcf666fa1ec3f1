"""Scenes of animals and machines, real and synthetic, in real and synthetic seas."""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.random import Generator

from training.clicks import recordings, sources
from training.clicks.sources import log_uniform
from workbench.audio.sound import Clip
from workbench.core.arrays import Floats

_RATES = {32_000: 0.12, 48_000: 0.58, 96_000: 0.27, 192_000: 0.03}


class Scene(NamedTuple):
    """`mixture` is the sum of the `animals` and the `rest`, as a recorder colours it.

    `real` says that the animals are a recording, with its own hiss.
    """

    mixture: Clip
    animals: list[Floats]
    rest: Floats
    real: bool


def scene(seed: int) -> Scene:
    random = np.random.default_rng(seed)
    rate = int(random.choice(list(_RATES), p=list(_RATES.values())))
    pace = log_uniform(
        random, *random.choice([(0.003, 1.5), (0.03, 0.25), (0.4, 1.2)], p=(0.5, 0.37, 0.13))
    )
    seconds = float(np.clip(20 * pace, 2, 8 if rate <= 48_000 else 4))
    rest = (_real_sea if random.random() < 0.7 else _sea)(random, rate, seconds)
    if random.random() < (0.5 if pace > 0.4 else 0.1):  # the open sea, where nothing snaps
        rest = _tilted(random.normal(size=len(rest)), rate, random.uniform(-6, 0))
    if random.random() < 0.15:  # gusts and waves
        rest *= np.exp(
            0.4 * sources.wander(random, len(rest), log_uniform(random, 0.02, 0.5) * rate)
        )
    for machine, chance in (
        (sources.echosounder, 0.4 * (pace > 0.12) + 0.2 * (0.04 < pace <= 0.12)),
        (sources.knocking, 0.12 * (0.03 < pace < 0.3)),
        (sources.propeller, 0.3 * (0.03 < pace < 0.35)),
        (sources.thumps, 0.12 * (pace > 0.03)),
    ):
        if random.random() < chance:
            rest += machine(random, rate, seconds, pace * log_uniform(random, 0.6, 1.6))

    def animal(pod: bool) -> Floats:
        return sources.animal(random, rate, seconds, pace * log_uniform(random, 0.6, 1.6), pod)

    match kind := random.choice(["none", "real", "few", "pod"], p=(0.28, 0.27, 0.28, 0.17)):
        case "real":
            animals = [_real_clicks(random, rate, seconds)]
        case "few":
            animals = [animal(False) for _ in range(random.choice([1, 1, 1, 2, 3]))]
        case "pod" if 0.02 < pace < 0.4:
            animals = [animal(True) for _ in range(random.integers(1, 7))]
        case "pod" if pace >= 0.4:
            animals = [animal(False)]
        case _:
            animals = []
    mixture = _tilted(rest + sum(animals), rate, random.normal(0, 2))
    if random.random() < 0.1:
        mixture = mixture.clip(*np.array([-1, 1]) * max(abs(mixture).max() / 3, 10 * mixture.std()))
    return Scene(Clip((mixture / 1e4).astype(np.float32), rate), animals, rest, kind == "real")


def high_passed(samples: Floats, rate: int) -> Floats:
    sections = scipy.signal.butter(4, min(10_000, rate / 4), "high", fs=rate, output="sos")
    return np.asarray(scipy.signal.sosfilt(sections, samples))


def _sea(random: Generator, rate: int, seconds: float) -> Floats:
    """Its noise is much like the distant part of its snaps, so they fall alike with frequency."""
    sea = _tilted(random.normal(size=round(seconds * rate)), rate, random.uniform(-3, 1))
    sea *= random.choice([1, 1, 1, 0.1])
    if random.random() < 0.7:
        sea += sources.snaps(
            random, rate, seconds, log_uniform(random, 2, 300 if seconds < 3 else 50)
        )
    return _tilted(sea, rate, random.uniform(-4, 0))


def _real_sea(random: Generator, rate: int, seconds: float) -> Floats:
    """One sea or two, whose noise above 10 kHz is about 1, and the hiss of a recorder."""
    clips, weights = recordings.seas()
    sea = random.normal(size=round(seconds * rate)) * log_uniform(random, 0.01, 0.5)
    for number in random.choice(len(clips), random.choice([1, 1, 1, 2]), p=weights):
        piece = recordings.piece_of(random, clips[number], seconds, rate)
        piece /= 1.5 * np.median(abs(high_passed(piece, rate))) + 1e-3 * piece.std()
        sea += np.pad(piece, (0, len(sea) - len(piece)), "reflect")
    return sea


def _real_clicks(random: Generator, rate: int, seconds: float) -> Floats:
    """A short cut, or a field recording, which is loud enough to bring its own sea."""
    in_field = rate == 48_000 and random.random() < 0.4
    cuts = recordings.clicking_in_the_field() if in_field else recordings.clicking_cuts()
    piece = recordings.piece_of(random, cuts[random.integers(len(cuts))], seconds, rate)
    piece *= scipy.signal.windows.tukey(len(piece), 0.02)
    decibels, samples = random.uniform(25, 50) + 15 * in_field, np.zeros(round(seconds * rate))
    piece *= 10 ** (decibels / 20) / abs(high_passed(piece, rate)).max()
    samples[random.integers(len(samples) - len(piece) + 1) :][: len(piece)] = piece
    return samples


def _tilted(samples: Floats, rate: int, per_octave: float) -> Floats:
    """Louder by so many dB for each octave above 14 kHz, and fainter below."""
    size = scipy.fft.next_fast_len(len(samples), real=True)
    octaves = np.log2(np.maximum(np.fft.rfftfreq(size, 1 / rate), 2000) / 14_000)
    spectrum = np.fft.rfft(samples, size) * 10 ** (per_octave * octaves / 20)
    return np.fft.irfft(spectrum, size)[: len(samples)]
