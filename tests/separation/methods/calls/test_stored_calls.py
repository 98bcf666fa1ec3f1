"""Projects and records with calls that were mended and judged. Never make them anew."""

import json
import shutil

import numpy as np
import pytest

from tests.support import ROOT, level
from workbench.project.separations import CHECK_STEMS
from workbench.project.storing import open_project, save_project
from workbench.separation.storage.record import read_record


def test_the_project_and_the_record_hold_the_split_whistle_and_its_stems(tmp_path):
    stored = shutil.copytree(ROOT / "tests/stored/2/calls", tmp_path / "calls")
    separation = open_project(stored / "pod.workbench").snapshot.work.separation
    record = read_record(stored / "stems/separation.json")
    assert (record.edits, record.grouping) == (separation.edits, separation.grouping)
    assert record.recipe() == separation.recipe
    assert [one.start for one in separation.calls.whistles] == pytest.approx([0.06, 0.25], abs=0.02)
    tail, recording = separation["Ann"].samples, separation.excerpt.sound.read(4400, 6600)
    assert level(tail[4400:6600] - recording, recording) < -15
    assert not np.any(tail[:3600])


@pytest.mark.parametrize("folder", ["2-more/judged", "3/judged"])
def test_a_split_a_rejected_whistle_and_a_rejected_train_come_back(folder, tmp_path):
    path = shutil.copytree(ROOT / "tests/stored" / folder, tmp_path / "judged") / "pod.workbench"
    record = read_record(path.with_name("separation.json"))
    for _ in range(2):  # as it was stored, and after it has been saved again
        project = open_project(path)
        work = project.snapshot.work
        for calls in (work.separation.calls, work.measurements.current.calls):
            assert [one.start for one in calls.whistles] == pytest.approx([0.05, 0.25], abs=0.02)
            rejected = [one.start for one in calls.others if one.verdict == "rejected"]
            assert rejected == pytest.approx([0.03, 0.5], abs=0.02)
            assert not calls.trains and not calls.clicks.train.any()
        assert len(work.measurements.found.calls.trains) == 1
        assert record.edits == work.separation.edits == work.edits[1]
        ann = work.separation["Ann"].samples
        assert ann[6200:9000].any() and not ann[:5000].any() and not ann[10_500:].any()
        save_project(path, project.snapshot, project.fingerprint)


def test_edits_that_now_give_fewer_calls_open_with_a_notice(tmp_path):
    path = shutil.copytree(ROOT / "tests/stored/3/judged", tmp_path / "judged") / "pod.workbench"
    content = json.loads(path.read_text("utf-8"))
    content["separations"][0]["separation"]["grouping"]["labels"].append(0)
    path.write_text(json.dumps(content))
    separation = open_project(path).snapshot.work.separation
    assert CHECK_STEMS in separation.notices
    assert separation["Ann"].samples.any()
