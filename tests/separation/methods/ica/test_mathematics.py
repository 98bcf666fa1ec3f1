import numpy as np
import pytest
import scipy

from workbench.core.progress import no_progress
from workbench.separation.methods.ica import PRESETS, clustering, statistics
from workbench.separation.methods.ica.bases import Bases, fast_ica, independent, refined
from workbench.separation.methods.ica.distances import Parts, distances

PAPER = PRESETS["paper"]


def sparse_bases():
    random = np.random.default_rng(0)
    return Bases(random.random((3, 60)) ** 3, random.exponential(size=(3, 2000)) ** 3)


def spacing(points):
    return scipy.spatial.distance.cdist(points, points)


def even(count):
    return np.full(count, 1 / count)


def test_ica_finds_the_spectra_that_were_mixed():
    true = sparse_bases()
    spectrogram = true.times.T @ true.spectra
    found = independent(spectrogram, PAPER.changed({"share": 100}), no_progress)
    assert np.corrcoef(true.spectra, found.spectra)[:3, 3:].max(axis=1).min() > 0.99
    assert np.allclose(found.times.T @ found.spectra, spectrogram, atol=1e-6)


def test_fast_ica_converges_on_independent_rows():
    true = sparse_bases().spectra
    mixed = np.random.default_rng(1).random((3, 3)) @ true
    white = np.linalg.svd(mixed - mixed.mean(axis=1, keepdims=True), False).Vh * np.sqrt(2000)
    rotation, converged = fast_ica(white, PAPER, no_progress)
    assert converged
    assert abs(np.corrcoef(true, rotation @ white)[:3, 3:]).max(axis=1).min() > 0.99


@pytest.mark.parametrize(("share_of", "power"), [("singular-values", 1), ("energy", 2)])
def test_the_share_sets_the_number_of_components(share_of, power):
    spectrogram = np.random.default_rng(0).random((12, 80)) / np.arange(1, 13)[:, None]
    values = np.linalg.svdvals(spectrogram - spectrogram.mean(axis=1, keepdims=True)) ** power
    found = independent(spectrogram, PAPER.changed({"share_of": share_of}), no_progress)
    count = len(found.times)
    assert values[: count - 1].sum() < 0.85 * values.sum() <= values[:count].sum()


def test_refinement_lowers_the_divergence():
    true = sparse_bases()
    spectrogram = true.times.T @ true.spectra
    start = independent(spectrogram, PAPER, no_progress)
    runs = [PAPER.changed({"refinement": steps}) for steps in (1, 5, 40)]
    fits = [refined(spectrogram, start, run, no_progress) for run in runs]
    costs = [scipy.special.kl_div(spectrogram, fit.times.T @ fit.spectra).sum() for fit in fits]
    assert costs[0] > costs[1] > costs[2]


def test_distances_agree_with_their_definitions():
    bases = sparse_bases()
    spectra = bases.spectra + 0.01
    parts = Parts([bases.times], spectra, [np.arange(3)])
    products = np.einsum("it,if->itf", bases.times, spectra).reshape(3, -1)
    as_printed = PAPER.changed({"equal_loudness": False, "blur": 0})
    assert np.allclose(distances(parts, as_printed), spacing(products))
    levelled = products / np.linalg.norm(products, axis=1, keepdims=True)
    assert np.allclose(distances(parts, PAPER.changed({"blur": 0})), spacing(levelled))
    blurred = scipy.ndimage.gaussian_filter(products.reshape(3, 60, -1), (0, 1.5, 1.5))
    blurred = blurred.reshape(3, -1) / np.linalg.norm(blurred, axis=(1, 2))[:, None]
    assert np.allclose(distances(parts, PAPER), spacing(blurred))
    one_way = scipy.stats.entropy(spectra[:, None], spectra[None], axis=2)
    assert np.allclose(
        distances(parts, PAPER.changed({"measure": "spectral"})), one_way + one_way.T
    )


@pytest.mark.parametrize("beta", [-0.5, 0, 1, 4])
@pytest.mark.parametrize("estimate", statistics.BETA_FROM.values())
def test_beta_of_a_generalised_gaussian(beta, estimate):
    values = scipy.stats.gennorm.rvs(2 / (1 + beta), size=200_000, random_state=0)
    assert estimate(values, even(len(values))) == pytest.approx(beta, abs=0.15)


def test_the_posterior_peaks_where_scipy_s_likelihood_does():
    values = scipy.stats.zscore(np.random.default_rng(0).exponential(size=2000) ** 2)
    betas = np.linspace(0.5, 8, 151)
    shapes = 2 / (1 + betas[:, None])
    densities = scipy.stats.gennorm.logpdf(
        values, shapes, scale=1 / scipy.stats.gennorm.std(shapes)
    )
    best = betas[densities.sum(axis=1).argmax()]
    assert statistics.posterior_beta(values, even(2000)) == pytest.approx(best, abs=0.07)


def test_only_a_gaussian_has_no_negentropy():
    random = np.random.default_rng(0)
    assert statistics.negentropy(random.normal(size=50_000), even(50_000)) < 1e-5
    assert statistics.negentropy(random.laplace(size=50_000), even(50_000)) > 1e-3


def test_sampled_cells_stand_for_the_whole_spectrogram():
    bases = sparse_bases()
    spectrogram = bases.times.T @ bases.spectra
    cells, weights = statistics.sample_cells(spectrogram, bases)
    whole = statistics.moment_beta(spectrogram.ravel(), even(spectrogram.size))
    assert statistics.moment_beta(cells.sum(axis=0), weights) == pytest.approx(whole, rel=0.03)


@pytest.mark.parametrize("size", [5, 14])
def test_search_finds_a_planted_grouping(size):
    planted = np.arange(size) % 3 % 2
    wanted = planted == np.arange(2)[:, None]
    start = np.arange(size) % 2
    found = statistics.search(np.eye(size), 2, lambda sums: abs(sums - wanted).sum(axis=2), [start])
    assert np.array_equal(found, planted)


@pytest.mark.parametrize("count", [2, 3, 4])
def test_clear_clusters_are_counted_and_found(count):
    planted = np.arange(20) % count
    apart = spacing(np.eye(count)[planted] + np.random.default_rng(0).normal(0, 0.05, (20, count)))
    assert clustering.natural_count(apart) == count
    for labels in (
        clustering.hierarchical(apart, count, "ward"),
        clustering.k_means(apart, np.ones(20), np.arange(20) * count // 20, seed=0),
    ):
        assert np.array_equal(labels[:, None] == labels, planted[:, None] == planted)
