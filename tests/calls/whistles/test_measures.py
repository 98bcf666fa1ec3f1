import numpy as np
import pytest

from workbench.calls.whistles.contour import Overtone, Whistle
from workbench.calls.whistles.measures import COLUMNS, contour_measures


def contour(hertz, levels=-20.0):
    hertz = np.array(hertz, float)
    return Whistle(2 + np.arange(len(hertz)) / 100, hertz, np.resize(levels, len(hertz)))


def test_every_measure_of_a_rise_and_fall():
    hertz = [5000, 5200, 5400, 5600, 5800, 6000, 6200, 6400, 6600, 6100, 5600, 5100]
    expected = {
        "start_s": 2,
        "end_s": 2.11,
        "duration_s": 0.11,
        "start_hz": 5000,
        "end_hz": 5100,
        "min_hz": 5000,
        "max_hz": 6600,
        "range_hz": 1600,
        "mean_hz": 5750,
        "median_hz": 5700,
        "sd_hz": (2_990_000 / 11) ** 0.5,
        "centre_hz": 5800,
        "quarter_hz": 5400,
        "half_hz": 6000,
        "three_quarters_hz": 6600,
        "mean_slope_hz_per_s": 100 / 0.11,
        "absolute_slope_hz_per_s": 3100 / 0.11,
        "rising_slope_hz_per_s": 20_000,
        "falling_slope_hz_per_s": -50_000,
        "start_sweep": "up",
        "end_sweep": "down",
        "inflections": 1,
        "steps": 0,
        "cofm": (600 + 100) / 10_000,
        "overtones": 0,
        "level_db": -20,
    }
    found = contour_measures(contour(hertz))
    assert found == pytest.approx(expected)
    assert tuple(found) == COLUMNS


def test_two_level_points_have_no_slope():
    found = contour_measures(contour([7000, 7000]))
    assert found["start_sweep"] == found["end_sweep"] == "flat"
    assert found["rising_slope_hz_per_s"] == found["falling_slope_hz_per_s"] == found["cofm"] == 0
    assert found["quarter_hz"] == 7000


@pytest.mark.parametrize(("depth", "inflections"), [(2000, 6), (100, 6), (20, 0)])
def test_three_waves_turn_six_times_unless_they_are_mere_jitter(depth, inflections):
    hertz = 9000 + depth * np.sin(np.linspace(0, 6 * np.pi, 200))
    assert contour_measures(contour(hertz))["inflections"] == inflections


@pytest.mark.parametrize(
    ("hertz", "steps"),
    [([100, 110], 0), ([100, 111], 1), ([100, 120, 140], 1), ([100, 120, 120, 100], 2)],
)
def test_a_step_is_a_jump_of_eleven_per_cent(hertz, steps):
    assert contour_measures(contour(np.multiply(hertz, 100)))["steps"] == steps


def test_the_level_is_the_mean_power_of_the_points_that_were_heard():
    whistle = contour([7000] * 3, [-10, np.nan, -20])
    assert contour_measures(whistle)["level_db"] == pytest.approx(10 * np.log10(0.055))
    assert np.isnan(contour_measures(contour([7000] * 3, np.nan))["level_db"])


def test_stretches_of_one_harmonic_count_once():
    times, hertz, levels, *_ = vars(contour([7000] * 3)).values()
    overtones = tuple(Overtone(times, hertz * number, levels, number) for number in (2, 2, 3))
    assert contour_measures(Whistle(times, hertz, levels, overtones))["overtones"] == 2


@pytest.mark.parametrize(("slope", "sweep"), [(8000, "up"), (-1000, "down"), (0, "flat")])
def test_stray_points_change_neither_sweeps_nor_inflections(slope, sweep):
    times = np.arange(200) * 0.0025
    for seed in range(20):
        random = np.random.default_rng(seed)
        hertz = 9000 + slope * times + random.normal(0, 2, 200)
        hertz[:6] += np.linspace(random.normal(0, 300), 0, 6)
        hertz[-6:] += np.linspace(0, random.normal(0, 300), 6)
        hertz[90:93] += 300
        found = contour_measures(Whistle(times, hertz, np.zeros(200)))
        assert (found["start_sweep"], found["end_sweep"], found["inflections"]) == (sweep, sweep, 0)
