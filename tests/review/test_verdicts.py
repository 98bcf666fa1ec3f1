import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from tests.gui import chorus
from tests.review import generated as known
from tests.review.generated import FALLING, FALSE, MISSED, NAMES, PING, RISING, line, row_of, table
from tests.support import wav
from workbench.archive.running import run_archive
from workbench.archive.tasks import Measuring
from workbench.archive.totals.update import follow_verdicts
from workbench.audio.recording import open_recording
from workbench.calls.whistles.contour import Overtone, joined, split
from workbench.core.errors import WorkbenchError
from workbench.measuring.export import save_measurement
from workbench.measuring.plan import MeasurePlan
from workbench.review.deployment import open_deployment
from workbench.review.precision import Sample, wilson_interval
from workbench.review.steps import Step
from workbench.store.exports import totals_lag
from workbench.tables.selections.reading import read_selections


def step(deployment):
    return Step(deployment, "=Ana")


def state(deployment):
    calls = deployment.calls
    rows = np.flatnonzero(calls.counted)
    return sorted((calls.file[r], calls.start[r], calls.kind[r], calls.verdict[r]) for r in rows)


def review(deployment):
    """One of each thing that a reviewer can do, all in the first file."""

    def at(*calls):
        return [row_of(deployment, call) for call in calls]

    steps = [
        step(deployment).judge(at(RISING, PING, known.SNAPS[0]), "accepted"),
        step(deployment).relabel(at(FALSE), "boat").judge(at(known.TRAIN[0]), "rejected"),
        step(deployment).draw(0, [MISSED, line(0.3, 1.0, 9000, 4333)]),
    ]
    for one in steps:
        one.do()
    return steps


REVIEWED = [
    (0, 0.2, "whistle", "accepted"),
    (0, 0.3, "whistle", "drawn"),
    (0, 1.4, "whistle", "accepted"),
    (0, 1.65, "whistle", "drawn"),
    (0, 2.6, "train", "accepted"),
]


def test_verdicts_are_stored_as_they_are_given_and_undone(results):
    deployment = open_deployment(results)
    before, steps = state(deployment), review(deployment)
    assert state(deployment)[:5] == REVIEWED
    assert not step(deployment).judge([row_of(deployment, FALLING)], "accepted")  # it was mended
    assert state(open_deployment(results)) == state(deployment)
    for one in reversed(steps):
        one.undo()
    assert state(deployment) == state(open_deployment(results)) == before
    for one in steps:
        one.do()
    assert state(deployment)[:5] == state(open_deployment(results))[:5] == REVIEWED


def test_the_totals_follow_and_the_detectors_own_tables_stay(results):
    own = {path: path.read_bytes() for path in results.rglob("*.csv")}
    deployment = open_deployment(results)
    review(deployment)
    assert totals_lag(deployment.store)
    follow_verdicts(results)
    whistles = [row for row in table(results / "all-whistles.csv") if row["file"] == NAMES[0]]
    assert [(row["whistle"], row["end_s"], row["verdict"]) for row in whistles] == [
        ("1", "0.8", "accepted"),
        ("7", "1", "drawn"),
        ("4", "1.6", "accepted"),
        ("6", "1.95", "drawn"),
    ]
    assert {row["reviewer"] for row in whistles} == {"'=Ana"}
    assert whistles[3]["clock_time"] == "2024-05-01T06:00:01.650000+00:00"
    hours = [(h["whistles"], h["clicks_in_trains"]) for h in table(results / "by-hour.csv")]
    assert hours == [("4", "4"), ("3", "8"), ("3", "8")]
    assert (results / "by-hour.png").read_bytes() == b"10"
    assert (results / "detector-totals" / "by-hour.png").read_bytes() == b"9"
    assert {path: path.read_bytes() for path in own} == own
    assert not totals_lag(deployment.store)


