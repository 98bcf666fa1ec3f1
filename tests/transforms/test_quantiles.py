import numpy as np
import pytest

from workbench.transforms import quantiles


@pytest.mark.parametrize("size", range(1, 33))
def test_the_selection_network_agrees_with_sorting(monkeypatch, size):
    monkeypatch.setattr(quantiles, "_MANY", 0)
    monkeypatch.setattr(quantiles, "_BATCH", 100)
    values = np.random.default_rng(size).random((20, 100), np.float32)
    offsets = 2 * np.arange(size)
    ordered = np.sort(values[:, 3 * np.arange(12)[:, None] + offsets])
    for rank in range(size):
        found = quantiles.ranked(values, offsets, 3, 12, rank)
        np.testing.assert_array_equal(found, ordered[..., rank])


@pytest.mark.parametrize("size", [1, 2, 7, 40])
def test_percentiles_are_numpys(size):
    values = np.random.default_rng(size).random((3, size))
    assert quantiles.median(values[0]) == np.median(values[0])
    for percent in (0, 30, 100):
        expected = np.percentile(values, percent, axis=1)
        np.testing.assert_allclose(quantiles.percentile(values, percent), expected)


@pytest.mark.parametrize(("before", "after"), [(0, 0), (2, 5), (6, 6), (7, 1), (3, 20)])
def test_mirroring_is_numpys(before, after):
    values = np.arange(14.0).reshape(2, 7)
    expected = np.pad(values, [(0, 0), (before, after)], "reflect")
    np.testing.assert_array_equal(quantiles.mirrored(values, before, after), expected)
