"""The signal-to-noise ratio of calls of known level in white noise."""

import numpy as np
import pytest

from workbench.audio.sound import Clip
from workbench.calls.clicks.train import Train
from workbench.calls.snr import LEAST_SNR, snr_of
from workbench.calls.whistles.contour import Whistle

NOISE_RMS = 0.001


def sea(rate, seconds=3):
    return np.random.default_rng(3).standard_normal(seconds * rate, np.float32) * NOISE_RMS


def noise_in(hertz, rate):
    return NOISE_RMS**2 * hertz / (rate / 2)


def sweep(start, end):
    """As it would be drawn, with no levels."""
    times = np.linspace(start, end, 200)
    return Whistle(times, np.linspace(6000, 12_000, 200), np.full(200, np.nan))


def add(samples, contour, power, rate):
    hertz = contour.at(np.arange(len(samples)) / rate)
    phase = 2 * np.pi * np.nancumsum(hertz) / rate
    samples += np.isfinite(hertz) * (2 * power) ** 0.5 * np.sin(phase)


def train(kind, times, band):
    return Train(kind, 1, 2, *band, 1, 0, 0, np.ones(1), np.ones(1), times, 0 * times)


@pytest.mark.parametrize(("rate", "snr"), [(48_000, 6), (96_000, 20), (192_000, 40)])
def test_a_whistle_stands_against_the_noise_in_500_hz(rate, snr):
    samples, contour = sea(rate), sweep(1, 1.8)
    add(samples, contour, noise_in(500, rate) * 10 ** (snr / 10), rate)
    assert snr_of(contour, Clip(samples, rate)) == pytest.approx(snr, abs=0.7)
    samples[round(1.3 * rate) :: rate // 5] += 0.9  # clicks across it and beside it
    assert snr_of(contour, Clip(samples, rate)) == pytest.approx(snr, abs=1)


def test_a_whistle_that_fills_its_clip():
    samples, contour = sea(48_000, 1), sweep(0, 1)
    add(samples, contour, noise_in(500, 48_000) * 100, 48_000)
    assert snr_of(contour, Clip(samples, 48_000)) == pytest.approx(20, abs=1)


def test_a_train_has_its_median_click_against_a_millisecond_of_noise():
    samples, times = sea(96_000), np.arange(1, 2, 0.1)
    samples[np.rint(times * 96_000).astype(int)] += [0.1] * 8 + [0.9] * 2
    expected = 10 * np.log10(0.1**2 / (NOISE_RMS**2 * 96))
    found = snr_of(train("train", times, (10_000, 48_000)), Clip(samples, 96_000))
    assert found == pytest.approx(expected, abs=0.5)


def test_a_pulsed_call_has_its_box():
    samples = sea(48_000)
    samples[48_000:96_000] += 0.01 * np.sin(2 * np.pi * 3000 / 48_000 * np.arange(48_000))
    found = snr_of(train("burst pulse", np.zeros(0), (1000, 7000)), Clip(samples, 48_000))
    assert found == pytest.approx(10 * np.log10(0.01**2 / 2 / noise_in(6000, 48_000)), abs=0.5)


def test_a_contour_on_nothing():
    assert LEAST_SNR <= snr_of(sweep(1, 1.8), Clip(sea(48_000), 48_000)) < -6
    assert np.isnan(snr_of(sweep(1, 1.8), Clip(np.zeros(144_000, np.float32), 48_000)))
