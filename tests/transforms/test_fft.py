import numpy as np
import pytest

from workbench.transforms.fft import LongFft, hann, padded_rfft


@pytest.mark.parametrize("size", [2, 6, 30, 96, 640, 15 << 9])
def test_a_long_fft_is_numpys(size):
    samples, fft = np.random.default_rng(0).standard_normal(size, np.float32), LongFft(size)
    spectrum = fft.forward(samples)
    np.testing.assert_allclose(spectrum, np.fft.fft(samples)[fft.bins] / size, atol=1e-6)
    np.testing.assert_allclose(fft.inverse(spectrum) * size, samples, atol=1e-5)


def test_padding_and_the_window_are_numpys():
    rows = np.random.default_rng(0).standard_normal((9, 50), np.float32)
    expected = np.fft.rfft(rows * np.hanning(50), 128) / 128
    np.testing.assert_allclose(padded_rfft(rows * hann(50), 128), expected, atol=1e-6)
