import numpy as np

from workbench.transforms.fft import hann, padded_rfft


def test_padding_and_the_window_are_numpys():
    rows = np.random.default_rng(0).standard_normal((9, 50), np.float32)
    expected = np.fft.rfft(rows * np.hanning(50), 128) / 128
    np.testing.assert_allclose(padded_rfft(rows * hann(50), 128), expected, atol=1e-6)
