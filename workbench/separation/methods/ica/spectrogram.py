"""The part of the sound that ICA is given, and the blocks into which it is cut."""

from itertools import pairwise

import numpy as np
import scipy

from workbench.core.arrays import Complexes, Floats
from workbench.core.errors import WorkbenchError
from workbench.core.wording import frequency
from workbench.separation.methods.ica.settings import IcaSettings
from workbench.separation.model.method import Task

LEAST_FRAMES = 4
MOST_CELLS = 1 << 21  # in one block, so that no step is too long to cancel
MOST_BLOCKS = 40  # beyond which there are too many components to look at
NOISE_MARGIN = 3  # times its mean power


def transform(task: Task, settings: IcaSettings) -> tuple[Complexes, slice, Floats]:
    """The coefficients in the band, the band's bins, and the mean power dropped from each bin."""
    stft = settings.stft(task.rate)
    least = LEAST_FRAMES * stft.hop
    if len(task.samples) < least:
        raise WorkbenchError(
            f"With this window ICA needs at least {1000 * least / task.rate:.4g} ms of sound. "
            "Choose a longer span, or a shorter window."
        )
    band = _band(task, settings.lowest_frequency, task.rate / stft.size)
    task.progress(0)  # a chance to cancel, here and below
    coefficients = stft.forward(task.samples)[:, band]
    noise: Floats = np.zeros(coefficients.shape[1], np.float32)
    if settings.drop_noise:
        noise = _noise(coefficients)
        for part in np.array_split(coefficients, coefficients.size // MOST_CELLS + 1):
            task.progress(0)
            part *= np.maximum(1 - noise / (np.abs(part) ** 2 + 1e-30), 0)
    return coefficients, band, noise / NOISE_MARGIN


def spectrogram_of(coefficients: Complexes, settings: IcaSettings) -> Floats:
    modulus = np.abs(coefficients)
    return modulus**2 if settings.scale == "power" else modulus


def block_length(task: Task, settings: IcaSettings) -> float:
    """The block length in seconds: the setting, raised to keep within `MOST_BLOCKS`."""
    return max(settings.block, len(task.samples) / task.rate / MOST_BLOCKS)


def blocks_of(task: Task, settings: IcaSettings) -> list[slice]:
    """Runs of frames: cut at the user's boundaries, then evenly down to the block length."""
    stft = settings.stft(task.rate)
    count = stft.frame_count(len(task.samples))
    edges = [0]
    for time in sorted(settings.boundaries):
        frame = (time * task.rate - task.start) / stft.hop
        if edges[-1] + LEAST_FRAMES <= frame <= count - LEAST_FRAMES:
            edges.append(round(frame))
    if len(edges) > MOST_BLOCKS:
        raise WorkbenchError(
            f"ICA takes at most {MOST_BLOCKS - 1} boundaries in one span. "
            "Remove some, or choose a shorter span."
        )
    # Two frames more, or a span of just the block length would be cut in two.
    asked = block_length(task, settings) * task.rate / stft.hop + 2
    longest = max(min(asked, 2 * MOST_CELLS / stft.size), 2 * LEAST_FRAMES)
    starts: list[int] = []
    for first, last in pairwise([*edges, count]):
        parts = int(np.ceil((last - first) / longest))
        starts += [first + (last - first) * part // parts for part in range(parts)]
    return [slice(*pair) for pair in pairwise([*starts, count])]


def _band(task: Task, lowest: float, spacing: float) -> slice:
    low, high = task.band
    if lowest >= high:
        raise WorkbenchError(
            f"Nothing lies between the lowest frequency, {lowest:g} Hz, and the top of the band, "
            f"{frequency(high)}. Lower that setting."
        )
    # A sound at the edge of the task's band spreads over the window's main lobe.
    return slice(max(int(low / spacing) - 1, round(lowest / spacing)), int(high / spacing) + 3)


def _noise(coefficients: Complexes) -> Floats:
    """The noise threshold in each bin, as power. A median filter leaves out narrow tones."""
    some = np.abs(coefficients[:: max(len(coefficients) // 1000, 1)]) ** 2 + 1e-30
    mean = np.quantile(some, 0.2, axis=0) / -np.log(0.8)  # The power of noise is exponential.
    return np.asarray(NOISE_MARGIN * scipy.ndimage.median_filter(mean, 15), np.float32)
