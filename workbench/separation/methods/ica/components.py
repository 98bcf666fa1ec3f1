"""From sound to components: the bases of each block, and a waveform for each pair of bases."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.core.arrays import Complexes, Floats, Samples
from workbench.core.progress import portion
from workbench.separation.methods.ica.bases import Bases, find_bases
from workbench.separation.methods.ica.machines import machine_chances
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
# A component's mean power over its block, as a share of the steady noise's. What is left of the
# noise itself makes components of about 0.002; a higher limit loses brief, faint sounds.
AUDIBLE = 0.004
DYNAMIC_RANGE = 1e-11  # The noise counts as at least this share of the loudest cell's power.

_NOTHING = (
    "Nothing is left to separate. Lower the lowest frequency, or switch off Drop steady noise."
)


def decompose(task: Task, settings: IcaSettings) -> Decomposition:
    coefficients, band, noise = transform(task, settings)
    peaks = [(span, np.abs(coefficients[span]).max()) for span in blocks_of(task, settings)]
    blocks = [frames for frames, peak in peaks if peak > SILENCE]
    if not blocks:
        return Decomposition((), notices=(_NOTHING,))
    floor = np.maximum(noise, DYNAMIC_RANGE * max(peak for _, peak in peaks) ** 2)
    share = 0.8 if settings.machines != "ignore" else 1  # of the time, which the blocks take
    components: list[Component] = []
    owners, levels, sampled, unsettled = [], [], [], 0
    for index, frames in enumerate(blocks):
        ends = share * index / len(blocks), share * (index + 1) / len(blocks)
        progress = portion(task.progress, *ends)
        block = coefficients[frames]
        spectrogram = spectrogram_of(block, settings)
        bases = find_bases(spectrogram, settings, portion(progress, 0, 0.6))
        unsettled += not bases.converged
        sampled.append(sample_cells(spectrogram, bases))
        for number, mask in enumerate(_masks(bases, settings)):
            progress(0.6 + 0.4 * number / len(bases.times))
            masked = block * mask
            samples, start = _waveform(masked, frames.start, band, task, settings)
            spectrum = _full_band(bases.spectra[number], band, settings.stft(task.rate))
            components.append(Component("", samples, start, bases.times[number], spectrum))
            owners.append(index)
            levels.append(np.mean(np.abs(masked) ** 2 / floor))
    arrays = {"blocks": np.array(owners), "cells": np.concatenate([cells for cells, _ in sampled])}
    if settings.machines != "ignore":
        progress = portion(task.progress, share, 1)
        arrays["machines"] = machine_chances(task, components, arrays["blocks"], progress)
    kept = np.flatnonzero(np.array(levels) >= (AUDIBLE if settings.drop_inaudible else 0))
    if not len(kept):
        return Decomposition((), notices=(_NOTHING,))
    return Decomposition(
        tuple(replace(components[row], name=f"component {n}") for n, row in enumerate(kept, 1)),
        {"components": float(len(kept)), "blocks": float(len(blocks))},
        notices=tuple(_notices(task, settings, unsettled, len(blocks))),
        arrays={name: values[kept] for name, values in arrays.items()}
        | {"cell_weights": np.array([weights for _, weights in sampled])},
        converged=not unsettled,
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


def _full_band(values: NDArray[Any], band: slice, stft: Stft) -> NDArray[Any]:
    """With zeros in the bins outside the band, which run along the last axis."""
    whole = np.zeros((*values.shape[:-1], stft.size // 2 + 1), values.dtype)
    whole[..., band] = values
    return whole


def _waveform(
    masked: Complexes, first: int, band: slice, task: Task, settings: IcaSettings
) -> tuple[Samples, int]:
    """The sound of a block's frames alone, and its start. It fades into its neighbours'."""
    stft, length = settings.stft(task.rate), len(task.samples)
    block = _full_band(masked, band, stft)
    reach = stft.size // stft.hop
    before = min(reach, first)
    after = min(reach, stft.frame_count(length) - first - len(block))
    origin = (first - before) * stft.hop
    start = max(first * stft.hop - stft.size // 2, 0)
    stop = min((first + len(block) - 1) * stft.hop + stft.size // 2, length)
    samples = stft.inverse(np.pad(block, ((before, after), (0, 0))), stop - origin)
    return samples[start - origin :].astype(np.float32, copy=False), start
