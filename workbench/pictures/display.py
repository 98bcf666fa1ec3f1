"""How sound is drawn: the resolution of the pictures, and their colours."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from workbench.core.arrays import Floats

WINDOW_SIZES = tuple(2**power for power in range(4, 15))

# Evenly spaced stops, from quiet to loud. Those of magma and viridis are matplotlib's, which is
# too slow to import before the first picture.
COLOUR_MAPS = {
    "magma": "000004 1d1147 51127c 832681 b73779 e75263 fc8961 fec488 fcfdbf",
    "viridis": "440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725",
    "black on white": "ffffff 000000",
    "white on black": "000000 ffffff",
}


@dataclass(frozen=True)
class DisplaySettings:
    """`window` is in samples. Colours run from `floor` to `ceiling`, in dB re full scale.

    A `contrast` above 1 darkens what is faint. If `flat`, `floor` and `ceiling` are in dB above the
    background at each frequency.
    """

    window: int = 512
    q: int = 32
    colours: str = "magma"
    floor: float = -90.0
    ceiling: float = -20.0
    contrast: float = 1.0
    flat: bool = False

    def brightness(self, levels: Floats) -> Floats:
        """From 0 at the floor to 1 at the ceiling."""
        scaled = np.clip((levels - self.floor) / max(self.ceiling - self.floor, 1.0), 0, 1)
        return np.asarray(scaled if self.contrast == 1 else scaled**self.contrast)


def usual_window(rate: int, length: int) -> int:
    """About 6 ms, which shows both sweeps and clicks; longer at the rates of speech.

    A span of few samples, such as one click, gets a window that is short beside its `length`.
    """
    size = min(max(2 ** round(np.log2(0.006 * rate)), 256), 2 ** int(np.log2(length)) / 8)
    return int(np.clip(size, WINDOW_SIZES[0], WINDOW_SIZES[-1]))


def rgb(colour: str) -> Floats:
    """Red, green and blue from 0 to 255, of a colour written as #rrggbb."""
    return np.frombuffer(bytes.fromhex(colour.removeprefix("#")), np.uint8).astype(np.float32)


@cache
def colour_table(name: str) -> NDArray[np.uint8]:
    """256 opaque RGBA colours."""
    stops = np.array([rgb(stop) for stop in COLOUR_MAPS[name].split()])
    places = np.linspace(0, len(stops) - 1, 256)
    channels = [np.interp(places, np.arange(len(stops)), channel) for channel in stops.T]
    return np.column_stack([*channels, np.full(256, 255)]).round().astype(np.uint8)
