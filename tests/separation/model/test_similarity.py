import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist, squareform
from sklearn.manifold import smacof

from workbench.separation.model.method import Suggestion
from workbench.separation.model.similarity import distances_of, mds
from workbench.separation.model.tree import constrained_dendrogram

LINKAGES = ["single", "average", "complete", "ward"]


def scattered(count, dimensions, seed=0):
    return squareform(pdist(np.random.default_rng(seed).normal(size=(count, dimensions))))


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.lists(st.integers(0, 4), min_size=1, max_size=20),
    st.sampled_from(LINKAGES),
    st.none() | st.integers(0, 99),
)
def test_some_cut_of_the_tree_is_the_suggested_grouping(labels, method, seed):
    distances = None if seed is None else scattered(len(labels), 3, seed)
    suggestion = Suggestion((), tuple(labels), distances=distances)
    tree = constrained_dendrogram(distances_of(suggestion), np.array(labels), method)
    groups = {frozenset(np.flatnonzero(np.equal(labels, label)).tolist()) for label in labels}
    cuts = [{frozenset(part.leaves) for part in tree.cut(at.height)} for at in tree.branches()]
    assert groups in cuts
    assert all(child.height <= at.height for at in tree.branches() for child in at.children)
    some = np.arange(len(labels)) % 3 != 1
    for at in tree.branches():
        holding = sum(some[list(part.leaves)].any() for part in tree.cut(at.height))
        assert holding == 1 + (tree.table.partings(some) > at.height).sum()


@pytest.mark.parametrize("method", LINKAGES)
def test_within_one_group_the_heights_are_scipy_s(method):
    distances = scattered(12, 4)
    tree = constrained_dendrogram(distances / distances.max(), np.ones(12, int), method)
    heights = sorted(branch.height for branch in tree.branches() if branch.children)
    assert heights == pytest.approx(linkage(squareform(distances / distances.max()), method)[:, 2])


def test_no_components_give_an_empty_tree_and_map():
    nothing = Suggestion((), ())
    assert constrained_dendrogram(distances_of(nothing), np.zeros(0, int), "ward").leaves == ()
    assert mds(distances_of(nothing))[0].shape == (0, 2)


@pytest.mark.parametrize("count", [2, 3, 15])
def test_points_of_a_plane_are_mapped_exactly(count):
    distances = scattered(count, 2)
    points, stress = mds(distances)
    assert stress < 1e-6
    np.testing.assert_allclose(pdist(points), squareform(distances), atol=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_map_is_as_faithful_as_the_best_of_several_random_starts(seed):
    distances = scattered(20, 5, seed)

    def stress_of(points):
        wanted = squareform(distances)
        return np.linalg.norm(pdist(points) - wanted) / np.linalg.norm(wanted)

    points, stress = mds(distances)
    assert stress == pytest.approx(stress_of(points))
    assert stress < 1.1 * stress_of(smacof(distances, n_init=4, random_state=0)[0])


def test_the_map_is_turned_and_mirrored_onto_an_earlier_one():
    distances = scattered(10, 4)
    earlier = mds(distances)[0] @ np.array([[0.6, 0.8], [0.8, -0.6]])
    np.testing.assert_allclose(mds(distances, like=earlier)[0], earlier, atol=1e-9)
