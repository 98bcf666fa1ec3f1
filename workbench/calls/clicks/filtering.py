"""The high-passed sound in which clicks are found and measured, and the noise that it holds."""

from functools import lru_cache

import numpy as np

from workbench.audio.sound import Sound, derived_key
from workbench.calls.energy import HANN_BINS
from workbench.core.arrays import Complexes, Floats, Samples
from workbench.transforms.fft import long_fft
from workbench.transforms.filters import band_pass, ramp
from workbench.transforms.quantiles import mirrored, ranked
from workbench.transforms.stft import Stft, fast_size

_ORDER = 4
_RINGING = 16  # periods of the cutoff, after which the filter has died away
_FADE = 3  # periods of the cutoff
_NOISE_FRAME = 0.001  # short enough to fit between the clicks of a buzz
_FEWEST_SAMPLES = 32
_QUARTILE = 0.2877  # the lower quartile of the power of Gaussian noise, over its mean
_TONE_BINS = 9  # a median over so many bins passes under a whistle


class BandPassed(Sound):
    """A sound within a band in hertz, filtered as it is read."""

    def __init__(self, sound: Sound, band: tuple[float, float]) -> None:
        super().__init__(sound.rate, sound.start, sound.stop, derived_key("band", sound.key, band))
        self._sound, self._band = sound, band

    def _read(self, start: int, stop: int) -> Samples:
        margin = self.rate // 10  # for the filter to ring out
        wider = band_pass(self._sound.read(start - margin, stop + margin), self.rate, *self._band)
        return wider[margin:-margin].astype(np.float32, copy=False)


def analytic(sound: Sound, start: int, stop: int, cutoff: float) -> Complexes:
    """The analytic signal after a zero-phase high-pass. Its magnitude is the envelope."""
    period = sound.rate / cutoff
    margin = round(_RINGING * period)
    size = fast_size(stop - start + 2 * margin)
    first = start - margin
    samples = sound.read(first, first + size)
    fade = ramp(round(_FADE * period))
    _fade_edge(samples, sound.start - first, fade)
    _fade_edge(samples[::-1], first + size - sound.stop, fade)
    fft, (in_phase, quadrature) = long_fft(size), _analytic_gains(size, period)
    spectrum, kept = fft.forward(samples), slice(margin, margin + stop - start)
    signal = np.empty(stop - start, np.complex64)
    signal.real = fft.inverse(spectrum * in_phase)[kept]
    signal.imag = fft.inverse(spectrum * quadrature)[kept]
    return signal


@lru_cache(4)
def _analytic_gains(size: int, period: float) -> tuple[Floats, Complexes]:
    """The high-pass filter, and the same with a Hilbert transform, for a `LongFft` and back."""
    bins = long_fft(size).bins
    gain = size * high_pass_gain(size, period)[np.minimum(bins, size - bins)]
    return gain, (-1j * np.sign(size // 2 - bins) * gain).astype(np.complex64)


def noise_power(sound: Sound, start: int, length: int, cutoff: float) -> float:
    """The mean square that the envelope would have without its clicks and whistles."""
    start = max(sound.start, min(start, sound.stop - length))
    samples = sound.read(start, min(start + length, sound.stop))
    size = fast_size(max(_NOISE_FRAME * sound.rate, _FEWEST_SAMPLES))
    if len(samples) < _FEWEST_SAMPLES:
        return np.inf
    if len(samples) < 8 * size:  # a snippet of one click, which no frame would miss
        envelope = np.abs(analytic(sound, start, start + len(samples), cutoff))
        return float(np.quantile(envelope, 0.25)) ** 2 / _QUARTILE
    stft = Stft(size, size)
    power = np.abs(stft.unpadded(samples)) ** 2
    quartile = np.sort(power.T)[:, len(power) // 4]
    around, offsets = mirrored(quartile, _TONE_BINS // 2, _TONE_BINS // 2), np.arange(_TONE_BINS)
    floor = ranked(around, offsets, 1, len(quartile), _TONE_BINS // 2) / _QUARTILE
    return float(4 * floor @ high_pass_gain(size, sound.rate / cutoff) ** 2 / HANN_BINS)


def _fade_edge(samples: Samples, edge: int, fade: Floats) -> None:
    """Fade in from the sound's DC offset at `edge`, in place, so that the cut makes no click."""
    if 0 < edge < len(samples):
        opening = samples[edge : edge + len(fade)]
        samples[:edge] = offset = opening.mean()
        opening[:] = offset + (opening - offset) * fade[: len(opening)]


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
