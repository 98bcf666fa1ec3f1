from pathlib import Path

import pytest

from tests.archive.deployment import record


@pytest.fixture
def deployment(tmp_path, monkeypatch):
    """Work in a folder that holds `in`, with two recordings of one name."""
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate(["in/north/a.wav", "in/south/a.WAV"]):
        record(Path(name), seed)
