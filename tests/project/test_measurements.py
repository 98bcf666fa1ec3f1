from dataclasses import replace

import numpy as np
import pytest
from workbench.calls.others import OtherSound

from tests.project.works import two_whistles
from tests.support import excerpt_of
from workbench.calls.clicks import Clicks, ClickSettings
from workbench.calls.settings import DetectorSettings
from workbench.calls.whistles.contour import Overtone, redrawn, split
from workbench.core.errors import WorkbenchError
from workbench.document.document import Document
from workbench.document.measurements import Measurements
from workbench.document.opened import OpenedChannel
from workbench.document.snapshot import Snapshot
from workbench.measuring.result import MeasuredWhistle, Measurement
from workbench.project.finding import fingerprint
from workbench.project.storing import open_project, save_project
from workbench.separation.model.recipe import Recipe
from workbench.separation.running.run import separate


@pytest.fixture
def document(tmp_path):
    excerpt, document = excerpt_of(two_whistles(tmp_path / "pod.wav")), Document()
    document.open(OpenedChannel.of(excerpt.channel))
    document.add_separation(separate(excerpt, Recipe.named()))
    plain = [redrawn(None, [n, n + 1], [5000, 6000 + n]) for n in range(200)]
    whistles = [replace(w, overtones=(Overtone(w.times, 2 * w.hertz, w.levels, 2),)) for w in plain]
    random, settings = np.random.default_rng(0), ClickSettings(threshold=20)
    clicks = Clicks.of(np.arange(5000) / 200, random.random((5000, 5)), settings, "clicks")
    traced = tuple(MeasuredWhistle("whistles", whistle) for whistle in whistles)
    names = ("whistles", "clicks")
    found = Measurement(1, 0, 6400, traced, clicks, DetectorSettings(clicks=settings), names)
    keep(document, Measurements.of(found, {stem.name: stem.sound for stem in document.stems[:2]}))
    return document


def keep(document, measured):
    document.work.set(replace(document.work.value, measurements=measured))


def saved(document, path):
    save_project(path, Snapshot.of(document), fingerprint(document.recording.path))
    return open_project(path).snapshot.work


def is_outdated(work):
    return work.measurements.outdated_by(stem.sound for stem in work.separation.stems)


def test_measurements_come_back_and_an_edit_adds_little(document, tmp_path):
    path = tmp_path / "pod.workbench"
    saved(document, path)
    folder = next(tmp_path.glob("*-data"))
    before, measured = set(folder.iterdir()), document.work.value.measurements
    old = measured.whistles[3]
    halves = [MeasuredWhistle("=A", part) for part in split(old.whistle, 3.5)]
    measured = measured.holding([*(one for one in measured.whistles if one is not old), *halves])
    keep(document, measured)
    work = saved(document, path)
    assert sum(file.stat().st_size for file in set(folder.iterdir()) - before) < 30_000
    assert path.stat().st_size < 5000
    back = work.measurements
    assert not is_outdated(work)
    assert back.found.settings.clicks.threshold == 20
    np.testing.assert_equal(back.found.clicks.columns, measured.found.clicks.columns)
    np.testing.assert_equal(*([vars(one) for one in m.found.trains] for m in (back, measured)))
    for one, other in zip(back.whistles, measured.whistles, strict=True):
        np.testing.assert_equal((one.stem, one.measures), (other.stem, other.measures))
        np.testing.assert_equal(*(vars(each.whistle.overtones[0]) for each in (one, other)))


def test_confidences_doubts_and_other_sounds_come_back(document, tmp_path):
    measured = document.work.value.measurements
    first, second = (one.whistle for one in measured.whistles[:2])
    unsure = MeasuredWhistle("whistles", replace(first, confidence=0.8, doubts=(0.5,)))
    ping = OtherSound.of_whistle(replace(second, confidence=0.1), "ping", "It is flat.", "whistles")
    settings = measured.found.settings.changed({"calls.least_confidence": 0.7})
    found = replace(measured.found, whistles=(unsure,), others=(ping,), settings=settings)
    keep(document, Measurements.of(found, measured.sounds))
    back = saved(document, tmp_path / "pod.workbench").measurements.found
    assert (back.whistles[0].whistle.confidence, back.whistles[0].whistle.doubts) == (0.8, (0.5,))
    assert back.settings == settings
    (other,) = back.others
    assert vars(other) | {"call": ping.call} == vars(ping)
    np.testing.assert_equal(other.call.hertz, second.hertz)


def test_stems_that_had_changed_are_still_known_to_have(document, tmp_path):
    document.regroup("Move", document.separation.grouping.moved([0], 0))
    assert is_outdated(saved(document, tmp_path / "pod.workbench"))


def test_damaged_measurements_are_named(document, tmp_path):
    key = saved(document, tmp_path / "pod.workbench").measurements.found.key
    next(tmp_path.glob(f"*/{key}.npz")).write_bytes(b"PK")
    with pytest.raises(WorkbenchError, match="damaged"):
        open_project(tmp_path / "pod.workbench")
