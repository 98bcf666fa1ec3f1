import numpy as np
import pytest

from tests.support import level
from workbench.transforms.wavelet import Wavelets

RATE = 48_000
SIZE = 1 << 15
TIMES = np.arange(SIZE) / RATE


def transform(wavelets, samples, band, hop=1):
    spectrum = np.fft.rfft(samples, norm="forward")
    return wavelets.subbands(spectrum, range(band, band + 1), hop)[0]


def band_near(wavelets, hertz):
    return int(np.abs(wavelets.centres - hertz).argmin())


def level_of_sine(wavelets, band, hertz):
    """Halfway through, far from where the ends wrap around."""
    return abs(transform(wavelets, np.sin(2 * np.pi * hertz * TIMES), band)[SIZE // 2])


def click_at(place):
    return (np.arange(SIZE) == place).astype(float)


@pytest.mark.parametrize("hertz", [600, 5000, 19_000])
def test_a_sine_gives_half_its_amplitude_in_its_own_band_and_nothing_far_away(hertz):
    wavelets = Wavelets(RATE, 500, 22_000)
    band = band_near(wavelets, hertz)
    centre = wavelets.centres[band]
    assert level_of_sine(wavelets, band, centre) == pytest.approx(0.5, rel=0.005)
    assert level_of_sine(wavelets, band, 0.8 * centre) < 0.001


@pytest.mark.parametrize("q", [8, 32, 64])
@pytest.mark.parametrize("hertz", [2000, 15_000])
def test_the_half_power_bandwidth_is_the_frequency_over_q(q, hertz):
    wavelets = Wavelets(RATE, 500, 22_000, q)
    band = band_near(wavelets, hertz)
    power = np.abs(np.fft.fft(transform(wavelets, click_at(0), band))) ** 2
    width = np.count_nonzero(power > power.max() / 2) * RATE / SIZE
    assert width == pytest.approx(wavelets.centres[band] / q, rel=0.01, abs=RATE / SIZE)
    assert power[SIZE // 2 :].max() < 1e-12  # analytic: no negative frequencies


@pytest.mark.parametrize("hop", [1, 4])
def test_a_click_peaks_at_its_own_time_in_every_band(hop):
    wavelets = Wavelets(RATE, 2000, 20_000, q=8)
    spectrum = np.fft.rfft(click_at(12_340), norm="forward")
    coefficients = wavelets.subbands(spectrum, range(len(wavelets.centres)), hop)
    assert set(np.abs(coefficients).argmax(axis=1) * hop) == {12_340}


def test_a_click_dies_away_within_the_margin():
    wavelets = Wavelets(RATE, 500, 22_000)
    response = np.abs(transform(wavelets, click_at(0), 0))
    assert response[wavelets.margin : -wavelets.margin].max() < 0.001 * response[0]


def test_a_hop_picks_coefficients_without_changing_them():
    wavelets = Wavelets(RATE, 500, 22_000)
    noise = np.random.default_rng(0).standard_normal(SIZE)
    for band in range(0, len(wavelets.centres), 20):
        hop = 1 << int(np.log2(wavelets.longest_hops[band]))
        every = transform(wavelets, noise, band)
        np.testing.assert_allclose(transform(wavelets, noise, band, hop), every[::hop], atol=1e-9)


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize(
    "wavelets", [Wavelets(RATE, 500, 22_000), Wavelets(RATE, 0, RATE / 2, 64, 100, density=2)]
)
def test_the_round_trip_is_exact_within_the_band(wavelets, kind):
    spectrum = np.fft.rfft(np.random.default_rng(0).standard_normal(SIZE))
    hertz = np.fft.rfftfreq(SIZE, 1 / RATE)
    noise = np.fft.irfft(spectrum * ((wavelets.low <= hertz) & (hertz <= wavelets.high)))
    hop = 1 << int(np.log2(wavelets.longest_hops.min()))
    again = wavelets.inverse(wavelets.forward(noise.astype(kind), hop), hop)
    assert again.dtype == kind
    assert level(again - noise, noise) < -100
