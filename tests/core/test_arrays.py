import numpy as np

from workbench.core.arrays import arcsinh


def test_arcsinh_agrees_with_numpy_in_single_precision():
    sizes = np.geomspace(1e-9, 1e9, 500, dtype=np.float32)
    values = np.concatenate([-sizes, np.zeros(1, np.float32), sizes])
    assert arcsinh(values).dtype == np.float32
    np.testing.assert_allclose(arcsinh(values), np.arcsinh(values), rtol=1e-6, atol=2e-7)
