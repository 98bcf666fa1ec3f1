"""A figure for a paper: the window's pictures with axes, at the size that they are printed."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from workbench.audio.calibration import amplitude_unit
from workbench.audio.clock.timeline import Timeline
from workbench.audio.response import Response
from workbench.audio.sound import Sound, Sum
from workbench.core.arrays import Floats
from workbench.core.errors import SettingError
from workbench.core.files import atomic_file
from workbench.core.wording import printable
from workbench.pictures.analyses import Scalogram, Spectrogram, on_log_axis
from workbench.pictures.display import DisplaySettings, colour_table
from workbench.pictures.figure_options import BOTTOM, TITLE_HEIGHT, FigureOptions
from workbench.pictures.inks import INKS, ink_numbers
from workbench.pictures.region import Region
from workbench.pictures.render import (
    Layer,
    Scene,
    Size,
    envelope,
    fitted_display,
    render,
    tint_scale,
)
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
_LEFT = 0.7
_RIGHT, _RIGHT_OF_BAR, _RIGHT_WITH_LEGEND = 0.15, 0.75, 1.1
_LEGEND_LINE = 0.16
_MOST_LABELS = 80
_DEFAULT = FigureOptions()


@dataclass(frozen=True)
class FigureContent:
    """What a figure shows: by default the waveform, spectrogram and scalogram of `region`.

    A separation tints them by stem, and adds each stem's spectrogram on one common scale.
    `calibration` is the level of full scale in dB re 1 µPa, which `response` corrects for
    frequency in all but the waveform. With `clock`, the recording's timeline, the axis
    shows the time of day. `mixture` is the recording, if `sound` is only a part of it.
    """

    sound: Sound
    region: Region
    display: DisplaySettings
    separation: Separation | None = None
    title: str = ""
    calibration: float | None = None
    clock: Timeline | None = None
    options: FigureOptions = _DEFAULT
    response: Response | None = None
    mixture: Sound | None = None

    @property
    def stems(self) -> tuple[Stem, ...]:
        """Those that are not left out."""
        stems = self.separation.stems if self.separation else ()
        return tuple(stem for stem in stems if stem.path not in self.options.left_out)


def save_figure(path: Path, content: FigureContent) -> None:
    """Write the figure in the format of the extension."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise SettingError(f"A figure's name must end in .png, .svg or .pdf, unlike {path.name}.")
    with figure_style(), atomic_file(path) as draft:
        _draw(content).savefig(draft, format=kind, dpi=_DPI)


def preview_figure(size: Size, content: FigureContent) -> bytes:
    """What `save_figure` would write, as a PNG image that fits in `size` pixels."""
    options, title = content.options, content.title
    heights = options.heights(options.kinds(len(content.stems)), titled=bool(title))
    dpi = min(size[0] / options.width, size[1] / _page_height(heights, title, options), _DPI)
    image = io.BytesIO()
    with figure_style():
        _draw(content, dpi).savefig(image, format="png", dpi=dpi)
    return image.getvalue()


def excerpt_figure(
    excerpt: Excerpt,
    separation: Separation | None,
    title: str | None,
    calibration: float | None,
    response: Response | None = None,
) -> Figure:
    """The same figure of a whole excerpt, in colours fitted to it. Call it in `figure_style`.

    With no `title`, it has the recording's name.
    """
    region = Region(excerpt.start, excerpt.stop, *excerpt.band)
    display = fitted_display(excerpt.sound, region, response=response)
    title = excerpt.channel.recording.path.name if title is None else title
    return _draw(
        FigureContent(
            excerpt.sound, region, display, separation, title, calibration, response=response
        )
    )


