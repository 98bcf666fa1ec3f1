"""The scalogram coloured by velocity: hue says how fast the pitch moves, brightness how loud."""

from dataclasses import dataclass

import numpy as np

from workbench.audio.sound import Remainder, Sum
from workbench.core.arrays import Floats
from workbench.pictures.analyses import Scalogram, Velocities
from workbench.pictures.display import DisplaySettings, rgb
from workbench.pictures.region import Region
from workbench.pictures.render import (
    Picture,
    Pixels,
    Scene,
    Size,
    colour_origin,
    decibels,
    over_time,
    resample,
    row_gains,
)
from workbench.pictures.tiles import Budget

FASTEST = 10.0
"""The glide, per second, that gets the full colour."""

_GENTLE = 0.7  # the scale is linear up to about this glide, and logarithmic beyond
_FLAT, _RIDGE = 13, 23  # per cent of relief, between which grey turns to colour
# Falling, steady, rising. Blue and orange stay apart in all common kinds of colour blindness.
_STOPS = np.array([rgb(stop) for stop in ("1f6bff", "5cb8ff", "d8d8d8", "ffb347", "ff5a0a")])


@dataclass(frozen=True, eq=False)
class VelocityPicture(Picture):
    """A picture with Vξ and Va for each pixel, in 1/s. They are NaN away from ridges."""

    glides: Floats
    swells: Floats


def render_velocities(
    scene: Scene,
    analysis: Scalogram,
    region: Region,
    size: Size,
    display: DisplaySettings,
    budget: Budget,
) -> VelocityPicture:
    """Draw the unmuted stems only, so that a solo shows one animal's velocity."""
    muted = [layer.sound for layer in scene.layers if layer.gain == 0]
    sound = Remainder(scene.sound, Sum(muted, scene.sound.rate)) if muted else scene.sound
    times = np.linspace(region.start, region.stop, size[0] + 1)
    rows = analysis.row_edges(region, size[1])
    planes = [
        over_time(sound, analysis, times, budget),
        *np.hsplit(over_time(sound, Velocities(analysis), times, budget), Velocities.PLANES),
    ]
    magnitudes, *carried = (resample(np.ascontiguousarray(plane.T), rows) for plane in planes)
    glides, swells, relief = Velocities.unpacked(*carried)
    trust = np.clip((relief - _FLAT) / (_RIDGE - _FLAT), 0, 1)
    levels = decibels(magnitudes**2 * row_gains(scene.response, analysis, region, size[1]))
    pixels = np.full((*levels.shape, 4), 255, np.uint8)
    origin = colour_origin(scene, analysis, region, size[1], display)
    brightness = display.brightness(levels - origin) * (0.6 + 0.4 * trust)
    pixels[..., :3] = hues(0.5 + trust * (place_on_scale(glides) - 0.5)) * brightness[..., None]
    glides[trust < 0.5] = swells[trust < 0.5] = np.nan
    return VelocityPicture(region, pixels, levels, glides, swells)


def place_on_scale(glides: Floats) -> Floats:
    """From 0 for the fastest fall to 1 for the fastest rise."""
    signed = np.arcsinh(glides / _GENTLE) / float(np.arcsinh(FASTEST / _GENTLE))
    return np.asarray(np.clip(0.5 + 0.5 * signed, 0, 1))


def hues(places: Floats) -> Pixels:
    """The RGB colours at these places on the scale, at full brightness."""
    steps, stops = np.linspace(0, 1, 255), np.linspace(0, 1, len(_STOPS))
    table = np.column_stack([np.interp(steps, stops, channel) for channel in _STOPS.T])
    return np.asarray(table.astype(np.uint8).take((places * 254 + 0.5).astype(np.uint8), axis=0))
