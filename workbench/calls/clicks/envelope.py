"""The envelope in which clicks are sought: high-passed, without tones, and whitened."""

from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.audio.sound import Sound
from workbench.calls.clicks.filtering import (
    GROUP,
    frame_size,
    high_pass_gain,
    notch_tones,
    read_faded,
)
from workbench.core.arrays import Floats

# The most that whitening lifts a quiet band, in power. More finds fainter clicks above loud noise,
# and also the artefacts of a codec.
_MOST_LIFT = 10 ** (12 / 10)
_BATCH = 1 << 17  # samples at once, which keeps the work in the processor's cache
_TINY = 1e-30


class Envelope(NamedTuple):
    """All in units of power, as a share of the square of `scale`.

    `power` has a value for each sample, and `tonal` what was notched out for each `hop` of them.
    `noise` is the median density in each of the equal bands up to half the sample rate.
    """

    power: Floats
    tonal: Floats
    hop: int
    noise: Floats
    scale: float

    def peaks(self, tick: int) -> Floats:
        """The highest power in each `tick` samples."""
        return reduce(np.maximum, self.power.reshape(-1, tick).T)


def envelope_of(
    sound: Sound, start: int, stop: int, cutoff: float, like: Envelope | None = None
) -> Envelope:
    """Of samples `start` to `stop`. It is whitened by its own noise, unless it is `like` another.

    The analytic signal is made by overlap-add of short frames.
    """
    size = frame_size(sound.rate, cutoff)
    hop, batch = size // 2, max(2 * _BATCH // size, 1)
    count = -(-(stop - start) // hop)
    samples = read_faded(sound, start - hop, start + (count + 1) * hop, cutoff)
    scale = like.scale if like else float(max(samples.max(), -samples.min(), _TINY))
    # The Vorbis window: its squares add up to 1, and its sidelobes fall quickly.
    window = np.sin(np.pi / 2 * np.sin(np.pi * np.arange(size, dtype=np.float32) / size) ** 2)
    frames, scaled = sliding_window_view(samples, size)[::hop], window / np.float32(scale)
    spectra = np.empty((count + 1, hop + 1), np.complex64)
    before, after = np.empty((2, count + 1, hop // GROUP), np.float32)
    for part in (slice(first, first + batch) for first in range(0, count + 1, batch)):
        spectra[part] = np.fft.rfft(frames[part] * scaled, norm="ortho")
        before[part], after[part] = notch_tones(spectra[part])

    heard = after[max((sound.start - start) // hop, 0) : (sound.stop - start) // hop + 1]
    noise = like.noise if like else 2 * np.sort(heard.T)[:, len(heard) // 2]
    gain = _whitening(noise, high_pass_gain(size, sound.rate / cutoff))
    power, padded = np.empty((count, hop), np.float32), np.zeros((batch + 1, size), np.complex64)
    for first in range(0, count, batch):
        own = spectra[first : first + batch + 1]
        np.multiply(own, 2 * gain, out=padded[: len(own), : hop + 1])
        signal = np.fft.ifft(padded[: len(own)], norm="ortho")
        signal.view(np.float32)[:] *= np.repeat(window, 2)
        np.square(abs(signal[:-1, hop:] + signal[1:, :hop]), out=power[first : first + batch])
    tonal = (before - after) @ np.square(gain[GROUP // 2 :: GROUP]) * (4 * GROUP / hop)
    return Envelope(power.ravel()[: stop - start], tonal, hop, noise, scale)


def _whitening(noise: Floats, high_pass: Floats) -> Floats:
    """The gain for each bin: the high-pass, with every band lifted towards the noisiest."""
    centres = np.arange(GROUP // 2, len(high_pass), GROUP)
    passed = high_pass[centres] > 0.5
    loudest = noise[passed].max() + _TINY
    lift = 1 / np.maximum(np.minimum(noise, loudest) / loudest, 1 / _MOST_LIFT)
    gain = high_pass * np.interp(np.arange(len(high_pass)), centres[passed], np.sqrt(lift[passed]))
    gain[-GROUP:] *= np.linspace(1, 0, GROUP)  # A sharp edge would ring for a whole frame.
    return np.asarray(gain, np.float32)
