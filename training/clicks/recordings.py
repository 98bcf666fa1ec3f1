"""The real sound in the scenes: seas without toothed whales, and cuts of their clicks."""

from functools import cache
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.random import Generator

from training.data import SHARED
from training.ridges.scenes import SET_ASIDE
from workbench.audio.sound import Clip
from workbench.calls.clicks import ClickSettings
from workbench.calls.clicks.detector import find_impulses
from workbench.core.arrays import Floats

# The first holds what sounds like a dolphin's train, and the others are scored by `sea.py`.
_LEFT_OUT = "MB01_05_snappingshrimp", "0_WW_43_", "4_CD_20_"
_LONGEST = 60  # seconds of a recording that are used
_FEWEST_CLICKS = 8


def piece_of(random: Generator, clip: Clip, seconds: float, rate: int) -> Floats:
    """Up to `seconds` from anywhere in a clip, played a little faster or slower."""
    played = clip.rate * np.exp(random.uniform(-0.2, 0.2))
    length = min(round(seconds * played) + 64, clip.stop)
    start = int(random.integers(clip.stop - length + 1))
    piece: Floats = soxr.resample(clip.read(start, start + length), played, rate)
    return piece[: round(seconds * rate)].astype(float)


@cache
def seas() -> tuple[list[Clip], Floats]:
    """The seas, and how often to draw each: the more impulses, the more there is to learn."""
    paths = [*_files("sea"), *_files("noise"), *_files("others", "SanctSound*")]
    paths += _files("dolphin", "s[en]*")  # sea noise and snapping shrimp
    clips = [_read(path) for path in paths]
    weights = np.array([min(_impulses(clip), 150) + 10 for clip in clips])
    return clips, weights / weights.sum()


@cache
def clicking_cuts(*, set_aside: bool = False) -> list[Clip]:
    """Every third cut is set aside, for testing."""
    paths = [p for p in _files("watkins") if (int(p.stem.split("_")[2]) % 3 == 0) == set_aside]
    clips = [clip for clip in map(_read, paths) if clip.stop > 0.3 * clip.rate]
    return [clip for clip in clips if _impulses(clip) >= _FEWEST_CLICKS]


@cache
def clicking_in_the_field() -> list[Clip]:
    """Recordings at about 48 kHz in which nearly every impulse is a click."""
    paths = [*_files("wild", "*OC02_02_Odonto*"), *_files("wild", "*HI03_02_dolphin*")]
    return [_read(path) for path in paths + _files("encounters", "pylot*")]


def _files(folder: str, pattern: str = "*") -> list[Path]:
    paths = sorted((SHARED / "data" / folder).glob(pattern))
    sounds = (path for path in paths if path.suffix in (".wav", ".flac", ".mp3"))
    return [path for path in sounds if not any(name in path.name for name in SET_ASIDE + _LEFT_OUT)]


def _read(path: Path) -> Clip:
    frames = _LONGEST * soundfile.info(path).samplerate
    samples, rate = soundfile.read(path, frames, dtype="float32", always_2d=True)
    return Clip(samples[:, 0].copy(), rate)


def _impulses(clip: Clip) -> int:
    return int((~find_impulses(clip, 0, clip.stop, ClickSettings(threshold=15)).is_echo).sum())
