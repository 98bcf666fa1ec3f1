import shutil
from datetime import UTC, datetime

import numpy as np
import pytest

from tests.review import generated as known
from tests.review.generated import FALLING, NAMES, RISING, TRAIN, row_of
from tests.support import si_sdr
from workbench.core.errors import WorkbenchError
from workbench.review import filtering
from workbench.review.deployment import open_deployment
from workbench.review.filtering import OTHER_SOUNDS, CallFilter
from workbench.review.recordings import RecordingMissing
from workbench.review.results import index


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
    np.testing.assert_allclose(deployment.shape(row_of(deployment, TRAIN[0]))[0], TRAIN)
    assert not deployment.notices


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
    assert [calls.kind[row] for row in order[[0, -1]]] == ["ping", "train"]  # a blank comes last


def test_the_cache_is_used_until_a_table_changes(results, monkeypatch):
    monkeypatch.setattr(index, "CACHED_FROM", 1)
    first = open_deployment(results)
    with monkeypatch.context() as patch:
        patch.setattr(index, "_read_folders", None)
        again = open_deployment(results)
    assert again.files == first.files
    np.testing.assert_equal(again.calls.measures, first.calls.measures)
    known.write_results(results.parent / "sound" / NAMES[0], results / NAMES[0][:-4], [RISING])
    assert len(open_deployment(results).calls) == len(first.calls) - 2
    (results / index.CACHE_NAME).write_bytes(b"PK\3\4 cut short")
    assert len(open_deployment(results).calls) == len(first.calls) - 2


ZERO_BYTE = (
    "there is a zero byte, so the file is damaged, perhaps by a crash while it was saved. "
    "Mend that line, or use another copy."
)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("whistles.csv", f", line 4: {ZERO_BYTE}"),
        ("others.csv", f", line 2: {ZERO_BYTE}"),
        ("measurement.json", " is damaged, or was changed."),
    ],
    ids=["whistles", "others", "record"],
)
def test_a_damaged_file_is_named_and_the_rest_opens(results, name, cause):
    path = results / NAMES[1][:-4] / name
    path.write_bytes(path.read_bytes()[:-150] + b"\xff\0")
    deployment = open_deployment(results)
    assert [file.name for file in deployment.files] == [NAMES[0], NAMES[2]]
    assert deployment.notices == [f"{NAMES[1][:-4]} is left out: {name}{cause}"]


def test_a_table_that_a_spreadsheet_saved_again_reads_the_same(results):
    path, before = results / NAMES[0][:-4] / "whistles.csv", open_deployment(results)
    header, *rows = path.read_bytes().splitlines()
    rows = [header + b",note", *(row + b',"good, loud"' for row in rows), b",,,"]
    path.write_bytes(b"\xef\xbb\xbf" + b"\n".join(rows))
    np.testing.assert_equal(open_deployment(results).calls.measures, before.calls.measures)


def test_what_is_no_results_or_too_many_is_refused(results, monkeypatch):
    with pytest.raises(WorkbenchError, match="sound holds no results"):
        open_deployment(results.parent / "sound")
    monkeypatch.setattr(index, "MOST_CALLS", 17)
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
