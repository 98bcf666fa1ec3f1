"""Calls beside the noise in which they were found."""

import numpy as np

from workbench.core.arrays import Flags
from workbench.measuring.tables import Table
from workbench.review.deployment import Deployment
from workbench.review.levels.days import Levels
from workbench.review.levels.series import Series
from workbench.soundscape.bands import decibels
from workbench.soundscape.clock import DAY, HOUR, MINUTE

_WIDTHS = 1, 2, 3, 5, 10  # dB
_MOST_BINS = 20
_FEWEST_DAYS = 5  # in a bin, below which resampling them gives no interval worth the name
_RESAMPLES = 1000


def files_at(levels: Levels, series: Series) -> Flags:
    """Those of its site on any channel, since a call counts on the first that has it."""
    found = np.zeros(len(levels.index.files), bool)
    for other, days in levels.series.items():
        if (other.site, other.zoned) == (series.site, series.zoned):
            found[[part.file for parts in days.values() for part in parts]] = True
    return found


def clock_shift(deployment: Deployment, series: Series) -> float:
    """What to add to the series' times to get those of the deployment's calls."""
    return (deployment.utc_offset or 0) * series.zoned


def calling_by_noise(deployment: Deployment, levels: Levels, series: Series) -> Table:
    """A row for each bin of the minutes' noise, with its effort and its whistles after the review.

    The 95% intervals are a bootstrap of whole days, since neighbouring minutes are alike.
    """
    days = [(day.times, day.seconds, day.noise) for day in levels.all_minutes(series)]
    minutes = np.concatenate(days, axis=1)
    times, seconds, power = minutes[:, minutes[2] > 0]
    calls, noise = deployment.calls, decibels(power)
    rows = calls.whistles()
    clock = np.sort(calls.clock[rows[files_at(levels, series)[calls.file[rows]]]])
    before, after = clock.searchsorted(times + clock_shift(deployment, series) + [[0], [MINUTE]])
    spread = np.ptp(noise) if len(noise) else 0
    width = next((one for one in _WIDTHS if spread <= one * _MOST_BINS), _WIDTHS[-1])
    lows, bins = np.unique(noise // width * width, return_inverse=True)
    dates, of_day = np.unique(times // DAY, return_inverse=True)
    sums = np.zeros((4, len(dates), len(lows)))
    for total, values in zip(sums, (seconds, after - before, 1, after > before), strict=True):
        np.add.at(total, (of_day, bins), values)
    recorded, whistles, count, positive = sums.sum(axis=1)
    table = Table(
        noise_from_db=lows,
        noise_to_db=lows + width,
        recorded_s=recorded.round(3),
        recorded_minutes=count,
        days=(sums[2] > 0).sum(axis=0),
        whistles=whistles,
        whistle_positive_minutes=positive,
    )
    for name, scale, (whole, part) in (
        ("whistles_per_hour", HOUR, sums[:2]),
        ("percent_of_minutes", 100, sums[2:]),
    ):
        table[name] = (scale * part.sum(axis=0) / whole.sum(axis=0)).round(2)
        low, high = (scale * _interval(part, whole)).round(2)
        table |= {f"{name}_low": low, f"{name}_high": high}
    return table


def _interval(parts: np.ndarray, wholes: np.ndarray) -> np.ndarray:
    """The 2.5th and 97.5th percentile of the ratio of sums over days, for each bin."""
    found, random = np.full((2, parts.shape[1]), np.nan), np.random.default_rng(0)
    for place, (part, whole) in enumerate(zip(parts.T, wholes.T, strict=True)):
        if len(days := np.flatnonzero(whole)) >= _FEWEST_DAYS and part.any():
            drawn = random.choice(days, (_RESAMPLES, len(days)))
            ratios = part[drawn].sum(axis=1) / whole[drawn].sum(axis=1)
            found[:, place] = np.percentile(ratios, (2.5, 97.5))
    return found
