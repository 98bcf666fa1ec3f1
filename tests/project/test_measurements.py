from dataclasses import replace

import numpy as np
import pytest

from tests.project.works import RATE, two_whistles
from tests.support import excerpt_of
from workbench.calls.call import Call, Calls
from workbench.calls.clicks import Clicks, ClickSettings
from workbench.calls.clicks.calls import impulsive_calls
from workbench.calls.edits import redrawing, splitting
from workbench.calls.settings import DetectorSettings
from workbench.calls.whistles.contour import Overtone, redrawn
from workbench.core.errors import WorkbenchError
from workbench.document.calls.editing import annotate
from workbench.document.document import Document
from workbench.document.measurements import Measurements
from workbench.document.opened import OpenedChannel
from workbench.document.snapshot import Snapshot
from workbench.measuring.result import Measurement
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
    traced = [Call("whistle", whistle, stem="whistles") for whistle in whistles]
    calls = Calls((), clicks, settings).holding(traced + impulsive_calls(clicks))
    names = ("whistles", "clicks")
    found = Measurement(1, 0, 200 * RATE, calls, DetectorSettings(clicks=settings), names)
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
    before, old = set(folder.iterdir()), document.measurements.found.calls.whistles[3]
    annotate(document, "Split", splitting(old.contour, 3.5))
    measured, work = document.measurements, saved(document, path)
    assert set(folder.iterdir()) == before
    assert path.stat().st_size < 50_000
    assert not is_outdated(work)
    assert work.measurements.found.settings.clicks.threshold == 20
    back, calls = work.measurements.current.calls, measured.current.calls
    assert len(back.whistles) == 201
    np.testing.assert_equal(back.clicks.columns, calls.clicks.columns)
    np.testing.assert_equal(*([vars(one.train) for one in c.trains] for c in (back, calls)))
    for one, other in zip(back.whistles, calls.whistles, strict=True):
        np.testing.assert_equal((one.stem, one.measures), ("whistles", other.measures))
        np.testing.assert_equal(*(vars(each.contour.overtones[0]) for each in (one, other)))


def test_confidences_doubts_and_other_sounds_come_back(document, tmp_path):
    measured = document.work.value.measurements
    first, second = (one.contour for one in measured.found.calls.whistles[:2])
    unsure = Call("whistle", replace(first, confidence=0.8, doubts=(0.5,)))
    ping = Call("ping", replace(second, confidence=0.1), reason="It is flat.", stem="whistles")
    settings = measured.found.settings.changed({"calls.least_confidence": 0.7})
    found = replace(measured.found, calls=Calls().holding([unsure, ping]), settings=settings)
    keep(document, Measurements.of(found, measured.sounds))
    back = saved(document, tmp_path / "pod.workbench").measurements.found
    whistle, other = back.calls.every
    assert (whistle.confidence, whistle.contour.doubts, back.settings) == (0.8, (0.5,), settings)
    assert (other.name, other.reason, other.stem) == ("other 1: ping", ping.reason, "whistles")
    assert (other.id, other.confidence) == (ping.id, 0.1)


def test_a_whistle_cannot_be_drawn_outside_what_was_measured(document):
    with pytest.raises(WorkbenchError, match="Measure that part first"):
        annotate(document, "Draw", redrawing(None, redrawn(None, [300, 301], [5000, 6000])))
    assert not document.is_corrected


def test_stems_that_had_changed_are_still_known_to_have(document, tmp_path):
    document.regroup("Move", document.separation.grouping.moved([0], 0))
    assert is_outdated(saved(document, tmp_path / "pod.workbench"))


def test_damaged_measurements_are_named(document, tmp_path):
    key = saved(document, tmp_path / "pod.workbench").measurements.found.key
    next(tmp_path.glob(f"*/{key}.npz")).write_bytes(b"PK")
    with pytest.raises(WorkbenchError, match="damaged"):
        open_project(tmp_path / "pod.workbench")
