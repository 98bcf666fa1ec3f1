"""Listening modes (direct, slowed, heterodyne, envelope), rendered at the device's rate."""

import math
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

import numpy as np
import soxr

from workbench.audio.sound import Sound
from workbench.core.arrays import Complexes, Samples
from workbench.core.errors import SettingError
from workbench.transforms.stft import fast_size

MAX_SLOWDOWN = 32
HETERODYNE_REACH = 10_000.0
"""Hertz on either side of the tuning that heterodyne lets through."""

_RUMBLE = 1_500.0  # Hz; what lies below would drown an envelope
_SLOPE = 250.0  # Hz; the scale of a band's edges
_RINGING = 0.005  # seconds in which such an edge dies away
_BASELINE = 0.005  # seconds on either side whose mean is taken from an envelope
_SOXR_REACH = 128  # of its filter, in samples of the lower rate
_SINC_REACH = 64
_SINC_WINDOW = np.kaiser(2 * _SINC_REACH + 1, 10)


class Mode(StrEnum):
    DIRECT = "direct"
    HETERODYNE = "heterodyne"
    ENVELOPE = "envelope"


@dataclass(frozen=True)
class Listening:
    """A mode, then slowed. Heterodyne brings the frequency `tuning` down to 0 Hz."""

    mode: Mode = Mode.DIRECT
    slowdown: int = 1
    tuning: float = 40_000.0

    def __post_init__(self) -> None:
        if not 1 <= self.slowdown <= MAX_SLOWDOWN:
            raise SettingError(f"Slow-down must be from 1 to {MAX_SLOWDOWN}, not {self.slowdown}.")
        if not 0 <= self.tuning < math.inf:
            raise SettingError(f"Tuning must be 0 Hz or more, not {self.tuning}.")

    def step(self, recording_rate: int, rate: int) -> Fraction:
        """Samples of the recording that pass in one frame of output at `rate`."""
        return Fraction(recording_rate, rate) / Fraction(self.slowdown)


def render(sound: Sound, listening: Listening, rate: int, start: int, stop: int) -> Samples:
    """Frames `start` to `stop` of what is heard at `rate`. Frame 0 is the recording's sample 0.

    Ranges rendered apart join without a seam.
    """
    step = listening.step(sound.rate, rate)
    if step == 1:
        return _audible(sound, listening, start, stop)
    margin = _SOXR_REACH * max(step, Fraction(1)) + (_SINC_REACH + 1) * step
    first, last = math.floor(start * step - margin), math.ceil(stop * step + margin)
    samples = _audible(sound, listening, first, last)
    frames: Samples = soxr.resample(samples, sound.rate, rate * listening.slowdown)
    return _between_frames(frames, start - first / step, stop - start)


def _between_frames(frames: Samples, start: Fraction, count: int) -> Samples:
    """Resample from a fractional position, since soxr can start only on a whole sample."""
    whole = round(start)
    if whole == start:
        return frames[whole : whole + count]
    taps = np.sinc(np.arange(-_SINC_REACH, _SINC_REACH + 1) - float(start - whole)) * _SINC_WINDOW
    near = frames[whole - _SINC_REACH : whole + count + _SINC_REACH]
    return np.correlate(near, taps.astype(np.float32))


def _audible(sound: Sound, listening: Listening, start: int, stop: int) -> Samples:
    if listening.mode == Mode.HETERODYNE:
        return _heterodyne(sound, listening.tuning, start, stop)
    if listening.mode == Mode.ENVELOPE:
        return _envelope(sound, start, stop)
    return sound.read(start, stop)


def _heterodyne(sound: Sound, tuning: float, start: int, stop: int) -> Samples:
    band = _analytic(sound, tuning - HETERODYNE_REACH, tuning + HETERODYNE_REACH, start, stop)
    turns = np.arange(start, stop) * (tuning / sound.rate)
    phase = (2 * np.pi * (turns - np.floor(turns))).astype(np.float32)
    shifted: Samples = band.real * np.cos(phase) + band.imag * np.sin(phase)
    return shifted


def _envelope(sound: Sound, start: int, stop: int) -> Samples:
    """Amplitude less its running mean, so that clicks are heard and steady sound is not."""
    reach = math.ceil(_BASELINE * sound.rate)
    amplitude = np.abs(_analytic(sound, 0, math.inf, start - reach, stop + reach))
    total = np.cumsum(amplitude, dtype=float)
    baseline = (total[2 * reach :] - total[: -2 * reach]) / (2 * reach)
    envelope: Samples = amplitude[reach:-reach] - baseline.astype(np.float32)
    return envelope


def _analytic(sound: Sound, low: float, high: float, start: int, stop: int) -> Complexes:
    """The analytic signal of a band. Having no negative frequencies, it shifts without images."""
    low, high = max(low, _RUMBLE), min(high, sound.rate / 2 - 4 * _SLOPE)
    if low >= high:
        return np.zeros(stop - start, np.complex64)
    margin = math.ceil(_RINGING * sound.rate)
    samples = sound.read(start - margin, stop + margin)
    size = fast_size(len(samples))
    hertz = np.fft.rfftfreq(size, 1 / sound.rate).astype(np.float32)
    gain = np.tanh((hertz - low) / _SLOPE) - np.tanh((hertz - high) / _SLOPE)
    spectrum = np.fft.rfft(samples, size, norm="ortho") * gain
    return np.fft.ifft(spectrum, size, norm="ortho")[margin : len(samples) - margin]
