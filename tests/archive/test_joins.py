import csv
import shutil

import numpy as np
import pytest
import soundfile

import workbench
from tests.audio.building import chunk, harp, riff
from tests.calls.test_trains import POD, edges
from workbench.archive.totals import plot
from workbench.archive.totals.update import follow_verdicts
from workbench.audio.recording import open_recording
from workbench.measuring.plan import MeasurePlan, measure_to_folder
from workbench.measuring.reading import Results

RATE = 32_000


@pytest.fixture(autouse=True)
def no_plot(monkeypatch):
    monkeypatch.setattr(plot, "save_plot", lambda *_: None)


def sea(seconds, whistles=(), clicks=()):
    """Each whistle sweeps up from 6 kHz at 4 kHz a second, between its two times."""
    time = np.arange(seconds * RATE) / RATE
    samples = np.random.default_rng(1).normal(0, 0.001, len(time))
    for begin, end in whistles:
        since = time - begin
        envelope = np.clip(np.minimum(since, end - time) / 0.005, 0, 1)
        samples += 0.1 * envelope * np.sin(2 * np.pi * (6000 * since + 2000 * since**2))
    for at in clicks:
        samples += (
            0.4 * np.exp(-(((time - at) / 8e-5) ** 2)) * np.cos(2 * np.pi * 12e3 * (time - at))
        )
    return samples


def measured(folder, samples, names, rate=RATE):
    """One second in each file. The recordings are deleted, since the totals must not need them."""
    for second, name in enumerate(names):
        soundfile.write(folder / name, samples[second * rate : (second + 1) * rate], rate)
    for name in names:
        results_of(folder / name)
    follow_verdicts(folder)


def results_of(file):
    measure_to_folder(open_recording(file), file.with_suffix(""), MeasurePlan())
    file.unlink()
    return Results.open(file.with_suffix(""))


