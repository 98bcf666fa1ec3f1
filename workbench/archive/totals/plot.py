"""The figure of calls by hour: along the deployment, and by hour of day."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import EngFormatter

from workbench.archive.totals.hours import HOUR, Hours, Tally, Total
from workbench.core.arrays import Floats
from workbench.pictures.style import figure_style

_POSITIVE, _RATE = "% of minutes", "Per hour recorded"
_ROWS = (
    ("Minutes with whistles", "#c98500", _POSITIVE),
    ("Minutes with click trains", "#0072b2", _POSITIVE),
    ("Clicks in trains", "#0072b2", _RATE),
    ("Whistles", "#c98500", _RATE),
    ("Effort", "#555555", "Minutes an hour"),
)
_UNRECORDED = "#e4e4e4"
_EPOCH = datetime(1970, 1, 1)  # matplotlib counts days from it
_BAR_HOURS = (1, 3, 6, 24, 7 * 24)
_MOST_BARS = 400


def save_plot(path: Path, clocks: Sequence[Hours], note: str = "") -> None:
    """One set of panels for each clock."""
    with figure_style():
        figure = Figure((9, 8 * len(clocks)), layout="constrained")
        parts = figure.subfigures(len(clocks), squeeze=False)
        for part, hours in zip(parts.flat, clocks, strict=True):
            _draw(part, hours)
        figure.supxlabel(f"Grey marks hours with no recording. {note}", fontsize=7, color="#555555")
        figure.savefig(path, format="png", dpi=170)


def _draw(figure: SubFigure, hours: Hours) -> None:
    panels = figure.subplots(len(_ROWS), 2, sharex="col", width_ratios=(3, 1.2))
    along, daily = panels.T
    width = _draw_along(along, hours)
    _draw_daily(daily, hours)
    for (name, _, unit), left, right in zip(_ROWS, along, daily, strict=True):
        left.set_title(f"{name} along the deployment, in bars of {width} h")
        right.set_title("By hour of day")
        left.set_ylabel(unit)
    zone = next(iter(hours)).tzname() or "recorder's clock, zone unknown"
    along[-1].set_xlabel(f"Time ({zone})")
    daily[-1].set_xlabel("Hour of day")


def _draw_along(panels: Sequence[Axes], hours: Hours) -> int:
    """Returns the hours in a bar, which are more where there would be too many bars to see."""
    for width in _BAR_HOURS:
        bars = defaultdict[int, list[Tally]](list)
        for hour, tally in hours.items():
            bars[(hour.replace(tzinfo=None) - _EPOCH) // timedelta(hours=width)].append(tally)
        if len(bars) <= _MOST_BARS:
            break
    order, step = sorted(bars), width / 24
    days = step * np.array(order, float)
    values = np.array([_heights(Total.of(bars[bar]), 60 * width) for bar in order])
    _bars(panels, days, step, values)
    margin = max(0.01 * np.ptp(days), step)
    panels[-1].set_xlim(days[0] - margin, days[-1] + step + margin)
    ticks = dates.AutoDateLocator(minticks=3, maxticks=9)  # type: ignore[no-untyped-call]
    panels[-1].xaxis.set_major_locator(ticks)
    panels[-1].xaxis.set_major_formatter(dates.ConciseDateFormatter(ticks))  # type: ignore[no-untyped-call]
    return width


def _draw_daily(panels: Sequence[Axes], hours: Hours) -> None:
    day = defaultdict[int, list[Tally]](list)
    for hour, tally in hours.items():
        day[hour.hour].append(tally)
    long = max(Total.of(tallies).seconds for tallies in day.values()) > 3 * HOUR
    unit, seconds = ("Hours", HOUR) if long else ("Minutes", 60)
    order = sorted(day)
    values = np.array([_heights(Total.of(day[hour]), seconds) for hour in order])
    _bars(panels, np.array(order, float), 1, values)
    panels[-1].set(xlim=(0, 24), xticks=range(0, 25, 6), ylabel=unit)


def _heights(total: Total, effort_unit: float) -> tuple[float, ...]:
    """For each of `_ROWS`. `effort_unit` is in seconds."""
    return (
        100 * total.whistle_minutes / total.recorded_minutes,
        100 * total.train_minutes / total.recorded_minutes,
        total.per_hour(total.clicks_in_trains),
        total.per_hour(total.whistles),
        total.seconds / effort_unit,
    )


def _bars(panels: Sequence[Axes], starts: Floats, width: float, values: Floats) -> None:
    """A column of `values` in each panel, on white where there was a recording."""
    runs = np.split(np.arange(len(starts)), np.flatnonzero(np.diff(starts) > 1.5 * width) + 1)
    recorded = [(starts[run[0]], len(run) * width) for run in runs]
    # One outline for all the bars, down to zero between runs, is far quicker to draw.
    edges = np.concatenate([[*starts[run], starts[run[-1]] + width] for run in runs])
    for panel, column, (_, colour, _) in zip(panels, values.T, _ROWS, strict=True):
        panel.set_facecolor(_UNRECORDED)
        top = 1.06 * column.max() or 1
        panel.broken_barh(recorded, (0, top), facecolor="white", edgecolor="white", linewidth=0.3)
        heights = np.concatenate([[*column[run], 0] for run in runs])
        panel.fill_between(edges, heights, step="post", color=colour, linewidth=0.3)
        panel.set_ylim(0, top)
        if top >= 10_000:
            panel.yaxis.set_major_formatter(EngFormatter(sep=""))
        panel.spines[["top", "right"]].set_visible(False)
