"""The long-term spectrum with its percentiles, and calling against noise. Use `figure_style`."""

import numpy as np
from matplotlib import colormaps, dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.measuring.tables import Table
from workbench.review.levels.days import Levels
from workbench.review.levels.long_term import long_term_spectrum, percentiles, span_of
from workbench.review.levels.series import Series
from workbench.soundscape.bands import WHISTLE_BAND, decibels
from workbench.soundscape.clock import DAY, HOUR, MINUTE

CAUTION = (
    "Where fewer whistles are found in more noise, the noise may have hidden them, or the animals "
    "may have called less or left.\nThis figure cannot tell masking from behaviour."
)

_COLUMNS = 1500
_PERCENTILES = 1, 5, 25, 50, 75, 95, 99
_GAP, _NOTE, _WHISTLES, _EFFORT, _LEVELS = "#d4d4d4", "#555555", "#c98500", "#555555", "#0072b2"


def spectrum_figure(levels: Levels, series: Series, title: str, shift: float, zone: str) -> Figure:
    """`shift` is the seconds to add to the series' times, for the clock that `zone` names."""
    figure = Figure((9, 3.8), layout="constrained")
    along, spread = figure.subplots(1, 2, sharey=True, width_ratios=(3, 1))
    first, last = span_of(levels, series)
    picture = long_term_spectrum(levels, series, first, last, _COLUMNS)
    days = (picture.first + shift) / DAY, (picture.last + shift) / DAY
    (low, high), bottom = picture.colour_limits(), np.log10(picture.edges[0])
    image = along.imshow(  # on an axis of logarithms, since a mesh takes seconds to draw
        picture.levels.T,
        colormaps["magma"].with_extremes(bad=_GAP),
        aspect="auto",
        interpolation="none",
        vmin=low,
        vmax=high,
        origin="lower",
        extent=(*days, bottom, bottom + picture.levels.shape[1] / 100),
    )
    figure.colorbar(image, ax=along, label=series.unit, pad=0.01, aspect=35, extend="both")
    ticks = dates.AutoDateLocator(minticks=3, maxticks=9)  # type: ignore[no-untyped-call]
    along.xaxis.set_major_locator(ticks)
    along.xaxis.set_major_formatter(dates.ConciseDateFormatter(ticks))  # type: ignore[no-untyped-call]
    along.set_yticks(range(1, 6), ["10", "100", "1k", "10k", "100k"])
    along.set_yticks(np.log10(np.outer(10 ** np.arange(1, 6), range(2, 10))).ravel(), minor=True)
    along.set(ylim=(1, np.log10(series.rate / 2)), xlabel=f"Time ({zone})")
    along.set_xlim((first + shift) / DAY, (max(last, first + 5) + shift) / DAY)
    along.set_ylabel("Frequency (Hz)")
    along.set_title("Long-term spectrum" + f": {title}" * bool(title))
    _draw_percentiles(spread, levels, series)
    period = max(picture.step, MINUTE)
    length = f"{period / HOUR:g} h" if period >= HOUR else f"{period / MINUTE:g} min"
    seconds = levels.hours(series).seconds.sum()
    recorded = f"{seconds / HOUR:,.1f} h" if seconds >= HOUR else f"{seconds / MINUTE:.1f} min"
    note = (
        f"Mean power of the sound recorded in each {length}, in bands of a hundredth of a decade. "
        f"Grey marks time with none. Percentiles are of single minutes, from {recorded} of sound."
    )
    figure.supxlabel(note, fontsize=7, color=_NOTE)
    return figure


def calling_figure(bins: Table, series: Series, title: str) -> Figure:
    """Of the table that `calling_by_noise` gives."""
    figure = Figure((6.5, 6), layout="constrained")
    minutes, rate, effort = figure.subplots(3, sharex=True, height_ratios=(3, 3, 2))
    lows, highs = bins["noise_from_db"], bins["noise_to_db"]
    middles = (lows + highs) / 2
    for axes, name, unit in (
        (minutes, "percent_of_minutes", "Minutes with whistles (%)"),
        (rate, "whistles_per_hour", "Whistles per hour recorded"),
    ):
        sure = np.isfinite(bins[f"{name}_low"])
        axes.vlines(middles, bins[f"{name}_low"], bins[f"{name}_high"], _WHISTLES, linewidth=1)
        for which, face in ((sure, _WHISTLES), (~sure, "white")):
            points = middles[which], bins[name][which]
            axes.scatter(*points, 18, face, edgecolors=_WHISTLES, zorder=3, clip_on=False)
        axes.set_ylim(0, None if bins[name].any() else 1)
        axes.set_ylabel(unit)
    long = bins["recorded_s"].max(initial=0) > 3 * HOUR
    unit, heights = "hours" if long else "minutes", bins["recorded_s"] / (HOUR if long else MINUTE)
    bars = effort.bar(middles, heights, 0.9 * (highs - lows), color=_EFFORT)
    effort.bar_label(bars, [f"{one:,.{int(one < 10)}f}" for one in heights], fontsize=6, padding=1)
    band = f"{WHISTLE_BAND[0] / 1000:.0f} to {min(WHISTLE_BAND[1], series.rate / 2) / 1000:.0f} kHz"
    reference = "dB re 1 µPa" if series.calibrated else "dB re full scale, uncalibrated"
    effort.set(xlabel=f"Noise in each minute, {band} ({reference})", ylabel=f"Effort ({unit})")
    effort.margins(y=0.15)
    minutes.set_title("Calling against noise" + f": {title}" * bool(title))
    for axes in (minutes, rate, effort):
        axes.spines[["top", "right"]].set_visible(False)
    figure.align_ylabels()
    note = "Lines are 95% intervals, by resampling days. Open points: too few days, or no whistle."
    figure.supxlabel(f"{note}\n{CAUTION}", fontsize=7, color=_NOTE)
    return figure


def _draw_percentiles(axes: Axes, levels: Levels, series: Series) -> None:
    hours = levels.hours(series)
    heights = np.log10(hours.edges[:-1] * hours.edges[1:]) / 2
    found = percentiles(levels, series, np.array(_PERCENTILES) / 100)
    for outer, shade in enumerate(("#d3e6f1", "#a3cbe3", "#66aad1")):
        name = f"{_PERCENTILES[outer]} to {_PERCENTILES[-1 - outer]}%"
        axes.fill_betweenx(heights, found[outer], found[-1 - outer], color=shade, lw=0, label=name)
    axes.plot(found[len(found) // 2], heights, color="black", linewidth=0.8, label="Median")
    mean = decibels(np.average(hours.density, axis=0, weights=hours.seconds))
    axes.plot(mean, heights, color="#d55e00", linewidth=0.8, label="Mean power")
    axes.set(title="Percentiles", xlabel=series.unit)
    axes.grid(linewidth=0.3)
    axes.legend(fontsize=6, loc="best", handlelength=1.2, framealpha=0.8, edgecolor="none")
