"""The measures of a contour, after ROCCA, PAMGuard's whistle classifier."""

import math
from functools import lru_cache, partial

import numpy as np

from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Flags, Floats
from workbench.transforms.quantiles import median, running_median

HEADINGS = {
    "start_s": "Start (s)",
    "end_s": "End (s)",
    "duration_s": "Duration (s)",
    "start_hz": "Start (Hz)",
    "end_hz": "End (Hz)",
    "min_hz": "Lowest (Hz)",
    "max_hz": "Highest (Hz)",
    "range_hz": "Range (Hz)",
    "mean_hz": "Mean (Hz)",
    "median_hz": "Median (Hz)",
    "sd_hz": "SD (Hz)",
    "centre_hz": "Centre (Hz)",
    "quarter_hz": "At 1/4 (Hz)",
    "half_hz": "At 1/2 (Hz)",
    "three_quarters_hz": "At 3/4 (Hz)",
    "mean_slope_hz_per_s": "Mean slope (Hz/s)",
    "absolute_slope_hz_per_s": "Absolute slope (Hz/s)",
    "rising_slope_hz_per_s": "Rising slope (Hz/s)",
    "falling_slope_hz_per_s": "Falling slope (Hz/s)",
    "start_sweep": "Start sweep",
    "end_sweep": "End sweep",
    "inflections": "Inflections",
    "steps": "Steps",
    "cofm": "COFM",
    "overtones": "Overtones",
    "level_db": "Level (dB)",
}
COLUMNS = tuple(HEADINGS)

_SWEEPS = {1: "up", 0: "flat", -1: "down"}
_LEAST_STEP = 0.11
_LEAST_TURN = 50.0  # Hz. ROCCA's points lie on FFT bins, which hide smaller wobbles in the same way
_LEAST_SWEEP = 10.0  # Hz
_UNSURE_END = 0.015  # s at each end, where a whistle fades and the contour follows the noise
_SWEEP_SPANS = 0.05, 0.1  # s. The longer is tried if the shorter shows no direction
_BLIP = 0.025  # s, of the running median that keeps a few stray points from counting as turns

_pairs = lru_cache(64)(partial(np.triu_indices, k=1))


def contour_measures(whistle: Whistle) -> dict[str, float | int | str]:
    """A value for each of `COLUMNS`."""
    hertz = np.asarray(whistle.hertz, float)
    rises, mean = _changes(hertz), _mean(hertz)
    slopes = rises / _changes(whistle.times)
    step = whistle.duration / (len(hertz) - 1)
    unsure = min(round(_UNSURE_END / step), len(hertz) // 8)
    sure = hertz[unsure : len(hertz) - unsure]
    low, high = float(hertz.min()), float(hertz.max())
    return {
        "start_s": whistle.start,
        "end_s": whistle.end,
        "duration_s": whistle.duration,
        "start_hz": float(hertz[0]),
        "end_hz": float(hertz[-1]),
        "min_hz": low,
        "max_hz": high,
        "range_hz": high - low,
        "mean_hz": mean,
        "median_hz": median(hertz),
        "sd_hz": math.sqrt(np.square(hertz - mean).sum() / len(rises)),
        "centre_hz": (low + high) / 2,
        "quarter_hz": _part_way(hertz, 0.25),
        "half_hz": _part_way(hertz, 0.5),
        "three_quarters_hz": _part_way(hertz, 0.75),
        "mean_slope_hz_per_s": _mean(slopes),
        "absolute_slope_hz_per_s": _mean(abs(slopes)),
        "rising_slope_hz_per_s": _mean(slopes[slopes > 0]),
        "falling_slope_hz_per_s": _mean(slopes[slopes < 0]),
        "start_sweep": _SWEEPS[_direction(sure, step)],
        "end_sweep": _SWEEPS[-_direction(sure[::-1], step)],
        "inflections": _inflections(_without_blips(sure, step)),
        "steps": _steps(abs(rises) >= _LEAST_STEP * hertz[:-1]),
        "cofm": float(abs(_changes(hertz[3::3])).sum()) / 10_000,  # ROCCA too skips the first three
        "overtones": len(
            {overtone.number for overtone in whistle.overtones if overtone.number > 1}
        ),
        "level_db": whistle.level,
    }


def _changes(values: Floats) -> Floats:
    """`np.diff` without its overhead, which outweighs the work on one contour."""
    return values[1:] - values[:-1]


def _mean(values: Floats) -> float:
    return float(values.sum()) / max(len(values), 1)


def _part_way(hertz: Floats, share: float) -> float:
    return float(hertz[math.floor(len(hertz) * share + 0.5) - 1])


def _direction(hertz: Floats, step: float) -> int:
    """The sign of the Theil-Sen slope at the start, or 0 if the change is within the scatter."""
    for span in _SWEEP_SPANS:
        points = hertz[: max(2, min(round(span / step), len(hertz) // 3))]
        places, (earlier, later) = np.arange(len(points)), _pairs(len(points))
        slope = median((points[later] - points[earlier]) / (later - earlier))
        residuals = points - slope * places
        scatter = median(abs(residuals - median(residuals)))
        if abs(slope) * (len(points) - 1) >= max(_LEAST_SWEEP, 4 * scatter):
            return int(np.sign(slope))
    return 0


def _without_blips(hertz: Floats, step: float) -> Floats:
    reach = min(round(_BLIP / 2 / step), len(hertz) // 8)
    return running_median(hertz, reach)


def _inflections(hertz: Floats) -> int:
    """Count the turns of the contour. One counts once it has come back some way from an extreme."""
    sweeps, direction = 0, 0
    low = high = float(hertz[0])
    for value in hertz.tolist():
        if value < low:
            low = value
        elif value > high:
            high = value
        if direction <= 0 and value - low >= _LEAST_TURN:
            sweeps, direction, high = sweeps + 1, 1, value
        elif direction >= 0 and high - value >= _LEAST_TURN:
            sweeps, direction, low = sweeps + 1, -1, value
    return max(0, sweeps - 1)


def _steps(jumps: Flags) -> int:
    """Count the jumps in frequency. One that is spread over neighbouring points counts once."""
    return int(np.count_nonzero(jumps) - np.count_nonzero(jumps[1:] & jumps[:-1]))
