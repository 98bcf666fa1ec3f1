from itertools import pairwise, product

import numpy as np
import pytest

from tests.support import level, tone
from workbench.core.progress import no_progress
from workbench.separation.methods.velocity import PRESETS
from workbench.separation.methods.velocity.candidates import Candidates
from workbench.separation.methods.velocity.clicks import without_clicks
from workbench.separation.methods.velocity.linking import bipartition
from workbench.separation.methods.velocity.smoothest import smoothest_parts
from workbench.separation.methods.velocity.tracking import best_pitches


@pytest.mark.parametrize("seed", range(4))
def test_the_tracker_finds_the_best_of_all_paths(seed):
    random, tracker = np.random.default_rng(seed), PRESETS["dolphin"].tracker
    hertz, scores = random.uniform(9000, 10_000, (4, 2)), random.normal(size=(4, 3, 3))

    def cost(frame, before, after):
        if 2 in (before, after):
            return tracker.onset_cost * (before != after)
        swerve = abs(np.log(hertz[frame + 1, after] / hertz[frame, before]))
        return min(tracker.swerve_cost * swerve, 0.9)

    def worth(path):
        steps = [cost(t, a[n], b[n]) for t, (a, b) in enumerate(pairwise(path)) for n in (0, 1)]
        return sum(scores[t][pair] for t, pair in enumerate(path)) - sum(steps)

    best = max(product(product(range(3), repeat=2), repeat=4), key=worth)
    expected = [[[*hertz[t], np.nan][n] for n in pair] for t, pair in enumerate(best)]
    found, _ = best_pitches(Candidates(hertz, 0 * hertz, scores), 0.002, tracker, no_progress)
    np.testing.assert_array_equal(found.T, expected)


def test_sides_are_recovered_from_noisy_affinities():
    random = np.random.default_rng(0)
    signs, noise = random.choice([-1, 1], 30), 0.3 * random.normal(size=(30, 30))
    pulls = np.outer(signs, signs) + noise + noise.T
    np.fill_diagonal(pulls, 0)
    sides = bipartition(pulls)
    np.testing.assert_array_equal(sides == sides[0], signs == signs[0])


def test_two_carriers_in_one_band_are_told_apart_by_their_beats():
    carriers = np.exp(1j * np.outer([0.3, 0.5], np.arange(200)))
    parts = carriers * [[2j], [-0.5]]
    found = smoothest_parts(carriers, parts.sum(axis=0), np.ones(199, bool), 400)
    np.testing.assert_allclose(found, parts, atol=0.01)


def test_a_click_is_turned_down_and_a_whistle_is_not():
    whistle = tone(9000, 0.1, 96_000, 0.01)
    click = (np.arange(len(whistle)) == 5000).astype(np.float32)
    np.testing.assert_allclose(without_clicks(whistle, 96_000), whistle, atol=1e-7)
    assert level(without_clicks(whistle + click, 96_000) - whistle, click) < -15
