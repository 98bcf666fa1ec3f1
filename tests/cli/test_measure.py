import csv
import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.support import wav
from workbench.archive.tasks import Job, Measuring
from workbench.audio.calibration import Calibration, remember
from workbench.audio.recording import open_recording
from workbench.measuring.plan import MeasurePlan

RATE = 48_000
CLICKS = np.arange(1, 20) * 0.05


@pytest.fixture(autouse=True)
def pod(stereo):
    """A sweep from 8 to 12 kHz between 0.25 and 0.75 s, under a train of clicks."""
    samples = np.random.default_rng(0).normal(0, 0.001, RATE)
    time = np.arange(RATE // 2) / RATE
    fade = np.minimum(1, np.minimum(time, 0.5 - time) / 0.01)
    samples[RATE // 4 :][: len(time)] += 0.05 * fade * np.sin(8000 * np.pi * (2 + time) * time)
    samples[np.rint(CLICKS * RATE).astype(int)] += 0.6
    wav("pod.wav", samples, RATE)


def table(name):
    return list(csv.DictReader(Path("out/pod", name).read_text(encoding="utf-8").splitlines()))


def column(name, heading):
    return np.array([float(row[heading]) for row in table(name)])


def test_the_whistle_and_the_clicks_are_measured(run):
    result = run("measure", "pod.wav", "--out", "out", "--rocca", "--artwarp")
    assert (result.exit_code, result.stdout.strip()) == (0, str(Path("out/pod")))
    assert column("clicks.csv", "time_s") == pytest.approx(CLICKS, abs=1e-4)
    assert column("whistles.csv", "mean_hz") == pytest.approx([10_000], abs=100)
    sweep = 6000 + 8000 * column("contours.csv", "time_s")
    assert np.median(abs(column("contours.csv", "frequency_hz") - sweep)) < 20
    assert len(list(Path("out/pod").glob("*/whistle_00001.*"))) == 2


def test_the_span_and_the_settings_are_used_and_recorded(run):
    changes = "--set", "clicks.train_clicks=9", "--set", "whistles.lowest=15000"
    run("measure", "pod.wav", "--out", "out", "--start", "0.32", "--end", "0.62", *changes)
    assert column("clicks.csv", "time_s") == pytest.approx(CLICKS[6:12], abs=1e-4)
    assert table("trains.csv") == table("whistles.csv") == []
    record = json.loads(Path("out/pod/measurement.json").read_text())
    assert (record["format_version"], record["clicks"]["train_clicks"]) == (3, 9)
    assert record["excerpt"]["start_sample"] == 15_360
    assert record["separation"]["method"] == "consistent"


def test_boxes_are_measured_on_the_mixture_and_each_stem(run):
    Path("labels.txt").write_text("0.3\t0.7\t=call\n\\\t7000\t13000\n5\t6\tlate\n")
    result = run(
        "measure", "pod.wav", "--out", "out", "--selections", "labels.txt", "--calibration", "170"
    )
    assert "leaves out 1 of the 2" in result.stderr
    rows = table("energy.csv")
    assert [row["Sound"] for row in rows] == ["mixture", "whistles", "clicks", "background"]
    assert rows[0]["Annotation"] == "'=call"
    levels = column("energy.csv", "Inband Power (dB re 1 uPa)")
    assert levels[1] == pytest.approx(170 + 10 * np.log10(0.05**2 / 2), abs=0.5)
    assert levels[2] < levels[1] - 10


def test_a_plan_survives_pickling_and_uses_the_recorders_calibration(monkeypatch, tmp_path):
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path))
    remember("SoundTrap 1", Calibration(176))
    recording = replace(open_recording("pod.wav"), recorder="SoundTrap 1")
    task, folder = pickle.loads(pickle.dumps(Measuring(MeasurePlan()))), Path("out/pod")
    task.write(Job(recording.path, folder), recording, folder, lambda _: None)
    rise = column("clicks.csv", "level_db_re_1upa") - column("clicks.csv", "level_db")
    assert rise == pytest.approx([176] * len(CLICKS), abs=0.011)