def test_verdicts_are_found_again_among_other_tracings(results):
    review(open_deployment(results))
    halves = line(0.21, 0.5, 5100, 7020), line(0.55, 0.79, 7300, 8950)
    crossing = line(0.4, 0.6, 10_000, 4000)
    traced = [halves[0], FALLING, crossing, halves[1], line(1.66, 1.94, 6050, 7950)]
    known.write_results(results.parent / "sound" / NAMES[0], results / NAMES[0][:-4], traced)
    deployment = open_deployment(results)
    verdicts = [deployment.calls.verdict[row_of(deployment, one)] for one in traced]
    assert verdicts == ["accepted", "replaced", "", "accepted", "replaced"]
    assert "no longer match a call: 1." in deployment.notices[0]
    follow_verdicts(results)
    (lost,) = table(results / "unmatched-verdicts.csv")
    assert (lost["start_s"], lost["verdict"], lost["kind"]) == ("1.1", "rejected", "boat")
    known.write_results(results.parent / "sound" / NAMES[0], results / NAMES[0][:-4])
    assert state(open_deployment(results))[:5] == REVIEWED
    follow_verdicts(results)
    assert not (results / "unmatched-verdicts.csv").exists()


def test_a_verdict_on_a_scrap_says_nothing_of_the_whole(results):
    sound, folder = results.parent / "sound" / NAMES[0], results / NAMES[0][:-4]
    known.write_results(sound, folder, [line(0.2, 0.35, 5000, 6000)])
    step(open_deployment(results)).judge([0], "rejected").do()
    known.write_results(sound, folder)
    deployment = open_deployment(results)
    assert (deployment.calls.verdict[0], len(deployment.index.unmatched[0])) == ("", 1)


def test_measuring_again_with_other_settings_keeps_the_verdicts(results, tmp_path):
    (tmp_path / "in").mkdir()
    wav(tmp_path / "in" / NAMES[0], chorus.chorus(), chorus.RATE)
    out, plan = tmp_path / "a" / "b" / "out", MeasurePlan()
    run_archive([tmp_path / "in"], out, Measuring(plan))
    deployment = open_deployment(out)
    assert deployment.channel(0).recording.path == tmp_path / "in" / NAMES[0]
    calls = deployment.calls
    step(deployment).judge(np.flatnonzero(calls.counted & (calls.start > 0.95)), "rejected").do()
    other = Measuring(MeasurePlan(end=1.7, band=(2000, 23_000)))
    report = run_archive([tmp_path / "in"], out, other, overwrite=True)
    assert "follow the verdicts" in " ".join(report.notices)
    again = open_deployment(out)
    assert not list(again.index.unmatched_verdicts())
    assert again.calls.end.max() <= 1.7 < calls.end.max()
    (reviewed,), (own,) = (table(out / one / "by-hour.csv") for one in ("", "detector-totals"))
    assert [(one["whistles"], one["trains"]) for one in (own, reviewed)] == [("3", "1"), ("2", "0")]


def test_a_kill_loses_no_verdict(results):
    confirmed = known.judge_until_killed(results, "first", verdicts=7)
    stored = known.reviewers(results)
    assert len(confirmed) >= 7
    assert confirmed <= stored


@pytest.mark.parametrize("fault", ["newer", "damaged"])
def test_a_review_that_cannot_be_read_is_named_and_left_alone(results, fault):
    review(open_deployment(results))
    path = results / "results.sqlite"
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 99")
    if fault == "damaged":
        path.write_bytes(b"no database" * 100)
    before, deployment = path.read_bytes(), open_deployment(results)
    assert "results.sqlite" in deployment.notices[0]
    assert ("newer version" in deployment.notices[0]) == (fault == "newer")
    for refused in (step(deployment).judge([0], "accepted").do, lambda: follow_verdicts(results)):
        with pytest.raises(WorkbenchError, match=r"results\.sqlite"):
            refused()
    assert (deployment.calls.verdict[0], path.read_bytes()) == ("", before)


def test_the_interval_is_wilsons():
    """Newcombe (1998), "Two-sided confidence intervals for the single proportion", table II."""
    assert wilson_interval(81, 263) == pytest.approx((0.2553, 0.3662), abs=1e-4)


def test_a_sample_is_of_the_detectors_calls_and_is_saved(results):
    deployment = open_deployment(results)
    review(deployment)
    sample = Sample.draw(deployment, np.arange(len(deployment.calls)), 50, "all calls", "Ana")
    rows = sample.rows(deployment)
    assert sorted(rows) == np.flatnonzero(deployment.calls.detected).tolist()
    assert "so far 50.0% (95% Wilson interval 15.0% to 85.0%)" in str(
        sample.counted(deployment, rows)
    )
    follow_verdicts(results)
    (saved,) = table(results / "precision.csv")
    assert [saved[name] for name in ("size", "checked", "correct", "precision")] == [
        "12",
        "4",
        "2",
        "0.5",
    ]


