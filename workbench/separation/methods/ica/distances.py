"""How far apart components are. Every measure works on the bases, never on their products."""

from dataclasses import dataclass

import numpy as np
import scipy

from workbench.core.arrays import Floats, Integers
from workbench.separation.methods.ica.cues import same_source
from workbench.separation.methods.ica.settings import IcaSettings
from workbench.separation.model.method import Decomposition


@dataclass(frozen=True, eq=False)
class Parts:
    """All components' bases: `times` has one array for each block, and `members` its rows."""

    times: list[Floats]
    spectra: Floats
    members: list[Integers]

    @classmethod
    def of(cls, found: Decomposition) -> "Parts":
        blocks = found.arrays["blocks"]
        members: list[Integers] = [np.flatnonzero(blocks == block) for block in np.unique(blocks)]
        times = [
            np.array([found.components[row].time_basis for row in rows], float) for rows in members
        ]
        spectra = np.array([part.spectral_basis for part in found.components], float)
        peak = max(np.abs(block).max() for block in times)
        return cls([block / peak for block in times], spectra, members)

    @property
    def norms(self) -> Floats:
        return np.concatenate([np.linalg.norm(block, axis=1) + 1e-12 for block in self.times])


def distances(parts: Parts, settings: IcaSettings) -> Floats:
    """The square matrix of distances. β and negentropy define none, so they use common fate's."""
    match settings.measure:
        case "euclidean":
            *times, spectra = (_compared(one, settings) for one in (*parts.times, parts.spectra))
            return _from_products(_in_time(times) * (spectra @ spectra.T))
        case "time":
            return _from_products(_in_time([_unit(block) for block in parts.times]))
        case "spectral":
            return _kullback_leibler(parts.spectra)
        case "shape":
            points = tonality(parts, settings.overlap)
            return np.asarray(np.abs(points[:, None] - points))
        case _:
            return _common_fate(parts, settings)


def tonality(parts: Parts, overlap: int) -> Floats:
    """Each component's tonality: 1 for a narrow, lasting tone, −1 for a broad, brief click."""
    lasting = np.concatenate([_smoothness(block, overlap) for block in parts.times])
    return np.asarray(lasting - _smoothness(parts.spectra, 4))


def outlines(bases: Floats, width: float) -> Floats:
    """Rectified, smoothed and compressed bases, whose products are their correlations."""
    smooth = np.sqrt(scipy.ndimage.gaussian_filter1d(np.maximum(bases, 0), width, axis=1))
    return _unit(smooth - smooth.mean(axis=1, keepdims=True))


def _compared(bases: Floats, settings: IcaSettings) -> Floats:
    """Bases as the Euclidean distance takes them. The paper neither levels nor blurs them."""
    if settings.equal_loudness:
        bases = np.abs(bases)
    if settings.blur >= 0.1:  # Anything less has no effect.
        bases = scipy.ndimage.gaussian_filter1d(bases, settings.blur, axis=1)
    return _unit(bases) if settings.equal_loudness else bases


def _common_fate(parts: Parts, settings: IcaSettings) -> Floats:
    spectra = outlines(parts.spectra, 3)
    alike = spectra @ spectra.T  # Between blocks there is nothing else to go by.
    for rows, block in zip(parts.members, parts.times, strict=True):
        within = np.ix_(rows, rows)
        if settings.learned_cues:
            alike[within] = same_source(block, parts.spectra[rows])
        else:
            times = outlines(block, settings.overlap)
            alike[within] = (alike[within] + times @ times.T) / 2
    return _from_products(alike)


def _smoothness(bases: Floats, lag: int) -> Floats:
    """Autocorrelation, at a lag beyond the reach of the window's own blur."""
    unit = _unit(np.maximum(bases, 0))
    return np.asarray((unit[:, lag:] * unit[:, :-lag]).sum(axis=1))


def _kullback_leibler(spectra: Floats) -> Floats:
    shares = np.abs(spectra) + 1e-9
    shares /= shares.sum(axis=1, keepdims=True)
    cross = shares @ np.log(shares).T
    # The symmetric divergence expands as a squared distance does.
    return _from_products((cross + cross.T) / 2) ** 2


def _in_time(times: list[Floats]) -> Floats:
    """Products of time bases, which are zero between blocks."""
    return np.asarray(scipy.linalg.block_diag(*(block @ block.T for block in times)))


def _from_products(products: Floats) -> Floats:
    own = np.diag(products)
    return np.asarray(np.sqrt(np.maximum(own[:, None] + own - products - products.T, 0)))


def _unit(rows: Floats) -> Floats:
    return np.asarray(rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-30))
