"""How close separated sounds are to their true sources. Each row of an array is one sound.

SI-SDR: Le Roux, Wisdom, Erdogan and Hershey, "SDR – half-baked or well done?".
BSS-Eval: Vincent, Gribonval and Févotte, "Performance measurement in blind audio source
separation". RMSE: equation 16 of Mika, Budzik and Józwik.
"""

from typing import NamedTuple

import numpy as np
import scipy

from workbench.core.arrays import Floats
from workbench.core.progress import Progress, no_progress, portion
from workbench.transforms.stft import Stft

LIMIT = 150.0
"""No ratio is further from 0 dB than this, which 32-bit samples cannot resolve."""

TAPS = 512  # of the filter that BSS-Eval allows a source, as in published figures
_BLOCK = 1 << 16


class BssEval(NamedTuple):
    """In dB, for each source: against all error, against the others, and against artefacts."""

    sdr: Floats
    sir: Floats
    sar: Floats


def decibels(wanted: Floats, unwanted: Floats) -> Floats:
    """A ratio of energies in dB, within ±`LIMIT`. Zero over zero gives the lowest."""
    floor = 10 ** (-LIMIT / 10)
    ratio = wanted / np.maximum(unwanted, wanted * floor + np.finfo(float).tiny)
    return np.asarray(10 * np.log10(np.maximum(ratio, floor)))


def si_sdr(estimate: Floats, source: Floats) -> float:
    """The scale-invariant signal-to-distortion ratio, in dB."""
    source = source.astype(float)
    target = source * (estimate @ source) / (source @ source or 1)
    error = estimate - target
    return float(decibels(target @ target, error @ error))


def si_sdr_gain(estimate: Floats, source: Floats, mixture: Floats) -> float:
    """How much better `estimate` is than the untouched mixture, in dB."""
    return si_sdr(estimate, source) - si_sdr(mixture, source)


def bss_eval(estimates: Floats, sources: Floats, progress: Progress = no_progress) -> BssEval:
    """Version 3, for sources, with the estimates in the order of the sources.

    The ratios need only the energy of each projection, and that follows from correlations.
    """
    count = len(sources)
    lags = _correlations(sources, estimates, portion(progress, 0, 0.8))
    gram = np.block(
        [
            [scipy.linalg.toeplitz(lags[row, column], lags[column, row]) for column in range(count)]
            for row in range(count)
        ]
    )
    overlaps = lags[:, count:].transpose(0, 2, 1)  # [source, delay, estimate]
    explained = _projected(gram, overlaps.reshape(count * TAPS, count))
    progress(0.9)
    own = [
        _projected(scipy.linalg.toeplitz(lags[index, index]), overlaps[index, :, index])
        for index in range(count)
    ]
    target = np.array(own)
    total = np.einsum("ij,ij->i", estimates, estimates, dtype=float)
    return BssEval(
        decibels(target, total - target),
        decibels(target, explained - target),
        decibels(explained, total - explained),
    )


def spectrogram_rmse(estimates: Floats, sources: Floats, stft: Stft) -> float:
    """The error in the power spectrograms of all sources: 0 if exact, and 1 for silence."""
    error = total = 0.0
    step = max(_BLOCK // stft.hop, 1) * stft.hop
    for pair in zip(estimates, sources, strict=True):
        padded = np.pad(pair, ((0, 0), (stft.size // 2, stft.size // 2 + stft.hop - 1)))
        for start in range(0, padded.shape[1] - stft.size + 1, step):
            block = padded[:, start : start + step + stft.size - stft.hop]
            found, true = (np.square(np.abs(stft.unpadded(row)), dtype=float) for row in block)
            error += np.sum((true - found) ** 2)
            total += np.sum(true**2)
    return float(np.sqrt(error / total))


def _correlations(sources: Floats, estimates: Floats, progress: Progress) -> Floats:
    """Of each delayed source with the sources, then the estimates: [source, other, delay]."""
    count, length = sources.shape
    lags = np.zeros((count, 2 * count, TAPS))
    step = _BLOCK - TAPS
    for start in range(0, length, step):
        progress(start / length)
        early = np.fft.rfft(sources[:, start : start + step].astype(float), _BLOCK).conj()
        others = [sounds[:, start : start + _BLOCK] for sounds in (sources, estimates)]
        late = np.fft.rfft(np.concatenate(others, dtype=float), _BLOCK)
        lags += np.fft.irfft(early[:, None] * late)[..., :TAPS]
    return lags


def _projected(gram: Floats, overlaps: Floats) -> Floats:
    """The energy that lies in the span of some sounds, given their products with one another."""
    scale = np.sqrt(gram.diagonal())
    # Delays of a tone depend on one another, and without the ridge there would be no solution.
    steady = gram / np.outer(scale, scale) + 1e-12 * np.eye(len(gram))
    overlaps = (overlaps.T / scale).T
    return np.asarray(np.sum(overlaps * np.linalg.solve(steady, overlaps), axis=0))
