"""The scalogram's bands and frames, and the blocks in which it is worked through."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.core.arrays import Complexes, Floats, Integers, Samples
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress
from workbench.core.wording import frequency
from workbench.separation.methods.velocity.settings import VelocitySettings
from workbench.separation.model.method import Task
from workbench.transforms.stft import fast_size
from workbench.transforms.velocity import Field, velocity_field
from workbench.transforms.wavelet import Wavelets

DENSITY = 2
_BLOCK_CELLS = 700_000  # keeps memory small, and Cancel quick
_MOST_BLOCK_CELLS = 4_000_000
_MOST_CELLS = 30_000_000  # of the whole scalogram
_FEWEST_BANDS = 8


class FrameBlock(NamedTuple):
    """Frames to work on. `padded` adds margins, which may reach beyond the sound."""

    frames: slice
    padded: range

    @property
    def inner(self) -> slice:
        """Where `frames` lie within `padded`."""
        return slice(self.frames.start - self.padded.start, self.frames.stop - self.padded.start)

    def around(self, values: Floats) -> Floats:
        """The padded frames of `values`, whose first and last are repeated as needed."""
        return values.take(self.padded, axis=-1, mode="clip")


@dataclass(frozen=True)
class Grid:
    """Coefficients are `hop` samples apart, and `cells` of them make each of `frames`."""

    wavelets: Wavelets
    hop: int
    cells: int
    frames: int

    @classmethod
    def of(cls, task: Task, settings: VelocitySettings) -> "Grid":
        low = max(0.75 * settings.lowest_pitch, task.band[0])
        high = min(settings.highest_frequency, task.band[1])
        if high < 1.1 * max(low, settings.lowest_pitch):
            raise WorkbenchError(
                f"The sound spans {frequency(task.band[0])} to {frequency(task.band[1])}, "
                "which leaves no room "
                f"for harmonics from {settings.lowest_pitch:g} to {settings.highest_frequency:g} "
                "Hz. Choose another preset, or change the lowest pitch or the highest overtone."
            )
        wavelets = Wavelets(task.rate, low, high, settings.q, settings.least_width, DENSITY)
        if len(wavelets.centres) < _FEWEST_BANDS:
            raise WorkbenchError(
                "The range of frequencies holds too few bands. "
                "Widen it, raise Q, or lower the least bandwidth."
            )
        wanted = settings.frame * task.rate
        longest = max(1, min(wavelets.longest_hops.min(), wanted))
        hop = max(size for n in range(16) for size in (1 << n, 3 << n) if size <= longest)
        cells = max(1, round(wanted / hop))
        grid = cls(wavelets, hop, cells, -(-len(task.samples) // (hop * cells)))
        bands = len(wavelets.centres)
        if 4 * grid.margin * cells * bands > _MOST_BLOCK_CELLS:
            raise WorkbenchError(
                "These settings need too much memory. "
                "Raise the least bandwidth, lower the highest overtone, or shorten the frame."
            )
        if grid.frames * bands > _MOST_CELLS:
            raise WorkbenchError(
                f"With these settings at most {_MOST_CELLS / bands * grid.step:.0f} s can be "
                "separated at once. Choose a shorter span."
            )
        return grid

    @property
    def stride(self) -> int:
        """Samples in a frame."""
        return self.hop * self.cells

    @property
    def step(self) -> float:
        """Seconds in a frame."""
        return self.stride / self.wavelets.rate

    @property
    def margin(self) -> int:
        """Frames over which the wavelets, and the smoothing after them, die away."""
        return self.wavelets.margin // self.stride + 8

    def middles(self, frames: Integers) -> Floats:
        """The centres of these frames, in samples."""
        return np.asarray(frames * self.stride + (self.stride - self.hop) / 2)

    def blocks(self, progress: Progress) -> Iterator[FrameBlock]:
        margin = self.margin
        affordable = _BLOCK_CELLS // (len(self.wavelets.centres) * self.cells)
        size = fast_size(min(max(min(affordable, 512), 4 * margin), self.frames + 2 * margin))
        for first in range(0, self.frames, size - 2 * margin):
            progress(first / self.frames)
            frames = slice(first, min(first + size - 2 * margin, self.frames))
            yield FrameBlock(frames, range(first - margin, first - margin + size))

    def coefficients(self, samples: Samples, block: FrameBlock) -> Complexes:
        start, stop = block.padded.start * self.stride, block.padded.stop * self.stride
        padding = max(-start, 0), max(stop - len(samples), 0)
        return self.wavelets.forward(np.pad(samples[max(start, 0) : stop], padding), self.hop)

    def power(self, coefficients: Complexes) -> Floats:
        """The mean power in each band and frame."""
        cells = (np.abs(coefficients) ** 2).reshape(len(coefficients), -1, self.cells)
        return np.asarray(cells @ np.full(self.cells, 1 / self.cells, np.float32))

    def scalogram(self, samples: Samples, progress: Progress) -> Floats:
        """Magnitudes, indexed [band, frame]."""
        magnitudes = np.empty((len(self.wavelets.centres), self.frames), np.float32)
        for block in self.blocks(progress):
            power = self.power(self.coefficients(samples, block))
            magnitudes[:, block.frames] = np.sqrt(power[:, block.inner])
        return magnitudes

    def field(self, magnitudes: Floats) -> Field:
        """The velocity field, clipped to what frames of this length can show."""
        swell, glide, image = velocity_field(magnitudes, self.wavelets, self.step, 1.1 * self.step)
        most = 0.07 / self.step
        return Field(swell.clip(-10 * most, 10 * most), glide.clip(-most, most), image)

    def nearest_harmonics(self, hertz: Floats) -> tuple[Integers, Floats]:
        """For each band and pitch: the nearest harmonic, and how many bandwidths off it is."""
        centres = self.wavelets.centres.astype(np.float32)[:, None]
        pitches = hertz.astype(np.float32)
        numbers = np.maximum(np.rint(centres / pitches), 1)
        offsets = (centres - numbers * pitches) / self.wavelets.bandwidth(centres)
        return numbers.astype(np.intp), offsets
