from dataclasses import replace

import numpy as np
import pytest

from tests.separation.stand_in import RATE, noise, recipe, separated
from tests.support import excerpt_of, level, tone, wav
from workbench.core.errors import Cancelled, SettingError
from workbench.separation.running.run import separate


@pytest.fixture
def path(tmp_path):
    return tmp_path / "sea.wav"


def test_components_return_to_their_place_and_level(path):
    separation = separated(path, start=0.25, end=0.75)
    first, second, background = (stem.samples for stem in separation.stems)
    half = noise()[2000:6000] / 2
    assert separation.decomposition.values["peak"] == 1
    np.testing.assert_allclose(first, np.r_[half[:2000], np.zeros(2000)], atol=1e-7)
    np.testing.assert_allclose(second, np.r_[np.zeros(2000), half[2000:]], atol=1e-7)
    np.testing.assert_allclose(background, half, atol=1e-7)


def test_what_lies_outside_the_band_is_background(path):
    low, high = tone(300, 1, RATE), tone(2000, 1, RATE)
    first, second, background = separated(path, low + high, band=(1000, 3000)).stems
    assert level(first.samples + second.samples - high / 2, high) < -30
    assert level(background.samples - low - high / 2, low) < -30


@pytest.mark.parametrize("sources", [1, 2, 4])
def test_there_are_as_many_stems_as_asked_for_and_they_add_up(path, sources):
    separation = separated(path, sources=sources)
    assert len(separation.stems) == sources + 1
    assert separation.stems[-1].name == "background"
    assert bool(separation.notices) == (sources > 2)
    assert level(sum(stem.samples for stem in separation.stems) - noise(), noise()) < -120


@pytest.mark.parametrize("sources", [0, 10])
def test_an_impossible_number_of_sources_is_refused(sources):
    with pytest.raises(SettingError, match="1 to 9"):
        recipe(sources=sources)


def test_regrouping_makes_new_stems_and_leaves_the_old(path):
    before = separated(path)
    after = replace(before, grouping=before.grouping.model_copy(update={"labels": (2, 0)}))
    assert not after.stems[0].samples.any()
    np.testing.assert_array_equal(after.stems[1].samples, before.stems[0].samples)
    np.testing.assert_array_equal(after.stems[2].samples[4000:], noise()[4000:])


def test_silence_gives_silent_stems_and_says_so(path):
    separation = separated(path, np.zeros(100))
    assert [stem.samples.any() for stem in separation.stems] == [False] * 3
    assert "silent" in separation.notices[0]


def test_samples_that_are_not_numbers_are_counted_and_silenced(path):
    samples = noise()
    samples[[5, 6, 7]] = np.nan, np.inf, -np.inf
    separation = separated(path, samples)
    assert separation.notices[0].startswith("3 samples")
    assert all(np.isfinite(stem.samples).all() for stem in separation.stems)


def test_progress_rises_to_one_and_can_cancel(path):
    excerpt, seen = excerpt_of(wav(path, noise(), RATE)), []
    separate(excerpt, recipe(), seen.append)
    assert seen == sorted(seen) and (seen[0], seen[-1]) == (0, 1)

    def cancel(done):
        if 0 < done < 1:
            raise Cancelled

    with pytest.raises(Cancelled):
        separate(excerpt, recipe(), cancel)
