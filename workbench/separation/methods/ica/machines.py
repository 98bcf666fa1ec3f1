"""The chance that a component is a machine's: a pinger, an echosounder, a sonar or an engine.

A machine holds its frequency, or comes back to it, as no animal does. The short window that makes
the components cannot show that, so they are looked at again under a long one. A network, which
`training/ica` fits, weighs what is seen there.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from workbench.calls.network import trained
from workbench.core.arrays import Floats, Integers
from workbench.core.progress import Progress, no_progress
from workbench.separation.model.method import Component, Task
from workbench.transforms.stft import Stft

NETWORK = "ica-machines"
WINDOW = 0.04  # seconds, which resolves about 25 Hz
SURROUNDINGS = 1200  # Hz, against which a line stands out
TINY = 1e-20

Features = Iterator[tuple[str, Floats]]


@dataclass(frozen=True, eq=False)
class _Footprint:
    """A component's energy, and its share of that in each cell [frame, bin] of its `frames`."""

    frames: slice
    shares: Floats
    energy: float

    @classmethod
    def of(cls, component: Component, stft: Stft) -> "_Footprint":
        first, lead = divmod(component.start, stft.hop)
        power = np.abs(stft.forward(np.pad(component.samples, (lead, 0)))) ** 2
        energy = float(power.sum()) + TINY
        return cls(slice(first, first + len(power)), power / energy, energy)


def machine_chances(
    task: Task, components: Sequence[Component], blocks: Integers, progress: Progress
) -> Floats:
    """A probability for each component. `blocks` holds the number of each one's block."""
    _, rows = machine_features(task, components, blocks, progress)
    return trained(NETWORK).probabilities(rows)[:, 1]


def machine_features(
    task: Task, components: Sequence[Component], blocks: Integers, progress: Progress = no_progress
) -> tuple[tuple[str, ...], Floats]:
    """The features' names, and a row for each component."""
    stft = Stft.lasting(WINDOW, task.rate, 2)
    spacing, step = task.rate / stft.size, stft.hop / task.rate
    maps = dict(_line_maps(np.abs(stft.forward(task.samples)) ** 2, spacing, step))
    under, spectra, energies, textures = [], [], [], []
    for index, component in enumerate(components):
        progress(index / len(components))
        part = _Footprint.of(component, stft)
        under.append([np.vdot(part.shares, cells[part.frames]) for cells in maps.values()])
        spectra.append(part.shares.sum(axis=0))
        energies.append(part.energy)
        textures.append(_texture(part.shares))
    shares, spectrum = np.array(energies) / sum(energies), np.array(spectra)
    features = dict(zip(maps, np.transpose(under), strict=True))
    features |= dict(zip(_TEXTURE, np.transpose(textures), strict=True))
    features |= dict(_spectral(spectrum, spacing))
    features |= dict(_recurrence(spectrum, shares, blocks, spacing))
    features |= dict(_of_neighbours(features, spectrum, shares, components, blocks, spacing))
    features["seconds"] = np.full(len(shares), np.log(len(task.samples) / task.rate))
    return tuple(features), np.stack(list(features.values()), axis=1)


def _line_maps(power: Floats, spacing: float, step: float) -> Features:
    """For each cell, how far a level line of each length through it stands out, in nepers."""
    logs = np.log(power + 1e-9 * power.max() + TINY)
    contrast = logs - _running_mean(logs, SURROUNDINGS / spacing)
    yield "contrast", contrast
    for seconds in (0.1, 0.3, 1):
        yield f"line of {seconds} s", _running_mean(contrast, seconds / step, axis=0)
    yield "line throughout", np.broadcast_to(contrast.mean(axis=0), logs.shape)
    yield "rise over usual", logs - logs.mean(axis=0)


_TEXTURE = ("frames", "drift", "cells in a frame", "persistence")


def _texture(shares: Floats) -> list[float]:
    """How long a component lasts, how its frequency moves, and how noisy it is."""
    envelope, spectrum = shares.sum(axis=1), shares.sum(axis=0)
    frames, bins, cells = (1 / (np.vdot(x, x) + 1e-9) for x in (envelope, spectrum, shares))
    persistence = np.sqrt(shares[2:] * shares[:-2]).sum()
    return [np.log(frames), np.log(frames * bins / cells), np.log(cells / frames), persistence]


def _spectral(spectra: Floats, spacing: float) -> Features:
    yield "octave", spectra @ np.log2(500 + spacing * np.arange(spectra.shape[1]))
    for hertz in (75, 250, 1000, 4000):
        bins = _odd(hertz / spacing)
        yield f"share in {hertz} Hz", bins * _running_mean(spectra, bins).max(axis=1)


def _recurrence(spectra: Floats, shares: Floats, blocks: Integers, spacing: float) -> Features:
    """How much a component's frequencies sound in its own block, and in the others."""
    own = blocks[:, None] == np.unique(blocks)
    in_block = shares / (own @ (shares @ own))
    yield "share", np.log(shares + 1e-6)
    yield "share of block", np.log(in_block + 1e-4)
    for hertz in (75, 500):
        smooth = _running_mean(spectra, hertz / spacing)
        alike = _root(smooth) @ _root((own.T * in_block) @ smooth).T
        elsewhere = alike * ~own
        yield f"like its block at {hertz} Hz", alike[own]
        yield f"most like another at {hertz} Hz", elsewhere.max(axis=1)
        yield f"like the others at {hertz} Hz", elsewhere.sum(axis=1) / max(own.shape[1] - 1, 1)
        yield f"like the whole at {hertz} Hz", _root(smooth) @ _root(shares @ smooth)


def _of_neighbours(
    features: dict[str, Floats],
    spectra: Floats,
    shares: Floats,
    components: Sequence[Component],
    blocks: Integers,
    spacing: float,
) -> Features:
    """Means over the components at like frequencies, and over those that sound at like times.

    They tie a ping's sharp edge and its echoes to the ping.
    """
    roots = _root(_running_mean(spectra, 250 / spacing))
    in_time = np.zeros((len(shares), len(shares)))
    for block in np.unique(blocks):
        rows = np.flatnonzero(blocks == block).tolist()
        times = np.array([components[row].time_basis for row in rows], float) ** 2
        times = np.sqrt(times / (times.sum(axis=1, keepdims=True) + TINY))
        in_time[np.ix_(rows, rows)] = times @ times.T
    for where, alike in (("frequency", roots @ roots.T), ("time", in_time)):
        weights = alike**4 * np.sqrt(shares) + TINY
        weights /= weights.sum(axis=1, keepdims=True)
        for name in ("line of 0.3 s", "line throughout", "drift", "share in 250 Hz"):
            yield f"{name}, near in {where}", weights @ features[name]


def _running_mean(values: Floats, length: float, axis: int = -1) -> Floats:
    return np.asarray(scipy.ndimage.uniform_filter1d(values, _odd(length), axis))


def _odd(length: float) -> int:
    return 2 * int(length / 2) + 1


def _root(shares: Floats) -> Floats:
    return np.sqrt(np.maximum(shares, 0))
