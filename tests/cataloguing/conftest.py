import shutil

import pytest

from tests.cataloguing.generated import make
from workbench.cataloguing.export import folder


@pytest.fixture(scope="session")
def typed_original(tmp_path_factory):
    return make(tmp_path_factory.mktemp("types")).parent


@pytest.fixture
def season(typed_original, tmp_path):
    """A folder of results with known types."""
    return shutil.copytree(typed_original, tmp_path / "survey") / "results"


@pytest.fixture
def no_plate(monkeypatch):
    """The plate takes a second to draw."""
    monkeypatch.setattr(folder, "write_plate", lambda *_: None)
