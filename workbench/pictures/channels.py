"""The channels of an array: their pictures stacked in one, and which of them are dead."""

from collections.abc import Sequence

import numpy as np

from workbench.audio.sound import Sound
from workbench.pictures.analyses import Spectrogram
from workbench.pictures.display import DisplaySettings
from workbench.pictures.region import Region
from workbench.pictures.render import Picture, Scene, Size, render
from workbench.pictures.tiles import Budget

_STRETCH_COUNT, _STRETCH_SAMPLES = (
    16,
    1 << 15,
)  # how many stretches of a long file are read, and their samples
_DEAD_DB = 40  # the high-gain and low-gain channels of one hydrophone differ by up to 30 dB


def render_stacked(
    channels: Sequence[Sound],
    region: Region,
    size: Size,
    display: DisplaySettings,
    budget: Budget | None = None,
) -> Picture:
    """Spectrograms in lanes of equal height, on one scale of levels, the first at the top."""
    analysis = Spectrogram(channels[0].rate, display.window)
    lane = size[0], max(size[1] // len(channels), 2)
    pictures = [render(Scene(one), analysis, region, lane, display, budget) for one in channels]
    pixels = np.vstack([picture.pixels for picture in pictures[::-1]])
    return Picture(region, pixels, np.vstack([picture.levels for picture in pictures[::-1]]))


def dead_channels(channels: Sequence[Sound]) -> dict[int, str]:
    """By index, why a channel is taken for dead: it is constant, or 40 dB below the median.

    Levels are RMS about the mean, over stretches spread evenly through the recording.
    """
    levels = [_rms(channel) for channel in channels]
    live = sorted(level for level in levels if level)
    dead = {}
    for index, level in enumerate(levels):
        if not level:
            dead[index] = "silent"
        elif (below := 20 * np.log10(live[len(live) // 2] / level)) >= _DEAD_DB:
            dead[index] = f"{below:.0f} dB below the others"
    return dead


def _rms(sound: Sound) -> float:
    length = min(_STRETCH_SAMPLES, sound.stop)
    count = min(_STRETCH_COUNT, -(-sound.stop // length))
    starts = np.linspace(0, sound.stop - length, count).astype(int).tolist()
    stretches = (sound.read(start, start + length) for start in starts)
    return float(np.sqrt(np.mean([samples.var(dtype=float) for samples in stretches])))
