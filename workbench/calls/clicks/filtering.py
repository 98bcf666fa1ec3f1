"""The sound in which clicks are found and measured: high-passed, and with its tones notched out."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.audio.sound import Sound, derived_key
from workbench.core.arrays import Complexes, Floats, Integers, Samples
from workbench.transforms.fft import hann
from workbench.transforms.filters import band_pass, ramp
from workbench.transforms.quantiles import mirrored, ranked
from workbench.transforms.stft import fast_size

GROUP = 8
"""Bins of a frame, about 1 kHz, whose power is averaged."""

_ORDER = 4
_FRAME = 0.0075  # seconds. Longer parts a whistle better from a click, but smears a quick sweep
_RINGING = 40  # periods of the cutoff that a frame holds at least
_FEWEST_GROUPS = 8
_FADE = 3  # periods of the cutoff
_TONE_GROUPS = 7  # A median over so many passes under a whistle, and follows a click's spectrum.
_TONAL_GROUP, _TONAL_BIN = 3.0, 10.0  # times that median. The comb of a buzz stays under the latter
_ROUNDING = 1e-9  # of a frame's greatest power
_READ = 1 << 18  # samples


class BandPassed(Sound):
    """A sound within a band in hertz, filtered as it is read."""

    def __init__(self, sound: Sound, band: tuple[float, float]) -> None:
        super().__init__(sound.rate, sound.start, sound.stop, derived_key("band", sound.key, band))
        self._sound, self._band = sound, band

    def _read(self, start: int, stop: int) -> Samples:
        margin = self.rate // 10  # for the filter to ring out
        wider = band_pass(self._sound.read(start - margin, stop + margin), self.rate, *self._band)
        return wider[margin:-margin].astype(np.float32, copy=False)


def frame_size(rate: int, cutoff: float) -> int:
    """The samples in a frame, whose half is a whole number of `GROUP`s."""
    least = max(_FRAME, _RINGING / cutoff) * rate
    return GROUP * fast_size(max(least / GROUP, 2 * _FEWEST_GROUPS))


def read_faded(sound: Sound, start: int, stop: int, cutoff: float) -> Samples:
    """Samples that fade to the DC offset at the sound's ends, so that those make no click."""
    samples, fade = sound.read(start, stop), ramp(round(_FADE * sound.rate / cutoff))
    for side, edge in ((samples, sound.start - start), (samples[::-1], stop - sound.stop)):
        if 0 < edge < len(side):
            opening = side[edge : edge + len(fade)]
            side[:edge] = offset = opening.mean()
            opening[:] = offset + (opening - offset) * fade[: len(opening)]
    return samples


def notch_tones(spectra: Complexes) -> tuple[Floats, Floats]:
    """Turn down the narrow peaks of each spectrum, in place.

    Returns the mean power of each `GROUP` of bins before and after, indexed [frame, group].
    """
    power = np.square(abs(spectra[:, :-1]))
    before = _group_means(power)
    reach, after = _TONE_GROUPS // 2, before.copy()
    floor = ranked(mirrored(before, reach, reach), np.arange(_TONE_GROUPS), 1, len(before.T), reach)
    floor += _ROUNDING * before.max(axis=1, keepdims=True) + np.finfo(np.float32).tiny
    floor[:, :reach] = np.maximum(floor[:, :reach], before[:, :1])  # Sea noise peaks at 0 Hz.
    rows = np.flatnonzero((before > _TONAL_GROUP * floor).any(axis=1))
    spread = mirrored(power[rows], 2, 2)
    for _ in range(2):  # to take a peak's skirts with it
        spread = np.maximum(np.maximum(spread[:, :-2], spread[:, 2:]), spread[:, 1:-1])
    limit = np.repeat(_TONAL_BIN * floor[rows], GROUP, axis=1)
    gains = limit / np.maximum(spread, limit)
    spectra[rows, :-1] *= gains
    after[rows] = _group_means(power[rows] * np.square(gains))
    return before, after


def waveforms_around(sound: Sound, peaks: Integers, half: int, cutoff: float) -> Floats:
    """The samples within `half` of each of `peaks`, which are in order, without their tones.

    Indexed [version, peak, sample]. The first version is high-passed, and the second is not.
    """
    size, parts = frame_size(sound.rate, cutoff), [np.zeros((2, 0, 2 * half + 1), np.float32)]
    window, centre = hann(size + 1)[:-1], slice(size // 2 - half, size // 2 + half + 1)
    for near in filter(len, np.split(peaks, np.flatnonzero(np.diff(peaks // _READ)) + 1)):
        samples = read_faded(sound, near[0] - size // 2, near[-1] + size // 2, cutoff)
        frames = sliding_window_view(samples, size)[near - near[0]]
        scales = abs(frames).max(axis=1, keepdims=True) + np.finfo(np.float32).tiny
        spectra = np.fft.rfft(frames / scales * window, norm="ortho")
        notch_tones(spectra)
        both = np.stack([spectra * high_pass_gain(size, sound.rate / cutoff), spectra])
        parts.append(np.fft.irfft(both, norm="ortho")[..., centre] * (scales / window[centre]))
    return np.concatenate(parts, axis=1)


@lru_cache(8)
def high_pass_gain(size: int, period: float) -> Floats:
    """The gain of a Butterworth high-pass run forwards and backwards, as PAMpal runs it.

    It is given at each bin of a transform of `size` samples. `period` is the cutoff's, in samples.
    """
    angles = np.arange(size // 2 + 1, dtype=np.float32) * np.float32(np.pi / size)
    passed = (np.sin(angles) / np.float32(np.tan(np.pi / period))) ** 2
    stopped = np.cos(angles) ** 2
    gain: Floats = 1 / (1 + np.minimum(stopped / np.maximum(passed, 1e-12), 1e4) ** _ORDER)
    return gain


def _group_means(power: Floats) -> Floats:
    # A matrix product, since NumPy reduces a short last axis slowly.
    means = power.reshape(-1, GROUP) @ np.full(GROUP, 1 / GROUP, np.float32)
    return means.reshape(len(power), power.shape[1] // GROUP)
