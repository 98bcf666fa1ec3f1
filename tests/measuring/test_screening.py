"""Leaving out empty sea, and working on several cores, change no table."""

import numpy as np

from tests.support import wav
from workbench.audio.recording import open_recording
from workbench.calls.whistles import tracing
from workbench.core import parallel
from workbench.measuring.plan import MeasurePlan
from workbench.transforms import stft

RATE = 48_000


def test_screening_and_threads_change_nothing(tmp_path, monkeypatch):
    samples = np.random.default_rng(0).normal(0, 0.003, 22 * RATE)
    times = np.arange(RATE) / RATE
    phase = 2 * np.pi * np.cumsum(11_000 + 2500 * np.sin(6 * times)) / RATE
    # It fades away across the end of the tracer's first block.
    samples[round(3.3 * RATE) :][:RATE] += 0.03 * np.exp(-4 * times) * np.sin(phase)
    samples[12 * RATE : 13 * RATE : RATE // 20] += 0.4
    recording = open_recording(wav(tmp_path / "sea.wav", samples, RATE))
    traced, ridge_points = [], tracing.ridge_points
    monkeypatch.setattr(tracing, "ridge_points", lambda *a: traced.append(1) or ridge_points(*a))

    monkeypatch.setattr(parallel._pool, "threads", 4)
    screened, blocks = MeasurePlan().run(recording)[1], len(traced)
    monkeypatch.setattr(parallel._pool, "threads", 1)
    monkeypatch.setattr(stft, "SPARSE", 0)
    plain = MeasurePlan().changed({"whistles.screening": False}).run(recording)[1]

    assert blocks <= len(traced) - blocks
    (ours,), (theirs,) = screened.calls.whistles, plain.calls.whistles
    np.testing.assert_array_equal(ours.contour.times, theirs.contour.times)
    np.testing.assert_allclose(ours.contour.hertz, theirs.contour.hertz, atol=0.1)
    assert len(plain.calls.clicks) >= 20
    np.testing.assert_array_equal(screened.calls.clicks.time, plain.calls.clicks.time)
    np.testing.assert_allclose(screened.calls.clicks.level, plain.calls.clicks.level, atol=0.001)
