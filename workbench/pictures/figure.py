"""A figure for a paper: the window's pictures with axes, at the width of a journal's page."""

from __future__ import annotations

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from workbench.audio.calibration import amplitude_unit
from workbench.audio.clock.timeline import Timeline
from workbench.audio.sound import Sound
from workbench.core.errors import SettingError
from workbench.core.files import atomic_file
from workbench.pictures.analyses import Scalogram, Spectrogram, on_log_axis
from workbench.pictures.display import DisplaySettings, colour_table
from workbench.pictures.region import Region
from workbench.pictures.render import Layer, Scene, envelope, fitted_display, render
from workbench.pictures.style import figure_style
from workbench.pictures.ticks import clock_label, clock_ticks, date_and_time, zone
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.result import Separation, Stem

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")

# The layout is fixed, in inches, so that pictures are rendered at exactly the size at which they
# are printed. Scaling them afterwards would drop or smear clicks.
_DPI = 300
_PAGE_WIDTH, _LEFT, _WIDTH, _KEY_LEFT = 7.2, 0.7, 5.4, 6.2
_TOP, _GAP, _BOTTOM = 0.25, 0.27, 0.45
_WAVEFORM_HEIGHT, _PICTURE_HEIGHT, _STEM_HEIGHT = 0.7, 1.6, 1.1


def save_figure(
    path: Path,
    sound: Sound,
    region: Region,
    display: DisplaySettings,
    separation: Separation | None = None,
    title: str = "",
    *,
    calibration: float | None = None,
    clock: Timeline | None = None,
) -> None:
    """Write the waveform, spectrogram and scalogram of `region`, in the format of the extension.

    A separation tints them by stem, and adds each stem's spectrogram on one common scale.
    `calibration` is the level of full scale in dB re 1 µPa. With `clock`, the recording's
    timeline, the axis shows the time of day.
    """
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise SettingError(f"A figure's name must end in .png, .svg or .pdf, unlike {path.name}.")
    with figure_style(), atomic_file(path) as draft:
        figure = _draw(sound, region, display, separation, title, calibration, clock)
        figure.savefig(draft, format=kind, dpi=_DPI)


def excerpt_figure(
    excerpt: Excerpt, separation: Separation | None, title: str | None, calibration: float | None
) -> Figure:
    """The same figure of a whole excerpt, in colours fitted to it. Call it in `figure_style`.

    With no `title`, it has the recording's name.
    """
    region = Region(excerpt.start, excerpt.stop, *excerpt.band)
    display = fitted_display(excerpt.sound, region)
    title = excerpt.channel.recording.path.name if title is None else title
    return _draw(excerpt.sound, region, display, separation, title, calibration)


def _draw(
    sound: Sound,
    region: Region,
    display: DisplaySettings,
    separation: Separation | None,
    title: str,
    calibration: float | None = None,
    clock: Timeline | None = None,
) -> Figure:
    stems = separation.stems if separation else ()
    span = (separation.excerpt.start, separation.excerpt.stop) if separation else (0, 0)
    scene = Scene(sound, tuple(Layer(stem.sound, stem.colour) for stem in stems), span)
    heights = [_WAVEFORM_HEIGHT, _PICTURE_HEIGHT, _PICTURE_HEIGHT] + [_STEM_HEIGHT] * len(stems)
    logarithmic = on_log_axis(region, sound.rate, display.q)
    names = ["Waveform", "Spectrogram", type(logarithmic).__name__, *(stem.name for stem in stems)]
    figure, panels = _page(heights, title)
    for number, (panel, name) in enumerate(zip(panels, names, strict=True)):
        panel.set_title(f"({chr(ord('a') + number % 26)}) {_plain(name, 60)}")
        panel.set_xlim(region.start / sound.rate, region.stop / sound.rate)
        panel.tick_params(labelbottom=panel is panels[-1])
    panels[-1].set_xlabel("Time (s)")
    if clock:
        _clock_axis(panels, clock)

    spectrogram = Spectrogram(sound.rate, display.window)
    _waveform(panels[0], sound, stems, region, calibration)
    _picture(panels[1], scene, spectrogram, region, display)
    _picture(panels[2], scene, logarithmic, region, display)
    for panel, stem in zip(panels[3:], stems, strict=True):
        _picture(panel, Scene(stem.sound), spectrogram, region, display)
    for panel, analysis in zip(panels[1:], (spectrogram, logarithmic), strict=False):
        panel.set_title(_resolution(analysis), loc="right", color="0.35")
    if stems:
        _legend(figure, panels[1], stems)
    _colour_bar(figure, panels[3:] or panels[1:], display, calibration)
    return figure


def _page(heights: list[float], title: str) -> tuple[Figure, list[Axes]]:
    """Panels from the top down."""
    from matplotlib.figure import Figure

    height = sum(heights) + _GAP * len(heights) + _BOTTOM + (_TOP if title else 0)
    height = round(height * _DPI) / _DPI
    figure = Figure(figsize=(_PAGE_WIDTH, height), dpi=_DPI)
    if title:
        figure.text(_LEFT / _PAGE_WIDTH, 1 - _TOP / height, _plain(title, 80), size=9)
    panels = []
    for index, inches in enumerate(heights):
        bottom = _BOTTOM + sum(below + _GAP for below in heights[index + 1 :])
        box = (_LEFT / _PAGE_WIDTH, bottom / height, _WIDTH / _PAGE_WIDTH, inches / height)
        panels.append(figure.add_axes(box))
    return figure, panels


