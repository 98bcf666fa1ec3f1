"""The measures of a contour, after ROCCA, PAMGuard's whistle classifier."""

import math

import numpy as np

from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Floats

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

_LEAST_STEP = 0.11
_LEAST_TURN = 50.0  # Hz. ROCCA's points lie on FFT bins, which hide smaller wobbles in the same way
_LEAST_SWEEP = 1.0  # Hz


def contour_measures(whistle: Whistle) -> dict[str, float | int | str]:
    """A value for each of `COLUMNS`."""
    hertz = np.asarray(whistle.hertz, float)
    slopes = np.diff(hertz) / np.diff(whistle.times)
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
        "mean_hz": _mean(hertz),
        "median_hz": float(np.median(hertz)),
        "sd_hz": float(hertz.std(ddof=1)),
        "centre_hz": (low + high) / 2,
        "quarter_hz": _part_way(hertz, 0.25),
        "half_hz": _part_way(hertz, 0.5),
        "three_quarters_hz": _part_way(hertz, 0.75),
        "mean_slope_hz_per_s": _mean(slopes),
        "absolute_slope_hz_per_s": _mean(abs(slopes)),
        "rising_slope_hz_per_s": _mean(slopes[slopes > 0]),
        "falling_slope_hz_per_s": _mean(slopes[slopes < 0]),
        "start_sweep": _sweep(hertz[:4]),
        "end_sweep": _sweep(hertz[-4:]),
        "inflections": _inflections(hertz),
        "steps": _steps(hertz),
        "cofm": float(abs(np.diff(hertz[3::3])).sum()) / 10_000,  # ROCCA too skips the first three
        "overtones": len({overtone.number for overtone in whistle.overtones}),
        "level_db": _level(whistle.levels),
    }


def _mean(values: Floats) -> float:
    return float(values.mean()) if len(values) else 0.0


def _part_way(hertz: Floats, share: float) -> float:
    return float(hertz[math.floor(len(hertz) * share + 0.5) - 1])


def _sweep(hertz: Floats) -> str:
    change = hertz[-1] - hertz[0]
    return "flat" if abs(change) < _LEAST_SWEEP else "up" if change > 0 else "down"


def _inflections(hertz: Floats) -> int:
    """A turn counts once the contour has come back some way from its highest or lowest point."""
    sweeps, direction = 0, 0
    low = high = float(hertz[0])
    for value in hertz.tolist():
        low, high = min(low, value), max(high, value)
        if direction <= 0 and value - low >= _LEAST_TURN:
            sweeps, direction, high = sweeps + 1, 1, value
        elif direction >= 0 and high - value >= _LEAST_TURN:
            sweeps, direction, low = sweeps + 1, -1, value
    return max(0, sweeps - 1)


def _steps(hertz: Floats) -> int:
    """A jump that is spread over neighbouring points is one step."""
    jumps = abs(np.diff(hertz)) >= _LEAST_STEP * hertz[:-1]
    return int(np.count_nonzero(np.diff(jumps.astype(int), prepend=0) == 1))


def _level(levels: Floats) -> float:
    heard = levels[np.isfinite(levels)]
    return 10 * math.log10(np.mean(10 ** (heard.astype(float) / 10))) if len(heard) else math.nan
