"""From sound to components: the bases of each block, and a waveform for each pair of bases."""

from collections.abc import Iterator

import numpy as np

from workbench.core.arrays import Complexes, Floats, Samples
from workbench.core.progress import portion
from workbench.separation.methods.ica.bases import Bases, find_bases
from workbench.separation.methods.ica.settings import IcaSettings
from workbench.separation.methods.ica.spectrogram import (
    block_length,
    blocks_of,
    spectrogram_of,
    transform,
)
from workbench.separation.methods.ica.statistics import sample_cells
from workbench.separation.model.method import Component, Decomposition, Task
from workbench.transforms.stft import Stft

SILENCE = 1e-10

_NOTHING = (
    "Nothing is left to separate. Lower the lowest frequency, or switch off Drop steady noise."
)


def decompose(task: Task, settings: IcaSettings) -> Decomposition:
    stft = settings.stft(task.rate)
    coefficients, band = transform(task, settings)
    blocks = [
        frames
        for frames in blocks_of(task, settings)
        if np.abs(coefficients[frames]).max() > SILENCE
    ]
    if not blocks:
        return Decomposition((), notices=(_NOTHING,))
    components: list[Component] = []
    counts, sampled, unsettled = [], [], 0
    for index, frames in enumerate(blocks):
        progress = portion(task.progress, index / len(blocks), (index + 1) / len(blocks))
        block = coefficients[frames]
        spectrogram = spectrogram_of(block, settings)
        bases = find_bases(spectrogram, settings, portion(progress, 0, 0.6))
        unsettled += not bases.converged
        counts.append(len(bases.times))
        sampled.append(sample_cells(spectrogram, bases))
        masked = np.zeros((len(block), stft.size // 2 + 1), block.dtype)
        for number, mask in enumerate(_masks(bases, settings)):
            progress(0.6 + 0.4 * number / len(bases.times))
            np.multiply(block, mask, out=masked[:, band])
            samples, start = _waveform(masked, frames.start, stft, len(task.samples))
            spectrum = np.zeros(masked.shape[1], np.float32)
            spectrum[band] = bases.spectra[number]
            name = f"component {len(components) + 1}"
            components.append(Component(name, samples, start, bases.times[number], spectrum))
    return Decomposition(
        tuple(components),
        {"components": float(len(components)), "blocks": float(len(blocks))},
        notices=tuple(_notices(task, settings, unsettled, len(blocks))),
        arrays={
            "blocks": np.repeat(np.arange(len(blocks)), counts),
            "cells": np.concatenate([cells for cells, _ in sampled]),
            "cell_weights": np.array([weights for _, weights in sampled]),
        },
    )


def _notices(task: Task, settings: IcaSettings, unsettled: int, blocks: int) -> Iterator[str]:
    if (length := block_length(task, settings)) > settings.block:
        yield (
            f"Blocks were lengthened to {length:.3g} s to limit the number of components. "
            "Choose a shorter span for shorter blocks."
        )
    if unsettled:
        where = f" in {unsettled} of {blocks} blocks" if blocks > 1 else ""
        yield (
            f"FastICA did not converge{where}, so its last estimate was used. "
            "If the components are poor, ask for fewer, or allow more iterations."
        )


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
