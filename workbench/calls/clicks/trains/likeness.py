"""For each impulse, the earlier ones that could be the same animal's click before it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.clicks.filtering import high_pass_gain, waveforms_around
from workbench.calls.clicks.impulses import Impulses
from workbench.calls.clicks.spectra import half_window
from workbench.calls.network import trained
from workbench.core.arrays import Complexes, Floats, Integers
from workbench.core.progress import Progress, no_progress
from workbench.transforms.fft import padded_rfft
from workbench.transforms.stft import fast_size

_TRAITS = "height", "prominence", "rise"  # the lesser of the two
FEATURES = (
    "mismatch",
    "chance_mismatch",
    "fine_distance",
    "broad_distance",
    "level_step",
    *_TRAITS,
)
CANDIDATES = 10
LONGEST_INTERVAL = 2.5
"""Seconds. Sperm whales click at up to about 2 s."""
BATCH = 512
"""Impulses whose waveforms are compared at once. It bounds memory, and changes no result."""

_LOOK_BACK = 128  # impulses. More finds slower trains among denser snaps, at a cost in time
_FLOOR = 0.01  # of a spectrum's mean power; what is under it is mostly noise
_BANDS = 6  # of a broad spectrum, which reverberation alters less than a fine one
_ODDS = (0.15, 30.0)  # the least and the greatest, so that no one pair makes or breaks a train
_OTHER_WAY = 9.0  # the log odds against a link between two directions
_TINY = 1e-20


class Links(NamedTuple):
    """Indexed [impulse, candidate].

    `before` is the row of an earlier impulse, or -1. `log_odds` is the log likelihood ratio that
    the two are successive clicks of one source, judged by their sound and not by their times.
    """

    before: Integers
    log_odds: Floats

    def along(self, chain: Integers) -> Floats:
        """The `log_odds` of each link of a chain."""
        return np.asarray(self.log_odds[chain[1:]][self.before[chain[1:]] == chain[:-1, None]])


def links_of(
    sound: Sound, impulses: Impulses, cutoff: float, progress: Progress = no_progress
) -> Links:
    before = np.full((len(impulses), CANDIDATES), -1, np.int32)
    odds = np.zeros(before.shape, np.float32)
    for rows, earlier, features in compared(sound, impulses, cutoff):
        progress(rows[0] / len(impulses))
        before[rows], odds[rows] = earlier, log_odds(features)
        odds[rows] -= _OTHER_WAY * impulses.differ_in_way(rows[:, None], earlier)
    return Links(before, odds)


def log_odds(features: Floats) -> Floats:
    """As in `Links`, for pairs whose `FEATURES` lie along the last axis."""
    different, same = trained("click_pairs").probabilities(features).T + _TINY
    odds: Floats = np.log(np.minimum(_ODDS[0] + same / different, _ODDS[1]))
    return odds.reshape(features.shape[:-1])


def compared(
    sound: Sound, impulses: Impulses, cutoff: float
) -> Iterator[tuple[Integers, Integers, Floats]]:
    """Batches of rows, their candidates, and `FEATURES` indexed [row, candidate, feature].

    Spectra and levels choose the candidates, and only those are cross-correlated.
    """
    for first in range(0, len(impulses), BATCH):
        origin = max(first - _LOOK_BACK, 0)
        near = impulses.only(slice(origin, first + BATCH))
        spectra = _spectra(sound, near.time, cutoff)
        rows = np.arange(first - origin, len(near))[:, None]
        back = np.arange(1, _LOOK_BACK + 1)
        earlier = np.maximum(rows - back, 0)
        possible = (rows >= back) & (near.time[rows] - near.time[earlier] <= LONGEST_INTERVAL)
        power = np.square(abs(spectra), dtype=float)
        bands = np.linspace(0, power.shape[1], _BANDS, endpoint=False).astype(int)
        fine = _spectral_distances(power)[rows, earlier]
        broad = _spectral_distances(np.add.reduceat(power, bands, axis=1))[rows, earlier]
        step = abs(near.level[rows] - near.level[earlier])
        cost = np.where(possible, (fine + broad) / 2 + step / 3 + np.log(back), np.inf)
        cost += _OTHER_WAY * near.differ_in_way(rows, earlier)
        best = np.arange(len(rows))[:, None], cost.argpartition(CANDIDATES)[:, :CANDIDATES]
        earlier = earlier[best]

        # Half whitened, so that the whole band counts and not only its strongest part.
        shapes = spectra / np.sqrt(abs(spectra) + _TINY)
        shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + _TINY
        correlation = _peak_correlation(shapes[rows] * shapes[earlier].conj())
        # Any two plain spikes correlate well, so agreement counts for more in an intricate shape.
        plainness = _peak_correlation(shapes * abs(shapes))
        features = (
            _mismatch(correlation),
            _mismatch(plainness[rows] * plainness[earlier]),
            np.log(fine[best] + 0.1),
            np.log(broad[best] + 0.1),
            step[best],
            *(np.minimum(near.trait(name)[rows], near.trait(name)[earlier]) for name in _TRAITS),
        )
        candidates = np.where(possible[best], origin + earlier, -1)
        yield origin + rows[:, 0], candidates, np.stack(features, axis=-1)


def _spectra(sound: Sound, times: Floats, cutoff: float) -> Complexes:
    """The spectrum of the high-passed sound around each of `times`, above the cutoff."""
    half = half_window(sound.rate)
    peaks = np.round(times * sound.rate).astype(int)
    waveforms = waveforms_around(sound, peaks, half, cutoff)[0, :, 1:]
    size = fast_size(2 * half)
    gain = high_pass_gain(size, sound.rate / cutoff)
    waveforms *= np.hanning(2 * half) / (abs(waveforms).max(axis=1, keepdims=True) + _TINY)
    spectra: Complexes = padded_rfft(waveforms, size)[:, gain > 0.05] * size
    return spectra.astype(np.complex64)


def _spectral_distances(power: Floats) -> Floats:
    """The matrix of distances between spectra: the standard deviation of their difference in dB."""
    decibels = 10 * np.log10(power + _FLOOR * power.mean(axis=1, keepdims=True) + _TINY)
    decibels -= decibels.mean(axis=1, keepdims=True)
    products = decibels @ decibels.T / decibels.shape[1]
    own = products.diagonal()
    distances: Floats = np.sqrt(np.maximum(own[:, None] + own - 2 * products, 0))
    return distances


def _peak_correlation(cross_spectra: Complexes) -> Floats:
    """The peak of the cross-correlation's envelope, over all lags."""
    size = fast_size(2 * cross_spectra.shape[-1])
    envelope = abs(np.fft.ifft(cross_spectra, size))
    # The true peak lies between samples, and a parabola through the highest three finds it.
    around = (envelope.argmax(axis=-1)[..., None] + np.arange(-1, 2)) % size
    left, top, right = np.moveaxis(np.take_along_axis(envelope, around, -1), -1, 0)
    peak: Floats = size * (top + (left - right) ** 2 / (8 * (2 * top - left - right) + _TINY))
    return peak


def _mismatch(correlation: Floats) -> Floats:
    mismatch: Floats = np.log(np.maximum(1 - correlation, 0) + 0.01)
    return mismatch
