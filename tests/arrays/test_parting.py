"""An array through Python and the command line: the tables, the stems, and what is stored."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

import workbench
from tests.arrays import scenes
from tests.arrays.scenes import RATE, TETRAHEDRON, Animal, whistle
from tests.support import si_sdr, wav
from workbench.archive.settings_file import SavedSettings, read_settings, write_settings
from workbench.cli import workbench as command
from workbench.review.deployment import open_deployment
from workbench.review.filtering import CallFilter
from workbench.separation.model.similarity import cut_tree

ANIMALS = scenes.three_animals()


@pytest.fixture(scope="module")
def chorus():
    return scenes.channels(ANIMALS, seconds=2)


@pytest.fixture(scope="module")
def parted(chorus):
    heard = workbench.from_array(chorus.T, RATE)
    return workbench.separate(heard, array=TETRAHEDRON, settings={"sort_by": "direction"})


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_each_direction_is_a_stem_and_they_add_up(chorus, parted):
    bearings = [float(stem.name.split()[1][:-1]) for stem in parted.stems[:-1]]
    assert bearings == pytest.approx([40, 135, 250], abs=2)
    for stem, animal in zip(parted.stems, ANIMALS, strict=False):
        assert si_sdr(stem.samples, animal.heard(TETRAHEDRON, 2)[0]) > 15
    assert sum(stem.samples for stem in parted.stems) == pytest.approx(chorus[0], abs=1e-6)


def test_a_cut_of_the_tree_parts_clicks_too_and_names_directions(parted):
    apart = [int(bool(one.call and (one.call.direction or 0) > 200)) for one in parted.pieces]
    names = [group.name for group in cut_tree(parted, apart).groups]
    assert len(names) == 2
    assert "direction 250°" in names


def test_direction_settles_a_crossing_that_one_channel_cannot():
    """Two whistles meet and turn back, which looks just like two that pass through each other."""
    pitches = lambda x: 10_000 + 7000 * abs(x - 0.5), lambda x: 10_000 - 7000 * abs(x - 0.5)
    animals = [
        Animal(b, [whistle(0.1, 0.7, one)]) for b, one in zip((30, 200), pitches, strict=True)
    ]
    found = workbench.measure(scenes.recording(animals, seconds=0.8), array=TETRAHEDRON).whistles
    order = found["bearing_deg"].argsort()
    assert found["bearing_deg"][order] == pytest.approx([30, 200], abs=1)
    assert found["end_hz"][order] == pytest.approx([13_500, 6500], abs=400)


@pytest.mark.parametrize("jitter", [0, 0.02], ids=["in step", "irregular"])
def test_direction_parts_clicks_that_one_channel_takes_for_one_animals(jitter):
    beats, rng = scenes.beats(0.1, 1.25, 0.1), np.random.default_rng(0)
    times = [beats + late + rng.uniform(-jitter, jitter, len(beats)) for late in (0, 0.05)]
    animals = [Animal(b, [scenes.clicks(one)]) for b, one in zip((30, 200), times, strict=True)]
    heard = scenes.channels(animals, seconds=1.4)
    assert workbench.measure(workbench.from_array(heard[0], RATE)).trains.row_count == 1
    found = workbench.measure(workbench.from_array(heard.T, RATE), array=TETRAHEDRON).trains
    assert found["bearing_deg"] == pytest.approx([30, 200], abs=1)
    assert found["clicks"].tolist() == [12, 12]


@pytest.mark.parametrize(
    ("call", "gain"),
    [
        (whistle(0.1, 0.6, scenes.arch, 0.02), 2),
        (scenes.pulsed(0.1, 0.6, lambda x: scenes.arch(x) / 13), 1),
        (scenes.clicks(scenes.beats(0.1, 0.6, 0.04)), 0.3),
    ],
    ids=["whistle", "pulsed call", "clicks"],
)
def test_all_the_channels_give_a_cleaner_call_than_one(call, gain):
    animal = Animal(80, [call])
    truth = animal.heard(TETRAHEDRON, 0.7)[0]
    samples = scenes.channels([animal], seconds=0.7, noise=0.02) * [[1], [0.3], [2], [1]]

    def score(heard, **options):
        found = workbench.separate(workbench.from_array(heard.T, RATE), method="calls", **options)
        (only,) = (call for call in found.calls.every if call.counts)
        assert only.direction == (pytest.approx(80, abs=1) if options else None)
        return si_sdr(found.sounds[0].read(0, len(truth)), truth)

    assert score(samples, array=TETRAHEDRON) > score(samples[0]) + gain


def test_a_pulsed_call_is_located_under_louder_clicks():
    call = scenes.pulsed(0.2, 0.7, lambda x: scenes.arch(x) / 13, 0.004)
    animals = Animal(80, [call]), Animal(200, [scenes.clicks(scenes.beats(0.05, 0.9, 0.03), 0.9)])
    found = workbench.measure(scenes.recording(animals), array=TETRAHEDRON).trains
    assert found["kind"].tolist() == ["train", "burst pulse"]
    assert found["bearing_deg"] == pytest.approx([200, 80], abs=1)


def test_a_low_whistle_with_strong_overtones_stays_one_of_a_chorus():
    harmonics = [
        whistle(0.25, 0.85, lambda x, n=n: n * (4200 + 500 * x**2), 0.04 / n**0.5)
        for n in range(1, 5)
    ]
    heard = scenes.recording([*ANIMALS[:2], Animal(300, harmonics)])
    found = workbench.measure(heard, array=TETRAHEDRON).whistles
    assert found["bearing_deg"] == pytest.approx([40, 135, 300], abs=1)


@pytest.mark.parametrize(("bearing", "whistles"), [(80, 0), (200, 1)])
def test_a_tone_is_a_pulsed_calls_only_if_it_comes_from_there(bearing, whistles):
    call = scenes.pulsed(0.15, 0.85, lambda x: scenes.arch(x) / 13, 0.02, top=7500)
    tone = whistle(0.12, 0.85, lambda x: 8000 + 2200 * x**2 + 90 * np.sin(19 * x), 0.03)
    heard = scenes.recording([Animal(80, [call]), Animal(bearing, [tone])])
    found = workbench.measure(heard, array=TETRAHEDRON)
    assert found.trains["bearing_deg"] == pytest.approx([80], abs=1)
    assert found.whistles["bearing_deg"] == pytest.approx([bearing] * whistles, abs=1)


@pytest.mark.parametrize(("hiss", "notice"), [(0, "is dead"), (0.003, "hears none of the calls")])
def test_a_dead_channel_is_left_out(chorus, hiss, notice):
    fourth = np.random.default_rng(1).normal(0, hiss, RATE)
    heard = workbench.from_array(np.c_[chorus.T[:RATE, :3], fourth], RATE)
    found = workbench.measure(heard, array=TETRAHEDRON)
    assert f"Channel 4 {notice}, and was left out." in found.notices
    assert any("elevation has no sign" in one for one in found.notices)
    assert found.whistles["bearing_deg"] == pytest.approx([40, 134, 250], abs=1.5)
    assert np.isnan(found.whistles["delay_1_4_s"]).all()


def test_a_mended_whistle_has_a_direction(parted):
    mended = workbench.mend(parted, "split", 1, 0.5)
    halves = [call for call in mended.calls.whistles if call.verdict]
    assert [call.direction for call in halves] == pytest.approx([40, 40], abs=1)


def test_a_geometry_that_does_not_fit_names_the_cause(chorus):
    heard = workbench.from_array(chorus.T[:RATE, :2], RATE)
    with pytest.raises(workbench.WorkbenchError, match=r"channels 1, 2, 3, 4, but .* only 2"):
        workbench.measure(heard, array=TETRAHEDRON)
    found = workbench.measure(heard, array=TETRAHEDRON[:2] / 10)
    assert any("too long for the array's spacing" in notice for notice in found.notices)
    assert np.isnan(found.whistles["bearing_deg"]).all()
    assert found.whistles["delay_1_2_s"][0] == pytest.approx(-2.11e-4, abs=2e-6)


def test_records_and_settings_keep_the_geometry(parted, tmp_path):
    folder = workbench.save(parted, tmp_path / "stems")
    again = workbench.repeat(parted.excerpt.channel.recording, folder)
    assert again.recipe == parted.recipe
    assert np.array_equal(again.stems[0].samples, parted.stems[0].samples)
    recipe = replace(parted.recipe, array=parted.recipe.array.with_speed(1480))
    write_settings(path := tmp_path / "settings.toml", SavedSettings(recipe))
    assert read_settings(path).recipe == recipe


def test_the_command_line_the_totals_and_the_review(chorus, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sea").mkdir()
    for number, samples in enumerate(chorus[:, :RATE], 1):
        wav(f"sea/pod_ch{number}.wav", samples, RATE)
    scenes.write_geometry(tmp_path / "array.csv")
    (tmp_path / "boxes.txt").write_text("0.1\t0.2\tfirst\n\\\t7500\t10500\n")
    words = [
        "measure",
        "sea",
        "--array",
        "array.csv",
        "--selections",
        "boxes.txt",
        "--out",
        "results",
    ]
    assert CliRunner().invoke(command, words, catch_exceptions=False).exit_code == 0
    whistles = rows(tmp_path / "results/all-whistles.csv")
    assert [float(row["bearing_deg"]) for row in whistles] == pytest.approx([40, 134, 250], abs=1)
    assert [float(row["elevation_deg"]) for row in whistles] == pytest.approx([-10, 0, 15], abs=1)
    (delays,) = (tmp_path / "results").glob("*/delays.csv")
    assert [float(row["bearing_deg"]) for row in rows(delays)] == pytest.approx([40] * 6, abs=1)

    calls = open_deployment(tmp_path / "results").calls
    past_north = CallFilter(kind="whistle", limits=(("bearing_deg", 240, 50),)).passing(calls)
    assert calls.measures["bearing_deg"][past_north] == pytest.approx([40, 250], abs=1)
