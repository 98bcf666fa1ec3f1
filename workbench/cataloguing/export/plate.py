"""The plate: each type's most typical whistle, its contours overlaid, and when it occurred."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from workbench.calls.pulsed.geometry import Pulsed
from workbench.cataloguing.catalogued import Catalogued
from workbench.cataloguing.sigid import RULE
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
_TITLE, _STRIP, _PANEL, _TICKS, _GAP = 0.2, 0.13, 0.9, 0.22, 0.24
_CELL = _TITLE + _STRIP + _PANEL + _TICKS
_BINS = 60
_SIDEBANDS = 8000.0  # Hz up to which a pulsed call is shown
_DEPTH = 45  # dB from white to black, at most


class _Picture(NamedTuple):
    """Shades from 0 to 1, with the lowest frequency first, and their extent in s and kHz."""

    shades: Floats
    extent: tuple[float, float, float, float]


class _Cell(NamedTuple):
    """What is drawn of a type, from 0 Hz to `highest`."""

    summary: TypeSummary
    highest: float
    picture: _Picture | None


def write_plate(folder: Path, found: Catalogued, progress: Progress) -> None:
    """`plate.pdf`, and each of its pages as a PNG file. Spectrograms need the recordings."""
    from matplotlib.backends.backend_pdf import PdfPages

    summaries = [one for one in found.summaries if one.members]
    cells, axis = list[_Cell](), TimeAxis(found.deployment)
    for one, highest in zip(summaries, _tops(summaries), strict=True):
        progress(0.2 * len(cells) / len(summaries))
        cells.append(_Cell(one, highest, _spectrogram(found.deployment, one, highest)))
    paired = any(cell.picture for cell in cells)
    columns = (2 if len(cells) <= 4 else 3) if paired else (4 if len(cells) <= 12 else 5)
    firsts = range(0, max(len(cells), 1), columns * _ROWS)
    with figure_style(), PdfPages(folder / "plate.pdf") as pages:
        for number, first in enumerate(firsts, 1):
            progress(0.2 + 0.8 * (number - 1) / len(firsts))
            figure = _page(cells[first : first + columns * _ROWS], columns, paired, axis)
            pages.savefig(figure, dpi=_DPI)
            figure.savefig(folder / f"plate{f'-{number}' * (number > 1)}.png", dpi=_DPI)


def _page(cells: Sequence[_Cell], columns: int, paired: bool, axis: TimeAxis) -> Figure:
    from matplotlib.figure import Figure

    height = _CELL * -(-len(cells) // columns) + _FOOT
    figure = Figure((_WIDTH, height))
    if not cells:
        figure.text(0.5, 0.5, "No call has a type.", ha="center", va="center")
        return figure
    width = (_WIDTH - _LEFT - _RIGHT + _GAP) / columns - _GAP

    def panel(left: float, top: float, across: float, down: float) -> Axes:
        box = left / _WIDTH, 1 - (top + down) / height, across / _WIDTH, down / height
        return figure.add_axes(box)

    for place, (summary, highest, picture) in enumerate(cells):
        left, top = _LEFT + place % columns * (width + _GAP), place // columns * _CELL + _TITLE
        _heading(figure, summary, axis, left, height - top - _STRIP + 0.04, width)
        across = width / 2 - 0.02 if picture else width
        lefts = [left, left + width - across] if picture else [left]
        panels = [panel(edge, top + _STRIP, across, _PANEL) for edge in lefts]
        _overlay(panels[-1], summary)
        if picture:
            style = {"cmap": "Greys", "vmin": 0, "vmax": 1, "aspect": "auto", "origin": "lower"}
            panels[0].imshow(picture.shades, extent=picture.extent, **style)  # type: ignore[arg-type]
        for one in panels:
            one.set(xlim=_span(summary), ylim=(0, highest / 1000))
            one.locator_params("x", nbins=3, steps=[1, 2, 5, 10])
            one.locator_params("y", nbins=7, steps=[1, 2, 5, 10])
            labelled = one is panels[0]
            one.tick_params(labelsize=6, length=2, pad=1.5, width=0.5, labelleft=labelled)
            one.xaxis.set_major_formatter("{x:g}")
    middle = (_FOOT + (height - _FOOT) / 2) / height
    figure.text(0.12 / _WIDTH, middle, "Frequency (kHz)", rotation=90, va="center")
    figure.text(0.53, (_FOOT - 0.06) / height, "Time (s)", ha="center", va="center")
    key = textwrap.fill(_key(paired, axis), 150)
    figure.text(_LEFT / _WIDTH, 0.38 / height, key, fontsize=6, color="0.3", va="top")
    return figure


def _key(paired: bool, axis: TimeAxis) -> str:
    left = "Left: the most typical call as recorded. Right: " if paired else "Each panel: "
    return (
        f"{left}up to 30 of the type's contours, aligned in time, with the most typical in black. "
        f"Above: its calls over {axis.words}, on grey where there was a recording. "
        f"* Meets the SIGID rule for a signature whistle: {RULE}."
    )


def _heading(
    figure: Figure, summary: TypeSummary, axis: TimeAxis, left: float, base: float, width: float
) -> None:
    """The name, the count and the bars of time, placed in inches. Axes would be far slower."""
    from matplotlib.patches import StepPatch

    counts, count = axis.counts(summary.members.rows, _BINS), f"n = {len(summary.members):,}"
    heights = np.where(counts > 0, 0.25 + 0.75 * counts / counts.max(), 0.04)
    edges, inches = np.linspace(0, 1, _BINS + 1), figure.dpi_scale_trans
    first, last = axis.effort.T[..., None]
    recorded = ((first < edges[1:]) & (last > edges[:-1])).any(axis=0)
    for shares, colour in ((recorded, "0.9"), (heights, "0.15")):
        tops, across = base + shares * (_STRIP - 0.04), left + edges * width
        bars = StepPatch(tops, across, baseline=base, color=colour, linewidth=0, transform=inches)
        figure.add_artist(bars)
    name, room = summary.type.name, int(13 * width) - len(count)
    name = name if len(name) <= room else f"{name[: room // 2]}…{name[-(room // 2 - 1) :]}"
    name, line = name + " *" * summary.sigid.met, base + _STRIP
    figure.text(left, line, name, fontsize=7, fontweight="bold", transform=inches)
    figure.text(left + width, line, count, fontsize=6.5, ha="right", color="0.3", transform=inches)


def _overlay(panel: Axes, summary: TypeSummary) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.colors import to_rgb

    typical, *others = (np.c_[one.times, one.hertz / 1000] for one in summary.overlay)
    red, green, blue = (0.85 * part for part in to_rgb(summary.type.colour))  # for white paper
    lines = LineCollection(others, colors=[(red, green, blue, 0.55)], linewidths=0.5)
    panel.add_collection(lines, autolim=False)
    panel.plot(*typical.T, color="black", linewidth=1.1)


def _tops(summaries: Sequence[TypeSummary]) -> list[float]:
    """Each frequency axis's end. They are alike, but a few high types do not flatten the rest."""
    typical = (one.overlay[0] for one in summaries)
    own = [
        max(1.25 * float(one.hertz.max()), _SIDEBANDS * isinstance(one, Pulsed)) for one in typical
    ]
    usual = [top for top in own if top <= 1.4 * np.median(own)]
    return [max(top, *usual) for top in own]


def _span(summary: TypeSummary) -> tuple[float, float]:
    """In seconds from the start of the typical whistle."""
    duration = summary.overlay[0].duration
    return -0.2 * duration, 1.2 * duration


def _spectrogram(deployment: Deployment, summary: TypeSummary, highest: float) -> _Picture | None:
    """None if the recording cannot be read."""
    row = int(summary.members.rows[0])
    start, rate = float(deployment.calls.start[row]), deployment.file_of(row).rate
    try:
        channel = deployment.channel(int(deployment.calls.file[row]))
        first, stop = (round((start + seconds) * rate) for seconds in _span(summary))
        region = Region(max(first, 0), min(stop, channel.stop), 0.0, min(highest, rate / 2))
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
