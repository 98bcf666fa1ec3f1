"""The long-term spectral average of any span of a series, and the moment behind a point of it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from workbench.core.arrays import Floats
from workbench.review.filtering import effort_between
from workbench.review.levels.days import Levels
from workbench.review.levels.series import Part, Series
from workbench.soundscape.averages import Averages
from workbench.soundscape.bands import centidecade_edges, decibels
from workbench.soundscape.clock import DAY, HOUR, MINUTE

_PERIODS = (
    *(MINUTE * count for count in (1, 2, 3, 5, 10, 15, 20, 30)),
    *(HOUR * count for count in (1, 2, 3, 4, 6, 8, 12, 24)),
)
_MOST_DAYS = 21  # whose minutes are read for one picture
_CYCLE_COLUMNS = 10  # in fewer, a duty cycle would be only stripes, so a column spans a cycle
_NEAR_BANDS = 5  # centidecades on each side of a frequency that is pointed at


@dataclass(frozen=True, eq=False)
class LongTermSpectrum:
    """`levels` in dB per hertz, [column, centidecade], which are NaN where nothing was recorded.

    The first column begins at `first` on the clock, and each lasts `step` seconds.
    """

    first: float
    step: float
    edges: Floats
    levels: Floats

    @property
    def last(self) -> float:
        return self.first + self.step * len(self.levels)

    def colour_limits(self) -> tuple[float, float]:
        """The levels that leave out only the quietest 1% of the cells and the loudest 0.1%."""
        heard = self.levels[np.isfinite(self.levels)]
        low, high = np.percentile(heard, (1, 99.9)).tolist() if len(heard) else (0, 0)
        return math.floor(low), max(math.ceil(high), math.floor(low) + 20)


def long_term_spectrum(
    levels: Levels, series: Series, first: float, last: float, columns: int
) -> LongTermSpectrum:
    """With about so many columns. Each averages the power of a round number of minutes.

    Where a minute would take up several, they show just when within it the recorder was on.
    """
    edges, width = centidecade_edges(series.rate), (last - first) / columns
    cycle = levels.duty_cycle(series)
    cycle *= cycle < _CYCLE_COLUMNS * width
    least = max(width, cycle, HOUR * (last - first > _MOST_DAYS * DAY))
    period = next((one for one in _PERIODS if one >= least), math.ceil(least / DAY) * DAY)
    step = period / (max(int(MINUTE // width), 1) if period == MINUTE else 1)
    first, last = first // period * period, math.ceil(last / period) * period
    if period >= HOUR:
        averages = levels.hours(series).between(first, last).over(period)
    else:
        days = [day.over(period) for day in _minutes(levels, series, first, last)]
        averages = Averages.joined(edges, days, period)
    picture = np.full((round((last - first) / period), len(edges) - 1), np.nan, np.float32)
    picture[np.rint((averages.times - first) / period).astype(int)] = decibels(averages.density)
    if step < period:
        picture = np.repeat(picture, round(period / step), axis=0)
        spans = np.array([part.run[:2] for part in _parts(levels, series, first, last)])
        seconds = effort_between(spans.reshape(-1, 2), first + step * np.arange(len(picture) + 1))
        picture[seconds <= 0] = np.nan
    return LongTermSpectrum(first, step, edges, picture)


def span_of(levels: Levels, series: Series) -> tuple[float, float]:
    """From its first sound to its last."""
    days = list(levels.series[series].values())
    return days[0][0].run.first, days[-1][-1].run.last


def moment_at(
    levels: Levels, series: Series, first: float, last: float, hertz: float
) -> tuple[int, float] | None:
    """The file and the seconds into it of what a span shows at a frequency, if it was recorded.

    Of several minutes that is the loudest, since it is the one that colours their average.
    """
    edges, loudest = centidecade_edges(series.rate), -1.0
    band, span = edges.searchsorted(hertz).clip(1, len(edges) - 1), (first, last)
    near = edges[[max(band - _NEAR_BANDS, 0), min(band + _NEAR_BANDS, len(edges) - 1)]]
    for day in _minutes(levels, series, first, last) if last - first > MINUTE else ():
        if len(power := day.power_in(near)[:, 0]) and power.max() > loudest:
            loudest, start = power.max(), float(day.times[power.argmax()])
            span = start, start + MINUTE
    for run, file in _parts(levels, series, *span):
        return file, run.seconds_at((max(run.first, span[0]) + min(run.last, span[1])) / 2)
    return None


def percentiles(levels: Levels, series: Series, shares: Floats) -> Floats:
    """Of the minutes' levels, [share, centidecade], each weighed by the time recorded in it."""
    step, lowest, count = 0.1, -320, 6400  # a histogram in dB, so that one day is held at a time
    bands = len(centidecade_edges(series.rate)) - 1
    histogram = np.zeros(bands * count)
    for day in levels.all_minutes(series):
        rows, columns = np.nonzero(day.density)
        bins = np.rint((decibels(day.density[rows, columns]) - lowest) / step).clip(0, count - 1)
        np.add.at(histogram, columns * count + bins.astype(int), day.seconds[rows])
    so_far = histogram.reshape(bands, count).cumsum(axis=1)
    found = [(so_far < share * so_far[:, -1:]).sum(axis=1) for share in shares]
    return np.where(so_far[:, -1] > 0, lowest + step * np.array(found), np.nan)


def _days(levels: Levels, series: Series, first: float, last: float) -> list[int]:
    return [day for day in levels.series[series] if first < (day + 1) * DAY and day * DAY < last]


def _minutes(levels: Levels, series: Series, first: float, last: float) -> Iterator[Averages]:
    days = _days(levels, series, first, last)
    return (levels.minutes(series, day).between(first, last) for day in days)


def _parts(levels: Levels, series: Series, first: float, last: float) -> Iterator[Part]:
    for day in _days(levels, series, first, last):
        parts = levels.series[series][day]
        yield from (part for part in parts if first < part.run.last and part.run.first < last)
