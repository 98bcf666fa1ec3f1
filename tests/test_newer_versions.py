"""No writer replaces a later release's file. Ratings and calibrations have their own tests."""

import pytest

from tests.comparing.clips import clips_in
from tests.separation.stand_in import sliced
from workbench.comparing.mixing import Ingredient, save_mixture
from workbench.core.errors import WorkbenchError
from workbench.core.versions import NewerVersion
from workbench.document.snapshot import Snapshot
from workbench.document.work import Work
from workbench.listening.building import build_test
from workbench.pictures.display import DisplaySettings
from workbench.pictures.region import Region
from workbench.project.storing import save_project
from workbench.separation.storage.export import save_stems


def stems(folder):
    save_stems(sliced(folder.parent / "sea.wav"), folder, overwrite=True)


def mixture(folder):
    save_mixture([Ingredient(clip) for clip in clips_in(folder.parent)], folder, overwrite=True)


def project(folder):
    made, view = sliced(folder.parent / "sea.wav"), Region(0, 100, 0.0, 100.0)
    shown = view, DisplaySettings(), None, 0, None
    snapshot = Snapshot(made.excerpt.channel, *shown, made.recipe, Work().adding(made))
    save_project(folder / "sea.workbench", snapshot, "")


@pytest.mark.parametrize(
    ("name", "write"),
    [("separation.json", stems), ("mixture.json", mixture), ("sea.workbench", project)],
)
def test_a_newer_file_is_not_overwritten(tmp_path, name, write):
    write(folder := tmp_path / "out")
    write(folder)
    (folder / name).write_text('{"format_version": 99}')
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    with pytest.raises(NewerVersion, match=f"{name} comes from a newer version"):
        write(folder)
    assert {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()} == before


def test_a_newer_listening_plan_is_not_overwritten(tmp_path):
    (tmp_path / "plan.toml").write_text("version = 99")
    with pytest.raises(WorkbenchError, match="already holds a test"):
        build_test(tmp_path, [], kind="abx")
    assert (tmp_path / "plan.toml").read_text() == "version = 99"
