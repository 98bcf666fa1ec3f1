"""Waveform, spectrogram and scalogram as columns of magnitudes.

Column j stands for `step` samples from `start + j × step`, and holds the largest value in them:
averaging or skipping would lose the clicks. Steps are powers of two.
"""

import itertools
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from workbench.audio.sound import Sound
from workbench.core.arrays import Floats
from workbench.pictures.display import WINDOW_SIZES, usual_window
from workbench.pictures.region import Region
from workbench.transforms.stft import Stft, fast_size
from workbench.transforms.velocity import velocity_field
from workbench.transforms.wavelet import Wavelets

LONGEST_SCALOGRAM = 1 << 25
"""Samples in view. Beyond this a spectrogram on the same axis stands in for the scalogram."""

_CARRIER = 4000.0  # per second: far above any velocity, yet float32 still resolves 0.001
_TINY = np.float32(1e-30)


class Analysis(Protocol):
    @property
    def rows(self) -> int: ...

    def columns(self, sound: Sound, start: int, step: int, count: int) -> Floats:
        """The magnitudes, indexed [column, row]."""


@dataclass(frozen=True)
class Waveform:
    """Two rows: the highest sample, and minus the lowest."""

    rows: int = 2

    def columns(self, sound: Sound, start: int, step: int, count: int) -> Floats:
        samples = sound.read(start, start + step * count).reshape(count, step)
        return np.column_stack([samples.max(axis=1), -samples.min(axis=1)])


