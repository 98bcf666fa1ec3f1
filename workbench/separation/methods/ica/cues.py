"""The chance that two components of a block share a source, from cues weighed by a network.

The cues are those of auditory scene analysis: sounding together, starting together, sharing
frequencies, and being alike in texture. `training/ica` fits the network.
"""

from collections.abc import Iterator

import numpy as np
import scipy

from workbench.calls.network import trained
from workbench.core.arrays import Floats

NETWORK = "ica-pairs"
TINY = 1e-12

Cues = Iterator[tuple[str, Floats]]


def same_source(times: Floats, spectra: Floats) -> Floats:
    """A square matrix of probabilities, from bases indexed [component, frame or bin]."""
    chances = np.eye(len(times))
    if len(times) > 1:
        _, rows = pair_features(times, spectra)
        upper = np.triu_indices(len(times), 1)
        chances[upper] = chances.T[upper] = trained(NETWORK).probabilities(rows)[:, 1]
    return chances


def pair_features(times: Floats, spectra: Floats) -> tuple[tuple[str, ...], Floats]:
    """The features' names, and a row for each pair in the order of `np.triu_indices`."""
    times, spectra = np.maximum(times, 0) + TINY, np.maximum(spectra, 0) + TINY
    levels = np.linalg.norm(times, axis=1) * np.linalg.norm(spectra, axis=1)
    levels /= levels.sum()
    times, spectra = _unit(times), _unit(spectra)
    features = dict(_likenesses(times, spectra))
    features |= dict(_in_context(features, levels))
    for name, values in [*_traits(times, spectra), ("level", np.log(levels + 1e-4))]:
        features[f"mean {name}"] = (values[:, None] + values) / 2
        features[f"gap in {name}"] = np.abs(values[:, None] - values)
    upper = np.triu_indices(len(times), 1)
    return tuple(features), np.stack([matrix[upper] for matrix in features.values()], axis=1)


def _likenesses(times: Floats, spectra: Floats) -> Cues:
    """Similarities of each pair, at several widths of smoothing in frames and in bins."""
    for width in (0.3, 2, 8):
        outline, spectrum = _smooth(times, width), _smooth(spectra, width)
        yield f"time cosine {width}", _cosines(outline)
        yield f"time correlation {width}", _correlations(np.sqrt(outline))
        yield f"spectral cosine {width}", _cosines(spectrum)
        yield f"root spectral cosine {width}", _cosines(np.sqrt(spectrum))
    changes = np.diff(_smooth(np.sqrt(times), 1), axis=1)
    yield "changes", _cosines(changes)
    yield "onsets", _cosines(np.maximum(changes, 0) ** 2)
    yield "offsets", _cosines(np.minimum(changes, 0) ** 2)
    yield "time detail", _cosines(np.sqrt(times) - _smooth(np.sqrt(times), 2))
    yield "spectral detail", _cosines(np.sqrt(spectra) - _smooth(np.sqrt(spectra), 3))
    for name, bases in (("time", times), ("spectrum", spectra)):
        outline = _smooth(bases, 2)
        within = bases**2 @ np.log(outline / outline.max(axis=1, keepdims=True) + 0.01).T
        yield f"most within {name}", np.maximum(within, within.T)
        yield f"least within {name}", np.minimum(within, within.T)


def _in_context(likenesses: dict[str, Floats], levels: Floats) -> Cues:
    """How the two stand to the block's other components, which weigh by their `levels`."""
    in_time, in_spectrum = likenesses["time correlation 2"], likenesses["root spectral cosine 2"]
    for name, alike in (
        ("time", in_time),
        ("spectrum", in_spectrum),
        ("both", in_time / 2 + in_spectrum),
    ):
        usual = alike @ levels
        centred = alike - usual[:, None] - usual + usual @ levels
        yield f"relative {name}", centred
        yield f"shared neighbours in {name}", _cosines(centred * np.sqrt(levels))
    yield "components", np.full(in_time.shape, np.log(len(levels)))


def _traits(times: Floats, spectra: Floats) -> Cues:
    """A number for each component."""
    octaves = np.log2(np.arange(spectra.shape[1]) + 2)
    centre = spectra**2 @ octaves
    yield "octave", centre
    yield "spread", np.sqrt(np.maximum(spectra**2 @ octaves**2 - centre**2, 0))
    yield "bins", -np.log((spectra**4).sum(axis=1))
    yield "skirts", np.log(spectra.sum(axis=1))
    yield "frames", -np.log((times**4).sum(axis=1))
    yield "duty", times.sum(axis=1) / np.sqrt(times.shape[1])
    yield "floor", np.log(np.median(times, axis=1) / times.mean(axis=1) + 0.01)
    for lag in (1, 4):
        yield f"persistence {lag}", (times[:, lag:] * times[:, :-lag]).sum(axis=1)
    yield "breadth", (spectra[:, 3:] * spectra[:, :-3]).sum(axis=1)
    yield "roughness", np.log((np.diff(times, 2, axis=1) ** 2).sum(axis=1) + 1e-3)
    yield "attack", (_unit(np.diff(_smooth(times, 1), axis=1)) ** 3).sum(axis=1)


def _smooth(bases: Floats, width: float) -> Floats:
    return np.asarray(scipy.ndimage.gaussian_filter1d(bases, width, axis=1))


def _unit(rows: Floats) -> Floats:
    return np.asarray(rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-30))


def _cosines(rows: Floats) -> Floats:
    unit = _unit(rows)
    return np.asarray(unit @ unit.T)


def _correlations(rows: Floats) -> Floats:
    return _cosines(rows - rows.mean(axis=1, keepdims=True))
