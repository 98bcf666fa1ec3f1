"""The waveform of what is heard, scaled to fill its height."""

import math

import numpy as np

from workbench.audio.calibration import amplitude_unit
from workbench.core.arrays import Floats
from workbench.gui.shell import Shell
from workbench.gui.views.axes import Ticks
from workbench.gui.views.base import TimeView
from workbench.pictures.display import rgb
from workbench.pictures.region import Region
from workbench.pictures.render import Layer, Pixels, Scene, Size, envelope
from workbench.pictures.tiles import Budget

_COLOUR = "#c3c9d4"


class WaveformView(TimeView):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._ticks: Ticks = ()
        self.document.view.changed.connect(self.follow_view)
        self.document.scene_changed.connect(self.request)
        self.document.calibration.changed.connect(self.request)

    @property
    def vertical_ticks(self) -> Ticks:
        return self._ticks

    def request(self) -> None:
        scene, region, size = self.document.scene, self.region, self.pixel_size
        self.fill_in(lambda budget: (region, *_draw(scene, region, size, budget)), self._show)

    def _show(self, drawn: tuple[Region, Pixels, float, float]) -> None:
        region, pixels, centre, reach = drawn
        scale, self.unit = amplitude_unit(self.document.calibration.value, reach)
        self._ticks = _ticks(scale * centre, scale * reach)
        self.show_pixels(pixels, region)


def _ticks(centre: float, reach: float) -> Ticks:
    """A round amplitude on either side of the centre."""
    digits = -math.floor(math.log10(0.55 * reach))
    values = (round(centre + side * reach, digits) or 0.0 for side in (0.55, -0.55))
    return [(0.5 + (value - centre) / reach / 2, _label(value)) for value in values]


def _label(value: float) -> str:
    """The shorter of 0.0006 and 6e−4."""
    scientific = np.format_float_scientific(value, precision=5, trim="-", exp_digits=1)
    plain = f"{value:g}"
    return (min(plain, scientific, key=len) if abs(value) < 1e-3 else plain).replace("-", "−")


def _scale(traces: list[Floats]) -> tuple[float, float]:
    """The centre and half-range of the axis. The centre follows the recorder's DC offset."""
    means = [float(np.nanmean(limits)) for limits in traces] or [0.0]
    centre = (min(means) + max(means)) / 2
    reach = max((float(np.nanmax(np.abs(limits - centre))) for limits in traces), default=0)
    return centre, 1.05 * max(reach, 1e-4 * abs(centre)) or 1


def _draw(scene: Scene, region: Region, size: Size, budget: Budget) -> tuple[Pixels, float, float]:
    """Pixels, the amplitude at their centre, and how much more it is at their upper edge."""
    width, height = size
    centres = region.start + (np.arange(width) + 0.5) * region.length / width
    separated = (centres >= scene.span[0]) & (centres < scene.span[1])
    traces: list[tuple[Floats, str]] = []
    for layers, shown in [([Layer(scene.sound, _COLOUR)], ~separated), (scene.layers, separated)]:
        heard = [layer for layer in layers if layer.gain and shown.any()]
        shapes = [one.gain * np.array(envelope(one.sound, region, width, budget)) for one in heard]
        offsets = [np.nanmean(shape[:, shown]) for shape in shapes]
        # Stems heard together ride on the offset of their sum, or they would lie far apart.
        for layer, shape, offset in zip(heard, shapes, offsets, strict=True):
            traces.append((np.where(shown, shape - offset + sum(offsets), np.nan), layer.colour))
    centre, reach = _scale([limits for limits, _ in traces])
    pixels = np.zeros((height, width), np.uint32)
    rows = np.arange(height, dtype=np.float32)[:, None]
    # The widest goes at the back, so that it hides no other.
    for limits, colour in sorted(traces, key=lambda trace: -np.nanmean(trace[0][1] - trace[0][0])):
        low, high = np.floor(((limits - centre) / reach + 1) * height / 2).astype(np.float32)
        # Each column reaches to its neighbour, so that a steep line has no gaps.
        low[1:], high[1:] = np.minimum(low[1:], high[:-1]), np.maximum(high[1:], low[:-1])
        opaque = np.array([*rgb(colour), 255], np.uint8).view(np.uint32)
        np.copyto(pixels, opaque, where=(rows >= low) & (rows <= high))
    return pixels.view(np.uint8).reshape(height, width, 4), centre, reach
