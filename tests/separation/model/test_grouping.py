import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.core.errors import WorkbenchError
from workbench.separation.model.grouping import BACKGROUND, PALETTE, Grouping
from workbench.separation.model.method import Suggestion


@pytest.fixture(scope="module")
def grouping():
    return Grouping.suggested(Suggestion(("a", "b", "c"), (1, 1, 2, 2, 3, 0)))


def names(grouping):
    return [group.name for group in grouping.groups]


def test_moving_changes_only_the_chosen_components(grouping):
    assert grouping.moved({0, 5}, 3).labels == (3, 1, 2, 2, 3, 3)
    assert grouping.members(1) == [0, 1]


def test_merging_removes_a_stem_and_keeps_the_others_ids(grouping):
    merged = grouping.merged(1, into=3)
    assert (merged.labels, names(merged)) == ((3, 3, 2, 2, 3, 0), ["b", "c"])
    assert grouping.merged(2, into=BACKGROUND).members(BACKGROUND) == [2, 3, 5]


def test_a_new_stem_has_an_id_a_name_and_a_colour_of_its_own(grouping):
    new = grouping.renamed(2, "source 1").extended(taken=[PALETTE[3]]).groups[-1]
    assert (new.id, new.name, new.colour) == (4, "source 2", PALETTE[4])


def test_renaming_tidies_white_space(grouping):
    assert names(grouping.renamed(1, " a\n").renamed(2, "the \t calf")) == ["a", "the calf", "c"]


@pytest.mark.parametrize("name", [" ", "b", "background"])
def test_a_name_that_is_empty_or_in_use_is_refused(grouping, name):
    with pytest.raises(WorkbenchError):
        grouping.renamed(1, name)


def test_taken_colours_are_avoided(grouping):
    colours = {group.colour for group in grouping.avoiding(PALETTE[:2]).groups}
    assert len(colours) == 3 and colours.isdisjoint(PALETTE[:2])


def test_a_stem_lives_on_in_the_cluster_that_has_most_of_it(grouping):
    assert grouping.clustered([7, 7, 4, 4, 4, 9]).labels == (1, 1, 2, 2, 2, 0)
    assert grouping.clustered([5, 5, 4, 4, 3, 2]) == grouping


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 5), min_size=6, max_size=6))
def test_clusters_become_stems_one_for_one(grouping, clusters):
    new = grouping.clustered(clusters)
    pairs = set(zip(clusters, new.labels, strict=True))
    assert len(pairs) == len(set(clusters)) == len(set(new.labels))
    assert len(set(names(new))) == len(set(new.labels) - {BACKGROUND})
    assert Grouping.model_validate_json(new.model_dump_json()) == new
