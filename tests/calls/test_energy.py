from dataclasses import astuple

import numpy as np
import pytest

from tests.support import tone
from workbench.audio.sound import Clip
from workbench.calls import energy
from workbench.calls.energy import energy_columns, energy_of

RATE = 48_000
NOISE = Clip(np.random.default_rng(0).normal(0, 0.1, 4 * RATE).astype(np.float32), RATE)


@pytest.mark.parametrize("rate", [8000, 44_100, 576_000])
def test_a_tone_has_its_frequency_and_level(rate):
    found = energy_of(Clip(tone(3000, 1, rate), rate), 0.25, 0.75)
    assert (found.peak_frequency, found.centre_frequency) == pytest.approx((3000, 3000), abs=55)
    assert found.level == pytest.approx(10 * np.log10(0.5**2 / 2), abs=0.01)
    assert found.exposure == pytest.approx(found.level - 3.01, abs=0.05)


def test_white_noise_fills_its_box_evenly():
    found = energy_of(NOISE, 1, 3, 2000, 12_000)
    spread = found.frequency_5, found.centre_frequency, found.frequency_95, found.bandwidth_90
    assert spread == pytest.approx((2500, 7000, 11_500, 9000), abs=150)
    timing = found.time_5, found.centre_time, found.time_95, found.duration_90
    assert timing == pytest.approx((1.1, 2, 2.9, 1.8), abs=0.02)
    assert found.density == pytest.approx(10 * np.log10(0.1**2 / 24_000), abs=0.1)


def test_the_peak_is_the_strongest_cell_and_the_centre_is_the_median():
    samples = tone(3000, 1, RATE, 0.1)
    samples[24_000:24_960] += tone(9000, 0.02, RATE, 0.3)
    sound = Clip(samples, RATE, start=10 * RATE)
    found = energy_of(sound, 0, 100)
    assert (found.peak_frequency, found.centre_frequency) == (9000, 3000)
    assert found.peak_time == pytest.approx(10.51, abs=0.006)
    assert energy_of(sound, 0, 100, high=5000).peak_frequency == 3000


def test_a_long_box_is_measured_in_pieces_to_the_same_values(monkeypatch):
    whole = energy_of(NOISE, 0.3, 3.7, 500, 9000)
    monkeypatch.setattr(energy, "CHUNK", 5000)
    monkeypatch.setattr(energy, "_MOST_STEPS", 500)
    assert astuple(energy_of(NOISE, 0.3, 3.7, 500, 9000)) == pytest.approx(astuple(whole), abs=0.01)


@pytest.mark.parametrize("box", [(1, 1 + 1 / RATE), (1, 1.0001), (1, 1.01, 3010, 3020)])
def test_a_box_that_is_too_small_has_no_values(box):
    assert np.isnan(energy_of(NOISE, *box).row()).all()


def test_a_brief_box_is_not_given_the_sound_beside_it():
    samples = tone(9000, 1, RATE, 0.01)
    samples[24_144:] += tone(3000, 1, RATE)[24_144:]
    found = energy_of(Clip(samples, RATE), 0.5, 0.502)
    assert found.peak_frequency == pytest.approx(9000, abs=100)
    assert found.level == pytest.approx(-43, abs=0.2)


@pytest.mark.parametrize(
    ("hertz", "low", "high"),
    [(38, 25, 208), (38, 25, 80), (20, 0, 100), (60, 30, 3000), (9040, 9010, 9090)],
)
def test_the_window_suits_a_low_or_narrow_box(hertz, low, high):
    found = energy_of(Clip(tone(hertz, 2, RATE, 0.1), RATE), 0.5, 1.5, low, high)
    assert (found.peak_frequency, found.centre_frequency) == pytest.approx((hertz, hertz), rel=0.03)
    assert low <= found.frequency_5 <= found.frequency_95 <= high
    assert found.level == pytest.approx(-23.0, abs=0.05)


@pytest.mark.parametrize("box", [(1, 1), (5, 6), (0, 1, 30_000, 40_000)])
def test_a_box_outside_the_sound_has_no_values(box):
    assert np.isnan(energy_of(NOISE, *box).row()).all()


def test_silence_has_no_values():
    assert np.isnan(energy_of(Clip(np.zeros(3, np.float32), RATE), 0, 1).row()).all()


def test_a_calibration_raises_the_levels_and_names_their_unit():
    found = energy_of(NOISE, 0, 1)
    rises = np.subtract(found.row(170), found.row())
    assert rises == pytest.approx([170 * ("re 1 uPa" in name) for name in energy_columns(170)])
    assert rises.sum() == pytest.approx(3 * 170)
