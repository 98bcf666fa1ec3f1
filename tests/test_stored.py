"""Files that released versions wrote. Every later version must open them: never make them anew."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

import workbench
from tests.teaching.site import lines
from workbench.archive.settings_file import read_settings
from workbench.audio.recording import open_recording
from workbench.calls.ridges.maps import WEIGHTS
from workbench.calls.taught import named_detector
from workbench.calls.whistles.judging.features import FEATURE_VERSION
from workbench.core.errors import WorkbenchError
from workbench.core.files import file_digest
from workbench.listening import stimuli
from workbench.listening.plan import read_plan
from workbench.listening.store import read_ratings
from workbench.project.storing import open_project
from workbench.review.deployment import open_deployment
from workbench.separation.storage.record import read_record


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(Path(__file__).with_name("stored") / "1", tmp_path / "1")


def test_the_project_gives_the_stems_that_were_exported_from_it(stored):
    snapshot = open_project(stored / "pod.workbench").snapshot
    for kept, folder in zip(snapshot.work.separations, ("first", "second"), strict=True):
        listed = read_record(stored / folder / "separation.json").stems
        for stem, entry in zip(kept.separation.stems, listed, strict=True):
            exported, _ = soundfile.read(stored / folder / entry.file, dtype="float32")
            assert (stem.name, stem.colour) == (entry.name, entry.colour)
            np.testing.assert_allclose(stem.samples, exported, rtol=0, atol=1e-6)
    assert (snapshot.view.start, snapshot.calibration) == (100, 172.5)
    assert [(row.label, row.cells) for row in snapshot.work.selections.rows] == [
        ("upsweep", ("A",))
    ]


def test_the_painted_project_gives_its_stems_its_split_whistle_and_its_clicks(stored):
    work = open_project(stored / "painted/sea.workbench").snapshot.work
    separation, measured = work.separations[0].separation, work.measurements
    assert len(separation.grouping.strokes) == 3
    for stem in separation.stems:
        exported, _ = soundfile.read(stored / f"painted/stems/{stem.name}.wav", dtype="float32")
        np.testing.assert_allclose(stem.samples, exported, rtol=0, atol=1e-6)
    assert len(measured.found.calls.whistles) == 1
    assert [one.start for one in measured.current.calls.whistles] == pytest.approx([0.095, 0.2])
    assert measured.found.calls.clicks.time[:10] == pytest.approx(0.1 + 0.04 * np.arange(10))


def test_the_record_gives_its_excerpt_settings_and_hand_grouping(stored):
    record = read_record(stored / "first/separation.json")
    assert record.excerpt_of(open_recording(stored / "pod.wav")).frames == 6400
    assert [level.recipe().method.name for level in record.levels()] == ["consistent", "velocity"]
    assert record.nested[1].grouping.cuts == ((0, 3000),)


def test_the_listening_test_can_be_given_and_its_simulated_ratings_read(stored):
    folder = stored / "test"
    stimuli.check(folder, read_plan(folder))
    scores = sorted((row.condition, row.score) for row in read_ratings([folder]).rows)
    assert scores == [("far", 1), ("far", 2), ("near", 4), ("near", 5)]


def test_the_settings_file_and_the_record_give_their_settings(stored):
    saved = read_settings(stored / "settings.toml")
    assert (saved.recipe.settings.rounds, saved.channel, saved.band) == (2, 2, (2000, 20000))
    assert (saved.detectors.whistles.threshold, saved.detectors.clicks.train_clicks) == (9, 8)
    record = stored / "first/separation.json"
    assert read_settings(record).recipe == read_record(record).recipe()
    assert read_settings(record).band is None


def test_the_taught_detector_judges_as_it_did():
    """It was taught from the made-up features of `tests/teaching/site.py`."""
    saved = read_settings(Path(__file__).with_name("stored") / "3/taught-3/settings.toml").detectors
    detector = named_detector(saved.calls.detector_path, saved.calls.detector_name)
    assert (detector.name, saved.calls.least_confidence) == ("a87d40f26d", 0.6)
    calls = detector.applied(list(lines(np.random.default_rng(9), 1)), 0.6)
    kinds = ["whistle", "humpback", "not a whistle", "whistle", "fragment"]
    assert [call.kind for call in calls] == kinds


@pytest.mark.parametrize("folder", ["3/taught", "3/taught-2"])
def test_a_detector_of_other_features_is_refused_and_not_misapplied(folder):
    with pytest.raises(WorkbenchError, match="To teach it again"):
        read_settings(Path(__file__).with_name("stored") / folder / "settings.toml")


def test_new_ridge_weights_come_with_a_new_version_of_the_features():
    """Or a stored detector would be applied to activations that mean something else."""
    assert (file_digest(WEIGHTS)[:12], FEATURE_VERSION) == ("2deb96b0a37a", 3)


def test_results_of_version_3_give_their_calls_verdicts_and_levels(tmp_path):
    season = shutil.copytree(Path(__file__).with_name("stored") / "3/season", tmp_path / "season")
    deployment = open_deployment(season / "results")
    calls = deployment.calls_of(0).values()
    assert [(call.kind, call.verdict, call.reviewer) for call in calls] == [
        ("rejected", "rejected", "A"),
        ("whistle", "accepted", "A"),
        ("whistle", "accepted", "B"),
        ("burst pulse", "", ""),
        ("train", "", ""),
        ("whistle", "drawn", "A"),
    ]
    assert deployment.channel(0).recording.duration == 4
    assert workbench.levels(season / "results").minutes["recorded_s"].tolist() == [4]
