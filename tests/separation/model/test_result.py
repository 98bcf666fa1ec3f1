import random

import pytest

from tests.separation.stand_in import SLICES, described, noise, register_slices, sliced
from tests.support import level
from workbench.core.errors import WorkbenchError
from workbench.separation.model.grouping import BACKGROUND
from workbench.separation.running.run import separate_stem
from workbench.separation.storage.record import Record
from workbench.separation.storage.replay import replay


@pytest.fixture
def separation(tmp_path):
    return sliced(tmp_path / "sea.wav")


def edited_at_random(separation, chance):
    path, inner = chance.choice(list(separation.levels().items()))
    grouping = inner.grouping.extended() if chance.random() < 0.3 else inner.grouping
    ids = [BACKGROUND, *(group.id for group in grouping.groups)]
    one, other = chance.choice(ids), chance.choice(ids)
    count = len(grouping.labels)
    match chance.randrange(4):
        case 0:
            return separate_stem(separation, chance.choice(sorted(separation.paths)), SLICES)
        case 1 if one != other:
            grouping = grouping.merged(one, other)
        case 2:
            grouping = grouping.clustered(chance.choices(range(4), k=count))
        case _:
            grouping = grouping.moved(chance.sample(range(count), count // 3), one)
    return separation.with_level(path, inner.regrouped(grouping))


@pytest.mark.parametrize("seed", range(12))
def test_after_any_edits_the_stems_add_up_and_can_be_repeated(separation, monkeypatch, seed):
    register_slices(monkeypatch)
    chance = random.Random(seed)
    for _ in range(15):
        separation = edited_at_random(separation, chance)
        assert level(sum(stem.samples for stem in separation.stems) - noise(), noise()) < -120
    record = Record.describing(separation, ["stem.wav"] * len(separation.stems), [])
    entry = Record.model_validate_json(record.model_dump_json())
    assert described(replay(entry, separation.excerpt)) == described(separation)


def test_parts_are_named_after_their_stem_and_coloured_apart(separation):
    deeper = separate_stem(separate_stem(separation, (1,), SLICES), (BACKGROUND,), SLICES)
    assert {stem.path: stem.name for stem in deeper.stems} == {
        (1, 1): "early - early",
        (1, 2): "early - late",
        (1, 0): "early - rest",
        (2,): "late",
        (0, 1): "background - early",
        (0, 2): "background - late",
        (0, 0): "background",
    }
    assert len({stem.colour for stem in deeper.stems if stem.path[-1] != BACKGROUND}) == 5


def test_a_nested_separation_lasts_as_long_as_its_stem_sounds_the_same(separation):
    deeper, grouping = separate_stem(separation, (1,), SLICES), separation.grouping
    assert 1 in deeper.regrouped(grouping.renamed(1, "calf").moved([3], BACKGROUND)).nested
    assert not deeper.regrouped(grouping.moved([3], 1)).nested
    assert not deeper.regrouped(grouping.merged(1, 2)).nested


def test_a_level_can_be_taken_out_again(separation):
    deeper = separate_stem(separation, (2,), SLICES)
    deepest = separate_stem(deeper, (2, 2), SLICES)
    assert list(deepest.levels()) == [(), (2,), (2, 2)]
    assert described(deepest.with_level((2, 2), None)) == described(deeper)
    assert described(deepest.with_level((2,), None)) == described(separation)


def test_no_two_stems_share_a_full_name(separation):
    nested = separate_stem(separation, (1,), SLICES)
    with pytest.raises(WorkbenchError, match="already a stem named “early - late”"):
        nested.renamed((2,), "early - late")
    with pytest.raises(WorkbenchError, match="already a stem named “early - rest”"):
        nested.renamed((1, 2), "rest")
    clashing = separate_stem(separation.renamed((2,), "early - late"), (1,), SLICES)
    assert [stem.name for stem in clashing.stems if "late" in stem.name] == [
        "early - late",
        "early - late (2)",
    ]
    assert clashing.renamed((2,), "late").stems[-2].name == "late"
