"""From sound to components: blocks, the bases of each, and a waveform for each pair of bases."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from workbench.arrays import Complexes, Floats, Samples
from workbench.errors import WorkbenchError
from workbench.progress import portion
from workbench.separation.ica import statistics
from workbench.separation.ica.bases import Bases, find_bases
from workbench.separation.ica.settings import IcaSettings
from workbench.separation.method import Component, Decomposition, Task
from workbench.transforms.stft import Stft

LEAST_FRAMES = 4
MOST_CELLS = 1 << 21  # of one block's spectrogram, so that no step is too long to cancel
MOST_BLOCKS = 64
SILENCE = 1e-10


def decompose(task: Task, settings: IcaSettings) -> Decomposition:
    stft = settings.stft(task.rate)
    coefficients = transform(task.samples, task.rate, settings)
    band = _band(task, settings)
    blocks = blocks_of(task, settings)
    components: list[Component] = []
    block_of, cells, weights, unsettled = [], [], [], 0
    for index, frames in enumerate(blocks):
        progress = portion(task.progress, index / len(blocks), (index + 1) / len(blocks))
        progress(0)
        block = coefficients[frames]
        if np.abs(block[:, band]).max() < SILENCE:
            continue
        spectrogram = spectrogram_of(block[:, band], settings)
        bases = find_bases(spectrogram, settings, task.sources or 2, portion(progress, 0, 0.6))
        unsettled += not bases.converged
        sampled, counts = statistics.sample_cells(spectrogram, bases)
        cells.append(sampled)
        weights.append(counts)
        for number, mask in enumerate(_masks(bases, settings)):
            progress(0.6 + 0.4 * number / len(bases.times))
            masked = np.zeros_like(block)
            np.multiply(block[:, band], mask, out=masked[:, band])
            samples, start = _waveform(masked, frames.start, stft, len(task.samples))
            spectrum = np.zeros(block.shape[1], np.float32)
            spectrum[band] = bases.spectra[number]
            name = f"component {len(components) + 1}"
            components.append(Component(name, samples, start, bases.times[number], spectrum))
            block_of.append(len(weights) - 1)
    if not components:
        return Decomposition((), notices=("There is no sound above the lowest frequency.",))
    notice = (
        f"FastICA did not converge in {unsettled} of {len(blocks)} blocks, so its last estimate "
        "was used. If the components are poor, ask for fewer, or allow more iterations."
    )
    return Decomposition(
        tuple(components),
        {"components": float(len(components)), "blocks": float(len(blocks))},
        notices=(notice,) if unsettled else (),
        arrays={
            "blocks": np.array(block_of),
            "cells": np.concatenate(cells),
            "cell_weights": np.array(weights),
            "steps": np.array([stft.hop / task.rate, task.rate / stft.size]),
        },
    )


def transform(samples: Samples, rate: int, settings: IcaSettings) -> Complexes:
    stft = settings.stft(rate)
    least = LEAST_FRAMES * stft.hop
    if len(samples) < least:
        raise WorkbenchError(
            f"With this window ICA needs at least {1000 * least / rate:.3g} ms of sound. "
            "Choose a longer span, or a shorter window."
        )
    return stft.forward(samples)


def spectrogram_of(coefficients: Complexes, settings: IcaSettings) -> Floats:
    modulus = np.abs(coefficients)
    return modulus**2 if settings.scale == "power" else modulus


def blocks_of(task: Task, settings: IcaSettings) -> list[slice]:
    """Runs of frames: cut at the user's boundaries, then evenly down to the block length."""
    stft = settings.stft(task.rate)
    count = stft.frame_count(len(task.samples))
    edges = [0]
    for time in sorted(settings.boundaries):
        frame = (time * task.rate - task.start) / stft.hop
        if edges[-1] + LEAST_FRAMES <= frame <= count - LEAST_FRAMES:
            edges.append(round(frame))
    # Two frames more, or a span of just the block length would be cut in two.
    longest = min(settings.block * task.rate / stft.hop + 2, 2 * MOST_CELLS / stft.size)
    starts: list[int] = []
    for first, last in pairwise([*edges, count]):
        parts = int(np.ceil((last - first) / max(longest, 2 * LEAST_FRAMES)))
        starts += [first + (last - first) * part // parts for part in range(parts)]
    if len(starts) > MOST_BLOCKS:
        raise WorkbenchError(
            f"These settings make {len(starts)} blocks, and ICA takes at most {MOST_BLOCKS}. "
            "Choose a shorter span, longer blocks or fewer boundaries."
        )
    return [slice(*pair) for pair in pairwise([*starts, count])]


def _band(task: Task, settings: IcaSettings) -> slice:
    low, high = max(task.band[0], settings.lowest_frequency), task.band[1]
    if low >= high:
        raise WorkbenchError(
            f"Nothing lies between the lowest frequency, {low:g} Hz, and the top of the band, "
            f"{high:g} Hz. Lower that setting."
        )
    spacing = task.rate / settings.stft(task.rate).size
    # A sound at the edge of the band spreads over the window's main lobe.
    return slice(max(int(low / spacing) - 1, 0), int(high / spacing) + 3)


def _masks(bases: Bases, settings: IcaSettings) -> Iterator[Floats]:
    """Each component's share of the power in each cell. The shares add up to 1."""
    exponent = 2 if settings.scale == "modulus" else 1
    times, spectra = (
        (np.maximum(basis / np.abs(basis).max(), 0) ** exponent + 1e-12).astype(np.float32)
        for basis in (bases.times, bases.spectra)
    )
    total = times.T @ spectra
    for time, spectrum in zip(times, spectra, strict=True):
        yield np.outer(time, spectrum) / total


def _waveform(block: Complexes, first: int, stft: Stft, length: int) -> tuple[Samples, int]:
    """The sound of a block's frames alone, and its start. It fades into its neighbours'."""
    reach = stft.size // stft.hop
    before = min(reach, first)
    after = min(reach, stft.frame_count(length) - first - len(block))
    origin = (first - before) * stft.hop
    start = max(first * stft.hop - stft.size // 2, 0)
    stop = min((first + len(block) - 1) * stft.hop + stft.size // 2, length)
    samples = stft.inverse(np.pad(block, ((before, after), (0, 0))), stop - origin)
    return samples[start - origin :].astype(np.float32, copy=False), start
