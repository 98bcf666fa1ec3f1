"""The joint search on two glides, whose pitches are known."""

import numpy as np
import pytest

from tests.separation.methods.velocity.scenes import harmonic
from workbench.core.progress import no_progress
from workbench.separation.methods.velocity import PRESETS
from workbench.separation.methods.velocity.grid import Grid
from workbench.separation.methods.velocity.joint_search import joint_scores
from workbench.separation.methods.velocity.templates import support
from workbench.separation.model.method import Task

RATE = 16_000
TIME = np.arange(RATE) / RATE
RISING, FALLING = 110 * np.exp(0.5 * TIME), 340 * np.exp(-0.5 * TIME)


def scores_for(pitches, candidates):
    """The median score of each pair of candidates, away from the ends."""
    samples = sum(harmonic(pitch, RATE, 8) for pitch in pitches).astype(np.float32)
    grid = Grid.of(Task(samples, RATE, (0, RATE / 2)), PRESETS["paper"])
    field = grid.field(grid.scalogram(samples, no_progress))
    places = grid.middles(np.arange(grid.frames)).astype(int).clip(0, RATE - 1)
    supports = np.array([support(grid, one[places]) for one in candidates], np.float32)
    return np.median(joint_scores(grid, field, supports.transpose(2, 0, 1))[30:-30], axis=0)


def test_the_true_pair_predicts_best():
    wrong = RISING * 1.19, FALLING * 0.83, RISING / 3
    scores = scores_for((RISING, FALLING), (RISING, FALLING, *wrong))
    assert scores[0, 1] == scores.max()
    assert scores[2, 3] < scores[0, 1] / 2


def test_a_pitch_gains_nothing_by_covering_everything_or_nothing():
    dense = np.full(RATE, 2.0)
    scores = scores_for((RISING, FALLING), (dense,))
    assert scores == pytest.approx(np.zeros((2, 2)), abs=0.01)
