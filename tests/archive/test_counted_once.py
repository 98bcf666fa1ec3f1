"""Effort and calls of ordinary deployments, through the command line."""

import csv
from pathlib import Path

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

from tests.archive.test_joins import RATE, sea
from tests.archive.test_totals import hours, result, table
from tests.audio.building import song_meter
from workbench.archive.totals import plot
from workbench.archive.totals.update import follow_verdicts
from workbench.audio.calibration import Calibration, remember
from workbench.audio.recording import open_recording
from workbench.cli import workbench
from workbench.review.deployment import open_deployment
from workbench.store.exports import LOCAL_ZONE
from workbench.store.index import open_index


@pytest.fixture(autouse=True)
def in_a_deployment(tmp_path, monkeypatch):
    monkeypatch.setattr(plot, "save_plot", lambda *_: None)
    monkeypatch.chdir(tmp_path)
    Path("dep").mkdir()


def record(name, *channels):
    soundfile.write(f"dep/{name}.wav", np.column_stack(channels), RATE)


def measure(*words):
    outcome = CliRunner().invoke(workbench, ["measure", *words, "--out", "o"])
    assert outcome.exit_code == 0, outcome.output
    return outcome.stderr


def totals():
    """Seconds and whistles, which the review must give as the tables do."""
    with Path("o/by-hour.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    found = sum(float(r["recorded_s"]) for r in rows), sum(int(r["whistles"]) for r in rows)
    review = open_deployment(Path("o"))
    assert (np.diff(review.effort).sum(), len(review.calls.whistles())) == pytest.approx(found)
    return found


def test_files_that_overlap_count_once_though_their_names_are_rounded():
    sound = sea(4, [(0.2, 0.5), (1.7, 2.2), (3.4, 3.7)])
    record("bay_20240601_120000", sound[: 3 * RATE])
    record("bay_20240601_120001", sound[int(1.4 * RATE) :])
    assert "share count once" in measure("dep")
    assert totals() == (3.6, 3)


@pytest.mark.parametrize(
    "names",
    [
        ("north/20240501_120000", "south/20240501_120010"),
        ("site1_20240501_120000", "site2_20240501_120010"),
        ("20240501_120000_101", "20240501_120010_102"),
    ],
)
def test_recorders_that_ran_together_each_add_their_own(names):
    for name, second in zip(names, (0, 10), strict=True):
        result(Path("o"), f"{name}.wav", f"2024-05-01T12:00:{second:02}", 60, [20 - second])
    follow_verdicts(Path("o"))
    assert totals() == (120, 2)


def test_sites_measured_one_by_one_into_one_folder_keep_their_clocks_and_their_effort():
    sites = {"north": ("0", 3600), "south": ("0", -7200), "west": ("1", 3600)}
    for seed, (site, (second, offset)) in enumerate(sites.items(), 1):
        Path("dep", site).mkdir()
        record(f"{site}/20240601_06000{second}", sea(2) * seed)
        measure(f"dep/{site}", "--clock-offset", str(offset))
    expected = [("2024-06-01T04:00:00", "2", "0", "0"), ("2024-06-01T07:00:00", "4", "0", "0")]
    assert hours(Path("o")) == expected
    measure("dep")
    assert hours(Path("o")) == expected


def test_overlapping_clicks_and_trains_count_once():
    clicks = np.arange(50, 51, 0.1).round(1).tolist()
    later = [round(time - 40, 1) for time in clicks]
    result(Path("o"), "a_001.wav", "2024-05-01T12:00:00", 60, clicks=clicks, trains=[clicks])
    result(Path("o"), "a_002.wav", "2024-05-01T12:00:40", 60, clicks=[*later, 50], trains=[later])
    assert "Clicks in trains: 10." in follow_verdicts(Path("o"))[-1]
    assert hours(Path("o")) == [("2024-05-01T12:00:00", "100", "0", "11")]


def test_files_that_are_channels_are_one_recording_whichever_are_searched():
    record("channelA_2024-06-01_12-00-00", sea(2, [(0.3, 0.7)]))
    record("channelB_2024-06-01_12-00-00", np.roll(sea(2, [(0.3, 0.7), (1.2, 1.7)]), 900) / 2)
    assert "Channel 1 was searched, and not channel 2" in measure("dep")
    assert totals() == (2, 1)
    assert "1 done, 1 skipped" in measure(*map(str, Path("dep").iterdir()), "--channel", "all")
    assert totals() == (2, 2)


def test_a_dead_channel_is_passed_over_also_among_files_picked_by_hand():
    record("b_20240601_120000", np.zeros(RATE))
    record("a_20240601_120000", sea(1, [(0.3, 0.7)]))
    files = "dep/b_20240601_120000.wav", "dep/a_20240601_120000.wav", "--as-channels"
    assert "Nothing was recorded on channel 1" in measure(*files)
    assert "1 skipped" in measure(*files, "--channel", "all")
    assert totals() == (1, 1)
    assert open_deployment(Path("o")).channel(0).read(0, 100).any()


def test_each_channel_has_its_own_calibration():
    def levels(*words):
        measure("dep", "--channel", "all", *words)
        return [float(level) for (level,) in table(Path("o/all-files.csv"), "calibration_db")]

    sound = 30_000 * sea(0.5)
    Path("dep/a.wav").write_bytes(song_meter(np.c_[sound, sound / 4], (24, 12), RATE))
    remember(name := open_recording("dep/a.wav").recorder, Calibration(170))
    assert levels() == [170, 182]
    remember(f"{name}, channel 2", Calibration(179))
    assert levels() == [170, 179]
    assert levels("--calibration", "160") == [160, 172]
    assert levels("--calibration", "160", "--calibration", "165") == [160, 165]


def test_a_zone_in_a_name_holds_and_the_totals_take_any_local_hour():
    record("Pier_20230502_010000_Z", sea(1))
    measure("dep", "--zone", "America/New_York")
    assert hours(Path("o"))[0][0] == "2023-05-02T01:00:00+00:00"
    assert "1 skipped" in measure("dep", "--local-zone", "America/New_York")
    assert hours(Path("o"))[0][0] == "2023-05-01T21:00:00-04:00"
    assert open_deployment(Path("o")).zone_name == "UTC-04:00"


@pytest.mark.parametrize(
    ("zone", "expected"),
    [
        ("America/New_York", [("01:00:00-04:00", "3600", "0"), ("01:00:00-05:00", "600", "1")]),
        ("Asia/Kolkata", [("10:00:00+05:30", "1800", "0"), ("11:00:00+05:30", "2400", "1")]),
    ],
)
def test_local_hours_follow_summer_time_and_half_hours(zone, expected):
    result(Path("o"), "a.wav", "2024-11-03T05:00:00+00:00", 4200, [3700])
    open_index(Path("o")).store.set_setting(LOCAL_ZONE, zone)
    follow_verdicts(Path("o"))
    assert [(row[0][11:], *row[1:3]) for row in hours(Path("o"))] == expected
