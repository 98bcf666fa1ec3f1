"""A spectrogram as a sum of products, each of a time basis and a spectral basis."""

import itertools
import warnings
from dataclasses import dataclass, replace

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.progress import Progress, portion
from workbench.separation.methods.ica.settings import IcaSettings

TINY = 1e-12
TOLERANCE = 1e-4
HEADROOM = 2.0**30  # lifts faint cells above 1e-7, at which scikit-learn's NMF clips its model
CELLS_PER_CALL = 1 << 23  # cells times steps of NMF between two chances to cancel


@dataclass(frozen=True, eq=False)
class Bases:
    """`times` is [component, frame] and `spectra` is [component, bin]."""

    times: Floats
    spectra: Floats
    converged: bool = True


def find_bases(spectrogram: Floats, settings: IcaSettings, progress: Progress) -> Bases:
    """The bases of each component, in order of time.

    Spectral bases have a norm of 1, so the time bases carry the level.
    """
    peak = spectrogram.max()
    scaled = spectrogram / peak
    found = independent(scaled, settings, portion(progress, 0, 0.4))
    if settings.refinement:
        found = refined(scaled, found, settings, portion(progress, 0.4, 1))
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


def refined(spectrogram: Floats, start: Bases, settings: IcaSettings, progress: Progress) -> Bases:
    """NMF for the Kullback-Leibler divergence by multiplicative updates, from rectified bases."""
    from sklearn.decomposition import non_negative_factorization

    # A multiplicative update can never leave zero, so start a little above it.
    times, spectra = (
        (np.maximum(basis, 0) + 0.01 * np.abs(basis).mean(axis=1, keepdims=True)).astype(np.float32)
        for basis in (start.times, start.spectra)
    )
    target, gains = (spectrogram * HEADROOM).astype(np.float32), times.T * HEADROOM
    batch = int(np.clip(CELLS_PER_CALL // target.size, 1, 20))
    for step in range(0, settings.refinement, batch):
        progress(step / settings.refinement)
        gains, spectra, _ = non_negative_factorization(
            target,
            gains,
            spectra,
            n_components=len(spectra),
            init="custom",
            solver="mu",
            beta_loss="kullback-leibler",
            tol=0,
            max_iter=min(batch, settings.refinement - step),
        )
        # Denormal numbers are very slow.
        gains, spectra = np.maximum(gains, TINY * HEADROOM), np.maximum(spectra, TINY)
    return replace(start, times=gains.T / HEADROOM, spectra=spectra)


def _principal(centred: Floats, settings: IcaSettings, progress: Progress) -> tuple[Floats, Floats]:
    """The left singular vectors and the singular values that make up the share α."""
    from sklearn.utils.extmath import randomized_svd

    progress(0)
    most = min(settings.most_components, *centred.shape)
    axes, values, _ = randomized_svd(centred, most, n_iter=3, random_state=0)
    progress(0.3)
    if settings.share_of == "energy":
        kept, total = np.cumsum(values**2), np.vdot(centred, centred)
    else:
        wide = centred if len(centred) < centred.shape[1] else centred.T
        kept, total = np.cumsum(values), np.sqrt(np.abs(np.linalg.eigvalsh(wide @ wide.T))).sum()
    needed = int(np.searchsorted(kept, total * settings.share / 100)) + 1
    count = min(max(needed, settings.least_components), int(np.count_nonzero(values > 1e-5)))
    return axes[:, :count], values[:count]


def fast_ica(white: Floats, settings: IcaSettings, progress: Progress) -> tuple[Floats, bool]:
    """The rotation that makes the rows of `white` independent, and whether FastICA converged."""
    from sklearn.decomposition import FastICA

    start = np.random.default_rng(settings.seed).standard_normal((len(white), len(white)))
    most, steps = settings.most_iterations, itertools.count()

    def log_cosh(sources: Floats) -> tuple[Floats, Floats]:
        """The usual contrast's two derivatives. Each call is also a chance to cancel."""
        progress(next(steps) / most)
        slopes = np.tanh(sources)
        return slopes, 1 - (slopes**2).mean(axis=1)

    # The user gets a notice instead. `catch_warnings` is not safe among threads.
    warnings.filterwarnings("ignore", "FastICA did not converge")
    ica = FastICA(whiten=False, fun=log_cosh, w_init=start, max_iter=most, tol=TOLERANCE)
    ica.fit(white.T)
    return ica.components_, ica.n_iter_ < most
