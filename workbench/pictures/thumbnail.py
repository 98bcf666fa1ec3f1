"""A component's small spectrogram, with its bases along two edges."""

from dataclasses import dataclass

import numpy as np

from workbench.audio.sound import Sound
from workbench.core.arrays import Floats
from workbench.pictures.analyses import Spectrogram
from workbench.pictures.display import DisplaySettings, usual_window
from workbench.pictures.region import Region
from workbench.pictures.render import Pixels, Scene, Size, render
from workbench.separation.model.method import Component

_DEPTH = 45  # dB below its own peak, so that a faint component shows as well as a loud one


@dataclass(frozen=True, eq=False)
class Thumbnail:
    """`shades` run from 0 to 255, top row first. The curves reach 1, and have a value a pixel."""

    shades: Pixels
    over_time: Floats
    over_frequency: Floats


def thumbnail(sound: Sound, component: Component | None, region: Region, size: Size) -> Thumbnail:
    """Draw one component. If the method gives no bases, the picture's marginals are used."""
    analysis = Spectrogram(sound.rate, usual_window(sound.rate, region.length))
    levels = render(Scene(sound), analysis, region, size, DisplaySettings()).levels
    levels = levels - levels.max()
    magnitudes = 10 ** (levels / 20)
    over_time, over_frequency = magnitudes.mean(axis=0), magnitudes.mean(axis=1)
    if component and component.time_basis is not None:
        shown = (np.array([region.start, region.stop]) - sound.start) / (sound.stop - sound.start)
        over_time = _peaks(component.time_basis, shown, size[0])
    if component and component.spectral_basis is not None:
        band = np.array([region.low, region.high]) * 2 / sound.rate
        over_frequency = _peaks(component.spectral_basis, band, size[1])
    shades = np.clip(1 + levels / _DEPTH, 0, 1) * 255 * bool(np.ptp(levels))
    curves = (curve / (curve.max() or 1) for curve in (over_time, over_frequency))
    return Thumbnail(np.ascontiguousarray(shades[::-1], np.uint8), *curves)


def _peaks(basis: Floats, part: Floats, count: int) -> Floats:
    """The largest magnitudes in `count` equal steps over `part`, in shares of the basis."""
    fine = count * max(len(basis) // count + 1, 2)
    places = np.linspace(part[0], part[1], fine)
    values = np.interp(places, np.linspace(0, 1, len(basis)), np.abs(basis), left=0, right=0)
    return np.asarray(values.reshape(count, -1).max(axis=1))