def test_a_full_disk_refuses_the_verdict_and_keeps_the_earlier_ones(results, monkeypatch):
    deployment, connect = open_deployment(results), sqlite3.connect
    review(deployment)

    def on_a_full_disk(*arguments, **options):
        database = connect(*arguments, **options)
        database.execute("PRAGMA max_page_count = 1")  # which SQLite takes as its present size
        return database

    before = state(deployment)
    with monkeypatch.context() as patch, pytest.raises(WorkbenchError, match="disk is full"):
        patch.setattr(sqlite3, "connect", on_a_full_disk)
        step(deployment).draw(1, [line(0.1, 2.9, 2000, 2500)]).do()
    assert state(deployment) == state(open_deployment(results)) == before


def test_the_raven_tables_follow_the_verdicts_unless_they_were_changed(results):
    def boxes(file):
        rows = read_selections(results / NAMES[file][:-4] / "raven.selections.txt").rows
        return [(round(row.begin, 1), row.label) for row in rows]

    deployment, found = open_deployment(results), boxes(0)
    with (results / NAMES[1][:-4] / "raven.selections.txt").open("ab") as table:
        table.write(b"\r\n")
    rejecting = step(deployment).judge([row_of(deployment, FALSE, n) for n in (0, 1)], "rejected")
    rejecting.draw(0, [MISSED]).do()
    assert any("does not follow the verdicts" in one for one in follow_verdicts(results))
    assert boxes(0) == [(0.2, "whistle"), (0.3, "whistle"), (1.6, "whistle"), (2, "click train")]
    assert boxes(1) == found
    rejecting.undo()
    follow_verdicts(results)
    assert boxes(0) == found


def test_a_drawn_whistle_counts_only_within_what_was_measured(results):
    sound, folder = results.parent / "sound" / NAMES[0], results / NAMES[0][:-4]
    step(open_deployment(results)).draw(0, [MISSED]).do()
    save_measurement(
        folder, known.whistles_in([RISING], stop=known.RATE), open_recording(sound), overwrite=True
    )
    deployment = open_deployment(results)
    assert [start for file, start, *_ in state(deployment) if file == 0] == [0.2]
    assert [one.verdict for _, one in deployment.index.unmatched_verdicts()] == ["drawn"]


def test_verdicts_given_in_a_subfolder_or_a_synced_copy_count_everywhere(results):
    def rejected(folder):
        calls = open_deployment(folder).calls
        return sorted(calls.start[calls.verdict.among(["rejected"])].tolist())

    step(open_deployment(results)).judge(
        [row_of(open_deployment(results), RISING, 2)], "rejected"
    ).do()
    laptop = shutil.copytree(results, results.with_name("laptop"))
    step(part := open_deployment(results / "reef")).judge([row_of(part, FALSE)], "rejected").do()
    step(other := open_deployment(laptop)).judge([row_of(other, FALLING)], "rejected").do()
    shutil.copy(laptop / "results.sqlite", results / "results-LAPTOP.sqlite")
    assert (rejected(results), rejected(results / "reef")) == ([0.2, 0.3, 1.1], [0.2, 1.1])


def test_two_windows_keep_each_others_verdicts(results):
    first, second = open_deployment(results), open_deployment(results)
    step(first).judge([row_of(first, RISING)], "rejected").do()
    step(second).judge([row_of(second, FALSE)], "rejected").do()
    assert state(second) == state(open_deployment(results))
    assert len(state(second)) == 10


def test_rejected_sound_stays_rejected_when_it_is_traced_as_other_contours(results):
    sound, folder = results.parent / "sound" / NAMES[0], results / NAMES[0][:-4]
    overtone = Overtone(FALSE.times, 2 * FALSE.hertz, FALSE.levels, 2)
    known.write_results(sound, folder, [RISING, FALLING, replace(FALSE, overtones=(overtone,))])
    step(open_deployment(results)).judge([0, 1, 2], "rejected").do()
    swapped = joined(split(RISING, 0.55)[0], split(FALLING, 0.55)[1])
    traced = [swapped, line(0.45, 0.6, 12_000, 3000), line(1.1, 1.3, 6000, 6600)]
    known.write_results(sound, folder, traced)
    deployment = open_deployment(results)
    verdicts = [deployment.calls.verdict[row_of(deployment, one)] for one in traced]
    assert verdicts == ["rejected", "", "rejected"]
