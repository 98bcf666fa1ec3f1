"""The plate: each type's most typical whistle, its contours overlaid, and when it occurred."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from workbench.cataloguing.catalogued import Catalogued
from workbench.cataloguing.summary import TimeAxis, TypeSummary
from workbench.core.arrays import Floats
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress
from workbench.pictures.analyses import Spectrogram
from workbench.pictures.display import DisplaySettings, usual_window
from workbench.pictures.region import Region
from workbench.pictures.render import Scene, render
from workbench.pictures.style import figure_style
from workbench.review.deployment import Deployment

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DPI = 300
_ROWS = 6  # on a page
# The layout, in inches: the page's width and margins, and the parts of a type's cell.
_WIDTH, _LEFT, _RIGHT, _FOOT = 7.2, 0.5, 0.08, 0.56
_TITLE, _STRIP, _PANEL, _TICKS, _GAP = 0.2, 0.13, 0.9, 0.22, 0.14
_CELL = _TITLE + _STRIP + _PANEL + _TICKS
_BINS = 60
_DEPTH = 45  # dB from white to black, at most


class _Picture(NamedTuple):
    """Shades from 0 to 1, with the lowest frequency first, and their extent in s and kHz."""

    shades: Floats
    extent: tuple[float, float, float, float]


def write_plate(folder: Path, found: Catalogued, progress: Progress) -> None:
    """`plate.pdf`, and each of its pages as a PNG file. Spectrograms need the recordings."""
    from matplotlib.backends.backend_pdf import PdfPages

    summaries = [one for one in found.summaries if one.members]
    band, pictures = _band(summaries), []
    for one in summaries:
        progress(0.2 * len(pictures) / len(summaries))
        pictures.append(_spectrogram(found.deployment, one, band))
    cells, axis = list(zip(summaries, pictures, strict=True)), TimeAxis(found.deployment)
    paired = any(pictures)
    columns = (2 if len(cells) <= 4 else 3) if paired else (4 if len(cells) <= 12 else 5)
    firsts = range(0, max(len(cells), 1), columns * _ROWS)
    with figure_style(), PdfPages(folder / "plate.pdf") as pages:
        for number, first in enumerate(firsts, 1):
            progress(0.2 + 0.8 * (number - 1) / len(firsts))
            figure = _page(cells[first : first + columns * _ROWS], columns, paired, band, axis)
            pages.savefig(figure, dpi=_DPI)
            figure.savefig(folder / f"plate{f'-{number}' * (number > 1)}.png", dpi=_DPI)


def _page(
    cells: Sequence[tuple[TypeSummary, _Picture | None]],
    columns: int,
    paired: bool,
    band: tuple[float, float],
    axis: TimeAxis,
) -> Figure:
    from matplotlib.figure import Figure

    height = _CELL * -(-len(cells) // columns) + _FOOT
    figure = Figure((_WIDTH, height))
    if not cells:
        figure.text(0.5, 0.5, "No whistle has a type.", ha="center", va="center")
        return figure
    width = (_WIDTH - _LEFT - _RIGHT + _GAP) / columns - _GAP

    def panel(left: float, top: float, across: float, down: float) -> Axes:
        box = left / _WIDTH, 1 - (top + down) / height, across / _WIDTH, down / height
        return figure.add_axes(box)

    for place, (summary, picture) in enumerate(cells):
        left, top = _LEFT + place % columns * (width + _GAP), place // columns * _CELL + _TITLE
        _strip(panel(left, top, width, _STRIP - 0.04), summary, axis, width)
        across = width / 2 - 0.02 if picture else width
        lefts = [left, left + width - across] if picture else [left]
        panels = [panel(edge, top + _STRIP, across, _PANEL) for edge in lefts]
        _overlay(panels[-1], summary)
        if picture:
            style = {"cmap": "Greys", "vmin": 0, "vmax": 1, "aspect": "auto", "origin": "lower"}
            panels[0].imshow(picture.shades, extent=picture.extent, **style)  # type: ignore[arg-type]
        for one in panels:
            one.set(xlim=_span(summary), ylim=(band[0] / 1000, band[1] / 1000))
            one.locator_params(nbins=3, steps=[1, 2, 5, 10])
            labelled = one is panels[0] and place % columns == 0
            one.tick_params(labelsize=6, length=2, pad=1.5, width=0.5, labelleft=labelled)
            one.xaxis.set_major_formatter("{x:g}")
    middle = (_FOOT + (height - _FOOT) / 2) / height
    figure.text(0.12 / _WIDTH, middle, "Frequency (kHz)", rotation=90, va="center")
    figure.text(0.53, (_FOOT - 0.06) / height, "Time (s)", ha="center", va="center")
    key = textwrap.fill(_key(paired, axis), 150)
    figure.text(_LEFT / _WIDTH, 0.38 / height, key, fontsize=6, color="0.3", va="top")
    return figure


def _key(paired: bool, axis: TimeAxis) -> str:
    left = "Left: the most typical whistle as recorded. Right: " if paired else "Each panel: "
    return (
        f"{left}up to 30 of the type's contours, aligned in time, with the most typical in black. "
        f"Above: its whistles over {axis.words}, on grey where there was a recording. "
        "* Meets the SIGID rule for a signature whistle."
    )


def _strip(panel: Axes, summary: TypeSummary, axis: TimeAxis, inches: float) -> None:
    counts, count = axis.counts(summary.members.rows, _BINS), f"n = {len(summary.members):,}"
    heights = np.where(counts > 0, 0.25 + 0.75 * counts / counts.max(), 0)
    edges = np.linspace(0, 1, _BINS + 1)
    first, last = axis.effort.T[..., None]
    recorded = ((first < edges[1:]) & (last > edges[:-1])).any(axis=0)
    panel.stairs(recorded, edges, fill=True, color="0.9")
    panel.stairs(heights, edges, fill=True, color="0.15")
    panel.axhline(0, color="0.5", linewidth=0.4, clip_on=False)
    panel.set(xlim=(0, 1), ylim=(0, 1))
    panel.set_axis_off()
    name, room = summary.type.name, int(13 * inches) - len(count)
    name = name if len(name) <= room else f"{name[: room // 2]}…{name[-(room // 2 - 1) :]}"
    panel.text(0, 1.35, name + " *" * summary.sigid.met, fontsize=7, fontweight="bold")
    panel.text(1, 1.35, count, fontsize=6.5, ha="right", color="0.3")


def _overlay(panel: Axes, summary: TypeSummary) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.colors import to_rgb

    typical, *others = (np.c_[one.times, one.hertz / 1000] for one in summary.overlay)
    red, green, blue = (0.85 * part for part in to_rgb(summary.type.colour))  # for white paper
    lines = LineCollection(others, colors=[(red, green, blue, 0.55)], linewidths=0.5)
    panel.add_collection(lines, autolim=False)
    panel.plot(*typical.T, color="black", linewidth=1.1)


def _band(summaries: Sequence[TypeSummary]) -> tuple[float, float]:
    """In hertz, for all the panels alike."""
    hertz = [one.hertz for summary in summaries for one in summary.overlay] or [np.ones(1)]
    return 0, 1.1 * max(float(one.max()) for one in hertz)


def _span(summary: TypeSummary) -> tuple[float, float]:
    """In seconds from the start of the typical whistle."""
    duration = summary.overlay[0].duration
    return -0.2 * duration, 1.2 * duration


def _spectrogram(
    deployment: Deployment, summary: TypeSummary, band: tuple[float, float]
) -> _Picture | None:
    """None if the recording cannot be read."""
    row = int(summary.members.rows[0])
    start, rate = float(deployment.calls.start[row]), deployment.file_of(row).rate
    try:
        channel = deployment.channel(int(deployment.calls.file[row]))
        first, stop = (round((start + seconds) * rate) for seconds in _span(summary))
        region = Region(max(first, 0), min(stop, channel.stop), band[0], min(band[1], rate / 2))
        analysis = Spectrogram(rate, usual_window(rate, region.length))
        levels = render(Scene(channel), analysis, region, (400, 270), DisplaySettings()).levels
    except WorkbenchError:
        return None
    hertz = np.linspace(region.low, region.high, len(levels))
    own = levels[hertz >= min(0.8 * summary.overlay[0].hertz.min(), hertz[-1])]
    floor, peak = np.percentile(own, (50, 99.8))
    floor = max(floor, peak - _DEPTH)
    times = region.start / rate - start, region.stop / rate - start
    shades = ((levels - floor) / max(peak - floor, 1)).clip(0, 1)
    return _Picture(shades, (*times, region.low / 1000, region.high / 1000))
