"""Floors and ridges on spectrograms whose answers are known."""

import numpy as np
import pytest

from workbench.separation.methods.consistent.ridges import MOST_CONTRAST, ridge_strength
from workbench.transforms import floors


def test_running_medians_follow_a_plane():
    plane = np.add.outer(np.arange(300), 2 * np.arange(200)).astype(np.float32)
    inner = np.s_[50:-50, 30:-30]
    for found in (
        floors.running_quantile(plane, 20, floors.TIME),
        floors.running_quantile(plane, 20, floors.FREQUENCY),
        floors.median_around(plane, 12, 48),
        floors.median_across(plane, 20),
    ):
        np.testing.assert_allclose(found[inner], plane[inner], atol=1.001)


@pytest.mark.parametrize("period", range(4, 13))
def test_no_buzz_falls_in_step_with_the_frames_that_are_sampled(period):
    level = np.ones((floors.USUAL_FRAMES * period, 1))
    level[::period] = 100
    assert floors.bin_quantile(level) == 1
    assert floors.running_quantile(level, 32 * period, floors.TIME).max() == 1


def line(frames, slope, contrast):
    cells, steps = np.ones((81, 500), np.float32), np.arange(frames) - frames // 2
    cells[40 + steps, 250 + np.round(slope * steps).astype(int)] = contrast
    return cells


@pytest.mark.parametrize("slope", [0, 2, -4])
def test_a_long_line_is_stronger_than_a_short_one(slope):
    short, long = (ridge_strength(line(frames, slope, 6))[40, 250] for frames in (11, 61))
    assert long > short + 0.3


def test_the_loudest_sound_does_not_overflow():
    strength = ridge_strength(np.full((60, 60), 1e30, np.float32))
    assert strength.min() > np.log1p(MOST_CONTRAST)
