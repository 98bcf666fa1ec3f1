"""Scenes with known lines: synthesised sources, heard through the sea, over real backgrounds."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from scipy import ndimage, signal

from training.data import SHARED
from training.ridges import sources
from training.ridges.sources import TICK, TOP, Voice, drift, gain, spread, white
from workbench.calls.ridges.inputs import BIN, FRAME, RATE, noise_floor, power
from workbench.core.arrays import Flags, Floats

SET_ASIDE = ("CI01", "CI04", "CI05", "HI04", "MB02", "OC03", "PM01", "SB02", "Tanker", "triton")
"""Sites that are never trained on, and so judge the work."""

TOOTHED = "toothed whale"
"""The source of a real recording's lines that may be whistles, overtones, echoes or pulsed."""

_TOOTHED_SPECIES = "_WW_", "_MHW_"  # belugas and melon-headed whales, which no scorer uses

FRAMES = 480
HOP, _TICKS = round(FRAME * RATE), round(FRAME / TICK)
_SAMPLES = FRAMES * HOP
_RESOLVED = 3 * BIN  # the least spacing at which a comb's teeth are lines
_HEARD = 1.3  # times the noise floor, from which a line counts
_COUNTS = {0: 0.2, 1: 0.13, 2: 0.18, 4: 0.22, 7: 0.16, 12: 0.07, 24: 0.04}  # of whistles: chances


class Line(NamedTuple):
    """`hertz` at each frame of the scene, NaN where it is silent. `source` is one of `SOURCES`."""

    hertz: Floats
    heard: Flags
    source: str


class Patch(NamedTuple):
    """The `cells` that a sound fills. It is `traced` if its lines are known."""

    cells: Flags
    source: str
    traced: bool


@dataclass(frozen=True)
class Scene:
    samples: Floats
    lines: list[Line]
    patches: list[Patch]


def scene(rng: Generator, chorus: bool = False, real: Sequence[Voice] = ()) -> Scene:
    """Anything that may be heard at sea, or else a `chorus`. Some whistles are `real` ones."""
    mixture, source, top = _background(rng, chorus)
    cells = power(mixture, RATE, 512)
    floor = noise_floor(cells, RATE)
    patches = [Patch(_standing_out(cells / floor), source, False)] if source else []
    floor = np.maximum(floor, np.median(floor[20:120]) / 100)
    lines: list[Line] = []
    for voice, source, start, decibels in _voices(rng, chorus, real):
        sound = _placed(voice.samples, start)
        own = power(sound, RATE, 512)
        peaks = (own / floor)[:, 8:].max(axis=1)
        if not peaks.any():
            continue
        scale = float(gain(decibels) / np.sqrt(np.median(peaks[peaks > peaks.max() / 300])))
        mixture += scale * sound
        heights = own * (scale**2 / floor)
        hertz = _at_frames(voice.hertz, start)
        lines += _lines(hertz, voice.harmonics, heights, source)
        if voice.harmonics > 10:
            filled = (ndimage.uniform_filter(heights, (3, 7)) > 1) & np.isfinite(hertz)[:, None]
            patches.append(Patch(filled, source, True))
    recorded = _recorded(rng, mixture, top)
    if recorded is not mixture:
        before, after = (
            ndimage.uniform_filter(power(x, RATE, 512), 3) for x in (mixture, recorded)
        )
        kept = after > 0.05 * before
        lines = [one._replace(heard=one.heard & (along(kept, one.hertz) > 0)) for one in lines]
        patches = [one._replace(cells=one.cells & kept) for one in patches]
    return Scene(recorded, [line for line in lines if line.heard.any()], patches)


def along(cells: Floats | Flags, hertz: Floats) -> Floats:
    """The value of the cell that a curve passes in each frame, or 0."""
    inside = hertz < TOP
    bins = np.rint(np.where(inside, hertz, 0) / BIN).astype(int)
    return cells[np.arange(FRAMES), bins] * inside


