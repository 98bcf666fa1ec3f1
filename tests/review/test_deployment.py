import shutil
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

import workbench
from tests.gui import chorus
from tests.review import generated as known
from tests.review.generated import FALLING, NAMES, RISING, TRAIN, row_of
from tests.support import si_sdr, wav
from workbench.calls.whistles.contour import Overtone
from workbench.cataloguing.catalogued import catalogue_results
from workbench.cataloguing.export import tables
from workbench.cataloguing.export.folder import export_catalogue
from workbench.cataloguing.summary import TimeAxis
from workbench.core.errors import WorkbenchError
from workbench.measuring.reading import Results
from workbench.review import deployment as deployments
from workbench.review import filtering
from workbench.review.deployment import open_deployment
from workbench.review.filtering import OTHER_SOUNDS, CallFilter
from workbench.review.recordings import RecordingMissing


def test_the_calls_of_all_files_are_one_table(results):
    deployment = open_deployment(results)
    calls, row = deployment.calls, row_of(deployment, FALLING, file=2)
    assert [file.name for file in deployment.files] == list(NAMES)
    assert calls.kind.counts() == {"whistle": 9, "train": 3, "ping": 3, "snaps": 3}
    assert calls.reason[row_of(deployment, known.PING)] == "It holds 12 kHz, like a transmitter."
    when = deployment.clock_time(calls.clock[row]) - datetime(2024, 5, 3, 6, tzinfo=UTC)
    assert when.total_seconds() == pytest.approx(0.3)
    assert (calls.measures["min_hz"][row], deployment.name_of(row)) == (5000, "whistle 2")
    np.testing.assert_allclose(deployment.contour(row).hertz, FALLING.hertz, atol=0.1)
    np.testing.assert_allclose(deployment.call(row_of(deployment, TRAIN[0])).train.times, TRAIN)
    assert not deployment.notices


def test_a_train_without_an_interval_is_listed_as_clicking(results):
    deployment = open_deployment(results)
    row = row_of(deployment, TRAIN[0])
    deployment.calls.measures["median_interval_s"][row] = np.nan
    assert deployment.name_of(row) == "clicking 1"
    assert deployment.calls.labels().counts()["train"] == 2


def test_a_call_is_heard_without_the_one_that_crosses_it(results):
    deployment = open_deployment(results)
    alone = deployment.sound(row_of(deployment, RISING)).read(0, len(known.TIME))
    assert si_sdr(alone, known.sound_of(RISING)) > 8
    train = deployment.sound(row_of(deployment, TRAIN[0]))
    assert TRAIN[0] - 0.01 < train.start / known.RATE < train.stop / known.RATE < TRAIN[-1] + 0.05
    assert abs(train.read(train.start, train.stop)).max() > 0.2


def test_filters_and_effort(results):
    deployment = open_deployment(results)
    calls, day = deployment.calls, datetime(2024, 5, 1, tzinfo=UTC).timestamp()
    counts = {
        CallFilter(): 12,
        CallFilter(kind=OTHER_SOUNDS): 6,
        CallFilter(kind="whistle", hours=(6, 7)): 6,
        CallFilter(span=(day, day + 86400), limits=(("confidence", 0.7, 0.95),)): 4,
    }
    assert {one: one.passing(calls).sum() for one in counts} == counts
    days = day + 86400 * np.arange(4)
    assert filtering.effort_between(deployment.effort, days).tolist() == [6, 0, 3]
    over_midnight = filtering.effort_by_hour(np.array([[day - 1800, day + 86400 + 600]]))
    assert over_midnight.tolist() == [4200, *[3600] * 22, 5400]
    order = filtering.sorted_by(calls.measures["min_hz"], calls.rows_of(0), descending=True)
    assert [calls.kind[row] for row in order[[0, -1]]] == ["ping", "snaps"]
    order = filtering.sorted_by(calls.measures["mean_hz"], calls.rows_of(0), descending=True)
    assert [calls.kind[row] for row in order[[0, -1]]] == ["ping", "snaps"]  # a blank comes last


def test_only_results_that_have_changed_are_read_again(results, monkeypatch):
    first = open_deployment(results)
    with monkeypatch.context() as patch:
        patch.setattr(Results, "open", None)
        again = open_deployment(results)
    assert again.files == first.files
    np.testing.assert_equal(again.calls.measures, first.calls.measures)
    known.write_results(results.parent / "sound" / NAMES[0], results / NAMES[0][:-4], [RISING])
    assert len(open_deployment(results).calls) == len(first.calls) - 2
    shutil.rmtree(results / "reef")
    assert [file.name for file in open_deployment(results).files] == list(NAMES[:2])


