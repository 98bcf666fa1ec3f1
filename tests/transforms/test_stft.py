import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from tests.support import tone
from workbench.transforms.stft import Stft, fast_size


def test_fast_size_is_the_least_of_its_kind():
    sizes = sorted(odd * 2**power for odd in (1, 3, 5, 9, 15) for power in range(1, 13))
    for least in np.arange(0, 2000, 0.5):
        assert fast_size(least) == next(size for size in sizes if size >= least)


@given(
    st.integers(1, 700),
    st.sampled_from([Stft(64, 16), Stft(64, 32), Stft(60, 25), Stft(32, 4, padding=4)]),
    st.sampled_from([np.float32, np.float64]),
)
def test_the_inverse_is_exact_to_the_last_sample(length, stft, dtype):
    samples = np.random.default_rng(length).standard_normal(length).astype(dtype)
    restored = stft.inverse(stft.forward(samples), length)
    assert restored.dtype == dtype
    np.testing.assert_allclose(restored, samples, atol=100 * np.finfo(dtype).eps)


def test_it_agrees_with_scipy():
    samples = np.random.default_rng(0).standard_normal(1000)
    window = scipy.signal.get_window("hann", 64)
    reference = scipy.signal.ShortTimeFFT(window, 16, 1, scale_to="magnitude", phase_shift=None)
    ours = Stft(64, 16).forward(samples)
    np.testing.assert_allclose(ours, reference.stft(samples, 0, len(ours)).T, atol=1e-12)


@pytest.mark.parametrize("stft", [Stft(64, 16), Stft(512, 128, padding=2)])
def test_a_sine_peaks_at_its_frequency_and_half_its_amplitude(stft):
    spectrum = np.abs(stft.forward(tone(1000, 1, 8000, amplitude=0.8))[20])
    assert stft.frequencies(8000)[spectrum.argmax()] == 1000
    assert spectrum.max() == pytest.approx(0.4, rel=1e-4)


@pytest.mark.parametrize("rate", [8000, 43_900, 576_000])
def test_a_window_lasts_about_as_long_as_asked(rate):
    assert Stft.lasting(0.02, rate).size / rate == pytest.approx(0.02, rel=0.2)


@pytest.mark.parametrize("stft", [Stft(64, 16), Stft(60, 25), Stft(32, 48)])
def test_the_frames_that_are_left_out_are_silent(stft):
    samples = np.zeros(4000, np.float32)
    samples[[1, 777, 3999]] = 1
    whole, sounding = stft.unpadded(samples), stft.sounding(samples)
    assert 0 < len(sounding) < len(whole) / 10
    assert not np.delete(whole, sounding, axis=0).any()
    np.testing.assert_allclose(stft.unpadded(samples, sounding), whole[sounding], atol=1e-7)
