"""The levels of a folder of results: in the totals, in Python, and exported."""

import json
import shutil
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

import workbench
from tests.archive.deployment import contents
from tests.review import generated
from tests.review.conftest import original, results  # noqa: F401 - fixtures
from tests.review.generated import MISSED, RISING, table
from tests.soundscape.generated import START
from tests.support import ROOT
from workbench.archive.levels import export
from workbench.archive.levels.figures import calling_figure
from workbench.archive.running import run_archive
from workbench.archive.tasks import Measuring
from workbench.archive.totals import plot
from workbench.archive.totals.update import follow_verdicts
from workbench.audio.clock.settings import ClockSettings
from workbench.audio.recording import Channel, open_recording
from workbench.cli import workbench as main
from workbench.measuring.export import save_measurement
from workbench.measuring.noise import NOISE
from workbench.measuring.plan import MeasurePlan, export_again
from workbench.measuring.reading import Results
from workbench.measuring.spectra_file import read_spectra
from workbench.review.deployment import open_deployment
from workbench.review.levels.calling import calling_by_noise
from workbench.review.levels.long_term import long_term_spectrum, moment_at, percentiles
from workbench.review.steps import Step

RATE = 8000
FIRST = START.timestamp()


@pytest.fixture(autouse=True)
def no_plot(monkeypatch):
    monkeypatch.setattr(plot, "save_plot", lambda *_: None)


@pytest.fixture
def add(tmp_path):
    """Stores results of white noise at a level in dB FS, which begins so long after `START`."""

    def add(after, level, seconds=10, calibration=None, name="bay_{}", channel=1, whistles=0):
        name = name.format(f"{START + timedelta(seconds=after):%Y%m%dT%H%M%SZ}")
        random = np.random.default_rng([after, channel, -level])
        samples = random.normal(0, 10 ** (level / 20), (seconds * RATE, channel))
        soundfile.write(path := tmp_path / f"{name}.wav", samples, RATE, "FLOAT")
        lines = [generated.line(n / 2, n / 2 + 0.2, 2500, 3000) for n in range(whistles)]
        found = generated.whistles_in(lines, channel, len(samples))
        folder = tmp_path / "out" / f"{name} {channel}"
        return save_measurement(folder, found, open_recording(path), calibration)

    return add


def totals(folder, name="all-levels.csv"):
    follow_verdicts(folder)
    return table(folder / name)


def numbers(rows, name):
    return [float(row[name] or "nan") for row in rows]


def test_files_that_share_a_minute_are_averaged_and_an_overlap_counts_once(add, tmp_path):
    add(10, -40, calibration=170)
    add(16, -30, 14, calibration=170)
    add(55, -50, calibration=170)
    rows = totals(tmp_path / "out")
    assert [row["clock_time"] for row in rows] == [f"2024-05-01T00:0{n}:00+00:00" for n in (0, 1)]
    assert numbers(rows, "recorded_s") == [25, 5]
    mean = 170 + 10 * np.log10((10 * 1e-4 + 10 * 1e-3 + 5 * 1e-5) / 25)
    assert numbers(rows, "broadband_db") == pytest.approx([mean, 120], abs=0.1)
    assert {row["unit"] for row in rows} == {"dB re 1 uPa"}
    assert workbench.levels(tmp_path / "out").minutes["TOL_1000"].tolist() == numbers(
        rows, "TOL_1000"
    )


def test_units_channels_and_sites_are_never_averaged_together(add, tmp_path):
    add(0, -40)
    add(20, -30, calibration=170)
    add(40, -50, channel=2)
    add(0, -60, name="reef_{}_101")
    add(0, -70, name="reef_{}_102")
    add(0, -20, name="undated")
    rows = totals(tmp_path / "out")
    found = {round(float(row["broadband_db"])): row for row in rows}
    assert sorted(found) == [-70, -60, -50, -40, -20, 140]
    assert ["uncalibrated" in row["unit"] for row in rows] == [level != 140 for level in found]
    assert (found[-50]["channel"], found[-20]["clock_time"]) == ("2", "")
    (hour,) = table(tmp_path / "out/by-hour.csv")
    assert hour["noise_unit"] == "dB re 1 uPa"
    assert float(hour[NOISE]) == pytest.approx(140 + 10 * np.log10(2005 / 4000), abs=0.1)


