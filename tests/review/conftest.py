import shutil

import pytest

from tests.review.generated import make
from workbench.archive.totals import plot


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    return make(tmp_path_factory.mktemp("deployment")).parent


@pytest.fixture
def results(original, tmp_path, monkeypatch):
    """Its plot, which takes a second to draw, is replaced by the number of whistles in it."""

    def count(path, clocks, note):
        path.write_text(str(sum(one.whistles for one in clocks[0].values())), encoding="utf-8")

    monkeypatch.setattr(plot, "save_plot", count)
    return shutil.copytree(original, tmp_path / "survey") / "results"
