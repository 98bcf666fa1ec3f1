"""The figure of calls by hour: along the deployment, by hour of day, and day against hour."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib import colors, dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from workbench.archive.totals.hours import HOUR, Hours, Tally, Total
from workbench.core.arrays import Floats
from workbench.pictures.style import figure_style


class _Row(NamedTuple):
    """What a row of panels shows. Its values are shares of the recorded minutes, in per cent."""

    name: str
    colour: str
    minutes: Callable[[Total], int]

    def share(self, total: Total) -> float:
        return 100 * self.minutes(total) / total.recorded_minutes


_ROWS = (
    _Row("Whistles", "#b87400", lambda total: total.whistle_minutes),
    _Row("Click trains", "#0072b2", lambda total: total.train_minutes),
)
_SHARE, _EFFORT, _UNRECORDED = "% of minutes", "#555555", "#dedede"
_WIDTH, _ROW_HEIGHT, _EFFORT_HEIGHT, _DPI = 7.2, 1.55, 0.6, 300  # inches, for a journal's page
_EPOCH = datetime(1970, 1, 1)  # matplotlib counts days from it
_LONG = 7  # days, from which hours are drawn against days in place of bars
_LEAST_BARS = 12  # for which there is room, so that a single hour does not fill the page
_MOST_DAYS = 1500  # columns; a longer span has several days in each


def save_plot(path: Path, clocks: Sequence[Hours], note: str = "") -> None:
    """Of the clock that has the most hours. The caption says what that leaves out."""
    with figure_style():
        draw(clocks, note).savefig(path, format="png", dpi=_DPI)


def draw(clocks: Sequence[Hours], note: str = "") -> Figure:
    """A row for each kind of call that was found, and one for the effort."""
    hours = max(clocks, key=len)
    whole = Total.of(hours.values())
    rows = [row for row in _ROWS if row.minutes(whole)]
    notes = [f"No {row.name.lower()} were found." for row in _ROWS if row not in rows]
    if others := sum(map(len, clocks)) - len(hours):
        notes.append(f"Hours on another clock ({others:,}) are only in by-hour.csv.")
    heights = [*[_ROW_HEIGHT] * len(rows), _EFFORT_HEIGHT]
    by_day = len({hour.date() for hour in hours}) > 1 and len({hour.hour for hour in hours}) > 1
    figure = Figure((_WIDTH, sum(heights) + 0.9), layout="constrained")
    ratios = {"width_ratios": (3.2, 1)[: 1 + by_day], "height_ratios": heights}
    panels = figure.subplots(
        len(heights), 1 + by_day, sharex="col", squeeze=False, gridspec_kw=ratios
    )
    _draw_along(list(panels[:, 0]), rows, hours)
    if by_day:
        _draw_daily(list(panels[:, 1]), rows, hours)
    for number, panel in enumerate(panels.flat):
        name = [*(row.name for row in rows), "Effort"][number // panels.shape[1]]
        name = "By hour of day" if number % panels.shape[1] else name
        panel.set_title(f"({chr(ord('a') + number)}) {name}")
    caption = " ".join(["Light grey marks hours with no recording.", *notes, note])
    figure.supxlabel(caption, fontsize=7, color=_EFFORT, wrap=True)
    return figure


def _draw_along(panels: Sequence[Axes], rows: Sequence[_Row], hours: Hours) -> None:
    """Bars of an hour; or for a long deployment, an image of day against hour."""
    numbers = _grouped(
        hours, lambda hour: (hour.replace(tzinfo=None) - _EPOCH) // timedelta(hours=1)
    )
    first, last = min(numbers) // 24, max(numbers) // 24 + 1
    if last - first < _LONG:
        width = 1
        for panel, row in zip(panels, rows, strict=False):
            _bars(panel, {n: row.share(total) for n, total in numbers.items()}, 1 / 24, row.colour)
            panel.set_ylabel(_SHARE)
    else:
        width = 24 * -(-(last - first) // _MOST_DAYS)
        for panel, row in zip(panels, rows, strict=False):
            _day_against_hour(panel, row, hours, width // 24)
    totals = _grouped(
        hours, lambda at: (at.replace(tzinfo=None) - _EPOCH) // timedelta(hours=width)
    )
    effort = {number: total.seconds / 60 / width for number, total in totals.items()}
    _bars(panels[-1], effort, width / 24, _EFFORT)
    zone = next(iter(hours)).tzname() or "recorder's clock, zone unknown"
    margin = max(_LEAST_BARS - (max(totals) + 1 - min(totals)), 0) / 2
    span = (min(totals) - margin) * width / 24, (max(totals) + 1 + margin) * width / 24
    panels[-1].set(xlim=span, xlabel=f"Time ({zone})", ylabel="min/h")
    ticks = dates.AutoDateLocator(minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
    panels[-1].xaxis.set_major_locator(ticks)
    panels[-1].xaxis.set_major_formatter(dates.ConciseDateFormatter(ticks))  # type: ignore[no-untyped-call]


def _day_against_hour(panel: Axes, row: _Row, hours: Hours, days: int) -> None:
    """Each column is so many `days`."""
    cells = _grouped(
        hours, lambda hour: 24 * ((hour.date() - _EPOCH.date()).days // days) + hour.hour
    )
    first, last = min(cells) // 24, max(cells) // 24 + 1
    shares = np.full(24 * (last - first), np.nan)
    shares[np.array(list(cells)) - 24 * first] = [row.share(total) for total in cells.values()]
    shades = colors.LinearSegmentedColormap.from_list("", ["white", row.colour, "black"])
    image = panel.imshow(
        shares.reshape(-1, 24).T,
        shades.with_extremes(bad=_UNRECORDED),
        vmin=0,
        extent=(first * days, last * days, 0, 24),
        origin="lower",
        aspect="auto",
        interpolation="nearest",
    )
    panel.set(yticks=range(0, 25, 6), ylabel="Hour of day")
    panel.figure.colorbar(image, panel.inset_axes((1.015, 0, 0.02, 1))).set_label(_SHARE)


def _draw_daily(panels: Sequence[Axes], rows: Sequence[_Row], hours: Hours) -> None:
    totals = _grouped(hours, lambda hour: hour.hour)
    for panel, row in zip(panels, rows, strict=False):
        _bars(panel, {hour: row.share(total) for hour, total in totals.items()}, 1, row.colour)
        panel.set_ylabel(_SHARE)
    long = max(total.seconds for total in totals.values()) > 3 * HOUR
    unit, seconds = ("Hours", HOUR) if long else ("Minutes", 60)
    _bars(panels[-1], {hour: total.seconds / seconds for hour, total in totals.items()}, 1, _EFFORT)
    panels[-1].set(xlim=(0, 24), xticks=range(0, 25, 6), xlabel="Hour of day", ylabel=unit)


def _grouped(hours: Hours, number: Callable[[datetime], int]) -> dict[int, Total]:
    """The total of the hours that have each number, in order of number."""
    tallies = defaultdict[int, list[Tally]](list)
    for hour, tally in hours.items():
        tallies[number(hour)].append(tally)
    return {key: Total.of(tallies[key]) for key in sorted(tallies)}


def _bars(panel: Axes, heights: Mapping[int, float], width: float, colour: str) -> None:
    """Bar n begins at n times the `width`. They stand on white where there was a recording."""
    numbers, values = np.array(list(heights)), np.array(list(heights.values()))
    runs = np.split(np.arange(len(numbers)), np.flatnonzero(np.diff(numbers) > 1) + 1)
    top = 1.06 * values.max() or 1
    panel.set_facecolor(_UNRECORDED)
    recorded = [(numbers[run[0]] * width, len(run) * width) for run in runs]
    panel.broken_barh(recorded, (0, top), facecolor="white", edgecolor="white", linewidth=0.3)
    # One outline for all the bars, down to zero between runs, is far quicker to draw.
    edges: Floats = width * np.concatenate([[*numbers[run], numbers[run[-1]] + 1] for run in runs])
    steps = np.concatenate([[*values[run], 0] for run in runs])
    panel.fill_between(edges, steps, step="post", color=colour, linewidth=0.3)
    panel.set_ylim(0, top)
    panel.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    panel.spines[["top", "right"]].set_visible(False)