def rows(folder, name):
    with (folder / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


NAMES = [f"1234.24060112000{second}.wav" for second in range(4)]


def test_a_whistle_across_a_join_counts_once_however_short_its_parts(tmp_path):
    spans = [(0.6, 1.4), (1.94, 2.06), (2.6, 3.05)]
    measured(tmp_path, sea(4, spans), NAMES)
    found = rows(tmp_path, "all-whistles")
    for row, (begin, end), name in zip(found, spans, NAMES[1:], strict=True):
        assert float(row["duration_s"]) == pytest.approx(end - begin, abs=0.02)
        assert float(row["mean_hz"]) == pytest.approx(6000 + 2000 * (end - begin), abs=60)
        assert float(row["level_db"]) == pytest.approx(-23, abs=1)
        assert row["last_file"] == name
    assert rows(tmp_path, "by-hour")[0]["whistles"] == "3"

    for site, name in zip(("north", "south"), NAMES, strict=False):
        shutil.move(tmp_path / name[:-4], tmp_path / "sites" / site / name[:-4])
    follow_verdicts(sites := tmp_path / "sites")
    assert [round(float(row["duration_s"]), 1) for row in rows(sites, "all-whistles")] == [0.4] * 2


@pytest.mark.parametrize("other", ["1234.240601120003.wav", "5678.240601120001.wav"])
def test_a_pause_or_another_recorder_keeps_whistles_apart(tmp_path, other):
    measured(tmp_path, sea(2, [(0.6, 1.4)]), [NAMES[0], other])
    assert len(rows(tmp_path, "all-whistles")) == 2


@pytest.mark.parametrize(("begin", "count"), [(0.33, 26), (0.88, 6), (0.43, 14), (0.88, 16)])
def test_a_train_across_a_join_counts_once(tmp_path, begin, count):
    clicks = begin + 0.05 * np.arange(count)
    measured(tmp_path, sea(2, clicks=clicks), NAMES[:2])
    (train,) = rows(tmp_path, "all-trains")
    assert int(train["clicks"]) == count and float(train["end_s"]) == pytest.approx(
        clicks[-1], 1e-3
    )
    intervals = [float(row["interval_s"]) for row in rows(tmp_path, "all-clicks")[1:]]
    assert intervals == pytest.approx([0.05] * (count - 1), abs=1e-3)
    (hour,) = rows(tmp_path, "by-hour")
    assert (hour["trains"], hour["clicks_in_trains"]) == ("1", str(count))


def wavering(first, last, count, begin):
    """The times of clicks whose interval glides from `first` to `last`, and wavers by 2%."""
    intervals = np.geomspace(first, last, count) * np.random.default_rng(0).normal(1, 0.02, count)
    return begin + np.cumsum(intervals)


@pytest.mark.parametrize(
    "begin",
    [0.08, 0.5, 0.11, -0.07],
    ids=["in the buzz", "before it", "at its start", "at its end"],
)
def test_a_buzz_across_a_join_counts_once_under_its_train(tmp_path, begin):
    clicks = wavering(0.04, 0.003, 75, begin)
    measured(tmp_path, sea(2, clicks=clicks), NAMES[:2])
    train, buzz = rows(tmp_path, "all-trains")
    assert (train["kind"], buzz["kind"], buzz["train"]) == ("train", "buzz", train["train"])
    assert train["last_file"] == NAMES[1]
    assert 0 <= (clicks > 0).sum() - int(train["clicks"]) <= 2  # those at the cut may be lost
    fast = clicks[np.argmax(np.diff(clicks) < 0.01) :]
    offset = NAMES.index(buzz["file"])
    span = float(buzz["start_s"]) + offset, float(buzz["end_s"]) + offset
    assert span == pytest.approx((fast[0], fast[-1]), abs=0.025)
    assert int(buzz["clicks"]) == pytest.approx(len(fast), abs=1)
    assert sum(row["buzz"] == "1" for row in rows(tmp_path, "all-clicks")) == int(buzz["clicks"])
    (hour,) = rows(tmp_path, "by-hour")
    assert (hour["trains"], hour["clicks_in_trains"]) == ("1", train["clicks"])


def test_clicking_across_a_join_counts_once_and_makes_its_minute_positive(tmp_path):
    samples = edges(POD[POD < 2.8] - 0.9, 2) + np.random.default_rng(1).normal(0, 0.001, 96_000)
    measured(tmp_path, samples, NAMES[:2], 48_000)
    (row,) = rows(tmp_path, "all-trains")
    assert (row["kind"], row["last_file"], row["median_interval_s"]) == ("clicking", NAMES[1], "")
    (hour,) = rows(tmp_path, "by-hour")
    assert (hour["train_positive_minutes"], hour["clicks_in_trains"]) == ("1", row["clicks"])


def pulsing(begin, end, first, last):
    """The times of pulses whose rate glides from `first` to `last` a second."""
    cycles = np.cumsum(np.linspace(first, last, round((end - begin) * RATE))) / RATE
    return begin + np.flatnonzero(np.diff(cycles // 1)) / RATE


@pytest.mark.parametrize("spans", [[(0.7, 1.3)], [(0.6, 0.9), (1.1, 1.4)]], ids=["one", "two"])
def test_a_burst_pulse_across_a_join_counts_once_and_a_gap_makes_two(tmp_path, spans):
    pulses, samples = [pulsing(*span, 700, 900) for span in spans], sea(2)
    at = (np.concatenate(pulses) * RATE).round().astype(int)
    for lag, height in enumerate((0.025, -0.05, 0.025)):
        samples[at + lag] += height
    measured(tmp_path, samples, NAMES[:2])
    for row, span, times in zip(rows(tmp_path, "all-trains"), spans, pulses, strict=True):
        offset = NAMES.index(row["file"])
        found = float(row["start_s"]) + offset, float(row["end_s"]) + offset
        assert (row["kind"], found) == ("burst pulse", pytest.approx(span, abs=0.03))
        assert int(row["clicks"]) == pytest.approx(len(times), rel=0.15)


@pytest.mark.parametrize("method", [None, "calls"])
def test_no_call_crosses_a_pause_of_a_duty_cycle(tmp_path, method):
    samples = sea(3, [(0.6, 1.4)], 1.53 + 0.05 * np.arange(20))
    header = chunk(b"harp", harp([(hour, 0) for hour in (12, 13, 14)], RATE))
    file = tmp_path / "a.x.wav"
    file.write_bytes(riff((32767 * samples).astype("<i2"), before=header, rate=RATE))
    found = workbench.measure(workbench.separate(file, method=method) if method else file)
    assert found.whistles["end_s"] == pytest.approx([1, 1.4], abs=0.03)
    assert found.trains["clicks"].tolist() == [10, 10]
    assert found.clicks["train"].tolist() == [1] * 10 + [2] * 10


def test_each_segment_of_a_duty_cycle_counts_in_its_own_hour(tmp_path):
    samples = (32767 * sea(3, [(0.3, 0.7), (2.3, 2.7)])).astype("<i2")
    header = chunk(b"harp", harp([(12, 0), (13, 0), (14, 30)], RATE))
    (tmp_path / "a.x.wav").write_bytes(riff(samples, before=header, rate=RATE))
    results_of(tmp_path / "a.x.wav")
    follow_verdicts(tmp_path)
    times = [row["clock_time"][11:19] for row in rows(tmp_path, "all-whistles")]
    assert times == ["12:00:00", "14:30:00"]
    hours = [(r["hour"][11:13], r["recorded_s"], r["whistles"]) for r in rows(tmp_path, "by-hour")]
    assert hours == [("12", "1", "1"), ("13", "1", "0"), ("14", "1", "1")]
