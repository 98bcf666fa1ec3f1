"""Measuring, scoring, drawing, and the results of a listening test."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import workbench
from tests.listening.simulated import simulated
from tests.support import si_sdr, wav
from workbench.cli import workbench as commands
from workbench.listening.tidy import write_tidy


def run(line):
    assert CliRunner().invoke(commands, line.split(), catch_exceptions=False).exit_code == 0


def tables_in(folder):
    files = (file for file in Path(folder).rglob("*") if file.suffix in (".csv", ".txt", ".ctr"))
    return {file.relative_to(folder): file.read_bytes() for file in files}


@pytest.fixture
def separation(scene):
    return workbench.separate("recording.wav")


def test_measuring_finds_what_was_put_in(separation):
    for found in workbench.measure("recording.wav"), workbench.measure(separation):
        assert found.whistles["mean_hz"] == pytest.approx([9000], abs=50)
        assert found.clicks["time_s"] == pytest.approx(np.arange(0.05, 1, 0.1), abs=1e-4)
        assert found.trains["clicks"].tolist() == [10]
        assert set(found.contours["whistle"]) == {1}
    later = workbench.measure(separation, start=0.8)
    assert later.clicks["time_s"] == pytest.approx([0.85, 0.95], abs=1e-4)
    assert pandas.DataFrame(later.whistles).shape == (0, len(found.whistles))


def test_measuring_gives_the_files_of_the_command_line(scene):
    Path("boxes.txt").write_text("0.3\t0.5\t=call\n")
    run(
        "measure recording.wav --out command --start 0.1 --end 0.9 --band 5000 22000 --rocca "
        "--set rounds=2 --set clicks.train_clicks=20 --calibration 170 --selections boxes.txt"
    )
    found = workbench.measure(
        "recording.wav",
        start=0.1,
        end=0.9,
        band=(5000, 22_000),
        settings={"rounds": 2, "clicks.train_clicks": 20},
        calibration=170,
        selections="boxes.txt",
    )
    assert (found.clicks.row_count, found.trains.row_count, found.energy.row_count) == (8, 0, 4)
    workbench.save(found, "python", rocca=True)
    assert tables_in("python") == tables_in("command/recording")
    for name in "whistles", "contours", "clicks":
        frame, saved = pandas.DataFrame(getattr(found, name)), pandas.read_csv(f"python/{name}.csv")
        pandas.testing.assert_frame_equal(frame, saved, check_dtype=False)
    with pytest.raises(workbench.WorkbenchError, match="already holds"):
        workbench.save(found, "python")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"preset": "paper"}, "separated already"),
        ({"settings": {"rounds": 2}}, "separated already"),
        ({"settings": {"clicks.treshold": 2}}, r"clicks\.threshold"),
        ({"channel": 2}, "of channel 1"),
        ({"start": 0.5}, "covers 0 to 0.1 s"),
        ({"calibration": 5000}, "Full scale must lie"),
    ],
)
def test_options_that_a_separation_cannot_follow_are_refused(scene, options, cause):
    with pytest.raises(workbench.WorkbenchError, match=cause):
        workbench.measure(workbench.separate("recording.wav", end=0.1), **options)


def test_scores_are_those_of_the_stems_as_saved(scene):
    separation, span = workbench.separate("recording.wav", start=0.5), slice(24_000, None)
    sources = {"C": scene.clicks, "W": scene.whistle}
    scores = workbench.score(separation, sources)
    assert scores["stem"].tolist() == ["clicks", "whistles"]
    gains = [
        si_sdr(separation[stem].samples, true[span]) - si_sdr(scene.samples[span], true[span])
        for stem, true in zip(scores["stem"], sources.values(), strict=True)
    ]
    assert scores["si_sdr_gain_db"] == pytest.approx(gains, abs=1e-3)
    mixed = {"C": scene.clicks[span], "W": wav("w.wav", scene.whistle, scene.rate)}
    assert workbench.score(separation, mixed)["sdr_db"] == pytest.approx(scores["sdr_db"])


def test_the_background_joins_a_stem_only_when_asked(scene):
    hum = 0.05 * np.sin(np.arange(scene.rate) / 50)
    separation = workbench.separate(workbench.from_array(scene.samples + hum, scene.rate))
    sources = {"W": scene.whistle + hum / 2, "C": scene.clicks}
    assert workbench.score(separation, sources)["stem"][0] == "whistles"
    joined = workbench.score(separation, sources, add_background=True)
    assert joined["stem"][0] == "whistles + background"


def test_sources_that_cannot_be_scored_are_refused(scene, separation):
    for cause, other in {
        "at least two": {},
        "48000 samples": {"C": scene.clicks[1:]},
        "one channel": {"C": np.column_stack([scene.clicks] * 2)},
        "'C' is silent": {"C": 0 * scene.clicks},
        "NaN": {"C": scene.clicks + np.nan},
        "Resample": {"C": workbench.from_array(scene.clicks, 44_100)},
    }.items():
        with pytest.raises(workbench.WorkbenchError, match=cause):
            workbench.score(separation, {"W": scene.whistle, **other})


def test_a_figure_shows_what_was_asked_for(separation):
    figure = workbench.figure(separation, start=0.25, end=0.5, band=(5000, 12_000), title="$5")
    assert isinstance(figure, Figure)
    titles = [axes.get_title(loc="left")[4:] for axes in figure.axes]
    assert titles[3:6] == ["whistles", "clicks", "background"]
    assert (figure.axes[1].get_xlim(), figure.axes[1].get_ylim()) == ((0.25, 0.5), (5, 12))
    assert figure.texts[0].get_text() == "$5"
    assert pickle.loads(pickle.dumps(figure))._repr_png_().startswith(b"\x89PNG")


def test_the_results_of_a_listening_test(scene):
    write_tidy(Path("simulated.csv"), simulated(a=[70, 80, 90], b=[20, 40, 30]), set())
    rated = workbench.results("simulated.csv", screening=False)
    assert rated.conditions["name"].tolist() == ["a", "b"]
    assert rated.conditions["mean"].tolist() == [80, 30]
    assert rated.comparisons["t"] == pytest.approx([50 / (10 / 3**0.5)])
    assert (rated.kind, rated.listeners.row_count, rated.abx.row_count) == ("mushra", 3, 0)
    saved = json.loads((workbench.save(rated, "report") / "results.json").read_text())
    assert saved["comparisons"] == pandas.DataFrame(rated.comparisons).to_dict("records")


def test_a_statistic_that_one_listener_cannot_give_is_nan(scene):
    write_tidy(Path("simulated.csv"), simulated(a=[70], b=[20]), set())
    rated = workbench.results("simulated.csv", screening=False)
    assert np.isnan(rated.conditions["sd"]).all()
    assert "Only one listener" in rated.notices[-1]
