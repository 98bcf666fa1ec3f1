import numpy as np
import pytest

from tests.gui.test_measuring import CLICK_TIMES, RATE, pod, rising
from tests.support import excerpt_of, wav
from workbench.measuring.run import measure
from workbench.measuring.stems import SearchedStems
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.strokes import Stroke
from workbench.separation.running.run import separate, separate_stem


@pytest.fixture
def separation(tmp_path):
    return separate(excerpt_of(wav(tmp_path / "pod.wav", pod(), RATE)), Recipe.named())


def test_a_whistle_painted_into_a_new_stem_is_measured_there(separation):
    box = Stroke(shape="box", points=((0.5 * RATE, 0), (RATE, 24_000)), sources=(1,), target=3)
    painted = separation.regrouped(separation.grouping.extended().painted(box))
    assert [one.stem for one in measure(painted).calls.whistles] == ["whistles", "source 1"]


def test_stems_are_searched_by_their_kinds_and_not_their_names(separation):
    swapped = separation.regrouped(separation.grouping.renamed(1, "my clicks").renamed(2, "x"))
    searched = SearchedStems.by_kind(separate_stem(swapped, (1,), Recipe.named()).stems)
    assert searched.whistles == ("my clicks - whistles", "my clicks - rest")
    assert searched.clicks == ("my clicks - clicks", "x")


def test_a_click_in_two_stems_counts_once(separation):
    found = measure(separation, stems=SearchedStems((), ("clicks", "mixture")))
    assert found.calls.clicks.time == pytest.approx(CLICK_TIMES, abs=2e-4)


def test_a_band_applies_to_stems_that_the_user_has_worked_on(separation):
    named = separation.regrouped(separation.grouping.renamed(1, "Flipper"))
    box = excerpt_of(separation.excerpt.channel.recording.path, band=(1000, rising(0.3)))
    found = measure(named, within=box)
    (one,) = found.calls.whistles
    assert (one.stem, one.end) == ("Flipper", pytest.approx(0.3, abs=0.01))
    assert np.all(found.calls.clicks.peak_frequency < rising(0.3))
