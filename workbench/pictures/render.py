"""From sounds to pixels. Images are indexed [row, column], with the lowest frequency in row 0."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from workbench.audio.response import Response
from workbench.audio.sound import Sound
from workbench.core.arrays import Floats
from workbench.pictures import tiles
from workbench.pictures.analyses import Analysis, Scalogram, Spectrogram, Waveform, interpolate
from workbench.pictures.background import background
from workbench.pictures.display import DisplaySettings, colour_table, rgb, usual_window
from workbench.pictures.region import Region
from workbench.pictures.tiles import Budget

Pixels = NDArray[np.uint8]
Size = tuple[int, int]
"""Width and height."""


@dataclass(frozen=True)
class Layer:
    sound: Sound
    colour: str
    gain: float = 1.0


@dataclass(frozen=True)
class Scene:
    """A sound, and over samples `span` the stems that take its place. `lit` stands out.

    `moved` is taken out of the other layers' pictures. That is rough, but it shows a regrouping
    from tiles that are already there, while the true ones are computed. `response` corrects
    the level at each frequency. A flattened picture takes its background from the `mixture`, if
    `sound` is only a part of that.
    """

    sound: Sound
    layers: tuple[Layer, ...] = ()
    span: tuple[int, int] = (0, 0)
    lit: Sound | None = None
    moved: Layer | None = None
    response: Response | None = None
    mixture: Sound | None = None


@dataclass(frozen=True, eq=False)
class Picture:
    """RGBA pixels, and the level behind each."""

    region: Region
    pixels: Pixels
    levels: Floats


def render(
    scene: Scene,
    analysis: Spectrogram | Scalogram,
    region: Region,
    size: Size,
    display: DisplaySettings,
    budget: Budget | None = None,
) -> Picture:
    """Draw a scene. Brightness shows level, and hue shows which stem has the energy."""
    budget = budget or Budget()
    width, height = size
    times = np.linspace(region.start, region.stop, width + 1)
    rows = analysis.row_edges(region, height)
    gains = row_gains(scene.response, analysis, region, height)
    origin = colour_origin(scene, analysis, region, height, display)

    def power(sound: Sound, part: slice) -> Floats:
        return gains * _power(sound, analysis, times[part.start : part.stop + 1], rows, budget)

    left, right = np.searchsorted(times[:-1] + (times[1] - times[0]) / 2, scene.span)
    tinted = slice(int(left), int(right)) if scene.layers else slice(0, 0)
    pixels = np.full((height, width, 4), 255, np.uint8)
    levels = np.empty((height, width), np.float32)
    for plain in (slice(0, tinted.start), slice(tinted.stop, width)):
        if plain.start < plain.stop:
            levels[:, plain] = decibels(power(scene.sound, plain))
            shades = (display.brightness(levels[:, plain] - origin) * 255).astype(np.uint8)
            table = colour_table(display.colours).view(np.uint32)[:, 0]
            pixels.view(np.uint32)[:, plain, 0] = table.take(shades)
    if tinted.start < tinted.stop:
        heard = [layer for layer in (*scene.layers, scene.moved) if layer and layer.gain > 0]
        powers = np.empty((len(heard), height, tinted.stop - tinted.start), np.float32)
        taken = np.sqrt(power(scene.moved.sound, tinted)) if scene.moved else None
        for plane, layer in zip(powers, heard, strict=True):
            own = power(layer.sound, tinted)
            if taken is not None and layer is not scene.moved:
                own = np.maximum(np.sqrt(own) - taken, 0) ** 2
            np.multiply(own, layer.gain**2, out=plane)
        total = powers.sum(axis=0) + np.float32(1e-36)
        levels[:, tinted] = decibels(total)
        brightness = display.brightness(levels[:, tinted] - origin)
        colours = _tint(powers / total, [layer.colour for layer in heard], brightness)
        if scene.lit:
            share = np.sqrt(np.minimum(power(scene.lit, tinted) / total, 1))
            colours = colours * (0.3 + 0.5 * share) + 130 * share * np.sqrt(brightness)
        for channel in range(3):
            pixels[:, tinted, channel] = np.minimum(colours[channel], 255)
    return Picture(region, pixels, levels)


def colour_origin(
    scene: Scene,
    analysis: Spectrogram | Scalogram,
    region: Region,
    height: int,
    display: DisplaySettings,
) -> Floats:
    """A column with the level from which each row's colours are counted: 0, or its background."""
    if not display.flat:
        return np.zeros((1, 1), np.float32)
    quiet = background(scene.mixture or scene.sound, analysis, region)[:, None]
    power = resample(quiet, analysis.row_edges(region, height)) ** 2
    return decibels(power * row_gains(scene.response, analysis, region, height))


