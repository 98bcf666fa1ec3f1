"""Suggesting types, editing them by hand, and the SIGID rule."""

import numpy as np
import pytest

from tests.cataloguing.generated import ARCHES, RISES, TRUTH, VALLEYS, sorted_by, whistle
from workbench.cataloguing import clustering, suggesting
from workbench.cataloguing.catalogue import UNTYPED, Catalogue
from workbench.cataloguing.catalogued import catalogue_results
from workbench.cataloguing.contours import Contours
from workbench.cataloguing.sigid import qualifying_bouts
from workbench.cataloguing.tree import tree_of_types
from workbench.core.errors import WorkbenchError


@pytest.fixture(scope="module")
def found(typed_original):
    return catalogue_results(typed_original / "results")


def test_the_recurring_shapes_are_found_and_the_odd_one_stays_untyped(found):
    assert sorted_by(found.catalogue, found.deployment) == TRUTH


def test_a_number_of_types_is_obeyed_and_an_odd_whistle_takes_none(found):
    empty = Catalogue.empty(len(found.deployment.calls))
    assert sorted_by(suggesting.suggest(empty, found.contours, 3), found.deployment) == TRUTH
    for count in (1, 5, 28):
        assert len(suggesting.suggest(empty, found.contours, count).types) == count
    assert len(suggesting.suggest(empty, found.contours[:1], 4).types) == 1
    assert not suggesting.suggest(empty, found.contours[:0], 4).types


def test_whistles_beyond_the_sample_and_fragments_join_their_types(monkeypatch):
    random, names = np.random.default_rng(1), ["arch", "valley", "rise"] * 40
    whole = [whistle(name, 0, random) for name in names]
    made = [one.only(slice(60, None)) if n % 10 == 0 else one for n, one in enumerate(whole)]
    monkeypatch.setattr(clustering.sample_of, "__defaults__", (25,))
    labels = clustering.cluster(contours := Contours.of(enumerate(made)))
    assert len(set(zip(names, labels, strict=True))) == len(set(labels)) == 3
    assert clustering.by_typicality(contours[labels == labels[0]]).rows[0] % 10


def test_suggesting_again_leaves_what_was_done_by_hand(found):
    rise, valley = (found.catalogue.members(id, found.contours).rows for id in (2, 3))
    edited = found.catalogue.renamed(1, "Flip").moved(rise[:1], 1).moved(valley[:1], UNTYPED)
    assert sorted_by(suggesting.suggest(edited, found.contours), found.deployment) == {
        "Flip": [*ARCHES, "rise"],
        "type 1": RISES[1:],
        "type 2": VALLEYS[1:],
        "": ["odd", "valley"],
    }


def test_suggesting_for_filtered_whistles_adds_them_to_the_types_that_there_are(found):
    calls, catalogue = found.deployment.calls, Catalogue.empty(len(found.deployment.calls))
    catalogue = suggesting.suggest(catalogue, found.contours, 3, np.flatnonzero(calls.file == 0))
    assert not catalogue.labels[calls.file > 0].any()
    catalogue = suggesting.suggest(catalogue, found.contours, None, np.flatnonzero(calls.file > 0))
    assert sorted_by(catalogue, found.deployment) == TRUTH


def test_a_merge_keeps_the_users_name_and_a_split_parts_the_shapes_again(found):
    merged = found.catalogue.renamed(3, "Dip").merged([2, 3])
    assert sorted_by(merged, found.deployment)["Dip"] == RISES + VALLEYS
    parted = sorted_by(suggesting.split(merged, found.contours, 3), found.deployment)
    assert (parted["Dip"], parted["type 2"]) == (RISES, VALLEYS)


def test_the_tree_falls_into_the_types_and_a_cut_of_a_sample_regroups_them_all(found):
    merged, sample = found.catalogue.merged([1, 3]), found.contours[::2]
    labels = merged.labels[sample.rows]
    tree = tree_of_types(clustering.distances_between(sample), labels)
    assert len(set(zip(labels, tree.clusters(0.6), strict=True))) == len(tree.cut(0.6)) == 3
    lower = np.array(tree.clusters(0.54))
    parts = [sample[lower == number] for number in np.unique(lower[labels != UNTYPED])]
    assert sorted_by(suggesting.regroup(merged, found.contours, parts), found.deployment) == TRUTH


def test_a_search_lists_the_same_shape_from_every_file(found):
    valleys = found.catalogue.members(3, found.contours)
    rows = suggesting.more_like(valleys[:1], found.contours)
    assert rows[0] == valleys.rows[0]
    assert sorted(rows) == sorted(valleys.rows)


@pytest.mark.parametrize("name", ["", " \n", "x" * 81, "TYPE 2", "Untyped"])
def test_a_name_that_is_blank_long_or_taken_is_refused(found, name):
    with pytest.raises(WorkbenchError, match="name"):
        found.catalogue.renamed(1, name)


@pytest.mark.parametrize(
    ("starts", "bouts"),
    [
        ([*range(0, 24, 3), 60, 100, 500], [8]),  # strays do not spoil a bout
        ([0, 3, 2_600_000, 2_600_003], []),
        ([0, 1.2, 2.4, 3.6], []),  # the loops of one whistle
        ([0, 1.5, 3, 4.5, 6], []),
        ([0, 1.2, 4, 5.2, 8, 19], [6]),
        ([0, 1.2, 4, 5.2, 8, 19.5], []),
        ([0, 1.5, 4, 7, 30, 33, 36, 39], [4, 4]),
    ],
)
def test_sigid_judges_each_bout_by_its_gaps_from_end_to_start(starts, bouts):
    starts = np.array(starts[::-1], float)
    assert qualifying_bouts(starts, starts + 1).tolist() == bouts


def test_three_whistles_in_each_file_are_no_bout(found):
    assert [one.sigid[:2] for one in found.summaries] == [(12, 12), (9, 0), (6, 0)]
