"""Raven's measures of how energy is spread within a box of time and frequency."""

import math
from dataclasses import astuple, dataclass

import numpy as np

from workbench.audio.sound import CHUNK, Sound
from workbench.core.arrays import Floats
from workbench.core.progress import Progress, no_progress
from workbench.transforms.stft import Stft

WINDOW = 0.01
"""Seconds in a frame of the spectrogram, unless another length is asked for."""

HANN_BINS = 1.5
"""The width of noise that one bin of a Hann window takes in."""

_MOST_STEPS = 1 << 20  # of the energy along time; in a longer box, frames share a step


@dataclass(frozen=True)
class Energy:
    """In hertz, seconds from the start of the recording, and dB re full scale.

    `level` is the box's mean square, `exposure` its integral over time, and `density` its mean
    per hertz. A box with no sound in it has NaN throughout.
    """

    peak_frequency: float = math.nan
    centre_frequency: float = math.nan
    frequency_5: float = math.nan
    frequency_95: float = math.nan
    bandwidth_90: float = math.nan
    peak_time: float = math.nan
    centre_time: float = math.nan
    time_5: float = math.nan
    time_95: float = math.nan
    duration_90: float = math.nan
    level: float = math.nan
    exposure: float = math.nan
    density: float = math.nan

    def row(self, full_scale: float | None = None) -> tuple[float, ...]:
        """The values under `energy_columns`."""
        *spread, level, exposure, density = astuple(self)
        return (*spread, *(value + (full_scale or 0) for value in (level, exposure, density)))


def energy_columns(full_scale: float | None = None) -> tuple[str, ...]:
    """Raven's headings. `full_scale` is the calibration in dB re 1 µPa, if there is one."""
    level, exposure, density = (
        ("dB FS", "dB FS s", "dB FS/Hz")
        if full_scale is None
        else ("dB re 1 uPa", "dB re 1 uPa^2 s", "dB re 1 uPa^2/Hz")
    )
    return (
        *("Peak Freq (Hz)", "Center Freq (Hz)", "Freq 5% (Hz)", "Freq 95% (Hz)", "BW 90% (Hz)"),
        *("Peak Time (s)", "Center Time (s)", "Time 5% (s)", "Time 95% (s)", "Dur 90% (s)"),
        *(f"Inband Power ({level})", f"SEL ({exposure})", f"Avg Power Density ({density})"),
    )


def energy_of(
    sound: Sound,
    begin: float,
    end: float,
    low: float = 0.0,
    high: float | None = None,
    window: float = WINDOW,
    progress: Progress = no_progress,
) -> Energy:
    """Of the spectrogram's cells whose centres lie in the box, given in seconds and hertz.

    A box that is thinner than a cell gets the nearest. No `high` means no upper limit.
    """
    rate = sound.rate
    begin, end = max(begin, sound.start / rate), min(end, sound.stop / rate)
    high = rate / 2 if high is None else min(high, rate / 2)
    if begin >= end or low > high:
        return Energy()
    stft = Stft.lasting(window, rate)
    step, spacing = stft.hop / rate, rate / stft.size
    frames, bins = _within(begin / step, end / step), _within(low / spacing, high / spacing)
    pooled = -(-len(frames) // _MOST_STEPS)
    by_time, by_frequency = np.zeros(-(-len(frames) // pooled)), np.zeros(len(bins))
    strongest = 0.0, 0, 0
    at_once = max(1, CHUNK // stft.size)
    for done in range(0, len(frames), at_once):
        progress(done / len(frames))
        power = _power(sound, stft, frames[done : done + at_once])[:, bins.start : bins.stop]
        np.add.at(by_time, (done + np.arange(len(power))) // pooled, power.sum(axis=1))
        by_frequency += power.sum(axis=0)
        frame, column = divmod(int(power.argmax()), len(bins))
        if power[frame, column] > strongest[0]:
            strongest = power[frame, column], frames[done + frame], bins[column]
    if not strongest[0]:
        return Energy()
    f5, f50, f95 = (bins[place] * spacing for place in _percentiles(by_frequency))
    t5, t50, t95 = (frames[place * pooled] * step for place in _percentiles(by_time))
    level = 10 * math.log10(by_frequency.sum() / len(frames))
    return Energy(
        *(strongest[2] * spacing, f50, f5, f95, f95 - f5),
        *(strongest[1] * step, t50, t5, t95, t95 - t5),
        level=level,
        exposure=level + 10 * math.log10(len(frames) * step),
        density=level - 10 * math.log10(len(bins) * spacing),
    )


def _within(least: float, most: float) -> range:
    nearest = round((least + most) / 2)
    return range(math.ceil(least), math.floor(most) + 1) or range(nearest, nearest + 1)


def _power(sound: Sound, stft: Stft, frames: range) -> Floats:
    """Indexed [frame, bin]. A frame's bins add up to its mean square."""
    first = frames[0] * stft.hop - stft.size // 2
    samples = sound.read(first, first + (len(frames) - 1) * stft.hop + stft.size)
    power: Floats = np.square(np.abs(stft.unpadded(samples)), dtype=float) / HANN_BINS
    power[:, 1:-1] *= 2  # the negative frequencies
    return power


def _percentiles(energies: Floats) -> list[int]:
    """The first places at which the running sum exceeds 5%, 50% and 95%."""
    summed = np.cumsum(energies)
    return [int(np.searchsorted(summed, part * summed[-1], "right")) for part in (0.05, 0.5, 0.95)]