def _voices(
    rng: Generator, chorus: bool, real: Sequence[Voice]
) -> Iterator[tuple[Voice, str, int, float]]:
    """Each as it arrives, with its source, its first frame, and its dB above the noise."""
    reach = rng.uniform(0.12, 0.4) if chorus else 0.4  # joins are learnt best where lines tangle

    def start_of(voice: Voice) -> int:
        return round((0.5 + rng.uniform(-reach, reach)) * FRAMES - len(voice.hertz) / _TICKS / 2)

    levels = rng.uniform(5, 14), rng.uniform(14, 36), 55
    usual = rng.choice(levels, p=[0.22, 0.75, 0.03] if chorus else [0.4, 0.55, 0.05])
    reverberant, echoing = rng.random() < 0.3, rng.random() < 0.25
    count = rng.integers(3, 11) if chorus else rng.choice(list(_COUNTS), p=list(_COUNTS.values()))
    shape = None
    for _ in range(count):
        if real and rng.random() < (
            0.45 if chorus else 0.25
        ):  # which has been through the sea already
            heard = sources.varied(rng, real[int(rng.integers(len(real)))])
            yield heard, "whistle", start_of(heard), max(usual + rng.normal(0, 3.5), 4)
            continue
        if shape is None or rng.random() < 0.85:
            shape = sources.whistle_shape(rng)
        dry = sources.whistle(rng, shape * rng.uniform(0.95, 1.05))
        start, decibels = start_of(dry), max(usual + rng.normal(0, 4.5), 4)
        decay = rng.uniform(0.01, 0.08) if reverberant else rng.uniform(0.002, 0.015)
        wet = rng.uniform(-14, 1) if reverberant else rng.uniform(-35, -8)
        yield _propagated(rng, dry, decay, wet), "whistle", start, decibels
        for _ in range(rng.integers(3) if echoing else 0):
            later, weaker = start + round(spread(rng, 4, 40)), decibels - rng.uniform(3, 20)
            yield _propagated(rng, dry, decay, wet), "echo", later, weaker
    odds = 0.25 if chorus else 1 if count else 2.2
    for source, chance in (("pulsed", 0.2), ("machine", 0.22), ("other animal", 0.08)):
        for _ in range(rng.choice([1, 1, 2]) if rng.random() < odds * chance else 0):
            if source == "machine":
                dry, start = sources.machine(rng, FRAMES * _TICKS), 0
            else:
                dry = sources.pulsed_call(rng) if source == "pulsed" else sources.moan(rng)
                start = start_of(dry)
            decibels, decay = (
                spread(rng, 8, 50),
                spread(rng, 0.005, 0.35 if source == "pulsed" else 0.5),
            )
            yield _propagated(rng, dry, decay, rng.uniform(-25, 5)), source, start, decibels
            for _ in range(rng.choice([0, 0, 0, 1, 3]) if source == "machine" else 0):
                later, weaker = round(spread(rng, 4, 150)), decibels - rng.uniform(0, 15)
                yield _propagated(rng, dry, decay, rng.uniform(-15, 5)), source, later, weaker


def _propagated(rng: Generator, voice: Voice, decay: float, wet_db: float) -> Voice:
    """With early reflections, which make a sweep flutter, and a diffuse tail."""
    if rng.random() < 0.08:
        return voice
    age = np.arange(round((min(5 * decay, 1.2) + 0.02) * RATE), dtype=np.float32)
    response = white(rng, len(age)) * np.exp(-age / np.float32(decay * RATE))
    response *= gain(wet_db) / np.linalg.norm(response)
    response[0] = 1
    for _ in range(rng.integers(4)):
        response[round(spread(rng, 0.0002, 0.018) * RATE)] += rng.uniform(-0.7, 0.7)
    return voice._replace(samples=signal.fftconvolve(voice.samples.astype(np.float32), response))


def _placed(samples: Floats, frame: int) -> Floats:
    start = frame * HOP
    inside = samples[max(-start, 0) : _SAMPLES - start].astype(np.float32)
    return np.pad(inside, (max(start, 0), _SAMPLES - max(start, 0) - len(inside)))


def _at_frames(hertz: Floats, start: int) -> Floats:
    ticks = (np.arange(FRAMES) - start) * _TICKS
    return np.interp(ticks, np.arange(len(hertz)), hertz, np.nan, np.nan)


def _lines(hertz: Floats, harmonics: int, heights: Floats, source: str) -> Iterator[Line]:
    """A line counts through a brief fade, so that the network learns to bridge it."""
    hertz = np.where(hertz > _RESOLVED, hertz, np.nan)
    for number in range(1, harmonics + 1):
        curve = np.where(number * hertz < TOP, number * hertz, np.nan)
        heard = ndimage.uniform_filter1d(np.minimum(along(heights, curve), 8), 9) > _HEARD
        heard = (heard | ndimage.binary_closing(heard, np.ones(11))) & np.isfinite(curve)
        if heard.any():
            yield Line(curve, heard, "overtone" if source == "whistle" and number > 1 else source)
        elif number > 3 and not np.isfinite(curve).any():
            return


