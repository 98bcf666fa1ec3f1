from dataclasses import replace

import pytest

from tests.project.works import two_whistles
from tests.separation.stand_in import SLICES, noise
from tests.support import excerpt_of, wav
from workbench.separation.model.grouping import BACKGROUND
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.strokes import Stroke
from workbench.separation.running.live import Live
from workbench.separation.running.run import separate, separate_stem

WHISTLES, CLICKS = {"whistles"}, {"clicks"}


@pytest.fixture(scope="module")
def split(tmp_path_factory):
    return separate(
        excerpt_of(two_whistles(tmp_path_factory.mktemp("k") / "a.wav")), Recipe.named()
    )


def kinds(separation):
    return {stem.name: stem.kinds for stem in separation.stems}


def test_kinds_follow_the_components_and_not_the_names(split):
    assert kinds(split) == {"whistles": WHISTLES, "clicks": CLICKS, "background": None}
    assert kinds(split.renamed((2,), "whistles too"))["whistles too"] == CLICKS
    moved = kinds(split.regrouped(split.grouping.moved([0], 2)))
    assert (moved["whistles"], moved["clicks"]) == (set(), WHISTLES | CLICKS)


@pytest.mark.parametrize(
    ("sources", "expected"), [((1,), WHISTLES), ((1, 2), WHISTLES | CLICKS), ((BACKGROUND,), None)]
)
def test_paint_brings_the_kinds_of_the_stems_that_it_is_taken_from(split, sources, expected):
    stroke = Stroke(shape="box", points=((0, 0), (3000, 9000)), sources=sources, target=3)
    assert kinds(split.regrouped(split.grouping.extended().painted(stroke)))["source 1"] == expected


def test_known_parts_keep_their_kinds_and_the_others_inherit(split):
    nested = separate_stem(separate_stem(split, (1,), Recipe.named()), (2,), SLICES)
    nested = separate_stem(nested, (BACKGROUND,), SLICES)
    assert kinds(nested) == {
        "whistles - whistles": WHISTLES,
        "whistles - clicks": CLICKS,
        "whistles - rest": WHISTLES,
        **dict.fromkeys(("clicks - early", "clicks - late", "clicks - rest"), CLICKS),
        **dict.fromkeys(("background - early", "background - late", "background")),
    }
    assert [stem.name for stem in nested.stems if stem.is_background] == ["background"]


@pytest.mark.parametrize(("method", "expected"), [("velocity", WHISTLES), ("ica", None)])
def test_the_other_methods(split, method, expected):
    assert separate(split.excerpt, Recipe.named(method)).stems[0].kinds == expected


def test_live_and_blockwise_separations_keep_kinds(split, tmp_path):
    assert kinds(Live(split.excerpt, split.recipe).separation()) == kinds(split)
    recipe = replace(SLICES, method=replace(SLICES.method, kinds=("clicks",)))
    long = separate(excerpt_of(wav(tmp_path / "long.wav", noise(21), 8000)), recipe)
    assert long.in_blocks
    assert kinds(long) == {"early": CLICKS, "late": CLICKS, "background": None}
