"""Against simulated sources whose directions are known, and two real arrays."""

from itertools import combinations

import numpy as np
import pytest

import workbench
from tests.arrays.scenes import (
    SPEED,
    TETRAHEDRON,
    Animal,
    arch,
    clicks,
    recording,
    ship,
    towards,
    whistle,
)
from tests.support import shared_file
from workbench.arrays.directions import resolved
from workbench.arrays.geometry import ArrayGeometry
from workbench.arrays.hydrophones import Hydrophones
from workbench.calls.directions.locating import locate_clicks, whistle_peaks
from workbench.calls.whistles.contour import Whistle
from workbench.measuring.delays import box_delays

CLICKS = np.array([0.05, 0.62, 0.68])


def hydrophones(heard, positions=None, speed=SPEED):
    rows = () if positions is None else [(n, *one) for n, one in enumerate(positions, 1)]
    return Hydrophones.of(heard.channel(1), ArrayGeometry.of(rows, speed) if rows else None)


def located(positions, bearing, *, pitch=arch, others=(), surveyed=True, **movement):
    """The records of a whistle and of three clicks."""
    animal = Animal(bearing, [whistle(0.1, 0.6, pitch), clicks(CLICKS)], **movement)
    heard = recording([animal, *others], np.asarray(positions, float), 0.7)
    array, shares = hydrophones(heard, positions if surveyed else None), np.linspace(0, 1, 200)
    late = (np.mean(positions, axis=0) - positions[0]) @ towards(bearing, animal.elevation) / SPEED
    contour = Whistle(0.1 + late + shares / 2, pitch(shares), 0 * shares)
    tonal = resolved(array, [whistle_peaks(array, contour, ())])
    return np.concatenate([tonal, locate_clicks(array, CLICKS + late, 10_000)])


@pytest.mark.parametrize("spacing", [0.05, 0.5, 10])
def test_whistles_and_clicks_at_any_spacing(spacing):
    positions = TETRAHEDRON * 2 * spacing
    found = located(positions, 307, elevation=-20)
    assert found["bearing_deg"] == pytest.approx(307, abs=1)
    assert found["elevation_deg"] == pytest.approx(-20, abs=1)
    assert np.all(abs(found["bearing_deg"] - 307) < 2 * found["bearing_sd_deg"])
    assert found["bearing_sd_deg"].max() < 3
    delay = -positions[1] @ towards(307, -20) / SPEED
    assert found["delay_1_2_s"] == pytest.approx(delay, abs=2e-6)


def test_two_hydrophones_give_pamguards_angle_and_no_side():
    pair = ArrayGeometry.pair(0.3).positions()
    for bearing in (50, 310):
        found = located(pair, bearing)
        assert found["delay_1_2_s"].min() > 0  # the one astern hears it later
        angle = np.degrees(np.arccos(SPEED * found["delay_1_2_s"] / 0.3))
        for column in ("bearing_deg", "cone_deg"):
            assert found[column] == pytest.approx(angle, abs=0.02)
            assert found[column] == pytest.approx(50, abs=0.5)
        assert np.isnan(found["elevation_deg"]).all()


def test_a_plane_has_no_sign_of_elevation_and_a_vertical_line_no_bearing():
    level = located(TETRAHEDRON[:3], 200, elevation=-35)
    assert level["bearing_deg"] == pytest.approx(200, abs=1)
    assert level["elevation_deg"] == pytest.approx(35, abs=1)
    upright = located(np.array([[0, 0, 0], [0, 0, -0.4]]), 200, elevation=-35)
    assert upright["elevation_deg"] == pytest.approx(-35, abs=1)
    assert np.isnan(upright["bearing_deg"]).all()


def test_a_tilted_plane_gives_a_direction_only_if_its_mirror_image_is_steep():
    assert located(TETRAHEDRON[1:], 250)["bearing_deg"] == pytest.approx(250, abs=1)
    assert np.isnan(located(TETRAHEDRON[[0, 2, 3]], 40, elevation=-10)["bearing_deg"]).all()


def test_a_flat_whistle_is_located_only_on_a_small_array():
    def flat(x):
        return 9000 + 0 * x

    assert located(TETRAHEDRON / 10, 70, pitch=flat)["bearing_deg"][0] == pytest.approx(70, abs=1)
    for spacing in (0.5, 10):
        found = located(ArrayGeometry.pair(spacing).positions(), 70, pitch=flat)
        assert np.isnan(found[0].tolist()).all()
        assert found["bearing_deg"][1:] == pytest.approx(70, abs=1)


def test_a_moving_source():
    found = located(TETRAHEDRON * 4, 100, turning=6, range=200)
    expected = 100 + 6 * (np.append(0.35, CLICKS) - 0.35)
    assert found["bearing_deg"] == pytest.approx(expected, abs=0.6)


def test_noise_from_one_direction_does_not_draw_the_bearing():
    noise = ship(100, 0.04, np.random.default_rng(1))  # louder than the whistle
    assert located(TETRAHEDRON, 220, others=[noise])["bearing_deg"] == pytest.approx(220, abs=1)


def test_without_a_geometry_there_are_delays_alone():
    positions = np.array([[0, 0, 0], [0, 6, 0]])
    found = located(positions, 0, surveyed=False)
    assert found.dtype.names == ("delay_1_2_s",)
    assert found["delay_1_2_s"] == pytest.approx(-6 / SPEED, abs=2e-6)


@pytest.mark.parametrize("box", [((0.38, 0.47), (6800, 9000)), ((0, 1), (5000, 10_000))])
def test_a_box_round_a_bird_gives_the_published_delays(box):
    files = [shared_file(f"arrays/loca_birds/LOCA_2021_09_24_652_{n}.wav") for n in range(3, 9)]
    pairs = box_delays(array := hydrophones(workbench.open(files)), *box).pairs
    published = [0.0325, -0.002, 0.0316, -0.0086, 0.024]  # in OpenSoundscape's tests
    assert [pair.delay for pair in pairs[:5]] == pytest.approx(published, abs=0.002)
    assert np.isnan(
        [pair.delay for pair in box_delays(array, (0.6, 0.8), (7000, 9000)).pairs[:5]]
    ).all()


def test_the_delays_of_a_fish_add_up_around_each_triangle():
    array = hydrophones(workbench.open(shared_file("arrays/xav/AMAR173.1.20190920T163858Z.wav")))
    pairs = box_delays(array, (9.9, 10.1), (100, 800)).pairs
    delays = {pair[:2]: pair.delay for pair in pairs}
    assert 0.001 < max(map(abs, delays.values())) < 0.002  # the array is 2.8 m across
    for a, b, c in combinations(range(1, 7), 3):
        assert delays[a, b] + delays[b, c] == pytest.approx(delays[a, c], abs=30e-6)
