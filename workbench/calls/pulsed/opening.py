"""The clicks that open a killer whale's call, which are too slow and uneven to make a comb."""

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from workbench.audio.sound import Sound
from workbench.calls.pulsed.salience import HOP
from workbench.core.arrays import Floats

_LONGEST = 0.9  # s. Clicking that goes on for longer is echolocation
_RATE, _SIZE, _STEP = 24_000, 64, 24  # the envelope has a point each millisecond
_BINS = slice(3, 28)  # about 1 to 10 kHz
_WINDOW, _TREND = 140, 51  # ms
_SHORTEST, _LONGEST_PERIOD = 7, 55  # ms between clicks
_PERIODIC = 0.3  # the least correlation of the envelope after one period
_FEWEST_FRAMES, _PAUSE = 8, 18  # that must be periodic, and that may follow before the call
_GLIDE = 0.2  # of log rate, from frame to frame


def opening_rates(sound: Sound, onset: float) -> Floats:
    """The click rate in each of some frames up to `onset` seconds, or NaN. Empty if none open it.

    It is the first high peak in the autocorrelation of the envelope.
    """
    count, half = round(_LONGEST / HOP), _WINDOW / 2000
    span = (round(at * sound.rate) for at in (onset - _LONGEST - half, onset + half))
    samples = soxr.resample(sound.read(*span), sound.rate, _RATE)
    frames = sliding_window_view(samples, _SIZE)[::_STEP] * np.hanning(_SIZE)
    power = np.square(abs(np.fft.rfft(frames)[:, _BINS]))
    envelope = np.log((power / (power.mean(axis=0) + 1e-30)).mean(axis=1) + 1e-3)
    envelope -= sliding_window_view(np.pad(envelope, _TREND // 2, "reflect"), _TREND).mean(axis=1)
    windows = sliding_window_view(envelope, _WINDOW)[:: round(1000 * HOP)][:count]
    products = np.fft.irfft(np.square(abs(np.fft.rfft(windows, 2 * _WINDOW))))
    lags = np.arange(_LONGEST_PERIOD + 2)
    shares = products[:, lags] / (products[:, :1] + 1e-9) / np.sqrt(1 - lags / _WINDOW)
    inner = shares[:, _SHORTEST:-1]
    peaks = inner * (
        (inner > shares[:, _SHORTEST - 1 : -2]) & (inner >= shares[:, _SHORTEST + 1 :])
    )
    best = peaks.max(axis=1)
    rates = 1000 / (_SHORTEST + (peaks >= 0.7 * best[:, None]).argmax(axis=1))

    steady = (best > _PERIODIC) & (abs(np.diff(np.log(rates), append=np.nan)) < _GLIDE)
    places = np.flatnonzero(steady)
    run = np.split(places, np.flatnonzero(np.diff(places) > _FEWEST_FRAMES // 2) + 1)[-1]
    if len(run) < _FEWEST_FRAMES or run[-1] < len(rates) - _PAUSE or run[0] < 2:
        return np.zeros(0)
    return np.asarray(np.where(steady, rates, np.nan)[run[0] :])