@dataclass(frozen=True)
class Spectrogram:
    rate: int
    window: int
    logarithmic: bool = field(default=False, compare=False, repr=False)  # the tiles are the same

    @property
    def stft_padding(self) -> int:
        return max(1, 256 // self.window)  # short windows would look like bricks

    @property
    def rows(self) -> int:
        return self.window * self.stft_padding // 2 + 1

    def row_edges(self, region: Region, height: int) -> Floats:
        """The fractional row index of each border between `height` pixels."""
        hertz = np.linspace(region.low, region.high, height + 1)
        if self.logarithmic:
            hertz = np.geomspace(region.log_low, region.high, height + 1)
        return hertz * (self.rows - 1) * 2 / self.rate

    def columns(self, sound: Sound, start: int, step: int, count: int) -> Floats:
        hop = int(np.clip(step, max(1, self.window // 32), self.window // 4))
        first = start + hop // 2 - hop - self.window // 2  # one spare frame on either side
        frames = -(-step * count // hop) + 2
        samples = sound.read(first, first + (frames - 1) * hop + self.window)
        magnitudes = np.abs(Stft(self.window, hop, self.stft_padding).unpadded(samples))
        # The other bins stand for their negative frequencies too, and so for twice their power.
        magnitudes[:, [0, -1]] *= np.float32(0.5**0.5)
        return _regrid(magnitudes, hop // 2 - hop, hop, step, count)


@dataclass(frozen=True)
class Scalogram:
    wavelets: Wavelets

    @classmethod
    def covering(cls, region: Region, rate: int, q: int) -> "Scalogram":
        """The scalogram for `region`. It spans whole octaves, so that zooming reuses tiles."""
        octaves = int(np.clip(np.ceil(np.log2(rate / 2 / region.log_low) - 1e-9), 5, 12))
        return cls(Wavelets(rate, rate / 2 / 2**octaves, rate / 2, q))

    @property
    def rows(self) -> int:
        return len(self.wavelets.centres)

    def row_edges(self, region: Region, height: int) -> Floats:
        edges = np.geomspace(region.log_low, region.high, height + 1)
        return self.wavelets.position(edges) * self.wavelets.density

    def columns(self, sound: Sound, start: int, step: int, count: int) -> Floats:
        wavelets = self.wavelets
        longest = 2 ** np.log2(np.maximum(wavelets.longest_hops, 1)).astype(int)
        hops = np.clip(step, np.maximum(longest // 4, 1), longest)  # finer when zoomed far in
        unit = int(hops.max())
        margin = (wavelets.margin // unit + 1) * unit
        size = fast_size((step * count + 2 * margin) / unit) * unit
        samples = sound.read(start - margin, start - margin + size)
        spectrum = np.fft.rfft(samples, norm="forward")
        columns = np.empty((count, self.rows), np.float32)
        for hop, group in itertools.groupby(range(self.rows), key=lambda band: int(hops[band])):
            bands = list(group)
            coefficients = wavelets.subbands(spectrum, range(bands[0], bands[-1] + 1), hop)
            wanted = coefficients[:, margin // hop - 1 : (margin + step * count) // hop + 2]
            columns[:, bands] = _regrid(np.abs(wanted).T, -hop, hop, step, count)
        return columns


@dataclass(frozen=True)
class Velocities:
    """Four scalograms side by side: the magnitudes m, then m × (1 + x / carrier) for three x.

    These are Vξ, Va and the relief, which is how far a cell stands out as a ridge. Tiles are merged
    by taking the maximum, so encoding x in the magnitude keeps that of the loudest cell.
    """

    PLANES = 4

    scalogram: Scalogram

    @property
    def rows(self) -> int:
        return self.PLANES * self.scalogram.rows

    def columns(self, sound: Sound, start: int, step: int, count: int) -> Floats:
        """Measured on one grid whatever the step, so that zooming does not change a velocity."""
        smoothing = float(np.clip(160 / sound.rate, 0.002, 0.01))  # whistles 2 ms, voices 10 ms
        hop = 2 ** int(np.log2(max(smoothing * sound.rate / 2, 1)))
        spare = int(4 * smoothing * sound.rate / hop) + 2
        first = (start // hop - spare) * hop
        magnitudes = self.scalogram.columns(sound, first, hop, step * count // hop + 2 * spare + 2)
        moving = velocity_field(magnitudes.T, self.scalogram.wavelets, hop / sound.rate, smoothing)
        relief = 100 * np.abs(moving.image) / (magnitudes.T + _TINY)
        encoded = (
            magnitudes * (1 + np.clip(values.T / _CARRIER, -0.1, 0.1))
            for values in (moving.glide, moving.swell, relief)
        )
        planes = np.hstack([magnitudes, *encoded])[spare - 1 :]
        return _regrid(planes, -(start % hop) - hop // 2, hop, step, count)

    @staticmethod
    def unpacked(magnitudes: Floats, *encoded: Floats) -> list[Floats]:
        """Vξ and Va per second, and the relief in per cent: about 35 on a clean whistle."""
        divisor = magnitudes + _TINY
        return [(plane - magnitudes) / divisor * _CARRIER for plane in encoded]


def on_log_axis(region: Region, rate: int, q: int) -> Scalogram | Spectrogram:
    """The scalogram, or for a long span a spectrogram, which the overview has mostly computed.

    A pixel then spans far more time than any wavelet, so little is left of the difference.
    """
    if region.length <= LONGEST_SCALOGRAM:
        return Scalogram.covering(region, rate, q)
    octaves_down = max(int(np.log2(rate / 2 / region.high)), 0)
    window = min(usual_window(rate, region.length) << octaves_down, WINDOW_SIZES[-3])
    return Spectrogram(rate, window, logarithmic=True)


def _regrid(values: Floats, first: int, hop: int, step: int, count: int) -> Floats:
    """Resample values `hop` samples apart to columns. The first, at `first`, is padding."""
    if hop > step:
        return interpolate(values, (np.arange(count) * step + (step - 1) / 2 - first) / hop)
    merged = values[1 : 1 + count * step // hop]
    while len(merged) > count:
        merged = np.maximum(merged[::2], merged[1::2])
    return merged


def interpolate(values: Floats, places: Floats) -> Floats:
    """Linear interpolation at fractional indices along the first axis."""
    places = np.clip(places, 0, len(values) - 1)
    below = places.astype(int)
    share = (places - below).astype(np.float32)[:, None]
    lower, upper = values[below], values[np.minimum(below + 1, len(values) - 1)]
    return np.asarray(lower + (upper - lower) * share)