def _standing_out(heights: Floats) -> Flags:
    """The cells of a real recording that may be on a line, though nobody has traced it."""
    lasting = ndimage.uniform_filter1d(np.log(heights + 1), 7, axis=0)
    narrow = lasting - ndimage.uniform_filter1d(lasting, 15, axis=1) > 0.45
    return ndimage.maximum_filter(narrow & (lasting > 2), 3)


@cache
def recordings(folder: str, aside: bool = False) -> list[Path]:
    """The recordings in a folder of the shared data that are trained on, or else set `aside`."""
    paths = sorted(path for path in (SHARED / "data" / folder).iterdir() if path.suffix != ".tsv")
    return [path for path in paths if any(site in path.name for site in SET_ASIDE) == aside]


@cache
def _read(path: Path) -> tuple[Floats, int]:
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    return samples[:, 0] - samples[:, 0].mean(), rate


def _excerpt(rng: Generator, paths: list[Path]) -> tuple[Floats, Path, float]:
    """Played faster or slower, at unit power above about 2 kHz; its file; and its top in Hz."""
    sites = ["_".join(path.stem.split("_")[:2]) for path in paths]
    seconds = [min(len(samples) / rate, 100) for samples, rate in map(_read, paths)]
    weights = np.sqrt(np.divide(seconds, [sites.count(site) for site in sites]))
    path = paths[rng.choice(len(paths), p=weights / weights.sum())]
    samples, rate = _read(path)
    played = rate * (spread(rng, 0.75, 1.5) if rng.random() < 0.5 else 1)
    count = round(_SAMPLES * played / RATE) + 10
    samples = np.pad(samples, (0, max(count - len(samples), 0)), "reflect")
    first = rng.integers(len(samples) - count + 1)
    samples = soxr.resample(samples[first : first + count], played, RATE)[:_SAMPLES]
    return samples / (np.diff(samples).std() + 1e-12), path, played / 2


def _background(rng: Generator, chorus: bool) -> tuple[Floats, str, float]:
    """Sea with clicks and bursts of noise, the source of any lines in it, and its top in Hz."""
    draw, source, top = rng.uniform(0, 0.76 if chorus else 1), "", RATE / 2
    if draw < 0.22:
        sea = sources.coloured(
            white(rng, _SAMPLES), rng.uniform(0, 6) * drift(rng, 100, spread(rng, 2, 30))
        )
    elif draw < 0.76:
        sea, path, top = _excerpt(rng, recordings("sea") + recordings("noise"))
        source = "machine" * any(
            word in path.name.lower() for word in ("sonar", "echos", "pinger", "ship")
        )
    elif draw < 0.83:
        cuts = [
            one for one in recordings("watkins") if any(s in one.name for s in _TOOTHED_SPECIES)
        ]
        sea, path, top = _excerpt(rng, cuts)
        source = TOOTHED
    else:
        sea, path, top = _excerpt(rng, recordings("others" if draw < 0.98 else "sources"))
        source = "other animal"
    if source and rng.random() < 0.4:
        sea += white(rng, _SAMPLES) * gain(rng.uniform(-25, 0))
    sea += white(rng, _SAMPLES) * gain(rng.uniform(-70, -20))
    for _ in range(rng.choice(4, p=[0.35, 0.35, 0.2, 0.1])):
        sea += sources.clicks(rng, _SAMPLES) * gain(rng.uniform(-12, 16))
    for _ in range(rng.choice([0, 1, 3], p=[0.8, 0.12, 0.08])):
        sea += _placed(sources.noise_burst(rng), int(rng.integers(-50, FRAMES - 20))) * gain(
            rng.uniform(-5, 20)
        )
    return sea, source, top


def _recorded(rng: Generator, samples: Floats, top: float) -> Floats:
    """As a recorder may leave it: at a low rate, as MP3, or between stretches of silence."""
    if rng.random() < 0.12:
        top = rng.choice([4000, 8000, 11_025, 12_000, 16_000, 22_050])
    if top < RATE / 2:
        samples = _placed(soxr.resample(soxr.resample(samples, RATE, 2 * top), 2 * top, RATE), 0)
    if rng.random() < 0.08:
        file, scale = io.BytesIO(), 2 * abs(samples).max()
        level = rng.uniform(0.3, 0.9)
        soundfile.write(
            file,
            samples / scale,
            RATE,
            format="MP3",
            compression_level=level,
            bitrate_mode="VARIABLE",
        )
        samples = _placed(soundfile.read(io.BytesIO(file.getvalue()))[0] * scale, 0)
    if rng.random() < 0.15:
        first, last = rng.integers(int(_SAMPLES * 0.42), size=2)
        samples = np.pad(samples[first : _SAMPLES - last], (first, last))
    return samples
