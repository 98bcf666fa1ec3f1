import csv
import hashlib
import tracemalloc
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from matplotlib.dates import date2num

import workbench
from tests.review.generated import line
from tests.support import tone, wav
from workbench.archive.totals import plot
from workbench.archive.totals.hours import CALL_COLUMNS, Tally
from workbench.archive.totals.tables import NAMES
from workbench.archive.totals.update import follow_verdicts
from workbench.audio.recording import open_recording
from workbench.calls.call import Call, Calls
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.table import Clicks
from workbench.core.errors import Cancelled
from workbench.measuring.export import save_measurement
from workbench.measuring.plan import MeasurePlan, measure_to_folder
from workbench.measuring.result import Measurement

RATE = 1000


@pytest.fixture
def no_plot(monkeypatch):
    """Each takes a second to draw."""
    monkeypatch.setattr(plot, "save_plot", lambda *_: None)


def result(out, name, start, seconds, whistles=(), clicks=(), begin=0, calibration=None, trains=()):
    """`trains` are lists of times among the `clicks`."""
    times, measures = np.array(clicks, float), np.tile([-40.0, 400, 400, 50, 90], (len(clicks), 1))
    loose = Clicks.of(times, measures, ClickSettings(), sequences=())
    found = [loose.train_of(np.flatnonzero(np.isin(times, train))) for train in trains]
    calls = [Call("whistle", line(at, at + 0.01, 300, 400)) for at in whistles]
    calls = Calls((), loose).holding(calls + [Call("train", train) for train in found])
    recording = workbench.from_array(
        np.full(seconds * RATE, len(name) / 99),
        RATE,
        name=Path(name).name,
        start_time=start and datetime.fromisoformat(start),
    )
    recording = recording.with_checksum(hashlib.sha256(name.encode()).hexdigest())
    measured = Measurement(1, begin * RATE, seconds * RATE, calls)
    save_measurement(out / name.removesuffix(".wav"), measured, recording, calibration)


def table(path, *columns):
    with path.open(encoding="utf-8", newline="") as file:
        return [tuple(row[column] for column in columns) for row in csv.DictReader(file)]


def hours(out):
    return table(out / "by-hour.csv", "hour", "recorded_s", "whistles", "clicks")


def test_a_file_that_spans_hours_is_shared_between_them_and_a_gap_has_no_row(tmp_path):
    result(tmp_path, "a.wav", "2024-05-01T22:50:00", 4800, [599, 600], [0, 4200, 4800])
    result(tmp_path, "b.wav", "2024-05-02T04:59:00", 3660, begin=60)
    assert follow_verdicts(tmp_path)[:-1] == []
    assert hours(tmp_path) == [
        ("2024-05-01T22:00:00", "600", "1", "1"),
        ("2024-05-01T23:00:00", "3600", "1", "0"),
        ("2024-05-02T00:00:00", "600", "0", "2"),
        ("2024-05-02T05:00:00", "3600", "0", "0"),
    ]
    assert table(tmp_path / "by-hour.csv", "whistles_per_hour")[0] == ("6",)
    assert table(tmp_path / "all-files.csv", "file", "clock_time", "recorded_s", "clicks") == [
        ("a.wav", "2024-05-01T22:50:00", "4800", "3"),
        ("b.wav", "2024-05-02T05:00:00", "3600", "0"),
    ]
    assert (tmp_path / "by-hour.png").read_bytes().startswith(b"\x89PNG")


def test_a_minute_is_positive_once_however_many_calls_and_files_reach_into_it(tmp_path, no_plot):
    clicks, trains = [3, 25, 95, 100, 101], [(25, 95), (100, 101)]
    result(tmp_path, "a.wav", "2024-05-01T10:58:30", 160, [1, 2, 159], clicks, trains=trains)
    result(tmp_path, "b.wav", "2024-05-01T11:01:10", 110, [5, 109.9])
    assert follow_verdicts(tmp_path) == [
        "Minutes recorded: 5, of which with whistles: 3, and with click trains: 3. "
        "Clicks in trains: 4. Whistles: 5."
    ]
    assert table(tmp_path / "by-hour.csv", "clicks", *CALL_COLUMNS) == [
        ("2", "1", "1", "2", "1", "2"),
        ("3", "3", "1", "3", "2", "1"),
    ]
    assert table(tmp_path / "all-files.csv", "problem", *CALL_COLUMNS) == [
        ("", "4", "2", "4", "2", "3"),
        ("", "0", "0", "2", "2", "0"),
    ]
    assert len(table(tmp_path / "all-trains.csv")) == 2


def test_one_zone_is_kept_mixed_zones_become_utc_and_unknown_ones_stay_apart(tmp_path, no_plot):
    result(tmp_path, "a.wav", "2024-05-01T15:40:00+05:30", 60, [1])
    follow_verdicts(tmp_path)
    assert hours(tmp_path) == [("2024-05-01T15:00:00+05:30", "60", "1", "0")]
    result(tmp_path, "b.wav", "2024-05-01T10:20:00+00:00", 60, [1])
    result(tmp_path, "c.wav", "2024-05-01T10:20:00", 30, [1])
    result(tmp_path, "d.wav", None, 30, [1])
    undated, unzoned, _ = follow_verdicts(tmp_path)
    assert hours(tmp_path) == [
        ("2024-05-01T10:00:00+00:00", "120", "2", "0"),
        ("2024-05-01T10:00:00", "30", "1", "0"),
    ]
    assert "1 file that has no start time" in undated
    assert "no time zone" in unzoned
    assert len(table(tmp_path / "all-whistles.csv")) == 4


