from types import SimpleNamespace

import numpy as np
import pytest

from tests.support import wav

RATE = 48_000


@pytest.fixture
def scene(tmp_path, monkeypatch):
    """recording.wav in the working folder: a sweep from 8 to 10 kHz, ten clicks and noise."""
    monkeypatch.chdir(tmp_path)
    time = np.arange(RATE // 2) / RATE
    whistle, clicks = np.zeros((2, RATE), np.float32)
    whistle[12_000:36_000] = 0.05 * np.sin(2 * np.pi * (8000 * time + 2000 * time**2))
    whistle[12_000:36_000] *= np.minimum(1, 100 * np.minimum(time, 0.5 - time))
    clicks[2400::4800] = 0.8
    noise = np.random.default_rng(0).normal(0, 3e-4, RATE).astype(np.float32)
    samples = whistle + clicks + noise
    wav("recording.wav", samples, RATE)
    return SimpleNamespace(whistle=whistle, clicks=clicks, samples=samples, rate=RATE)