def test_measuring_again_under_an_open_review_never_shows_another_contour(results):
    deployment = open_deployment(results)
    known.write_results(results.parent / "sound" / NAMES[0], results / NAMES[0][:-4], [FALLING])
    with pytest.raises(WorkbenchError, match="have changed since they were opened"):
        deployment.contour(row_of(deployment, RISING))
    assert deployment.contour(row_of(deployment, RISING, file=1)).start == RISING.start


@pytest.mark.parametrize("name", ["calls.npz", "measurement.json"])
def test_a_damaged_file_is_named_and_the_rest_opens(results, name):
    path = results / NAMES[1][:-4] / name
    whole = path.read_bytes()
    path.write_bytes(whole[:-150] + b"\xff\0")
    deployment = open_deployment(results)
    assert [file.name for file in deployment.files] == [NAMES[0], NAMES[2]]
    assert deployment.notices == [
        f"{NAMES[1][:-4]} is left out: {name} is damaged, or was changed."
    ]
    path.write_bytes(whole)
    assert len(open_deployment(results).files) == 3


def test_a_call_comes_back_with_all_that_the_detector_gave(results):
    overtone = Overtone(RISING.times[:50], 2 * RISING.hertz[:50], RISING.levels[:50] - 9, 2)
    features, levels = np.arange(4, dtype=np.float32), np.linspace(-40, -20, len(RISING.times))
    rich = replace(RISING, levels=levels, overtones=(overtone,), doubts=(0.5,), features=features)
    known.write_results(results.parent / "sound" / NAMES[0], results / NAMES[0][:-4], [rich])
    read = open_deployment(results).contour(0)
    np.testing.assert_equal(vars(read.overtones[0]), vars(overtone))
    np.testing.assert_equal(vars(read) | {"overtones": ()}, vars(rich) | {"overtones": ()})


def test_what_is_no_results_or_too_many_is_refused(results, monkeypatch):
    with pytest.raises(WorkbenchError, match="sound holds no results"):
        open_deployment(results.parent / "sound")
    monkeypatch.setattr(deployments, "MOST_CALLS", 17)
    with pytest.raises(WorkbenchError, match="more than 17 calls"):
        open_deployment(results)


def test_recordings_are_asked_for_once_and_never_mistaken(results, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("drive")
    shutil.move(results.parent / "sound", elsewhere / "deep" / "down")
    known.record(results.parent / NAMES[0], seed=9)  # another of the same name and size
    deployment = open_deployment(results)
    with pytest.raises(RecordingMissing, match="its contents differ"):
        deployment.channel(0)
    with pytest.raises(RecordingMissing, match=f"{NAMES[2]} was not found"):
        deployment.channel(2)
    assert len(list(deployment.contours(deployment.calls.whistles()))) == 9
    deployment.recordings.look_in(elsewhere)
    paths = [open_deployment(results).channel(file).recording.path for file in range(3)]
    assert paths == [elsewhere / "deep" / "down" / name for name in NAMES]


def test_a_changed_recording_is_refused_though_its_neighbour_has_passed(results):
    deployment = open_deployment(results)
    deployment.channel(0), deployment.channel(1)
    known.record(results.parent / "sound" / NAMES[1], seed=9)
    for opened in (deployment, open_deployment(results)):
        opened.channel(0)
        with pytest.raises(RecordingMissing, match="its contents differ"):
            opened.channel(1)
    found = catalogue_results(results)
    (missing,) = export_catalogue(found, results.parent / "types", clips=True)
    assert NAMES[1] in missing
    assert not list(results.parent.glob(f"types/clips/*/{NAMES[1][:-4]}*"))


def test_a_time_without_a_zone_is_never_given_one(results):
    known.record(sound := results.parent / "sound" / "pier_20240502_120000.wav", seed=7)
    known.write_results(sound, results / "pier")
    found = catalogue_results(results)
    times = {row[0]: row[7] for row in tables.whistle_rows(found)}
    assert (times[sound.name], times[NAMES[0]][-6:]) == ("2024-05-02T12:00:01.100", "+00:00")
    assert "unknown zone" in found.deployment.zone_name
    assert "unknown zone" in TimeAxis(found.deployment).words


def test_a_call_sounds_as_it_does_after_separating(tmp_path):
    file = wav(tmp_path / "pod.wav", chorus.chorus(), chorus.RATE)
    deployment = open_deployment(workbench.save(workbench.measure(file), tmp_path / "out"))
    separation = workbench.separate(file, method="calls")
    sounds = {piece.name: piece.sound for piece in separation.pieces}
    rows, frames = np.flatnonzero(deployment.calls.counted), separation.excerpt.stop
    assert {deployment.calls.kind[row] for row in rows} == {"whistle", "train"}
    for row in rows:
        heard, alone = deployment.sound(row), sounds[deployment.name_of(row)]
        assert si_sdr(heard.read(0, frames), alone.read(0, frames)) > 30