def test_one_bad_file_does_not_stop_the_others_and_results_are_kept(run):
    wav("tiny.wav", np.ones(3), 8000)
    result = run("measure", "missing.wav", "tiny.wav", "--out", "out")
    assert (result.exit_code, result.stdout.strip()) == (1, str(Path("out/tiny")))
    other = "measure", "tiny.wav", "--out", "out", "--set", "clicks.threshold=20"
    assert "Add --overwrite" in run(*other).stderr
    assert run(*other, "--overwrite").exit_code == 0


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("--set clicks.loud=1", "clicks.threshold"),
        ("--set clicks.threshold=loud", "a number"),
        ("--set clicks.train_clicks=2.5", "a whole number"),
        ("--set whistles.threshold=nan", "threshold"),
        ("--set nothing=1", "no setting"),
        ("--calibration -176", "Full scale"),
        ("--start 2 --end 1", "before the end"),
    ],
)
def test_wrong_usage_is_refused_before_any_work(run, words, named):
    result = run("measure", "pod.wav", "--out", "out", *words.split())
    assert result.exit_code == 2
    assert named in result.stderr
    assert not Path("out").exists()


def test_a_band_below_the_high_pass_still_gives_its_clicks_and_says_how(run):
    result = run("measure", "pod.wav", "--out", "out", "--band", "1000", "7000")
    assert column("clicks.csv", "time_s") == pytest.approx(CLICKS, abs=2e-4)
    assert "clicks were sought from 3.5 kHz to 7 kHz" in result.stderr
    assert table("whistles.csv") == []


@pytest.mark.parametrize("options", [(), ("--overwrite",)])
def test_measurements_of_a_newer_version_are_neither_done_nor_replaced(run, options):
    run("measure", "pod.wav", "--out", "out")
    record = Path("out/pod/measurement.json")
    record.write_text(text := json.dumps(json.loads(record.read_text()) | {"format_version": 99}))
    result = run("measure", "pod.wav", "--out", "out", *options)
    assert (result.exit_code, record.read_text()) == (1, text)
    assert "newer version" in result.stderr


def test_help_lists_the_detectors_settings(run):
    assert "clicks.buzz_interval" in run("measure", "--help").stdout


def test_a_recording_without_rows_is_measured_and_a_tiny_box_is_named(run):
    wav("quiet.wav", np.zeros(RATE // 10), RATE)
    head = "Begin Time (s),End Time (s),High Freq (Hz),Begin File"
    Path("t.csv").write_text(f"{head}\n0.3,0.6,90000,pod.wav\n0.5,0.50002,9000,pod.wav")
    result = run("measure", "pod.wav", "quiet.wav", "--out", "out", "--selections", "t.csv")
    assert result.exit_code == 0
    assert "blank for selection 2" in result.stderr
    mixture = [row for row in table("energy.csv") if row["Sound"] == "mixture"]
    found = [(row["High Freq (Hz)"], bool(row["Peak Freq (Hz)"])) for row in mixture]
    assert found == [("24000", True), ("9000", False)]
    assert len(Path("out/quiet/energy.csv").read_text(encoding="utf-8").splitlines()) == 1


def test_a_whistle_that_reaches_half_the_rate_goes_no_higher(run):
    time = np.arange(RATE) / RATE
    sweep = np.pad(0.1 * np.sin(2 * np.pi * (15_000 + 4500 * time) * time), RATE // 4)
    wav("pod.wav", sweep + np.random.default_rng(0).normal(0, 0.001, len(sweep)), RATE)
    run("measure", "pod.wav", "--out", "out")
    assert 23_500 < column("contours.csv", "frequency_hz").max() <= RATE / 2
    assert column("whistles.csv", "max_hz").max() <= RATE / 2
