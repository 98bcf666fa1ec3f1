import shutil

import pytest

from tests.teaching.site import make
from workbench.archive.totals import plot


@pytest.fixture(scope="session")
def original_site(tmp_path_factory):
    return make(tmp_path_factory.mktemp("site")).parent


@pytest.fixture
def site(original_site, tmp_path, monkeypatch):
    monkeypatch.setattr(plot, "save_plot", lambda path, *_, **__: path.touch())
    return shutil.copytree(original_site, tmp_path / "site") / "results"
