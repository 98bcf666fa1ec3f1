"""The channels of an array, with their pictures stacked in one."""

from collections.abc import Sequence

import numpy as np

from workbench.audio.response import Response
from workbench.audio.sound import Sound
from workbench.pictures.analyses import Spectrogram
from workbench.pictures.display import DisplaySettings
from workbench.pictures.region import Region
from workbench.pictures.render import Picture, Scene, Size, render
from workbench.pictures.tiles import Budget


def render_stacked(
    channels: Sequence[Sound],
    region: Region,
    size: Size,
    display: DisplaySettings,
    budget: Budget | None = None,
    response: Response | None = None,
) -> Picture:
    """Spectrograms in lanes of equal height, on one scale of levels, the first at the top."""
    analysis = Spectrogram(channels[0].rate, display.window)
    lane = size[0], max(size[1] // len(channels), 2)
    scenes = (Scene(one, response=response) for one in channels)
    pictures = [render(scene, analysis, region, lane, display, budget) for scene in scenes]
    pixels = np.vstack([picture.pixels for picture in pictures[::-1]])
    return Picture(region, pixels, np.vstack([picture.levels for picture in pictures[::-1]]))
