"""From sound to a spectrogram, through the paper's model or NMF, and back by ratio masks."""

from collections.abc import Callable
from functools import partial

import numpy as np

from workbench.core.arrays import Floats, Samples
from workbench.separation.methods.consistent import spectrograms
from workbench.separation.methods.consistent.blocks import Split, in_blocks
from workbench.separation.methods.consistent.settings import ConsistentSettings
from workbench.separation.methods.consistent.spectrograms import TINY, Stopping
from workbench.separation.model.method import Task
from workbench.transforms.floors import bins_within
from workbench.transforms.stft import Stft, fast_size

CELLS_PER_BLOCK = 1 << 20
LEAST_WINDOWS_PER_BLOCK = 8
FULL_SCALE = 1 << 15  # the paper takes the logarithm of 16-bit counts

# Each scale as a pair: modulus to spectrogram, and back.
SCALES: dict[str, tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]] = {
    "power": (np.square, np.sqrt),
    "modulus": (np.positive, np.positive),
    "log": (lambda x: np.log1p(FULL_SCALE * x), lambda x: np.expm1(x) / FULL_SCALE),
}


def split(task: Task, settings: ConsistentSettings) -> Split:
    size = fast_size(settings.window * task.rate * 0.97)
    stft = Stft(size, max(1, round(size / settings.overlap)), padding=2)
    length = max(CELLS_PER_BLOCK * stft.hop // size, LEAST_WINDOWS_PER_BLOCK * size)
    bins = bins_within(settings.band(task.band), stft, task.rate)
    return in_blocks(partial(_split_block, stft, bins, settings), task, length, 2 * size)


class ScaledSpectrogram:
    """Some bins of a sound's transform on one of the `SCALES`, and the way back to sound."""

    def __init__(self, samples: Samples, stft: Stft, bins: slice, scale: str) -> None:
        self._stft, self._bins, self._length = stft, bins, len(samples)
        self._compress, self._expand = SCALES[scale]
        self._coefficients = stft.forward(samples)[:, bins]
        self.values: Floats = self._compress(np.abs(self._coefficients))

    def consistent(self, values: Floats) -> Floats:
        """The spectrogram of the sound that comes nearest to `values` with the mixture's phases."""
        sound = self._sound(self._modulus(values) / (np.abs(self._coefficients) + TINY))
        return self._compress(np.abs(self._stft.forward(sound)[:, self._bins]))

    def masked(self, *parts: Floats) -> list[Samples]:
        """The sound shared out in proportion to the power of each part."""
        powers = [self._modulus(part) ** 2 for part in parts]
        total = np.sum(powers, axis=0) + TINY
        return [self._sound(power / total).astype(np.float32) for power in powers]

    def _modulus(self, values: Floats) -> Floats:
        return self._expand(np.maximum(values, 0))

    def _sound(self, gain: Floats) -> Floats:
        whole = np.zeros((len(gain), self._stft.fft_size // 2 + 1), self._coefficients.dtype)
        whole[:, self._bins] = self._coefficients * gain
        return self._stft.inverse(whole, self._length)


def _split_block(stft: Stft, bins: slice, settings: ConsistentSettings, block: Task) -> Split:
    mixture, progress = ScaledSpectrogram(block.samples, stft, bins, settings.scale), block.progress
    stopping = Stopping(settings.tolerance / 100, settings.most_iterations)
    if settings.model == "nmf":
        fit = spectrograms.factorise(mixture.values, stopping, progress)
    else:
        fit = spectrograms.alternate(
            mixture.values,
            settings.smoothness,
            settings.sparsity * float(mixture.values.mean()),
            stopping,
            spectrograms.fista if settings.solver == "fista" else spectrograms.soft_threshold,
            mixture.consistent if settings.consistency else spectrograms.unchanged,
            progress,
        )
    whistles, clicks = mixture.masked(fit.sparse, fit.smooth)
    return Split(whistles, clicks, fit.costs, fit.residual)