def test_calibration_is_blank_where_unknown_and_names_stay_text(tmp_path):
    result(tmp_path, "=1+1, é.wav", None, 5, clicks=[1])
    result(tmp_path, "site/b.wav", None, 5, clicks=[2], calibration=170)
    assert "Only some files are calibrated" in follow_verdicts(tmp_path)[-2]
    assert table(tmp_path / "all-clicks.csv", "file", "level_db", "level_db_re_1upa") == [
        ("'=1+1, é.wav", "-40", ""),
        ("site/b.wav", "-40", "130"),
    ]
    assert table(tmp_path / "all-files.csv", "file")[0] == ("'=1+1, é.wav",)


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("calls.npz", "PK"),
        ("calls.npz", None),
        ("measurement.json", "[]"),
        ("measurement.json", '{"format_version": 4}'),
    ],
)
def test_a_damaged_result_is_named_and_adds_nothing(tmp_path, file, text):
    for name in "abc":
        result(tmp_path, f"{name}.wav", None, 5, [1], [2])
    (tmp_path / "b" / file).unlink()
    if text:
        (tmp_path / "b" / file).write_text(text)
    assert f"b is left out: {file}" in follow_verdicts(tmp_path)[0]
    for name in ("all-whistles.csv", "all-clicks.csv"):
        assert table(tmp_path / name, "file") == [("a.wav",), ("c.wav",)]
    assert table(tmp_path / "all-files.csv", "clicks") == [("1",), ("1",), ("",)]


def test_a_table_gives_way_to_a_result_of_the_same_name(tmp_path):
    result(tmp_path, "all-clicks.csv.wav", None, 5, clicks=[1])
    for _ in range(2):
        follow_verdicts(tmp_path)
    assert table(tmp_path / "all-clicks (2).csv", "time_s") == [("1",)]
    assert len(list(tmp_path.glob("all-clicks*"))) == 2


def test_stopping_leaves_the_earlier_totals(tmp_path):
    def stop(done):
        if done > 0.2:
            raise Cancelled

    result(tmp_path, "a.wav", None, 5, [1])
    follow_verdicts(tmp_path)
    result(tmp_path, "b.wav", None, 5, [1])
    with pytest.raises(Cancelled):
        follow_verdicts(tmp_path, stop)
    assert {path.name for path in tmp_path.iterdir()} == {"a", "b", "results.sqlite", *NAMES[:-1]}
    assert table(tmp_path / "all-whistles.csv", "file") == [("a.wav",)]


def test_the_clicks_of_only_one_file_are_held_in_memory(tmp_path):
    peaks = []
    for count in (2, 8):
        for number in range(count):
            result(tmp_path / str(count), f"{number}.wav", None, 5, clicks=np.linspace(0, 5, 2000))
        tracemalloc.start()
        follow_verdicts(tmp_path / str(count))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


def test_the_totals_hold_what_measure_wrote(tmp_path, no_plot):
    rate, rng = 48_000, np.random.default_rng(0)
    samples = rng.normal(0, 0.002, 2 * rate)
    time = np.arange(rate // 2) / rate
    samples[rate // 2 : rate] += tone(8000 + 4000 * time, 0.5, rate, 0.1)
    samples[rate + 5000 :: 5000] += 0.8
    file, out = wav(tmp_path / "pod_20240501_120000.wav", samples, rate), tmp_path / "out"
    found = measure_to_folder(open_recording(file), out / "pod", MeasurePlan())
    follow_verdicts(out)
    assert hours(out) == [("2024-05-01T12:00:00", "2", "1", str(len(found.calls.clicks.time)))]
    for kind in ("whistles", "clicks"):
        own = table(out / "pod" / f"{kind}.csv", "clock_time", "level_db")
        assert own
        assert table(out / f"all-{kind}.csv", "clock_time", "level_db") == own


def test_a_long_deployment_is_drawn_as_day_against_hour_with_no_empty_panel():
    start = datetime(2024, 1, 1)
    hourly = {  # whistles in two of four minutes, at 5 o'clock; no trains; day 3 is missing
        start + timedelta(hours=hour): Tally(600, 2, 99, 0, 0, 0b1111, 0b11 * (hour % 24 == 5))
        for hour in range(24 * 200)
        if hour // 24 != 3
    }
    figure = plot.draw([hourly, {datetime(2020, 1, 1, tzinfo=UTC): Tally(60, recorded_minutes=1)}])
    titles = [panel.get_title() for panel in figure.axes]
    assert [title.split()[1] for title in titles] == ["Whistles", "By", "Effort", "By"]
    (image,) = figure.axes[0].images
    shares = image.get_array()
    assert shares.shape == (24, 200) and image.get_extent()[0] == date2num(start)
    assert shares[:, 0].tolist() == [50 * (hour == 5) for hour in range(24)]
    assert shares.mask[:, 3].all()
    tops = [one.collections[-1].get_paths()[0].vertices[:, 1].max() for one in figure.axes[1:3]]
    assert tops == [50, 10]
    assert "No click trains were found. Hours on another clock (1)" in figure.get_supxlabel()
