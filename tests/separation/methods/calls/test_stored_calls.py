"""A project and a record of version 2, with a whistle that was split. Never make them anew."""

import shutil

import numpy as np
import pytest

from tests.support import ROOT, level
from workbench.project.storing import open_project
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
