"""Solving the permutation between blocks: which source of a block continues which stem."""

import numpy as np
import scipy

from workbench.core.arrays import Floats, Integers
from workbench.separation.running.blocks import Sources

_WINDOW_SECONDS = 0.02
_BANDS_PER_OCTAVE = 6
_BANDS = 20 * _BANDS_PER_OCTAVE  # from 1 Hz to 1 MHz
_QUIET = 0.1  # relative power at which an overlap gets half weight in matching
_SIGNATURE_WEIGHT = 0.5  # of spectral similarity, against 1 for identical overlaps
_UNUSED_SIMILARITY = 0.6  # similarity given to an unused stem: higher opens new stems more readily


class SourceMatcher:
    """Matches by the Hungarian algorithm, on overlap correlation and long-term spectra."""

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._endings: Floats = np.zeros((0, 0), np.float32)
        self._signatures: Floats = np.zeros((0, 2, _BANDS))

    def match(self, sources: Sources, after: int) -> Integers:
        """The stem of each source in the next block, which ends in an overlap of `after`."""
        sounds = sources.sounds
        more = max(len(sounds) - len(self._signatures), 0)
        self._endings = np.pad(self._endings, ((0, more), (0, 0)))
        self._signatures = np.pad(self._signatures, ((0, more), (0, 0), (0, 0)))
        signatures = _signatures(sources, self._rate)
        scores = self._agreement(sounds) + _SIGNATURE_WEIGHT * self._similarity(signatures)
        scores += 1e-6 * np.eye(*scores.shape)  # With nothing to go by, the method's order stands.
        stems: Integers = scipy.optimize.linear_sum_assignment(scores, maximize=True)[1]
        self._signatures[stems] += signatures
        self._endings = np.zeros((len(self._signatures), after), np.float32)
        self._endings[stems] = sounds[:, sounds.shape[1] - after :]
        return stems

    def _agreement(self, sounds: Floats) -> Floats:
        """By source and stem, the share of the overlap's energy that the two have in common."""
        endings = self._endings.astype(float)
        openings = sounds[:, : endings.shape[1]].astype(float)
        usual = np.einsum("ij,ij", sounds, sounds, dtype=float) * endings.shape[1] / sounds.shape[1]
        energy = (np.sum(openings**2) + np.sum(endings**2)) / 2 + _QUIET * usual
        return np.asarray(openings @ endings.T / (energy or 1))

    def _similarity(self, signatures: Floats) -> Floats:
        """By source and stem, the Bhattacharyya coefficient, weighted by the source's share."""
        new, known = (np.sqrt(_shares(one, axis=(1, 2))) for one in (signatures, self._signatures))
        alike = np.einsum("ikb,jkb->ij", new, known)
        alike[:, ~known.any(axis=(1, 2))] = _UNUSED_SIMILARITY
        return np.asarray(alike * _shares(signatures.sum(axis=(1, 2)), axis=(0,))[:, None])


def _signatures(sources: Sources, rate: int) -> Floats:
    """For each source, how its energy is spread over frequency, and over pitch if it has one."""
    signatures = np.zeros((len(sources.sounds), 2, _BANDS))
    size = 1 << max(round(np.log2(_WINDOW_SECONDS * rate)), 6)
    bands, window = _bands(np.fft.rfftfreq(size, 1 / rate)), np.hanning(size).astype(np.float32)
    for signature, sound, tracks in zip(signatures, sources.sounds, sources.tracks, strict=True):
        frames = sound[: len(sound) // size * size].reshape(-1, size) * window
        power = np.square(np.abs(np.fft.rfft(frames, norm="forward")), dtype=float).sum(axis=0)
        signature[0] = np.bincount(bands, power, _BANDS)
        for track in tracks:
            signature[1] += np.bincount(_bands(track.hertz), minlength=_BANDS)
        signature[1] = _shares(signature[1], axis=(0,)) * power.sum()
    return signatures


def _bands(hertz: Floats) -> Integers:
    bands = _BANDS_PER_OCTAVE * np.log2(np.fmax(hertz, 1))
    return np.asarray(np.minimum(bands, _BANDS - 1), int)


def _shares(values: Floats, axis: tuple[int, ...]) -> Floats:
    return np.asarray(values / np.maximum(values.sum(axis, keepdims=True), 1e-300))
