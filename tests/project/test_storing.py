import errno
import itertools
import json
import os
import shutil
import stat
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.project.works import example_work, two_whistles
from tests.support import excerpt_of, tone, wav
from workbench.core.errors import WorkbenchError
from workbench.document.snapshot import Snapshot
from workbench.document.work import Work
from workbench.pictures.display import DisplaySettings
from workbench.pictures.region import Region
from workbench.project.finding import RecordingNotFound, fingerprint
from workbench.project.storing import SaveConflict, open_project, save_project
from workbench.separation.methods.registry import METHODS
from workbench.separation.model.recipe import Recipe
from workbench.separation.running import run


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    excerpt = excerpt_of(two_whistles(tmp_path_factory.mktemp("site") / "pod é.wav"))
    view, look = Region(100, 4000, 500.0, 12_000.0), DisplaySettings(256, 16, "viridis", -70, -10)
    work = example_work(excerpt)
    return Snapshot(excerpt.channel, view, look, view, 77, 172.5, Recipe.named("ica"), work)


def save(path, snapshot):
    return save_project(path, snapshot, fingerprint(snapshot.channel.recording.path))


@pytest.fixture
def project(original, tmp_path):
    """With its recording, in a folder that is not where it was saved."""
    source = original.channel.recording.path
    save(source.with_name("pod.workbench"), original)
    return shutil.copytree(source.parent, tmp_path / "moved") / "pod.workbench"


def stems(work):
    return [
        (kept.name, stem.name, stem.colour, stem.samples.tobytes())
        for kept in work.separations
        for stem in kept.separation.stems
    ]


def test_everything_comes_back_after_a_move_without_running_a_method(
    original, project, monkeypatch
):
    for name, method in METHODS.items():
        monkeypatch.setitem(METHODS, name, replace(method, decompose=None, suggest=None))
    back = open_project(project).snapshot
    assert back.channel.recording.path == project.with_name("pod é.wav")
    assert stems(back.work) == stems(original.work)
    for name in ("view", "display", "selected", "playhead", "calibration"):
        assert getattr(back, name) == getattr(original, name)
    assert back.recipe.settings == original.recipe.settings
    assert back.work.selections == original.work.selections


def test_reopened_components_can_be_grouped_anew(original, project):
    old, new = (
        work.separations[1].separation
        for work in (original.work, open_project(project).snapshot.work)
    )
    recipe = replace(old.recipe, sources=3)
    assert run.suggested_again(new, recipe).grouping == run.suggested_again(old, recipe).grouping


def test_components_are_written_once_and_removed_when_no_longer_used(project):
    back, data = open_project(project).snapshot, project.with_name("pod.workbench-data")
    (data / "notes.txt").write_text("mine")
    written = {path: path.stat().st_mtime_ns for path in data.iterdir()}
    save(project, back)
    assert {path: path.stat().st_mtime_ns for path in data.iterdir()} == written
    assert project.stat().st_size < 10_000
    save(project, replace(back, work=replace(back.work, separations=(), current=0)))
    assert [path.name for path in data.iterdir()] == ["notes.txt"]


def test_another_recording_is_noticed_and_the_right_one_can_be_pointed_out(original, tmp_path):
    source = shutil.copy(original.channel.recording.path, tmp_path / "a.wav")
    project = tmp_path / "a.workbench"
    save(project, replace(original, channel=excerpt_of(source).channel))
    elsewhere = source.rename(tmp_path / "b.wav")
    with pytest.raises(RecordingNotFound, match="has moved"):
        open_project(project)
    wav(source, tone(440, original.channel.stop / 32_000, 32_000), 32_000)
    with pytest.raises(RecordingNotFound, match="contents differ"):
        open_project(project)
    assert stems(open_project(project, recording=elsewhere).snapshot.work) == stems(original.work)


def test_a_newer_file_is_refused_untouched(project):
    project.write_text(newer := json.dumps({"format_version": 99, "all": "changed"}))
    with pytest.raises(WorkbenchError, match="newer version"):
        open_project(project)
    assert project.read_text() == newer


