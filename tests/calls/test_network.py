import numpy as np
import pytest

from training.fitting import fit, to_json
from workbench.calls.network import Network


@pytest.mark.parametrize("classes", [2, 3])
def test_a_saved_network_gives_the_classes_that_it_was_trained_on(classes):
    labels = np.arange(600) % classes
    noise = np.random.default_rng(0).normal(size=(600, 2))
    rows = noise * [100, 0.01] + np.c_[9000 + 1000 * labels, np.zeros(600)]
    network = Network.from_json(
        to_json(fit(rows, labels, ["hertz", "noise"], epochs=60, members=2))
    )
    shares = network.probabilities(rows)
    assert network.classes == tuple(map(str, range(classes)))
    assert shares.sum(axis=1) == pytest.approx(1)
    assert (shares.argmax(axis=1) == labels).mean() > 0.99
    assert network.probabilities([[1e9, 0]]) == pytest.approx(network.probabilities([[1e5, 0]]))
    assert network.probabilities([]).shape == (0, classes)
