"""What is measured of a contour, and of the recording around it, in order to classify it.

No feature depends on the gain or the sample rate. Levels are differences in dB, and sizes that
span decades are natural logarithms. After any change, run `python -m training.whistles`.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.whistles.contour import STEP, Whistle
from workbench.calls.whistles.judging.spectrogram import Spectrogram
from workbench.core.arrays import Floats, Integers
from workbench.transforms.fft import hann, padded_rfft
from workbench.transforms.quantiles import median, percentile
from workbench.transforms.stft import fast_size

Features = dict[str, float]

CONTEXT = 1.5  # seconds of the recording that are read on either side of a contour
REACH = 32  # bins that are read above and below it: about 3 kHz
_LONGEST = 4.0  # seconds. Of a longer contour, only so much of the middle is looked at
_NEARBY = 0.3  # seconds just before and after a contour
_AROUND = 10  # bins on either side, within which another line is nearby
_FLANK = 4  # bins from a line to its flanks
_SLOPE_POINTS = 16  # a slope is taken over 40 ms
_END_POINTS = 6  # at each end of a contour, which an abrupt start or stop pulls aside
_FLAT = 400.0  # Hz/s
_TEMPLATE_POINTS = 24  # of a contour, by which its repeats are sought


def features(whistle: Whistle, spectrogram: Spectrogram) -> Features:
    middle = (whistle.start + whistle.end) / 2
    part = whistle.only(abs(whistle.times - middle) <= _LONGEST / 2)
    patch = _Patch.around(part, spectrogram)
    return {
        "duration": np.log(whistle.duration),
        **_shape(part),
        **_ridge(patch),
        **_surroundings(patch),
        **_repeats(patch),
        "line_width": np.log(_line_width(part, spectrogram.sound)),
    }


@dataclass(frozen=True)
class _Patch:
    """`levels` are indexed [frame, bin], and the contour runs through `frames` and `bins`.

    `contrast` is each cell's level less that of its flanks, so that it is high only on a line.
    """

    levels: Floats
    contrast: Floats
    frames: Integers
    bins: Integers
    step: float

    @classmethod
    def around(cls, whistle: Whistle, spectrogram: Spectrogram) -> Self:
        step, whole = spectrogram.step, spectrogram.frames
        first = min(max(round(whistle.start / step), whole.start), whole.stop - 1)
        own = np.arange(first, max(min(round(whistle.end / step) + 1, whole.stop), first + 1))
        margin = round(CONTEXT / step)
        frames = range(max(first - margin, whole.start), min(own[-1] + 1 + margin, whole.stop))
        hertz = np.interp(own * step, whistle.times, whistle.hertz)
        bins = np.rint(hertz / spectrogram.width).astype(int)
        wanted = np.arange(bins.min() - REACH, bins.max() + REACH + 1)
        top = spectrogram.bins - 1
        mirrored = abs(top - abs(top - abs(wanted))).clip(0, top)
        levels = spectrogram.levels(frames, mirrored)
        wrapped = np.hstack([levels[:, -_FLANK:], levels, levels[:, :_FLANK]])
        flanks = (wrapped[:, : -2 * _FLANK] + wrapped[:, 2 * _FLANK :]) / 2
        return cls(levels, levels - flanks, own - frames.start, bins - wanted[0], step)

    @property
    def straightened(self) -> Integers:
        """Bins indexed [frame of the contour, offset], with the contour in column `REACH`."""
        return self.bins[:, None] + np.arange(-REACH, REACH + 1)


def _shape(whistle: Whistle) -> Features:
    if len(whistle.times) > 4 * _END_POINTS:
        whistle = whistle.only(slice(_END_POINTS, -_END_POINTS))
    hertz, times = whistle.hertz, whistle.times - whistle.times.mean()
    low, lower, middle, upper, high = (float(percentile(hertz, n)) for n in (2, 25, 50, 75, 98))
    lag = min(_SLOPE_POINTS, len(hertz) - 1)
    slopes = (hertz[lag:] - hertz[:-lag]) / (lag * STEP)
    bends = abs(np.diff(hertz[::4], 2)) if len(hertz) > 8 else np.zeros(1)

    # The first so many columns span the polynomials of each degree.
    basis = np.linalg.qr(np.vander(times / times[-1], 4, increasing=True)).Q

    def misfit(degree: int) -> float:
        curves = basis[:, : degree + 1]
        return float(np.log(1 + median(abs(hertz - curves @ (hertz @ curves)))))

    return {
        "frequency": np.log(middle),
        "extent": np.log(2 + high - low),
        "middle_extent": np.log(2 + upper - lower),
        "slope": np.log(30 + median(abs(slopes))),
        "flat_share": np.mean(abs(slopes) < _FLAT),
        "directness": abs(slopes.mean()) / (abs(slopes).mean() + 1),
        "off_line": misfit(1),
        "off_cubic": misfit(3),
        "jitter": np.log(1 + median(bends)),
        "heard_share": np.isfinite(whistle.levels).mean(),
        "overtones": min(sum(one.duration for one in whistle.overtones) / whistle.duration, 1.0),
    }


def _ridge(patch: _Patch) -> Features:
    """How the contour stands out from the sound at the same time, and how its level runs."""
    bins = patch.straightened
    levels = patch.levels.take(patch.frames[:, None] * patch.levels.shape[1] + bins)
    above = levels - percentile(patch.levels[::4].T, 30)[bins]
    line, profile = levels[:, REACH - 1 : REACH + 2].max(axis=1), levels.mean(axis=0)
    offsets = abs(np.arange(-REACH, REACH + 1))
    beside, bed = offsets >= 3, above[:, offsets >= 6].mean(axis=1)
    flanks = [profile[REACH + side * np.arange(3, 6)].mean() for side in (-1, 1)]
    third = max(1, len(line) // 3)
    return {
        "over_noise": median(above[:, REACH]),
        "over_lower_flank": profile[REACH] - flanks[0],
        "over_upper_flank": profile[REACH] - flanks[1],
        "over_rivals": median(line - levels[:, beside].max(axis=1)),
        "bed": median(bed),
        "bed_spread": bed.std(),
        "follows_bed": _correlation(line, bed),
        "level_spread": line.std(),
        "roughness": np.log(0.1 + median(abs(np.diff(line, append=line[-1])))),
        "decay": line[:third].mean() - line[-third:].mean(),
        **_comb(levels),
    }


def _comb(levels: Floats) -> Features:
    """The cepstrum across frequency has a peak if the contour is one of evenly spaced lines."""
    ripple = levels - levels.mean(axis=1, keepdims=True)
    ripple = ripple.clip(None, percentile(ripple, 90)[:, None])
    cepstra = 128 * padded_rfft(ripple * hann(ripple.shape[1]), 128)[:, 9:]
    power = np.mean(abs(cepstra) ** 2, axis=0) + 1
    return {
        "comb": np.log(power.max() / median(power)),
        # In phase with the contour: it is one of the teeth, and does not merely cross them.
        "tooth": np.max(
            (cepstra.mean(axis=0) * np.exp(2j * np.pi * np.arange(9, 65) * REACH / 128)).real
        )
        / REACH,
    }


def _surroundings(patch: _Patch) -> Features:
    """Whether a line sounds at the contour's frequencies before it, after it, and throughout."""
    first, last = patch.frames[0], patch.frames[-1] + 1
    near, middle = round(_NEARBY / patch.step), round(median(patch.bins.astype(float)))
    band = patch.contrast[:, middle - _AROUND : middle + _AROUND + 1]
    outside = np.concatenate([band[:first], band[last:]])

    def line(rows: Floats, at: int) -> float:
        return float(rows[:, at - 1 : at + 2].mean(axis=0).max()) if len(rows) else 0.0

    before, after = patch.contrast[max(first - near, 0) : first], patch.contrast[last:][:near]
    firsts = np.arange(0, len(outside) - near // 2, near)[:, None]
    during = (np.arange(len(outside)) // near == firsts // near).astype(np.float32)
    spells = during @ outside / during.sum(axis=1, keepdims=True) if len(firsts) else 0 * band[:1]
    return {
        "context": len(outside) * patch.step,
        "line_before": line(before, patch.bins[0]),
        "line_after": line(after, patch.bins[-1]),
        "tail": line(after, middle),
        "line_throughout": line(outside, _AROUND),
        "line_elsewhere": float(spells[:, _AROUND - 1 : _AROUND + 2].max()),
        "lines_nearby": float(spells.max(axis=1).mean()),
    }


def _repeats(patch: _Patch) -> Features:
    """The contrast along the contour when moved in time: its best and fourth best elsewhere."""
    points = np.linspace(0, len(patch.frames) - 1, _TEMPLATE_POINTS).astype(int)
    shifts = np.arange(-patch.frames[0], len(patch.levels) - patch.frames[-1])
    scores = patch.contrast[patch.frames[points, None] + shifts, patch.bins[points, None]].mean(0)
    own = max(float(scores[patch.frames[0]]), 3.0)
    apart, best, shift = max(len(patch.frames) // 2, 6), [], 0
    for _ in range(4):
        scores[abs(shifts - shift) <= apart] = 0
        shift = shifts[scores.argmax()]
        best.append(min(scores.max() / own, 1.5))
    return {"repeat": best[0], "fourth_repeat": best[3]}


def _line_width(whistle: Whistle, sound: Sound) -> float:
    """Hertz that hold half the energy near the median frequency, in up to a second of the sound.

    An oscillator's line is as narrow as its duration allows, whereas even a flat whistle wavers.
    """
    start = round(whistle.start * sound.rate)
    samples = sound.read(start, start + max(round(min(whistle.duration, 1) * sound.rate), 8))
    size = fast_size(len(samples))
    spectrum = padded_rfft(samples * hann(len(samples)), size)
    width, middle = sound.rate / size, median(whistle.hertz)
    band = spectrum[max(int((middle - 300) / width), 0) : int((middle + 300) / width) + 1]
    energy = np.cumsum(np.sort(np.square(abs(band), dtype=float))[::-1])
    return float(width * (1 + np.searchsorted(energy, energy.max(initial=0) / 2)))


def _correlation(a: Floats, b: Floats) -> float:
    a, b = a - a.mean(), b - b.mean()
    return float(a @ b / (np.sqrt(a @ a) * np.sqrt(b @ b) + 1e-6 * len(a)))