def test_damaged_and_missing_data_are_named(project):
    largest = max(project.with_name("pod.workbench-data").iterdir(), key=lambda p: p.stat().st_size)
    content = bytearray(largest.read_bytes())
    content[1000:1004] = b"oops"
    largest.write_bytes(content)
    with pytest.raises(WorkbenchError, match="is damaged"):
        open_project(project)
    largest.unlink()
    with pytest.raises(WorkbenchError, match="Copy that folder"):
        open_project(project)


def test_a_disk_that_fills_at_any_point_of_a_save_loses_nothing(original, project, monkeypatch):
    def fsync(descriptor):
        if not stat.S_ISDIR(os.fstat(descriptor).st_mode) and next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    before, work = project.read_bytes(), original.work
    other = work.without(1).adding(run.separate(work.separation.excerpt, Recipe.named()))
    monkeypatch.setattr(os, "fsync", fsync)
    for files in (0, 1):  # It fills at the new components, and then at the project file.
        room = iter(range(files))
        with pytest.raises(WorkbenchError, match="no space left"):
            save(project, replace(original, work=other))
        assert project.read_bytes() == before
        assert stems(open_project(project).snapshot.work) == stems(work)
        assert not list(project.parent.rglob("*.partial"))
    room = itertools.count()
    save(project, replace(original, work=other))
    assert stems(open_project(project).snapshot.work) == stems(other)


@pytest.mark.parametrize("with_data", [True, False])
def test_a_copy_outlives_edits_to_the_original(original, project, with_data):
    copy = shutil.copy(project, project.with_name("copy.workbench"))
    if with_data:
        shutil.copytree(f"{project}-data", f"{copy}-data")
    save(project, replace(original, work=Work()))
    assert stems(open_project(copy).snapshot.work) == stems(original.work)
    assert any(Path(f"{project}-data").iterdir()) != with_data


def test_a_save_does_not_replace_one_made_since_opening(original, project):
    first, second = open_project(project), open_project(project)
    renamed = replace(original, work=original.work.renamed(0, "first"))
    saved = save_project(project, renamed, first.fingerprint, based_on=first.revision)
    with pytest.raises(SaveConflict, match="another name"):
        save_project(project, replace(original, work=Work()), "", based_on=second.revision)
    assert stems(open_project(project).snapshot.work) == stems(renamed.work)
    save_project(project, original, first.fingerprint, based_on=saved.revision)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.data())
def test_any_changed_value_opens_or_is_refused_with_a_message(project, data):
    content = node = json.loads(project.read_text(encoding="utf-8"))
    while True:
        key = data.draw(st.sampled_from(list(node if isinstance(node, dict) else range(len(node)))))
        if not (isinstance(node[key], dict | list) and node[key] and data.draw(st.booleans())):
            break
        node = node[key]
    node[key] = data.draw(st.none() | st.integers() | st.floats() | st.text(max_size=3))
    changed = project.with_name("changed.workbench")
    changed.write_text(json.dumps(content))
    try:
        opened = open_project(changed).snapshot
    except WorkbenchError as error:
        assert str(error).endswith(".")
    else:
        assert 0 <= opened.view.start < opened.view.stop <= opened.channel.stop


STORED = Path(__file__).parents[1] / "stored"


def kinds(project):
    separations = open_project(project).snapshot.work.separations
    return [[stem.kinds for stem in one.separation.stems] for one in separations]


def test_version_1_gets_kinds_from_its_methods_and_keeps_them_when_saved(tmp_path):
    project = shutil.copytree(STORED / "1", tmp_path / "1") / "pod.workbench"
    expected = [[{"whistles"}] * 3 + [{"clicks"}, None], [None] * 3]
    assert kinds(project) == expected
    save(project, open_project(project).snapshot)
    assert json.loads(project.read_text())["format_version"] == 2
    assert kinds(project) == expected


def test_version_2_gives_the_kinds_that_its_components_had():
    # ICA knows no kinds, so these can only come from the file.
    assert kinds(STORED / "2/kinds/sea.workbench") == [[{"clicks"}, set(), None]]