def test_a_new_clock_and_calibration_read_no_sound(add, tmp_path, monkeypatch):
    folder = add(0, -40)
    assert numbers(totals(tmp_path / "out"), "recorded_s") == [10]
    monkeypatch.setattr(Channel, "stored", None)
    recording = open_recording(next(tmp_path.glob("*.wav")), ClockSettings(clock_offset=56))
    export_again(Results.open(folder), recording, tmp_path / "new", MeasurePlan(calibration=160))
    shutil.copytree(tmp_path / "new", folder, dirs_exist_ok=True)
    for rows in (totals(tmp_path / "out"), table(folder / "levels.csv")):
        assert numbers(rows, "recorded_s") == [4, 6]
        assert numbers(rows, "broadband_db") == pytest.approx([120, 120], abs=0.1)


def test_the_long_term_spectrum_has_gaps_and_leads_to_the_loudest_minute(add, tmp_path):
    for after, level in ((0, -60), (600, -30), (1200, -60), (30 * 86400, -60)):
        add(after, level)
    levels = export.open_season(tmp_path / "out").levels
    (series,) = levels.dated

    def top_band(seconds, columns):
        return long_term_spectrum(levels, series, FIRST, FIRST + seconds, columns).levels[:, -2]

    density = -10 * np.log10(RATE / 2)
    month = top_band(31 * 86400, 31) - density
    assert month[[0, 30]] == pytest.approx([10 * np.log10(1.002e-3 / 3), -60], abs=0.5)
    assert np.isnan(month[1:30]).all()
    assert np.flatnonzero(np.isfinite(top_band(3600, 60))).tolist() == [0, 10, 20]
    assert np.flatnonzero(np.isfinite(top_band(60, 60))).tolist() == list(range(10))
    assert moment_at(levels, series, FIRST, FIRST + 86400, 1000) == (1, 5)
    assert moment_at(levels, series, FIRST + 1202, FIRST + 1204, 1000) == (2, 3)
    assert moment_at(levels, series, FIRST + 20, FIRST + 500, 1000) is None
    found = percentiles(levels, series, np.array([0.5, 0.9]))[:, -2] - density
    assert found == pytest.approx([-60, -30], abs=0.5)


def test_a_duty_cycle_is_filled_in_until_its_pauses_can_be_seen(add, tmp_path):
    for cycle in (*range(8), 10, 11):
        add(600 * cycle, -40, 1)
    levels = export.open_season(tmp_path / "out").levels
    far, near = (
        long_term_spectrum(levels, *levels.dated, FIRST, FIRST + 7200, columns).levels[:, 0]
        for columns in (60, 120)
    )
    assert np.flatnonzero(np.isnan(far)).tolist() == [8, 9]
    assert np.isfinite(near).mean() == 10 / 120


def test_calling_is_binned_by_noise_with_its_effort(add, tmp_path):
    for day in range(5):
        add(day * 86400, -52, 4, calibration=170.5, whistles=day)
    add(600, -42, 4, calibration=170.5, whistles=1)
    season = export.open_season(tmp_path / "out")
    (series,) = season.levels.dated
    bins = calling_by_noise(season.deployment, season.levels, series)
    assert bins["noise_from_db"].tolist() == [115, 125]
    assert (bins["recorded_s"].tolist(), bins["whistles"].tolist()) == ([20, 4], [10, 1])
    assert bins["percent_of_minutes"].tolist() == [80, 100]
    assert bins["whistles_per_hour_low"][0] < 1800 < bins["whistles_per_hour_high"][0]
    assert np.isnan(bins["whistles_per_hour_low"][1])
    assert "cannot tell masking from behaviour" in calling_figure(bins, series, "").get_supxlabel()


