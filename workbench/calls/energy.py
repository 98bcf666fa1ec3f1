"""Raven's measures of how energy is spread within a box of time and frequency."""

import math
from dataclasses import astuple, dataclass, replace

import numpy as np

from workbench.audio.sound import CHUNK, Sound
from workbench.core.arrays import Floats
from workbench.core.progress import Progress, no_progress
from workbench.transforms.stft import Stft

WINDOW = 0.01
"""Seconds in a frame of the spectrogram, unless that does not suit the box."""

HANN_BINS = 1.5
"""The width of noise that one bin of a Hann window takes in."""

_FEWEST_SAMPLES = 16
_LEAST_AREA = 2  # seconds times hertz: a smaller box cannot hold one cell of any spectrogram
_FEWEST_BINS, _AMPLE_BINS = 8, 64  # across a box
_LOW_BINS = 20  # in a box below this bin, half a bin is a large part of any frequency
_LONGEST_WINDOW = 1 << 20  # samples
_MOST_STEPS = 1 << 20  # of the energy along time; in a longer box, frames share a step


@dataclass(frozen=True)
class Energy:
    """In hertz, seconds from the start of the recording, and dB re full scale.

    `level` is the box's mean square, `exposure` its integral over time, and `density` its mean
    per hertz. A box with no sound in it, or too small to measure, has NaN throughout.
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
    window: float | None = None,
    progress: Progress = no_progress,
) -> Energy:
    """The energy measures of a box, in seconds and hertz, from the cells whose centres lie in it.

    No `high` means no upper limit. With no `window`, in seconds, one is chosen to suit the box.
    """
    rate = sound.rate
    begin, end = max(begin, sound.start / rate), min(end, sound.stop / rate)
    high = rate / 2 if high is None else min(high, rate / 2)
    if is_too_small(end - begin, high - low, rate):
        return Energy()
    stft = Stft.lasting(window, rate) if window else _stft_for(end - begin, low, high, rate)
    step, spacing = stft.hop / rate, rate / stft.fft_size
    frames, bins = _within(begin / step, end / step), _within(low / spacing, high / spacing)
    pooled = -(-len(frames) // _MOST_STEPS)
    by_time, by_frequency = np.zeros(-(-len(frames) // pooled)), np.zeros(len(bins))
    strongest = 0.0, 0, 0
    at_once = max(1, CHUNK // stft.fft_size)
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


def is_too_small(seconds: float, hertz: float, rate: int) -> bool:
    """Whether a box of this length and height would only give the values of what is around it."""
    return seconds * rate < _FEWEST_SAMPLES or seconds * hertz < _LEAST_AREA


def _stft_for(seconds: float, low: float, high: float, rate: int) -> Stft:
    """The usual window, or a shorter one for a brief box, or a longer for a low or narrow one."""
    height = high - low
    near_zero = 0 < low * WINDOW < 2 and height * WINDOW < _AMPLE_BINS  # the lowest bin is astride
    if seconds < WINDOW:
        window = seconds
    elif height * WINDOW < _FEWEST_BINS or high * WINDOW <= _LOW_BINS or near_zero:
        # A quarter of the box leaves its times measurable, but a tone needs four bins.
        wanted = max(_AMPLE_BINS / height, 4 / low if near_zero else 0)
        window = min(max(min(wanted, seconds / 4), 4 / height, WINDOW), seconds)
    else:
        return Stft.lasting(WINDOW, rate)
    return replace(Stft.lasting(min(window, _LONGEST_WINDOW / rate), rate, overlap=8), padding=4)


def _within(least: float, most: float) -> range:
    nearest = round((least + most) / 2)
    return range(math.ceil(least), math.floor(most) + 1) or range(nearest, nearest + 1)


def _power(sound: Sound, stft: Stft, frames: range) -> Floats:
    """The power spectrogram, [frame, bin]. A frame's bins add up to its mean square."""
    first = frames[0] * stft.hop - stft.size // 2
    samples = sound.read(first, first + (len(frames) - 1) * stft.hop + stft.size)
    power: Floats = np.square(np.abs(stft.unpadded(samples)), dtype=float)
    power /= HANN_BINS * stft.padding
    power[:, 1:-1] *= 2  # the negative frequencies
    return power


def _percentiles(energies: Floats) -> list[int]:
    """The first places at which the running sum exceeds 5%, 50% and 95%."""
    summed = np.cumsum(energies)
    return [int(np.searchsorted(summed, part * summed[-1], "right")) for part in (0.05, 0.5, 0.95)]
