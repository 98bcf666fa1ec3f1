import mir_eval
import numpy as np
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import tone
from workbench.comparing.metrics import LIMIT, bss_eval, si_sdr, si_sdr_gain, spectrogram_rmse
from workbench.transforms.stft import Stft

LOW, HIGH = tone(500, 1, 8000), tone(2000, 1, 8000)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(scale=st.floats(1e-6, 1e3), leak=st.floats(-60, 20))
def test_si_sdr_is_the_level_of_the_leak_at_any_scale(scale, leak):
    estimate = scale * (LOW + 10 ** (leak / 20) * HIGH)
    assert si_sdr(estimate, LOW) == pytest.approx(-leak, abs=0.01)
    assert si_sdr_gain(estimate, LOW, LOW + 10 * HIGH) == pytest.approx(20 - leak, abs=0.01)


def test_silence_scores_lowest_and_the_source_highest():
    assert si_sdr(0 * LOW, LOW) == pytest.approx(-LIMIT)
    assert si_sdr(LOW, LOW) == pytest.approx(LIMIT)
    sources = np.array([LOW, HIGH])
    assert bss_eval(0 * sources, sources).sdr == pytest.approx([-LIMIT] * 2)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(("count", "length"), [(2, 70_000), (3, 5000)])
def test_bss_eval_agrees_with_mir_eval(count, length):
    random = np.random.default_rng(count)
    sources = scipy.signal.lfilter([1], [1, -0.9], random.normal(size=(count, length)))
    sources[0] *= 0.1
    leaky = (np.eye(count) + random.uniform(0, 0.2, (count, count))) @ sources
    estimates = scipy.signal.lfilter([1, 0, 0.5], [1], leaky) + random.normal(0, 0.1, leaky.shape)
    expected = mir_eval.separation.bss_eval_sources(sources, estimates, compute_permutation=False)
    np.testing.assert_allclose(bss_eval(estimates, sources), expected[:3], atol=0.001)


def test_bss_eval_copes_with_tones_and_with_a_source_given_twice():
    estimates = np.array([LOW + 0.1 * HIGH, HIGH + 0.01 * LOW])
    assert bss_eval(estimates, np.array([LOW, HIGH])).sir == pytest.approx([20, 40], abs=0.3)
    assert np.isfinite(bss_eval(estimates, np.array([LOW, LOW]))).all()


@pytest.mark.parametrize(("gain", "expected"), [(1, 0), (-1, 0), (0, 1), (0.5, 0.75)])
def test_rmse_compares_power_and_ignores_phase(gain, expected):
    sources = np.array([LOW, HIGH])
    assert spectrogram_rmse(gain * sources, sources, Stft(256, 64)) == pytest.approx(expected)


def test_rmse_in_blocks_is_that_of_whole_spectrograms():
    stft = Stft(240, 60)
    sounds = np.random.default_rng(0).normal(size=(2, 2, 70_001)) * np.linspace(0, 1, 70_001)
    found, true = (np.abs([stft.forward(row) for row in rows]) ** 2 for rows in sounds)
    expected = np.linalg.norm(true - found) / np.linalg.norm(true)
    assert spectrogram_rmse(*sounds, stft) == pytest.approx(expected, rel=1e-9)
