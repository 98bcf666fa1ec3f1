"""The solver against the figures that Krémé and Meynard publish, and against plain algebra."""

import numpy as np
import pytest
import soundfile

from tests.support import shared_file
from workbench.separation.methods.consistent.one_window import ScaledSpectrogram
from workbench.separation.methods.consistent.spectrograms import (
    Stopping,
    alternate,
    factorise,
    fista,
    smoother,
    soft_threshold,
)
from workbench.transforms.stft import Stft

STFT = Stft(512, 26, padding=2)
RATE = 2**14


def published_scene(seed):
    time = np.arange(RATE) / RATE
    places = np.cumsum(np.random.default_rng(seed).integers(574, 1001, 30))
    impulses = np.zeros(RATE)
    impulses[places[places < RATE - 9]] = 1
    frequency = 1500 * (1 + time / 2 * np.sin(2 * np.pi * time))
    tone = 0.04 * np.cos(2 * np.pi * np.cumsum(frequency) / RATE)
    return np.convolve(impulses, np.hanning(10)[:-1], "same") + tone


@pytest.mark.parametrize("seed", range(3))
def test_the_synthetic_scene_gives_the_published_figures(seed):
    mixture = np.abs(STFT.forward(published_scene(seed))) ** 2
    fit = alternate(mixture, 10, 1e-6, Stopping())
    assert 50 <= len(fit.costs) <= 54
    assert fit.residual == pytest.approx(7.8e-5, rel=0.06)
    assert factorise(mixture, Stopping()).residual == pytest.approx(1.4e-2, rel=0.1)


def test_the_dolphin_recording_takes_the_published_165_iterations():
    path = shared_file("dolphin/spotted_whistles_clicks_61025001_44k.wav")
    counts, rate = soundfile.read(path, dtype="int16")
    band = (STFT.frequencies(rate) >= 1000) & (STFT.frequencies(rate) <= 15000)
    mixture = np.log1p(np.abs(STFT.forward(counts.astype(float))[:, band]))
    assert len(alternate(np.ascontiguousarray(mixture), 0.1, 1e-5, Stopping()).costs) == 165


def test_the_smooth_step_solves_the_normal_equations():
    target = np.random.default_rng(0).random((300, 20))
    differences = np.diff(np.eye(20), axis=0)
    expected = np.linalg.solve(np.eye(20) + 7 * differences.T @ differences, target.T).T
    np.testing.assert_allclose(smoother(20, 7)(target), expected)


def test_fista_agrees_with_the_closed_form():
    np.testing.assert_allclose(soft_threshold(np.array([-2, -0.4, 0.5, 3]), 1), [-1.5, 0, 0, 2.5])
    target = np.random.default_rng(0).normal(size=(40, 30))
    np.testing.assert_allclose(fista(target, 0.8), soft_threshold(target, 0.8), atol=1e-9)


@pytest.mark.parametrize("scale", ["power", "modulus", "log"])
def test_the_projection_keeps_only_spectrograms_that_a_sound_has(scale):
    spectrogram = ScaledSpectrogram(published_scene(0), STFT, slice(None), scale)
    true = spectrogram.values
    np.testing.assert_allclose(spectrogram.consistent(true), true, atol=1e-9)
    # No sound can be silent in every other one of frames that overlap this much.
    gapped = true.copy()
    gapped[::2] = -1
    projected = spectrogram.consistent(gapped)
    assert projected[::2].sum() == pytest.approx(projected[1::2].sum(), rel=0.02)


def test_nmf_recovers_a_flat_and_a_peaked_spectrum():
    random = np.random.default_rng(0)
    flat = np.outer(random.random(60) > 0.7, np.linspace(1, 0, 40))
    peaked = np.outer(random.random(60) > 0.5, 5 * (np.arange(40) == 39))
    fit = factorise(flat + peaked, Stopping(1e-6))
    np.testing.assert_allclose(fit.smooth, flat, atol=0.02)
    np.testing.assert_allclose(fit.sparse, peaked, atol=0.02)