def _resolution(analysis: Spectrogram | Scalogram) -> str:
    if isinstance(analysis, Scalogram):
        return f"Q = {analysis.wavelets.q:g}"
    return f"Hann window of {1000 * analysis.window / analysis.rate:.3g} ms"


def _clock_axis(panels: list[Axes], timeline: Timeline) -> None:
    low, high = panels[-1].get_xlim()
    step, ticks = clock_ticks(low, high, 6, timeline)
    start = timeline.clock_at(low)
    for panel in panels:
        panel.set_xticks(ticks, [clock_label(timeline.clock_at(tick), 0, step) for tick in ticks])
    panels[-1].set_xlabel(f"Clock time from {date_and_time(start, 0, 6)[0]} ({zone(start)})")


def _waveform(
    panel: Axes, sound: Sound, stems: tuple[Stem, ...], region: Region, calibration: float | None
) -> None:
    from matplotlib.ticker import MaxNLocator

    width = min(round(panel.bbox.width), region.length)
    seconds = (region.start - 0.5 + (np.arange(width) + 0.5) * region.length / width) / sound.rate
    traces = [(envelope(stem.sound, region, width), stem.colour) for stem in stems]
    # The thickest lies at the back, where it hides the least.
    traces.sort(key=lambda trace: -float(np.mean(trace[0][1] - trace[0][0])))
    whole = envelope(sound, region, width)
    scale, unit = amplitude_unit(calibration, float(np.abs(whole).max()))
    for (lowest, highest), colour in [(whole, "0.2"), *traces]:
        panel.fill_between(seconds, scale * lowest, scale * highest, color=colour, linewidth=0.3)
    reach = max(np.abs(panel.get_ylim()))
    panel.set(ylim=(-reach, reach), ylabel=f"Pressure ({unit})" if unit else "Amplitude")
    panel.yaxis.set_major_locator(MaxNLocator(3, symmetric=True))
    panel.yaxis.set_major_formatter(_amplitude_label)


def _amplitude_label(value: float, _position: int) -> str:
    """Not a lambda, so that the figure can be pickled."""
    return f"{value:.3g}".replace("-", "−")


def _picture(
    panel: Axes,
    scene: Scene,
    analysis: Spectrogram | Scalogram,
    region: Region,
    display: DisplaySettings,
) -> None:
    size = (round(panel.bbox.width), round(panel.bbox.height))
    unit, hertz = ("kHz", 1000) if region.high > 2000 else ("Hz", 1)
    low, high = region.low / hertz, region.high / hertz
    if isinstance(analysis, Scalogram) or analysis.logarithmic:
        # The rows are already spaced logarithmically, so only the labels have to be.
        ticks = _logarithmic_ticks(region.log_low / hertz, high)
        panel.set_yticks(np.log(ticks), [f"{tick:g}" for tick in ticks])
        low, high = np.log([region.log_low / hertz, high])
    panel.imshow(
        render(scene, analysis, region, size, display).pixels,
        extent=(*panel.get_xlim(), low, high),
        origin="lower",
        aspect="auto",
        interpolation="none",
    )
    panel.set(ylim=(low, high), ylabel=f"Frequency ({unit})")


def _logarithmic_ticks(low: float, high: float) -> list[float]:
    """1, 2, 5, 10 and so on; or even steps, where too few of those are in view."""
    from matplotlib.ticker import LogLocator, MaxNLocator

    for locator in (LogLocator(subs=(1, 2, 5)), MaxNLocator(5)):
        ticks = [tick for tick in locator.tick_values(low, high) if low <= tick <= high]
        if len(ticks) >= 3:
            break
    return ticks


def _legend(figure: Figure, beside: Axes, stems: tuple[Stem, ...]) -> None:
    from matplotlib.patches import Patch

    legend = figure.legend(
        [Patch(color=stem.colour) for stem in stems],
        ["stem"] * len(stems),  # a label that starts with _ would be left out
        loc="upper left",
        bbox_to_anchor=(_KEY_LEFT / _PAGE_WIDTH, beside.get_position().y1),
        frameon=False,
        borderpad=0,
        borderaxespad=0,
        handlelength=0.8,
        handletextpad=0.5,
    )
    for label, stem in zip(legend.get_texts(), stems, strict=True):
        label.set_text(textwrap.fill(_plain(stem.name, 24), 12))


def _colour_bar(
    figure: Figure, beside: list[Axes], display: DisplaySettings, calibration: float | None
) -> None:
    top, bottom = beside[0].get_position().y1, beside[-1].get_position().y0
    bar = figure.add_axes((_KEY_LEFT / _PAGE_WIDTH, bottom, 0.12 / _PAGE_WIDTH, top - bottom))
    ceiling = max(display.ceiling, display.floor + 1)
    shades = (display.brightness(np.linspace(display.floor, ceiling, 256)) * 255).astype(np.uint8)
    colours = colour_table(display.colours)[shades, None]
    offset, reference = (0, "full scale") if calibration is None else (calibration, "1 µPa")
    extent = (0, 1, display.floor + offset, ceiling + offset)
    bar.imshow(colours, extent=extent, origin="lower", aspect="auto")
    bar.set(xticks=[], ylabel=f"Level (dB re {reference})")
    bar.yaxis.tick_right()
    bar.yaxis.set_label_position("right")


def _plain(text: str, most: int) -> str:
    """One line of at most `most` letters. Control characters would make an SVG file invalid."""
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    return line if len(line) <= most else line[: most - 1] + "…"