def _draw(content: FigureContent, dpi: float = _DPI) -> Figure:
    sound, region, display = content.sound, content.region, content.display
    separation, stems, options = content.separation, content.stems, content.options
    if separation and len(stems) < len(separation.stems):
        sound = Sum([stem.sound for stem in stems], sound.rate)
    tints = stems if options.tinted else ()
    span = (separation.excerpt.start, separation.excerpt.stop) if separation else (0, 0)
    layers = tuple(Layer(stem.sound, stem.colour) for stem in tints)
    scene = Scene(sound, layers, span, response=content.response, mixture=content.mixture)
    kinds = options.kinds(len(stems))
    if kinds == ["stems"] * len(stems):
        tints = ()
    right = _RIGHT_WITH_LEGEND if tints or options.width > 7 else _RIGHT_OF_BAR
    figure, panels = _page(kinds, content.title, options, right if options.key else _RIGHT, dpi)

    spectrogram = Spectrogram(sound.rate, display.window)
    logarithmic = on_log_axis(region, sound.rate, display.q)
    own_stems, plain = iter(stems), list["Axes"]()
    for number, (panel, kind) in enumerate(zip(panels, kinds, strict=True)):
        panel.set_xlim(region.start / sound.rate, region.stop / sound.rate)
        panel.tick_params(labelbottom=panel is panels[-1])
        analysis, resolution = logarithmic if kind == "scalogram" else spectrogram, ""
        if kind == "waveform":
            name = "Waveform"
            _waveform(panel, sound, tints, region, content.calibration)
        elif kind == "stems":
            name = (stem := next(own_stems)).name
            alone = replace(scene, sound=stem.sound, layers=())
            _picture(panel, alone, analysis, region, display, _DEFAULT)
        else:
            name, resolution = type(analysis).__name__, _resolution(analysis)
            _picture(panel, scene, analysis, region, display, options)
        if kind == "stems" or (kind != "waveform" and not tints):
            plain.append(panel)
        if options.headings:
            letter = f"({chr(ord('a') + number % 26)}) " if len(panels) > 1 else ""
            panel.set_title(letter + _truncated(name, 60))
            if resolution and panel.bbox.width / dpi > 2.6:
                panel.set_title(resolution, loc="right", color="0.35")
    panels[-1].set_xlabel("Time (s)")
    if content.clock:
        _clock_axis(panels, content.clock)
    if options.key:
        pictures = [panel for panel, kind in zip(panels, kinds, strict=True) if kind != "waveform"]
        if tints:
            _legend(figure, (pictures or panels)[0], tints)
        if pictures:
            beside, strips = (plain, ()) if plain else (pictures, tints)
            _colour_bar(figure, beside, display, content.calibration, strips)
    return figure


def _page_height(heights: list[float], title: str, options: FigureOptions) -> float:
    height = sum(heights) + options.gap * len(heights) + BOTTOM + (TITLE_HEIGHT if title else 0)
    return round(height * _DPI) / _DPI


def _page(
    kinds: list[str], title: str, options: FigureOptions, right: float, dpi: float
) -> tuple[Figure, list[Axes]]:
    """Panels from the top down, with `right` inches beside them."""
    from matplotlib.figure import Figure

    heights = options.heights(kinds, titled=bool(title))
    width, height = round(options.width * _DPI) / _DPI, _page_height(heights, title, options)
    figure = Figure(figsize=(width, height), dpi=dpi)
    if title:
        letters = round(12.3 * (width - _LEFT))
        figure.text(_LEFT / width, 1 - TITLE_HEIGHT / height, _truncated(title, letters), size=9)
    panels = []
    for index, inches in enumerate(heights):
        bottom = BOTTOM + sum(below + options.gap for below in heights[index + 1 :])
        box = (_LEFT / width, bottom / height, (width - _LEFT - right) / width, inches / height)
        panels.append(figure.add_axes(box))
    return figure, panels


def _resolution(analysis: Spectrogram | Scalogram) -> str:
    if isinstance(analysis, Scalogram):
        return f"Q = {analysis.wavelets.q:g}"
    return f"Hann window of {1000 * analysis.window / analysis.rate:.3g} ms"


def _clock_axis(panels: list[Axes], timeline: Timeline) -> None:
    low, high = panels[-1].get_xlim()
    step, ticks = clock_ticks(
        low, high, max(panels[-1].bbox.width / panels[-1].figure.dpi / 0.9, 2), timeline
    )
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


def _amplitude_label(value: float, _position: float) -> str:
    """Not a lambda, so that the figure can be pickled."""
    return f"{value:.3g}".replace("-", "−")


def _picture(
    panel: Axes,
    scene: Scene,
    analysis: Spectrogram | Scalogram,
    region: Region,
    display: DisplaySettings,
    options: FigureOptions,
) -> None:
    size = (round(panel.bbox.width), round(panel.bbox.height))
    unit, hertz = ("kHz", 1000) if region.high > 2000 else ("Hz", 1)
    low, high = region.low / hertz, region.high / hertz
    if logarithmic := isinstance(analysis, Scalogram) or analysis.logarithmic:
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
    tall = panel.bbox.height / panel.figure.dpi > 0.9
    panel.set(ylim=(low, high), ylabel=f"Frequency ({unit})" if tall else unit)

    def place(frequency: ArrayLike) -> Floats:
        scaled = np.asarray(frequency, float) / hertz
        return np.asarray(np.log(np.maximum(scaled, 1e-6)) if logarithmic else scaled)

    on_white = display.colours == "black on white" and not scene.layers
    _mark(panel, options, place, *(("#d55e00", "white") if on_white else ("white", "black")))