def row_gains(
    response: Response | None, analysis: Spectrogram | Scalogram, region: Region, height: int
) -> Floats:
    """A column with the factor by which a response curve corrects the power in each row."""
    logarithmic = isinstance(analysis, Scalogram) or analysis.logarithmic
    space, low = (np.geomspace, region.log_low) if logarithmic else (np.linspace, region.low)
    centres = space(low, region.high, 2 * height + 1)[1::2]
    change = response.correction(centres) if response else np.zeros(height)
    return (10 ** (change[:, None] / 10)).astype(np.float32)


def envelope(
    sound: Sound, region: Region, width: int, budget: Budget | None = None
) -> tuple[Floats, Floats]:
    """The lowest and the highest sample under each of `width` pixels."""
    times = np.linspace(region.start, region.stop, width + 1)
    extremes = over_time(sound, Waveform(), times, budget or Budget())
    return -extremes[:, 1], extremes[:, 0]


def decibels(power: Floats) -> Floats:
    """Squared magnitudes as dB re full scale: the RMS level of a sine with that coefficient."""
    return np.asarray(10 * np.log10(2 * power + np.float32(1e-36)))


def fitted_display(
    sound: Sound,
    region: Region,
    display: DisplaySettings | None = None,
    response: Response | None = None,
) -> DisplaySettings:
    """Display settings whose range runs from just under the noise to the loudest calls.

    Rumble is often the loudest thing in the sea, so the lowest frequencies do not count.
    """
    display = display or DisplaySettings(window=usual_window(sound.rate, region.length))
    stop = min(region.stop, region.start + (1 << 22))
    sample = Region(region.start, stop, max(region.low, region.high / 24), region.high)
    analysis = Spectrogram(sound.rate, display.window)
    times = np.linspace(sample.start, sample.stop, 801)
    power = _power(sound, analysis, times, analysis.row_edges(sample, 128), Budget())
    power *= row_gains(response, analysis, sample, 128)
    if not power.any():
        return display
    origin = colour_origin(Scene(sound, response=response), analysis, sample, 128, display)
    power /= 10 ** (origin / 10)
    ordered = np.sort(power[power > 0])  # np.percentile would import numpy.ma, and delay start-up
    noise, peak = decibels(ordered[[round(share * (len(ordered) - 1)) for share in (0.4, 0.999)]])
    floor, least = (noise - 2, 24) if display.flat else (max(noise - 8, peak - 70), 36)
    peak = min(peak, floor + 40) if display.flat else peak  # it is there to show what is faint
    return replace(
        display, floor=round(float(floor)), ceiling=round(float(max(peak + 3, floor + least)))
    )


def tint_scale(colour: str, brightness: Floats) -> Pixels:
    """The RGB colours of one stem at these brightnesses, for a colour bar."""
    tinted = _tint(np.ones((1, 1, 1)), [colour], brightness[None])
    return np.asarray(np.minimum(tinted[:, 0].T, 255), np.uint8)


def _tint(shares: Floats, colours: list[str], brightness: Floats) -> Floats:
    """Indexed [channel, row, column]. The loudest parts whiten a little, as in a colour map."""
    tinted = np.zeros((3, *brightness.shape), np.float32)
    for share, colour in zip(shares, colours, strict=True):
        tinted += rgb(colour)[:, None, None] * share
    tinted *= np.minimum(1.3 * brightness, 1)
    tinted += 220 * np.maximum(brightness - 0.77, 0)
    return tinted


def _power(sound: Sound, analysis: Analysis, times: Floats, rows: Floats, budget: Budget) -> Floats:
    by_time = over_time(sound, analysis, times, budget)
    return np.asarray(resample(np.ascontiguousarray(by_time.T), rows) ** 2)


def over_time(sound: Sound, analysis: Analysis, edges: Floats, budget: Budget) -> Floats:
    """Indexed [pixel, row], for pixels whose borders lie at the samples `edges`."""
    step = 2 ** int(np.log2(max(edges[1] - edges[0], 1)) + 1e-9)
    places = (edges - (step - 1) / 2) / step
    first, last = max(int(np.floor(places[0])), 0), int(np.ceil(places[-1])) + 1
    return resample(tiles.columns(sound, analysis, step, first, last, budget), places - first)


def resample(values: Floats, edges: Floats) -> Floats:
    """One value between each pair of edges: the largest of those there, else interpolated."""
    narrow, bounds = np.diff(edges) < 1 - 1e-6, np.ceil(edges).astype(int)
    # A pixel that holds a value shows it as it is. Interpolating there would shave 2 dB off a tone.
    centres = np.where(np.diff(bounds), bounds[:-1], (edges[:-1] + edges[1:]) / 2)
    if narrow.all():
        return interpolate(values, centres)
    firsts = np.clip(bounds[:-1], 0, len(values) - 1)
    lasts = np.clip(bounds[1:] - 1, firsts, len(values) - 1)
    largest: Floats = values[firsts]
    for offset in range(1, int((lasts - firsts).max()) + 1):
        np.maximum(largest, values[np.minimum(firsts + offset, lasts)], out=largest)
    if narrow.any():
        largest[narrow] = interpolate(values, centres[narrow])
    return largest
