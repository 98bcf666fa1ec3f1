"""A spectrogram as a sum of products, each of a time basis and a spectral basis."""

from dataclasses import dataclass, replace

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.progress import Progress, portion
from workbench.separation.methods.ica.settings import IcaSettings

TINY = 1e-12
TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Bases:
    """`times` is [component, frame] and `spectra` is [component, bin]."""

    times: Floats
    spectra: Floats
    converged: bool = True


def find_bases(spectrogram: Floats, settings: IcaSettings, progress: Progress) -> Bases:
    """At least two components if the spectrogram has so many, in order of time.

    Spectral bases have a norm of 1, so the time bases carry the level.
    """
    peak = spectrogram.max()
    scaled = spectrogram / peak
    found = independent(scaled, settings, portion(progress, 0, 0.4))
    if settings.refinement:
        found = refined(scaled, found, settings.refinement, portion(progress, 0.4, 1))
    norms = np.linalg.norm(found.spectra, axis=1, keepdims=True) + TINY
    order = np.argsort(np.abs(found.times).argmax(axis=1), kind="stable")
    return replace(
        found,
        times=(found.times * norms * peak)[order].astype(np.float32),
        spectra=(found.spectra / norms)[order].astype(np.float32),
    )


def independent(spectrogram: Floats, settings: IcaSettings, progress: Progress) -> Bases:
    """Whitening by SVD, then FastICA. Frames are the channels, and bins the observations."""
    rows = spectrogram.astype(np.float64)
    centred = rows - rows.mean(axis=1, keepdims=True)
    axes, values = _principal(centred, settings, progress)
    if not len(values):  # Every frame is flat, as a lone impulse's are.
        return Bases(rows.mean(axis=1)[None], np.ones((1, rows.shape[1])))
    spreads = values / np.sqrt(rows.shape[1])
    whitening = (axes / spreads).T
    rotation, converged = fast_ica(whitening @ centred, settings, portion(progress, 0.3, 1))
    # Unmixing the uncentred rows makes the products add up to the reduced spectrogram.
    spectra = rotation @ whitening @ rows
    times = rotation @ (axes * spreads).T
    skews = ((spectra - spectra.mean(axis=1, keepdims=True)) ** 3).sum(axis=1, keepdims=True)
    signs = np.where(skews < 0, -1, 1)
    return Bases(times * signs, spectra * signs, converged)


def refined(spectrogram: Floats, start: Bases, steps: int, progress: Progress) -> Bases:
    """Lee and Seung's updates for the Kullback-Leibler divergence, from the rectified bases."""
    # A multiplicative update can never leave zero, so start a little above it.
    times, spectra = (
        (np.maximum(basis, 0) + 0.01 * np.abs(basis).mean(axis=1, keepdims=True)).astype(np.float32)
        for basis in (start.times, start.spectra)
    )
    ratio = np.empty(spectrogram.shape, np.float32)
    for step in range(steps):
        progress(step / steps)
        for basis, other, oriented in ((times, spectra, ratio.T), (spectra, times, ratio)):
            np.divide(spectrogram, np.matmul(times.T, spectra, out=ratio), out=ratio)
            basis *= other @ oriented / other.sum(axis=1, keepdims=True)
            np.maximum(basis, TINY, out=basis)  # Denormal numbers are very slow.
    return replace(start, times=times, spectra=spectra)


def _principal(centred: Floats, settings: IcaSettings, progress: Progress) -> tuple[Floats, Floats]:
    """The left singular vectors and the singular values that make up the share α."""
    most = min(settings.most_components, *centred.shape)
    axes, values = _leading(centred, most, progress)
    progress(0.3)
    if settings.share_of == "energy":
        kept, total = np.cumsum(values**2), np.vdot(centred, centred)
    else:
        wide = centred if len(centred) < centred.shape[1] else centred.T
        kept, total = np.cumsum(values), np.sqrt(np.abs(np.linalg.eigvalsh(wide @ wide.T))).sum()
    count = max(int(np.searchsorted(kept, total * settings.share / 100)) + 1, 2)
    count = min(count, int(np.count_nonzero(values > 1e-5)))
    return axes[:, :count], values[:count]


def _leading(matrix: Floats, count: int, progress: Progress) -> tuple[Floats, Floats]:
    """The first left singular vectors and values, by Halko, Martinsson and Tropp's method."""
    probes = np.random.default_rng(0).standard_normal((matrix.shape[1], count + 10))
    for _ in range(4):
        progress(0)
        span = np.linalg.qr(matrix @ probes).Q
        probes = matrix.T @ span
    axes, values, _ = np.linalg.svd(probes.T, full_matrices=False)
    return span @ axes[:, :count], values[:count]


def fast_ica(white: Floats, settings: IcaSettings, progress: Progress) -> tuple[Floats, bool]:
    """The rotation that makes the rows of `white` independent, and whether it settled.

    Hyvärinen's symmetric fixed point with the log cosh contrast. scikit-learn has the same, but
    takes longer to import than a separation does, and cannot be cancelled meanwhile.
    """
    random = np.random.default_rng(settings.seed)
    rotation = _nearest_rotation(random.standard_normal((len(white), len(white))))
    for step in range(settings.most_iterations):
        progress(step / settings.most_iterations)
        slopes = np.tanh(rotation @ white)
        curvatures = 1 - (slopes**2).mean(axis=1, keepdims=True)
        before = rotation
        rotation = _nearest_rotation(slopes @ white.T / white.shape[1] - curvatures * before)
        if np.abs((rotation * before).sum(axis=1)).min() > 1 - TOLERANCE:
            return rotation, True
    return rotation, False


def _nearest_rotation(matrix: Floats) -> Floats:
    left, _, right = np.linalg.svd(matrix)
    return np.asarray(left @ right)
