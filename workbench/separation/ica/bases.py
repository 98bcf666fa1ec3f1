"""A spectrogram as a sum of products, each of a time basis and a spectral basis."""

import warnings
from dataclasses import dataclass, replace

import numpy as np

from workbench.arrays import Floats
from workbench.progress import Progress, portion
from workbench.separation.ica.settings import IcaSettings

TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Bases:
    """`times` is [component, frame] and `spectra` is [component, bin]."""

    times: Floats
    spectra: Floats
    converged: bool = True


def find_bases(spectrogram: Floats, settings: IcaSettings, least: int, progress: Progress) -> Bases:
    """At least `least` components if the spectrogram has so many, in order of time.

    Spectral bases have a norm of 1, so the time bases carry the level.
    """
    peak = spectrogram.max()
    scaled = spectrogram / peak
    found = independent(scaled, settings, least, portion(progress, 0, 0.4))
    if settings.refinement:
        found = refined(scaled, found, settings.refinement, portion(progress, 0.4, 1))
    norms = np.linalg.norm(found.spectra, axis=1, keepdims=True) + TINY
    order = np.argsort(np.abs(found.times).argmax(axis=1), kind="stable")
    return replace(
        found,
        times=(found.times * norms * peak)[order].astype(np.float32),
        spectra=(found.spectra / norms)[order].astype(np.float32),
    )


def independent(
    spectrogram: Floats, settings: IcaSettings, least: int, progress: Progress
) -> Bases:
    """Whitening by SVD, then FastICA. Frames are the channels, and bins the observations."""
    rows = spectrogram.astype(np.float64)
    centred = rows - rows.mean(axis=1, keepdims=True)
    axes, values = _principal(centred, settings, least, progress)
    if not len(values):  # Every frame is flat, as a lone impulse's are.
        return Bases(rows.mean(axis=1)[None], np.ones((1, rows.shape[1])))
    spreads = values / np.sqrt(rows.shape[1])
    whitening = (axes / spreads).T
    rotation, converged = _fast_ica(whitening @ centred, settings, progress)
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


def _principal(
    centred: Floats, settings: IcaSettings, least: int, progress: Progress
) -> tuple[Floats, Floats]:
    """The left singular vectors and the singular values that make up the share α."""
    from sklearn.utils.extmath import randomized_svd

    progress(0)
    most = min(max(settings.most_components, least), *centred.shape)
    axes, values, _ = randomized_svd(centred, most, n_iter=3, random_state=0)
    progress(0.3)
    if settings.share_of == "energy":
        kept, total = np.cumsum(values**2), np.vdot(centred, centred)
    else:
        wide = centred if len(centred) < centred.shape[1] else centred.T
        kept, total = np.cumsum(values), np.sqrt(np.abs(np.linalg.eigvalsh(wide @ wide.T))).sum()
    count = max(int(np.searchsorted(kept, total * settings.share / 100)) + 1, least)
    count = min(count, int(np.count_nonzero(values > 1e-5)))
    return axes[:, :count], values[:count]


def _fast_ica(white: Floats, settings: IcaSettings, progress: Progress) -> tuple[Floats, bool]:
    """The rotation that makes the rows of `white` independent, and whether it settled."""
    from sklearn.decomposition import FastICA
    from sklearn.exceptions import ConvergenceWarning

    def log_cosh(projections: Floats) -> tuple[Floats, Floats]:
        progress(0.5)  # The contrast is the only place in FastICA's loop from which to cancel.
        slopes = np.tanh(projections)
        return slopes, 1 - (slopes**2).mean(axis=-1)

    most = settings.most_iterations
    ica = FastICA(whiten=False, fun=log_cosh, max_iter=most, tol=1e-3, random_state=settings.seed)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        ica.fit(white.T)
    return ica.components_, ica.n_iter_ < most