def test_the_command_writes_figures_and_millidecades(add, tmp_path):
    add(86395, -40, calibration=170)
    words = ["levels", str(tmp_path / "out"), "--out", str(tmp_path / "paper"), "--millidecades"]
    assert CliRunner().invoke(main, words, catch_exceptions=False).exit_code == 0
    names = {path.name for path in (tmp_path / "paper").iterdir()}
    assert {"long-term-spectrum.png", "calling-and-noise.pdf", "calling-and-noise.csv"} <= names
    (row,) = table(tmp_path / "paper/millidecades/2024-05-02.csv")
    assert list(row.items())[0] == ("UTC", "2024-05-02T00:00:00Z")  # noqa: RUF015
    assert list(row)[1:3] + list(row)[435:438] == [f"HMD_{n}" for n in (0, 1, 434, 435, 436)]
    spectra = workbench.levels(tmp_path / "out").millidecades("2024-05-02")
    assert spectra["HMD_1001"].tolist() == [float(row["HMD_1001"])]
    upper = [10 ** (float(level) / 10) for level in list(row.values())[800:]]
    assert 10 * np.log10(np.mean(upper)) == pytest.approx(130 - 10 * np.log10(4000), abs=0.1)
    assert "--overwrite" in CliRunner().invoke(main, words).stderr


def test_every_call_has_its_snr_and_a_drawn_one_keeps_it(results):  # noqa: F811
    drawn = replace(MISSED, levels=MISSED.levels * np.nan)
    Step(open_deployment(results), "Ana").draw(0, [drawn]).do()
    shutil.rmtree(results.parent / "sound")
    rows = totals(results, "all-whistles.csv")
    snr = {float(row["start_s"]): float(row["snr_db"]) for row in rows}
    expected = 10 * np.log10(0.05**2 / 2 / (0.002**2 * 500 / 16_000))
    assert [snr[RISING.start], snr[MISSED.start]] == pytest.approx([expected] * 2, abs=1)
    assert min(numbers(table(results / "all-trains.csv"), "snr_db")) > 20


@pytest.fixture
def season(tmp_path):
    """Released results, which have no levels."""
    return shutil.copytree(ROOT / "tests/stored/2-more/season", tmp_path / "season")


def test_older_results_say_so_and_are_given_levels_without_detecting(season, monkeypatch):
    out = season / "results"
    assert any("no levels for 2 recordings" in notice for notice in follow_verdicts(out))
    before, counted = contents(out), table(out / "all-whistles.csv")
    monkeypatch.setattr(MeasurePlan, "run", None)
    assert workbench.levels(out).minutes.row_count == 2
    after = contents(out)
    assert all(after[name] == data for name, data in before.items() if name.startswith("bay_"))
    rows = table(out / "all-whistles.csv")
    assert [row | {"snr_db": ""} for row in rows] == [row | {"snr_db": ""} for row in counted]
    assert all(row["snr_db"] for row in rows)
    assert all(row[NOISE] for row in table(out / "by-hour.csv"))


def test_repeating_the_run_of_another_release_adds_its_levels(season, monkeypatch):
    for path in season.glob("results/*/measurement.json"):
        record = json.loads(path.read_bytes()) | {"workbench_version": "0.1.0"}
        path.write_text(json.dumps(record), encoding="utf-8")
    monkeypatch.setattr(MeasurePlan, "run", None)
    report = run_archive([season / "sound"], season / "results", Measuring(MeasurePlan(), {}))
    assert len(report.skipped) == len(table(season / "results/all-levels.csv")) == 2


def test_damaged_spectra_are_named_and_made_again(add, tmp_path):
    path = add(0, -40) / "levels.npz"
    path.write_bytes(bytes(path.stat().st_size))
    assert any("no levels for 1 recording" in one for one in follow_verdicts(tmp_path / "out"))
    assert workbench.levels(tmp_path / "out").minutes["broadband_db"].round() == [-40]


def test_stored_spectra_are_read_and_newer_ones_are_left_alone(add, tmp_path):
    folder = add(0, -20)
    file, path = Results.open(folder).file, folder / "levels.npz"
    shutil.copy(ROOT / "tests/stored/3/levels.npz", path)  # of noise at -40 dB
    spectra = read_spectra(folder, replace(file, sha256="00"))
    assert 10 * np.log10(spectra.density[0, 435:].mean() * RATE / 2) == pytest.approx(-40, abs=0.1)
    np.savez(path, source=[2, 1, RATE])
    newer = path.read_bytes()
    assert "newer version" in workbench.levels(tmp_path / "out").notices[0]
    assert path.read_bytes() == newer