def _mark(
    panel: Axes, options: FigureOptions, place: Callable[[ArrayLike], Floats], ink: str, edge: str
) -> None:
    """Draw the contours, boxes and labels. A label that would cover another is left out."""
    from matplotlib.patches import Rectangle
    from matplotlib.patheffects import withStroke
    from matplotlib.transforms import Bbox

    panel.autoscale(False)
    outline, lines = [withStroke(linewidth=1.6, foreground="black")], list(options.lines)
    for (times, hertz), number in zip(lines, ink_numbers(lines), strict=True):
        panel.plot(times, place(hertz), color=INKS[number], linewidth=0.9, path_effects=outline)
    # Outlined text would be saved as shapes, which cannot be edited.
    backing = {"facecolor": edge, "alpha": 0.6, "linewidth": 0, "pad": 0.8}
    point, taken = panel.figure.dpi / 72, list[Bbox]()
    for text, start, end, *band, boxed in options.labels:
        low, high = place(band).tolist()
        if boxed:
            box = Rectangle((start, low), end - start, high - low, fill=False, color=ink, lw=0.6)
            panel.add_patch(box)
        if len(taken) >= _MOST_LABELS or high < panel.get_ylim()[0] or low > panel.get_ylim()[1]:
            continue
        words, area = _truncated(text, 30), panel.bbox
        width, height = 4.2 * point * len(words), 9 * point
        x, y = panel.transData.transform((start, high))
        x, y = max(min(x, area.x1 - width), area.x0 + point), min(y + point, area.y1 - height)
        if not (patch := Bbox.from_bounds(x, y, width, height)).count_overlaps(taken):
            taken.append(patch)
            corner = panel.transData.inverted().transform((x, y + 2 * point))
            panel.annotate(words, tuple(corner), color=ink, size=7, bbox=backing)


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
        bbox_to_anchor=(
            beside.get_position().x1 + 0.1 / figure.get_figwidth(),
            beside.get_position().y1,
        ),
        frameon=False,
        borderpad=0,
        borderaxespad=0,
        handlelength=0.8,
        handletextpad=0.5,
    )
    for label, stem in zip(legend.get_texts(), stems, strict=True):
        label.set_text(textwrap.fill(_truncated(stem.name, 24), 12))


def _colour_bar(
    figure: Figure,
    beside: list[Axes],
    display: DisplaySettings,
    calibration: float | None,
    tints: tuple[Stem, ...],
) -> None:
    """Of the colour map; or of the `tints` side by side, under their legend, if there is room."""
    width, height = figure.get_size_inches()
    first, bottom = beside[0].get_position(), beside[-1].get_position().y0
    lines = sum(1 + (len(stem.name) > 12) for stem in tints)
    top = first.y1 - (_LEGEND_LINE * lines + 0.12 * bool(tints)) / height
    if tints and (top - bottom) * height < 0.6:
        return
    bar = figure.add_axes((first.x1 + 0.1 / width, bottom, 0.12 / width, top - bottom))
    ceiling = max(display.ceiling, display.floor + 1)
    brightness = display.brightness(np.linspace(display.floor, ceiling, 256))
    strips = [tint_scale(stem.colour, brightness) for stem in tints]
    shades = (brightness * 255).astype(np.uint8)
    colours = np.stack(strips or [colour_table(display.colours)[shades]], axis=1)
    offset, reference = (0, "full scale") if calibration is None else (calibration, "1 µPa")
    if display.flat:
        offset, reference = 0, "background"
    extent = (0, 1, display.floor + offset, ceiling + offset)
    bar.imshow(colours, extent=extent, origin="lower", aspect="auto")
    tall = (top - bottom) * height > 1.4
    bar.set(xticks=[], ylabel=f"Level (dB re {reference})" if tall else f"dB re {reference}")
    bar.yaxis.tick_right()
    bar.yaxis.set_label_position("right")


def _truncated(text: str, most: int) -> str:
    """One line of at most `most` letters."""
    line = printable(text)
    return line if len(line) <= most else line[: most - 1] + "…"
