import os
import subprocess
import sys

import numpy as np
import pytest
from click.testing import CliRunner

from tests.support import ROOT, tone, wav
from workbench.cli import workbench


@pytest.fixture(autouse=True)
def stereo(tmp_path, monkeypatch):
    """Each test works in a folder that holds sea.wav, whose samples these are."""
    monkeypatch.chdir(tmp_path)
    samples = np.random.default_rng(0).normal(0, 0.003, (8000, 2)).astype(np.float32)
    samples[:, 1] += tone(3000, 0.5, 16_000, amplitude=0.1)
    samples[::1500] += 0.5
    wav("sea.wav", samples, 16_000)
    return samples


@pytest.fixture
def run():
    """Run a command in this process. An error that would be a traceback fails the test."""
    return lambda *words: CliRunner().invoke(workbench, words, catch_exceptions=False)


@pytest.fixture
def spawn():
    """Run `python -m workbench` as a process of its own."""

    def spawn(*words, preexec_fn=None, **variables):
        return subprocess.run(
            [sys.executable, "-m", "workbench", *words],
            env={**os.environ, "PYTHONPATH": str(ROOT), **variables},
            preexec_fn=preexec_fn,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=120,
        )

    return spawn
