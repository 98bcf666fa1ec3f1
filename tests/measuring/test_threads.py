"""Working on several cores changes no table."""

import numpy as np

from tests.support import wav
from workbench.audio.recording import open_recording
from workbench.core import parallel
from workbench.measuring.plan import MeasurePlan

RATE = 48_000


def test_threads_change_nothing(tmp_path, monkeypatch):
    samples = np.random.default_rng(0).normal(0, 0.003, 14 * RATE)
    times = np.arange(RATE) / RATE
    phase = 2 * np.pi * np.cumsum(11_000 + 2500 * np.sin(6 * times)) / RATE
    # It fades away across the end of the tracer's first block.
    samples[round(4.7 * RATE) :][:RATE] += 0.03 * np.exp(-4 * times) * np.sin(phase)
    samples[12 * RATE : 13 * RATE : RATE // 20] += 0.4
    recording = open_recording(wav(tmp_path / "sea.wav", samples, RATE))
    monkeypatch.setattr(parallel._pool, "threads", 4)
    threaded = MeasurePlan().run(recording)[1]
    monkeypatch.setattr(parallel._pool, "threads", 1)
    plain = MeasurePlan().run(recording)[1]

    (ours,), (theirs,) = threaded.calls.whistles, plain.calls.whistles
    np.testing.assert_array_equal(ours.contour.times, theirs.contour.times)
    np.testing.assert_allclose(ours.contour.hertz, theirs.contour.hertz, atol=0.1)
    assert len(plain.calls.clicks) >= 20
    np.testing.assert_array_equal(threaded.calls.clicks.time, plain.calls.clicks.time)
    np.testing.assert_allclose(threaded.calls.clicks.level, plain.calls.clicks.level, atol=0.001)
